"""Checks of an imported key, in states that Krill will not produce."""

import pytest

from ca.imported import take_key
from support.forge import World, file_of, hours, reseal, revoke_ca
from support.product import codes

SIGN = ("sign", "--text", "x", "--resources", "192.0.2.0/24", "--force")


@pytest.fixture
def mine(holdmark, world):
    take_key(holdmark, world.write())
    return holdmark


def check(holdmark, world, **options):
    return holdmark.json("ca", "check", "mine", *world.write().flags, **options)


def test_only_a_revocation_outlasts_the_run_and_a_pass_ends_it(mine, world):
    certificate = world.registry.files.pop(file_of(world.holder))
    reseal(world.registry)
    assert "path.no-issuer" in codes(check(mine, world, exit=1))
    mine.run(*SIGN, "--check", *world.flags, exit=1)
    assert "check.failed-before" in codes(mine.json(*SIGN), "warnings")

    world.registry.files[file_of(world.holder)] = certificate
    revoke_ca(world.registry, world.holder)
    reseal(world.registry)
    check(mine, world, exit=1)
    mine.run(*SIGN, exit=1)
    (world.mirror / "rpki.example/repo/1" / world.registry.crl_name).unlink()
    mine.run(*SIGN, "--check", *world.flags, exit=1)

    world.certify_again(world.registry, world.holder, file_of(world.holder))
    reseal(world.registry)
    assert mine.json(*SIGN, "--check", *world.write().flags)["outlook"]["accepted"] == "yes"
    mine.run(*SIGN)


def test_what_a_newer_certificate_adds_is_not_known_until_it_is_published(holdmark, world):
    world.certify_again(world.registry, world.holder, "new.cer", ips=["192.0.2.0/23"], period=hours(-1, 999))
    take_key(holdmark, world, world.registry.files.pop("new.cer"))
    flags = ("sign", "--text", "x", "--force", "--check", *world.write().flags, "--resources")
    assert holdmark.json(*flags, "192.0.2.0/24")["outlook"]["accepted"] == "yes"
    report = holdmark.json(*flags, "192.0.3.0/24")
    assert "path.not-published-yet" in codes(report, "warnings") and report["status"] == "active"
    check(holdmark, world, exit=3)


def test_a_block_that_the_parent_lost_leaves_the_rest(mine, world):
    mine.run(*SIGN)
    for parent, ca in ((world.anchor, world.registry), (world.registry, world.holder)):
        world.certify_again(parent, ca, file_of(ca), ips=["192.0.2.0/24"])
        reseal(parent)
    assert "2001:db8::/48" in check(mine, world, exit=1)["problems"][0]["message"]
    assert mine.json("checklist", "list")["checklists"][0]["status"] == "active"
    assert mine.json(*SIGN, "--check", *world.flags)["outlook"]["accepted"] == "yes"


def test_a_wrong_address_is_no_yes(holdmark, world):
    take_key(holdmark, world, cert_uri=f"{world.registry.base}other.cer")
    report = holdmark.json(*SIGN, "--check", *world.write().flags)
    assert report["outlook"]["accepted"] == "unknown" and "certificate.other-address" in codes(report, "warnings")


def test_a_revocation_by_the_program_that_runs_the_ca_is_learnt(mine, world):
    world.holder.revoked.append(int(mine.json(*SIGN)["serial"], 16))
    reseal(world.holder)
    check(mine, world)
    assert mine.json("checklist", "list")["checklists"][0]["status"] == "revoked"


def test_the_registries_are_not_searched_for_a_private_host(mine):
    assert codes(mine.json("ca", "check", "mine", exit=3)) == ["import.not-public"]


def test_a_fast_clock_is_no_yes(holdmark, served, clock):
    take_key(holdmark, served.world)
    assert holdmark.json(*SIGN, "--check", *served.flags)["outlook"]["accepted"] == "yes"
    report = holdmark.json(*SIGN, "--check", *served.flags, env=clock.at("+2h"))
    assert report["outlook"]["accepted"] == "unknown" and "clock.wrong" in codes(report, "warnings")


def answers(holdmark):
    return [one["outlook"]["accepted"] for one in reversed(holdmark.json("checklist", "list")["checklists"])]


def test_each_checklist_is_judged_by_what_it_says_itself(holdmark, served, clock):
    take_key(holdmark, served.world, cert_uri=f"{served.world.registry.base}other.cer")
    holdmark.run(*SIGN)
    take_key(holdmark, served.world)
    holdmark.run(*SIGN, env=clock.at("+9h"))
    holdmark.run(*SIGN)
    holdmark.run("ca", "check", "mine", *served.flags)
    assert answers(holdmark) == ["unknown", "no", "yes"]


def test_a_mirror_gives_the_list_no_yes(mine, world):
    assert mine.json(*SIGN, "--check", *world.flags)["outlook"]["accepted"] == "yes"
    assert answers(mine) == ["unknown"]


def test_another_anchor_does_not_make_a_replaced_certificate_a_revoked_key(holdmark, served):
    world = served.world
    take_key(holdmark, world)
    revoke_ca(world.registry, world.holder)
    world.certify_again(world.registry, world.holder, file_of(world.holder), period=hours(-1, 24))
    reseal(world.registry)
    served.publish()
    report = holdmark.json(*SIGN, "--check", *served.flags)
    assert report["ends_at"] < report["expires_at"] and "unless the parent renews" in report["outlook"]["until"]
    assert "path.no-issuer" in codes(check(holdmark, World(holdmark.folder / "other"), exit=1))
    assert holdmark.json(*SIGN)["status"] == "active"
