"""Each rule of the object profiles and of path validation gives its verdict, for its own reason."""

import pytest

from support.forge import corpus
from support.product import codes
from verify.profile_cases import CASES

EXITS = {"valid": 0, "invalid": 1, "undetermined": 3}


@pytest.mark.parametrize("verdict, code, make", [pytest.param(*case[1:], id=case[0]) for case in CASES])
def test_case(holdmark, verdict, code, make):
    corpus.build([("case", verdict, "", make)], holdmark.folder)
    where = ["--tal", "example.tal", "--mirror", "mirror"]
    report = holdmark.json("verify", "cases/case/checklist.sig", *where, exit=EXITS[verdict])
    assert (report["verdict"], codes(report)[:1]) == (verdict, [code] if code else [])
