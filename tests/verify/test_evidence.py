"""The evidence zip repeats a check, and can never do more than that."""

import json
import zipfile

import pytest

from support.cache import cache_file
from support.forge import LETTER, add_roa, hours, reseal, sign
from support.product import Holdmark, codes


@pytest.fixture
def saved(served):
    add_roa(served.holder, "route.roa", 64496, "192.0.2.0/24")
    reseal(served.holder, hours(-1, 24))
    served.publish()
    return served.verify("--evidence", "evidence.zip")


@pytest.fixture
def repeat(served, tmp_path):
    """On another machine, with an empty cache."""
    other, path = Holdmark(tmp_path / "other"), served.holdmark.folder / "evidence.zip"
    other.verify = lambda *args, **options: other.json("verify", path, *args, *served.flags, **options)
    return other


def members(holdmark):
    with zipfile.ZipFile(holdmark.folder / "evidence.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(holdmark, contents):
    with zipfile.ZipFile(holdmark.folder / "evidence.zip", "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)


def test_the_zip_holds_the_path_and_nothing_else(holdmark, saved):
    contents = members(holdmark)
    kinds = sorted(name[-3:] for name in contents if name.startswith("repository/"))
    assert kinds == ["cer"] * 3 + ["crl"] * 3 + ["mft"] * 3
    assert contents["files/letter.txt"] == LETTER and b"<p>Valid. " in contents["report.html"]
    assert str(holdmark.folder).encode() not in b"".join(contents.values())
    assert holdmark.json("inspect", holdmark.write("path.ccr", contents["path.ccr"]))["type"] == "ccr"


def test_the_check_is_repeated_offline_years_later(served, saved, repeat, clock):
    served.web.requests.clear()
    later = clock.at("+5y")
    stale = repeat.verify("--offline", env=later, exit=3)
    assert codes(stale) == ["manifest.stale"] and "--at" in stale["problems"][0]["remedy"]
    report = repeat.verify("--offline", "--at", saved["checked_at"], env=later)
    assert report["headline"].startswith("Valid as of ") and report["as_of"]
    assert codes(report, "warnings") == ["evidence.not-signed", "evidence.as-of", "evidence.path-only"]
    assert not served.web.requests and not cache_file(repeat).exists()


def test_without_offline_the_packed_objects_are_not_used(served, saved, repeat):
    served.holder.revoked.append(77)
    reseal(served.holder, hours(0, 24))
    served.publish()
    assert repeat.verify("--offline")["as_of"]
    assert codes(repeat.verify(exit=1)) == ["certificate.revoked"]


def test_the_zip_brings_no_trust_anchor(holdmark, served, saved, repeat):
    repack(holdmark, {**members(holdmark), "world.tal": served.world.tal.read_bytes()})
    assert repeat.json("verify", holdmark.folder / "evidence.zip", "--offline", exit=3)["trust_anchor"] is None


def test_no_member_that_matters_can_be_changed_or_dropped(holdmark, saved, repeat):
    contents = members(holdmark)
    names = [name for name in contents if name.startswith(("repository/", "files/", "checklist"))]
    assert {name.split("/")[0] for name in names} == {"repository", "files", "checklist.sig"}
    for name in names:
        for changed in ({name: contents[name][:-1] + bytes([contents[name][-1] ^ 1])}, {}):
            repack(holdmark, {**{other: contents[other] for other in contents if other != name}, **changed})
            assert repeat.verify("--offline", exit=None)["verdict"] != "valid", name


def test_added_members_are_named_as_not_signed(holdmark, saved, repeat):
    repack(holdmark, {**members(holdmark), "files/more.txt": b"", "repository/more.pdf": b"", "more.txt": b""})
    assert codes(repeat.verify("--offline"), "warnings").count("file.not-signed") == 3


def test_a_failure_is_repeated_too(holdmark, served, repeat):
    holdmark.write("checklist.sig", sign(served.holder, {"letter.txt": LETTER, None: b"42"}))
    name = '<img src=x onerror="alert(1)">.txt'
    served.revoke()
    first = served.verify(holdmark.write(name, LETTER), "--data", "-", "--evidence=evidence.zip", stdin=b"42", exit=1)
    again = repeat.verify("--offline", exit=1)
    assert codes(again) == codes(first) == ["certificate.revoked", "file.renamed"]
    assert sorted(file["status"] for file in again["files"]) == ["matches", "renamed"]
    page = members(holdmark)["report.html"].decode()
    assert "<img" not in page and "&lt;img src=x onerror=&quot;" in page


def test_nothing_is_overwritten_without_force(holdmark, served, saved):
    holdmark.write("evidence.zip", "precious")
    assert codes(served.verify("--evidence", "evidence.zip", exit=2)) == ["file.exists"]
    assert (holdmark.folder / "evidence.zip").read_text() == "precious"
    served.verify("--evidence", "evidence.zip", "--force")
    assert "checklist.sig" in members(holdmark)


def test_a_newer_format_is_refused_untouched(holdmark, saved, repeat):
    repack(holdmark, {**members(holdmark), "holdmark-evidence.json": json.dumps({"version": 2})})
    before = (holdmark.folder / "evidence.zip").read_bytes()
    assert codes(repeat.verify("--offline", exit=2)) == ["evidence.newer-format"]
    assert (holdmark.folder / "evidence.zip").read_bytes() == before


def test_the_layout_cannot_hide_a_forged_file(holdmark, world):
    signed = sign(world.holder, {"report.html": LETTER})
    layout = {"holdmark-evidence.json": '{"version": 1}', "checklist.sig": signed, "files/report.html": LETTER}
    repack(holdmark, {**layout, "report.html": "forged"})
    report = holdmark.json("verify", "evidence.zip", *world.write().flags)
    assert codes(report, "warnings") == ["file.not-signed", "evidence.not-signed"]
