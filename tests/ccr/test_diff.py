"""`ccr diff`, on files built to differ in each way."""

from ccr.builder import NOON, Manifest, build
from support.forge import add_roa, lose_a_file, reseal
from support.product import codes

NET, NET6 = bytes([10, 0, 0, 0]), bytes.fromhex("20010db8") + bytes(12)
CONTENT = {
    "manifests": [Manifest(1, 5, children=(2, 3)), Manifest(2, 1 << 150)],
    "payloads": [(1, NET, 8, 8), (1, NET, 8, 9), (1, NET, 16, 24), (1, NET6, 32, 48), (2, NET, 8, 8)],
    "aspas": {1: [2, 3]},
    "anchors": [1],
    "router_keys": [(1, 1)],
}


def diff(holdmark, a, b, *flags):
    return holdmark.json("ccr", "diff", holdmark.write("a.ccr", a), holdmark.write("b.ccr", b), *flags)


def test_the_same_content_is_identical_in_every_layout(holdmark):
    for layout in range(6):
        report = diff(holdmark, build(layout, **CONTENT), build(5, **CONTENT))
        assert (report["a"]["layout"], report["identical"]) == (f"G{layout}", True)
        assert [tally["same"] for tally in report["tallies"]] == [2, 5, 1, 1, 1]


def test_the_samples_that_differ_only_in_order_are_identical(holdmark, shared):
    files = (shared / "samples/ccr" / name for name in ("g4-ietf-02.ccr", "g5-rpkitouch-resorted-ietf-02.ccr"))
    report = holdmark.json("ccr", "diff", *files)
    assert report["identical"] and report["a"]["states"] != report["b"]["states"]


def test_each_change_of_a_manifest_is_told_apart(holdmark):
    cases = [
        ("gone", Manifest(1, 1), None),
        ("added", None, Manifest(2, 1)),
        ("newer", Manifest(3, 255), Manifest(3, 256)),
        ("older", Manifest(4, 2), Manifest(4, 1, NOON + 1)),
        ("newer", Manifest(5, 9), Manifest(5, 1, NOON + 1, name="renamed.mft")),
        ("conflicting", Manifest(6, 1), Manifest(6, 1, salt=1)),
        ("other_subordinates", Manifest(7, 1, children=(1, 2)), Manifest(7, 1, children=(1,))),
        ("newer", Manifest(8, 1), Manifest(8, 2)),
        ("older", Manifest(8, 7, name="twin.mft"), Manifest(8, 6, name="twin.mft")),
        ("same", Manifest(9, 1), Manifest(9, 1)),
    ]
    a, b = (build(manifests=[case[side] for case in cases if case[side]]) for side in (1, 2))
    found = diff(holdmark, a, b)["manifests"]
    assert found.pop("same") == 1
    for kind, listed in found.items():
        keys = [int(item.get("b", item)["issuer"], 16) for item in listed["items"]]
        assert keys == [(old or new).key for expected, old, new in cases if expected == kind], kind
    assert diff(holdmark, b, a)["manifests"]["older"]["count"] == found["newer"]["count"] == 3


def test_payloads_aspas_anchors_and_router_keys(holdmark):
    changed = {
        **CONTENT,
        "payloads": [*CONTENT["payloads"][1:], (1, NET6, 32, 49)],
        "aspas": {1: [3, 4], 9: [0]},
        "anchors": [2],
        "router_keys": [(1, 2)],
    }
    report = diff(holdmark, build(3, **CONTENT), build(**changed))
    assert report["payloads"]["gone"]["items"] == [{"asn": 1, "prefix": "10.0.0.0/8", "max_length": 8}]
    assert report["payloads"]["added"]["items"] == [{"asn": 1, "prefix": "2001:db8::/32", "max_length": 49}]
    assert report["aspas"]["added"]["items"] == [{"customer": 9, "providers": [0]}]
    assert report["changed_aspas"]["items"] == [{"customer": 1, "added": [4], "gone": [2]}]
    tallies = [[tally[key] for key in ("added", "gone", "changed", "same")] for tally in report["tallies"]]
    assert tallies == [[0, 0, 0, 2], [1, 1, 0, 4], [1, 0, 1, 0], [1, 1, 0, 0], [1, 1, 0, 0]]
    text = holdmark.run("ccr", "diff", "a.ccr", "b.ccr").stdout
    assert "8 differences" in text and "AS1: +AS4, -AS2" in text and not report["identical"]


def test_a_state_that_one_file_lacks_is_not_called_empty(holdmark):
    report = diff(holdmark, build(**CONTENT), build(**{**CONTENT, "payloads": None}))
    assert (report["payloads"], report["identical"], codes(report, "warnings")) == (None, False, ["ccr.not-compared"])


def test_lists_are_bounded_and_counts_are_whole(holdmark):
    many = build(payloads=[(asn, NET, 8, 8) for asn in range(300)])
    for flags, shown in (((), 300), (("--limit", 3), 3)):
        gone = diff(holdmark, many, build(payloads=[]), *flags)["payloads"]["gone"]
        assert (gone["count"], len(gone["items"])) == (300, shown)
    assert "and 280 more" in holdmark.run("ccr", "diff", "a.ccr", "b.ccr").stdout


def test_a_location_cannot_reach_the_terminal(holdmark):
    diff(holdmark, build(manifests=[]), build(manifests=[Manifest(1, 1, name="\x1b[2J.mft")]))
    for command in (("ccr", "diff", "a.ccr", "b.ccr"), ("inspect", "b.ccr")):
        assert "\\u{1b}[2J.mft" in holdmark.run(*command).stdout


def test_an_as0_that_a_merge_drops_is_no_change(holdmark):
    report = diff(holdmark, build(aspas={1: [0, 2, 3], 5: [0]}), build(aspas={1: [2, 3], 5: [0]}))
    assert report["identical"]
    assert not diff(holdmark, build(aspas={5: [0]}), build(aspas={5: [2]}))["identical"]


def test_lost_payloads_are_tied_to_their_manifest_filtered_saved_and_searched(holdmark, world):
    other = world.add(world.registry, ["192.0.3.0/24"], [])
    add_roa(world.holder, "a.roa", 64496, "192.0.2.0/24")
    add_roa(other, "a.roa", 64500, "192.0.3.0/24")
    holdmark.run("validate", "--ccr", "a.ccr", *world.write().flags)
    lose_a_file(world.holder)
    del other.files["a.roa"]
    reseal(other)
    holdmark.run("validate", "--ccr", "b.ccr", *world.write().flags)

    [repository] = holdmark.json("ccr", "diff", "a.ccr", "b.ccr", *world.flags)["repositories"]
    assert (repository["host"], repository["gone"], repository["changed"]) == ("rpki.example", 1, 1)
    [lost] = repository["lost_payloads"]["items"]
    assert (lost["prefix"], lost["manifest"]) == ("192.0.2.0/24", world.holder.base + world.holder.manifest_name)

    narrow = holdmark.json("ccr", "diff", "a.ccr", "b.ccr", "--filter", "AS64500", "--save", "d.csv", *world.flags)
    assert narrow["payloads"]["gone"]["count"] == 1
    saved = (holdmark.folder / "d.csv").read_text()
    assert "192.0.3.0/24" in saved and "192.0.2.0/24" not in saved
    assert holdmark.json("ccr", "search", "a.ccr", "192.0.2.7")["payloads"]["count"] == 1
    assert holdmark.json("ccr", "search", "a.ccr", "repo/2/")["manifests"]["count"] == 1
