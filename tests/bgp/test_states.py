"""`holdmark bgp`: the state of each announcement and ROA, and what is suggested."""

import json
import random
from collections import Counter, defaultdict
from ipaddress import ip_network

import pytest

from bgp.harness import announcements, authorise, dump, payload, roas
from support.forge import add_roa, hours, reseal
from support.peers import Routinator
from support.product import codes


@pytest.fixture
def look(holdmark, world):
    def look(resources, *rows, exit=0, flags=()):
        ask = ("bgp", "--resources", resources, "--dump", holdmark.write("dump.txt", dump(*rows)))
        return holdmark.json(*ask, *flags, *world.write().flags, exit=exit)

    return look


def changes(report, key="suggestions"):
    return [(it["kind"], [*map(payload, it["add"])], [*map(payload, it["remove"])]) for it in report[key]]


def random_world(chance, blocks):
    """Clustered, so that prefixes nest and origins meet: 10,000 of each."""

    def prefix():
        block = chance.choice(blocks)
        length = block.prefixlen + min(chance.randint(9, 15), chance.randint(9, 22))
        place = chance.getrandbits(length - block.prefixlen) << (block.max_prefixlen - length)
        return type(block)((int(block.network_address) + place, length))

    origins, payloads, announced = [*range(64496, 64508), 4200000000], set(), set()
    while len(payloads) < 10_000:
        net, more = prefix(), chance.choice([0, 0, 0, 1, 2, 8])
        payloads.add((net, min(net.prefixlen + more, net.max_prefixlen), chance.choice([0, *origins])))
    ordered = sorted(payloads, key=str)
    while len(announced) < 10_000:
        net, _, asn = chance.choice(ordered)
        near = [net, net, net.supernet(chance.randint(1, 4)), *net.subnets(1), prefix()]
        announced.add((chance.choice(near), asn if asn and chance.random() < 0.8 else chance.choice(origins)))
    return ordered, sorted(announced, key=str)


def holders(net):
    return (net.supernet(new_prefix=length) for length in range(net.prefixlen + 1)[-24:])


def test_ten_thousand_random_announcements_and_roas_agree_with_routinator(holdmark, world, look):
    blocks = [ip_network("192.0.0.0/8"), ip_network("2001:db8::/32")]
    payloads, announced = random_world(random.Random(17), blocks)
    for asn in sorted({asn for *_, asn in payloads}):
        authorise(world.registry, asn, *(f"{net}-{most}" for net, most, other in payloads if other == asn))
    report = look(
        " ".join(map(str, [*blocks, "AS64496-AS64507 AS4200000000"])),
        *(f"{asn} {net}" for net, asn in announced),
        exit=1,
    )

    routes = [{"prefix": str(net), "asn": f"AS{asn}"} for net, asn in announced]
    asked = holdmark.write("asked.json", json.dumps({"routes": routes}))
    with Routinator(world.tal).load(world.mirror) as peer:
        peer.run("validate", "--json", "--input", asked, "--output", peer.out / "json")
        answers = json.loads((peer.out / "json").read_text())["validated_routes"]
    expected, uses = {}, Counter()
    for answer in answers:
        route, state, found = answer["route"], answer["validity"]["state"], answer["validity"]["VRPs"]
        if state == "invalid":
            # Routinator's own "reason" is the length whenever a ROA is too short, whatever AS that names.
            state += (
                "-length" if any(it["asn"] == route["origin_asn"] for it in found["unmatched_length"]) else "-origin"
            )
        expected[route["prefix"], route["origin_asn"]] = state
        uses.update(map(payload, found["matched"]))
    assert len(expected) == 10_000 and announcements(report) == expected
    assert len(Counter(expected.values())) == 4 and min(Counter(expected.values()).values()) > 300

    lengths = defaultdict(set)
    for net, most, asn in payloads:
        lengths[net, asn].add(most)

    def state_of(net, most, asn):
        used = uses[f"{net}-{most} AS{asn}"]
        if any(other >= most and (up, other) != (net, most) for up in holders(net) for other in lengths[up, asn]):
            return "redundant"
        return "used" if asn == 0 or used == 2 ** (most - net.prefixlen + 1) - 1 else "too-broad" if used else "unused"

    states = {f"{net}-{most} AS{asn}": state_of(net, most, asn) for net, most, asn in payloads}
    assert roas(report) == states and min(Counter(states.values()).values()) > 100

    # With every suggestion taken, all routes are valid, and nothing more is allowed.
    after = {*states} - {roa for _, _, gone in changes(report) for roa in gone}
    after |= {roa for _, added, _ in changes(report) for roa in added}
    allowed = set()
    for roa in after:
        prefix, most, asn = roa.replace("-", " ").split()
        if asn != "AS0" and (uses[roa] or roa not in states):
            net = ip_network(prefix)
            allowed |= {(str(it), asn) for n in range(net.prefixlen, int(most) + 1) for it in net.subnets(new_prefix=n)}
    assert allowed == {*expected}


