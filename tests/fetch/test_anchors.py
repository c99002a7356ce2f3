"""`anchor list | add | remove`. No test here verifies while a real registry's anchor is in force."""

from support.product import codes

REGISTRIES = ["ripe", "arin", "apnic", "lacnic", "afrinic"]


def names(report):
    return [anchor["name"] for anchor in report["anchors"]]


def test_the_five_registries_are_built_in_with_their_published_keys(holdmark, shared):
    anchors = holdmark.json("anchor", "list")["anchors"]
    assert [(anchor["name"], anchor["built_in"], anchor["test_bed"]) for anchor in anchors] == [
        (name, True, False) for name in REGISTRIES
    ]
    samples = holdmark.json("inspect", *(shared / f"samples/tal/{name}.tal" for name in REGISTRIES))
    assert [anchor["key_id"] for anchor in anchors] == [sample["details"]["key_id"] for sample in samples]


def test_test_beds_are_labelled(holdmark, shared):
    for tal in (shared / "samples/tal/testbeds").iterdir():
        report = holdmark.json("anchor", "add", tal)
    assert [anchor["test_bed"] for anchor in report["anchors"]] == [False] * 5 + [True] * 4
    assert holdmark.run("anchor", "list").stdout.count("test bed") == 4


def test_a_pass_under_a_test_bed_says_so(holdmark):
    from support.forge import LETTER, World, sign

    world = World(holdmark.folder, "testbed.rpki.example").write()
    holdmark.write("a.sig", sign(world.holder, {None: LETTER}))
    report = holdmark.json("verify", "a.sig", "--data", "-", *world.flags, stdin=LETTER)
    assert report["headline"].startswith("Test bed only") and codes(report, "warnings") == ["anchor.test-bed"]


def test_only_listed_anchors_count(holdmark, served):
    for name in REGISTRIES:
        left = holdmark.json("anchor", "remove", name)
    assert (names(left), left["removed"]) == ([], REGISTRIES)
    served.flags = served.flags[2:]
    assert codes(served.verify(exit=2)) == ["anchor.none"]
    assert names(holdmark.json("anchor", "add", served.world.tal, "--name", "lab")) == ["lab"]
    assert served.verify()["trust_anchor"] == "lab"
    holdmark.run("anchor", "remove", "lab")
    assert codes(served.verify(exit=2)) == ["anchor.none"]
    assert names(holdmark.json("anchor", "add", "arin")) == ["arin"]


def test_an_anchor_is_never_replaced_by_accident(holdmark, world):
    tal = holdmark.write("ripe.tal", world.write().tal.read_text())
    assert codes(holdmark.json("anchor", "add", tal, exit=1)) == ["anchor.exists"]
    assert codes(holdmark.json("anchor", "add", tal, "--name", "../x", exit=2)) == ["anchor.name"]
    assert codes(holdmark.json("anchor", "add", holdmark.write("a.tal", "x"), exit=1)) == ["tal.malformed"]
    assert codes(holdmark.json("anchor", "remove", "../../ripe", exit=1)) == ["anchor.unknown"]
    assert names(holdmark.json("anchor", "list")) == REGISTRIES and tal.exists()
