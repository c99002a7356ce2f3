"""`lookup`: who holds it and what is published for it, with no whole-RPKI run."""

from support.cache import age_cache
from support.forge import add_roa, lose_a_file, objects, reseal, revoke_ca
from support.product import codes
from support.rdap import autnum, network, rdap_server
from support.served import Rrdp

PREFIX = "192.0.2.0/24"


def add_aspa(ca, providers):
    add_roa(ca, "a.asa", 0, kind=objects.ASPA, content=objects.aspa_content(64496, providers), ips=(), asns=["64496"])
    reseal(ca)


def test_holders_roas_aspas_and_routes(holdmark, world, tmp_path):
    add_roa(world.holder, "own.roa", 64496, PREFIX, "2001:db8::/48")
    add_roa(world.registry, "wide.roa", 64500, "192.0.0.0/16")
    add_aspa(world.holder, [0])
    add_aspa(world.registry, [64500])
    flags = world.write().flags
    report = holdmark.json("lookup", PREFIX, "AS64496", "198.51.100.0/24", "--origin", "AS64500", *flags)
    holder = report["holders"][0]
    assert (holder["trust_anchor"], holder["expires"]) == ("world", "2040-01-01T00:00:00Z")
    assert holder["resources"] == ["AS64496", PREFIX, "2001:db8::/48"]
    assert [roa["prefix"] for roa in report["roas"]] == [PREFIX, "192.0.0.0/16"]
    assert [(aspa["customer"], aspa["providers"]) for aspa in report["aspas"]] == [(64496, [64500])]
    assert [route["state"] for route in report["routes"]] == ["invalid-length", "not-found"]
    assert "AS64496" in holdmark.run("lookup", "192.0.2.7", *flags).stdout
    assert codes(holdmark.json("lookup", "nonsense", *flags, exit=2)) == ["input.resources"]

    with rdap_server(tmp_path, network("192.0.0.0/16"), autnum(64496)) as base:
        asking = ("lookup", PREFIX, "AS64496", "--registration", "--rdap", base, *flags)
        records = holdmark.json(*asking, "--allow-local")["registration"]
        assert [record["resources"] for record in records] == [["AS64496"], ["192.0.0.0/16"]]
        assert "--allow-local" in holdmark.json(*asking, exit=3)["problems"][0]["remedy"]


def test_only_covering_points_are_fetched_and_only_their_failure_counts(holdmark, served):
    world, elsewhere = served.world, Rrdp(served.web, "elsewhere")
    world.add(world.registry, ["192.0.3.0/24"], []).notify = elsewhere.notify
    world.certify_again(world.registry, world.cas[-1], world.cas[-1].cert_uri.rsplit("/")[-1])
    add_roa(world.holder, "own.roa", 64496, PREFIX)
    for ca in (world.holder, world.registry):
        reseal(ca)
    served.publish()

    def look_up(prefix, *flags, exit=0):
        return holdmark.json("lookup", prefix, "--origin", "AS64496", *flags, *served.flags, exit=exit)

    for _ in range(2):
        assert look_up(PREFIX)["routes"][0]["state"] == "valid"
    assert not any("elsewhere" in path for path in served.web.requests)
    assert look_up("192.0.3.0/24", exit=3)["routes"][0]["state"] == "undetermined"
    age_cache(holdmark, 660)
    assert not look_up(PREFIX, "--offline")["current"]

    revoke_ca(world.registry, world.holder)
    reseal(world.registry)
    served.publish()
    report = look_up(PREFIX, "--fresh")
    assert report["roas"] == [] and "2001:db8::/48" not in str(report["holders"])


def test_a_failed_point_is_no_missing_roa(holdmark, world):
    lose_a_file(world.holder)
    report = holdmark.json("lookup", PREFIX, "--origin", "AS64496", *world.write().flags, exit=3)
    assert (report["complete"], report["routes"][0]["state"]) == (False, "undetermined")