def test_sets_faint_routes_and_roas_that_reach_beyond_what_is_asked(world, look):
    authorise(world.registry, 64500, "192.0.0.0/16-24")
    authorise(world.holder, 64496, "192.0.2.0/25")
    rows = ["64500 192.0.7.0/24", "{64496} 192.0.2.0/25", "64496 192.0.2.0/25 4", "64496 192.0.2.0/25 3", "1 0.0.0.0/0"]
    report = look("192.0.2.0/24", *rows, exit=1)
    assert announcements(report) == {("192.0.2.0/25", "{AS64496}"): "invalid-origin"} and report["left_out"] == 1
    assert roas(report) == {"192.0.0.0/16-24 AS64500": "too-broad", "192.0.2.0/25-25 AS64496": "unused"}
    assert changes(report) == [] and changes(report, "questions") == [("unused", [], ["192.0.2.0/25-25 AS64496"])]
    report = look("192.0.2.0/24", *rows, exit=1, flags=["--min-peers", "4"])
    assert (report["announcements"][0]["state"], report["announcements"][0]["peers"]) == ("valid", 4)
    assert report["announcements"][1]["roas"][0] == {"prefix": "192.0.2.0/25", "max_length": 25, "asn": "AS64496"}


def test_an_as_number_means_what_it_originates(world, look):
    authorise(world.holder, 64496, "192.0.2.0/24")
    elsewhere = world.add(world.registry, ["192.0.9.0/24"], ["64496"])
    reseal(elsewhere)
    elsewhere.files.clear()
    rows = ["64496 192.0.2.0/24", "64499 192.0.2.0/25", "64496 2001:db8::/48", "64496 0.0.0.0/0", "64497 192.0.9.0/24"]
    report = look("AS64496", *rows)
    assert announcements(report) == {
        ("0.0.0.0/0", "AS64496"): "not-found",
        ("192.0.2.0/24", "AS64496"): "valid",
        ("2001:db8::/48", "AS64496"): "not-found",
    }
    assert changes(report) == [("add", ["2001:db8::/48-48 AS64496"], [])]
    assert report["warnings"] == [], "the failed point holds the AS number but none of its routes, and is not read"


def test_a_failed_point_makes_undetermined_what_it_could_change_and_nothing_is_suggested_for_that(world, look):
    authorise(world.registry, 64496, "192.0.2.0/25")
    reseal(world.holder)
    del world.holder.files[world.holder.crl_name]
    rows = ["64496 192.0.2.0/25", "64497 192.0.2.0/25", "64496 192.0.2.128/25", "64496 192.0.2.0/23"]
    report = look("192.0.0.0/16 AS64496-AS64497", *rows, exit=3)
    assert [*announcements(report).values()] == ["not-found", "valid", "undetermined", "undetermined"]
    assert changes(report) == [] and changes(report, "questions") == [("add", ["192.0.2.0/23-23 AS64496"], [])]
    assert codes(report, "warnings") == ["roas.point-failed"]
    assert (
        look("192.0.0.0/16", *rows, "{1,2} 192.0.2.0/25", exit=1)["headline"]
        == "1 of 5 announcements is invalid: 192.0.2.0/25 from {AS1,AS2}"
    )


def test_offline_with_an_empty_cache_nothing_is_called_not_found(holdmark, world):
    file = holdmark.write("dump.txt", dump("64496 192.0.2.0/24"))
    report = holdmark.json(
        "bgp", "--resources", "AS64496", "--dump", file, "--tal", world.write().tal, "--offline", exit=3
    )
    assert [*announcements(report).values()] == ["undetermined"] and report["suggestions"] == []


def test_suggestions_are_imported_again_and_leave_out_what_may_be_a_hijack(holdmark):
    holdmark.run("practice", "--resources", "AS64496 192.0.2.0/24 198.51.100.0/24 2001:db8::/32")
    holdmark.run("roa", "import", holdmark.write("roas.txt", "AS64500 2001:db8::/32 48\nAS64501 198.51.100.0/25 25\n"))
    own = ["64496 192.0.2.0/24", "64496 192.0.2.0/25", "64496 192.0.2.128/25", "64500 2001:db8:2:1::/64"]
    rows = [*own, "64500 2001:db8:1::/48", "64500 198.51.100.128/25", "64496 203.0.113.0/24"]
    ask = ("bgp", "--dump", holdmark.write("dump.txt", dump(*rows)), "--suggest", "new.csv")
    report = holdmark.json(*ask, exit=1)
    assert changes(report) == [
        ("add", ["192.0.2.0/24-25 AS64496"], []),
        ("add", ["2001:db8:2:1::/64-64 AS64500"], []),
        ("replace", ["2001:db8:1::/48-48 AS64500"], ["2001:db8::/32-48 AS64500"]),
    ]
    assert changes(report, "questions") == [
        ("unknown-origin", ["198.51.100.128/25-25 AS64500"], []),
        ("unused", [], ["198.51.100.0/25-25 AS64501"]),
    ]
    assert len(holdmark.json("roa", "list")["roas"]) == 2, "nothing is applied unasked"
    assert codes(holdmark.json(*ask, exit=2)) == ["file.exists"]

    holdmark.run("roa", "import", "new.csv")
    holdmark.run("roa", "remove", "2001:db8::/32-48 => AS64500")
    report = holdmark.json(*ask, "--force")
    assert report["suggestions"] == [] and sorted(roas(report).values()) == ["unused", "used", "used", "used"]
    assert "Practice: 1 of 6 announcements has no ROA: 198.51.100.128/25" in holdmark.run(*ask, "--force").stdout


