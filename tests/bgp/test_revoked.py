"""No route is valid on what is known to be revoked, or on a test bed's word."""

import pytest

from bgp.harness import authorise, dump
from support.forge import LETTER, World, add_roa, lose_a_file, reseal, revoke_ca, sign
from support.product import codes

PREFIX = "192.0.2.0/24"
ASK = ("--require", PREFIX, "--origin", "AS64500")


@pytest.fixture
def table(holdmark):
    return ["--resources", PREFIX, "--dump", holdmark.write("dump.txt", dump(f"64500 {PREFIX}"))]


@pytest.fixture
def routed(served):
    """Another CA than the signer's has the ROA, whose serial is 9."""
    served.other = served.world.add(served.world.registry, [PREFIX], [])
    add_roa(served.other, "a.roa", 64500, PREFIX, serial=9)
    reseal(served.world.registry)
    served.publish()
    assert served.verify(*ASK)["routes"][0]["state"] == "valid"
    return served


@pytest.mark.parametrize("what", ["ROA", "CA"])
def test_what_a_broken_point_revokes_allows_nothing(holdmark, routed, table, what):
    ca = routed.other if what == "ROA" else routed.world.registry
    if what == "ROA":
        ca.revoked.append(9)
        del ca.files["a.roa"]
    else:
        revoke_ca(ca, routed.other)
    lose_a_file(ca)
    routed.publish()
    for flags in ([], ["--offline"]):
        assert routed.verify(*ASK, *flags)["routes"][0]["state"] == "undetermined"
        report = holdmark.json("bgp", *table, *routed.flags, *flags, exit=3)
        assert report["announcements"][0]["state"] == "undetermined"


def test_a_valid_route_from_an_earlier_copy_keeps_its_warning(routed):
    lose_a_file(routed.other)
    routed.publish()
    report = routed.verify(*ASK)
    assert report["routes"][0]["state"] == "valid" and "roas.old-data" in codes(report, "warnings")


def test_a_test_beds_roa_counts_only_in_the_test_bed(holdmark, world, table):
    bed = World(holdmark.folder / "bed", "testbed.example")
    authorise(bed.holder, 64500, PREFIX)
    (bed.write().mirror / "testbed.example").rename(world.write().mirror / "testbed.example")
    holdmark.write("letter.txt", LETTER)
    both = [*world.flags, "--tal", bed.tal]
    for signer, state, warnings in [(world, "not-found", []), (bed, "valid", ["anchor.test-bed", "origin.test-bed"])]:
        holdmark.write("checklist.sig", sign(signer.holder, {"letter.txt": LETTER}))
        report = holdmark.json("verify", "checklist.sig", *ASK, *both)
        assert (report["routes"][0]["state"], codes(report, "warnings")) == (state, warnings)
    assert holdmark.json("bgp", *table, *both)["announcements"][0]["state"] == "not-found"
    alone = holdmark.json("bgp", *table, "--tal", bed.tal, "--mirror", world.mirror)
    assert "origin.test-bed" in codes(alone, "warnings")