def test_a_customers_roa_vouches_for_an_as_only_within_its_own_prefix(world, look):
    authorise(world.holder, 64496, "192.0.2.0/25")
    authorise(world.add(world.holder, ["192.0.2.128/25"], []), 64666, "192.0.2.128/25")
    reseal(world.cas[-1])
    reseal(world.holder)
    report = look("AS64496 192.0.2.0/24", "64496 192.0.2.0/25", "64666 192.0.2.128/25", "64666 192.0.2.0/26", exit=1)
    assert changes(report) == [] and changes(report, "questions") == [
        ("unknown-origin", ["192.0.2.0/26-26 AS64666"], [])
    ]


def test_only_the_holders_own_roas_authorise_an_origin(world, look):
    authorise(world.registry, 64510, "192.0.0.0/16")
    authorise(world.add(world.registry, ["192.0.9.0/24"], []), 64509, "192.0.9.0/24")
    reseal(world.cas[-1])
    reseal(world.holder)
    rows = ["64510 192.0.2.0/25", "64509 192.0.2.128/25", "64496 192.0.9.0/24", "64496 128.0.0.0/1", "64496 2000::/3"]
    report = look("AS64496 192.0.2.0/24", *rows, exit=1)
    assert [added for _, added, _ in changes(report, "questions")] == [
        ["192.0.2.0/25-25 AS64510"],
        ["192.0.2.128/25-25 AS64509"],
    ]
    assert changes(report) == [("add", ["192.0.9.0/24-24 AS64496"], [])]
    assert "If the prefix is not yours" in report["suggestions"][0]["reason"]


def test_a_suggestion_that_would_break_a_route_is_a_question(world, look):
    authorise(world.holder, 64496, "2001:db8::/48-49")
    reseal(world.holder)
    rows = ["64496 192.0.2.0/24", "64500 192.0.2.128/25", "64501 192.0.2.0/25 2", "64496 2001:db8::/48"]
    report = look("AS64496", *rows, "64496 2001:db8::/49 2")
    assert report["suggestions"] == [] and [it["reason"].split(" would turn ")[1] for it in report["questions"]] == [
        "192.0.2.128/25 from AS64500 invalid. Is that meant?",
        "2001:db8::/49 from AS64496 invalid. Is that meant?",
    ]


def test_suggestions_name_the_invalid_routes_that_they_would_let_through(world, look):
    authorise(world.holder, 64496, "192.0.2.0/24-25")
    reseal(world.holder)
    report = look("AS64496 192.0.2.0/24", "64496 192.0.2.0/25", "64666 192.0.2.128/25", "64666 192.0.2.0/26", exit=1)
    assert changes(report) == [("replace", ["192.0.2.0/25-25 AS64496"], ["192.0.2.0/24-25 AS64496"])]
    assert codes(report, "warnings") == ["bgp.suggestions-uncover"]
    assert report["warnings"][0]["message"].endswith("no longer stop: 192.0.2.128/25 from AS64666.")


def test_a_covering_route_a_lapsed_roa_and_a_missing_family_are_named(world, look):
    add_roa(world.holder, "old.roa", 64496, "192.0.2.0/24", period=hours(-48, -24))
    authorise(world.holder, 64496, "2001:db8::/48")
    reseal(world.holder)
    report = look("192.0.2.0/25 2001:db8::/48", "64496 192.0.2.0/24", "1 0.0.0.0/0")
    assert codes(report, "warnings") == ["bgp.family-missing", "roas.bad-roa", "bgp.within-larger"]
    assert report["warnings"][2]["message"].endswith(": 192.0.2.0/24 from AS64496 (not-found).")
    assert report["questions"] == [], "a dump without IPv6 is no reason to remove an IPv6 ROA"


def test_wrong_usage_is_named_before_any_dump_is_looked_for(holdmark):
    for flags, code in [((), "bgp.no-resources"), (("--resources", ""), "bgp.no-resources")]:
        assert codes(holdmark.json("bgp", "--offline", *flags, exit=2)) == [code]
    assert codes(holdmark.json("bgp", "--offline", "--ca", "a", "--resources", "AS1", exit=2)) == ["usage"]
    assert codes(holdmark.json("bgp", "--offline", "--resources", "AS1", exit=3)) == ["bgp.no-dump"]
    assert "--resources" in holdmark.json("bgp", "--offline", "--ca", "none", exit=2)["problems"][0]["remedy"]
    assert codes(holdmark.json("bgp", "--resources", "AS1", "status", exit=2)) == ["usage"]
    assert json.loads(holdmark.run("bgp", "--json", "status").stdout)["sources"] == []
