"""A relay that is behind counts for nothing against what has come from the repository, before or in the same run."""

from datetime import timedelta

import pytest

from support.forge import LETTER, add_roa, der, erik, file_of, objects, reseal, revoke_ca, sign
from support.office import enlarge, widen
from support.product import codes
from support.served import Rrdp
from support.terminal import converse

ASKED = "--require", "192.0.2.0/24"


@pytest.fixture
def neighbour(holdmark, served, erik_relay):
    """Another member of the registry, which has signed other.sig."""
    other = served.world.add(served.world.registry, ["192.0.3.0/24"], [])
    reseal(served.world.registry), served.publish(), erik_relay.update()
    holdmark.write("other.sig", sign(other, {"letter.txt": LETTER}, ["192.0.3.0/24"], []))
    return other


def add_elsewhere(served, prefixes, asns):
    """A child of the anchor, and the RRDP repository that is its alone."""
    world, elsewhere = served.world, Rrdp(served.web, "elsewhere")
    usual, world.anchor.notify = world.anchor.notify, elsewhere.notify
    ca, world.anchor.notify = world.add(world.anchor, prefixes, asns), usual
    return ca, elsewhere


def withhold(relay, ca):
    """The relay lists a new manifest and lacks it, so that this point needs the snapshot."""
    reseal(ca), relay.update()
    del relay.files[relay.path(ca, ca.manifest_name)]


@pytest.mark.parametrize("is_down", [False, True])
def test_a_revocation_that_lies_unread_in_a_snapshot_counts(holdmark, served, erik_relay, neighbour, is_down):
    served.verify()
    served.revoke()
    holdmark.run("verify", "other.sig", "--fresh", *served.flags)
    if is_down:
        del erik_relay.files[erik.index_path("localhost")]
    assert codes(served.verify(*erik_relay.flags, exit=1)) == ["certificate.revoked"]


@pytest.mark.parametrize("count", [0, 1100])
def test_a_snapshot_that_one_point_needs_overrules_the_relay_for_the_others(holdmark, served, erik_relay, count):
    widen(served, erik_relay, count)
    del erik_relay.files[erik_relay.path(served.holder, served.holder.manifest_name)]
    revoke_ca(served.world.registry, served.holder, is_withdrawn=False)
    reseal(served.world.registry), served.publish()
    holdmark.run("network", "relay", erik_relay.url)
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]


@pytest.mark.parametrize("withheld", ["crl", "certificate"])
def test_a_wide_point_that_fails_there_falls_back_like_any_other(holdmark, served, erik_relay, withheld):
    widen(served, erik_relay), served.publish()
    registry = served.world.registry
    del erik_relay.files[erik_relay.path(registry, registry.crl_name if withheld == "crl" else file_of(served.holder))]
    assert codes(served.verify("--quick", *erik_relay.flags, exit=3)) == ["manifest.file-missing"]
    holdmark.run("network", "relay", erik_relay.url)
    assert served.verify()["warnings"] == [] and served.fetched() == ["snapshot-2"]


@pytest.mark.parametrize("count, mode", [(0, []), (0, ["--quick"]), (1100, [])])
def test_a_snapshot_that_the_roas_need_overrules_the_relay_for_the_path(holdmark, served, erik_relay, count, mode):
    widen(served, erik_relay, count)
    holdmark.run("network", "relay", erik_relay.url)
    add_roa(served.holder, "a.roa", 64500, "192.0.2.0/24")
    served.revoke()
    assert codes(served.verify(*ASKED, "--origin", "AS64500", *mode, exit=1)) == ["certificate.revoked"]


def test_a_snapshot_that_one_checklist_needs_overrules_it_for_another(holdmark, served, erik_relay, neighbour):
    withhold(erik_relay, neighbour), served.revoke()
    holdmark.run("network", "relay", erik_relay.url)
    for both in (["checklist.sig", "other.sig"], ["other.sig", "checklist.sig"]):
        holdmark.run("cache", "clear", "--forget")
        assert "revoked" in holdmark.json("verify", *both, "letter.txt", *served.flags, exit=1)["reason"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_snapshot_that_one_review_needs_overrules_it_for_another(holdmark, served, erik_relay, neighbour, order):
    holdmark.run("network", "relay", erik_relay.url)
    for name, prefix in [("checklist", "192.0.2.0/24"), ("other", "192.0.3.0/24")][::order]:
        holdmark.run("review", "open", name, "--require", prefix, "--no-challenge")
        holdmark.run("review", "answer", name, f"{name}.sig", "letter.txt", *served.flags)
    withhold(erik_relay, neighbour), served.revoke()
    report = holdmark.json("review", "check", *served.flags, exit=1)
    assert {it["name"]: it["state"] for it in report["reviews"]} == {"checklist": "invalid", "other": "valid"}


def test_a_snapshot_that_a_waiting_review_needs_shows_that_a_prefix_was_sold(holdmark, served, erik_relay):
    holdmark.run("network", "relay", erik_relay.url)
    holdmark.run("review", "open", "seller", *ASKED, "--no-challenge")
    holdmark.run("review", "answer", "seller", "checklist.sig", *served.flags)
    holdmark.run("review", "open", "buyer", *ASKED, "--origin", "AS64501")
    served.world.certify_again(served.world.registry, served.holder, file_of(served.holder), ["2001:db8::/48"])
    reseal(served.world.registry), served.publish()
    holdmark.run("review", "check", *served.flags, exit=1)
    assert holdmark.json("review", "show", "seller")["state"] == "invalid"


def test_the_roas_of_a_ca_that_the_snapshot_shows_revoked_prove_nothing(holdmark, served, erik_relay):
    add_roa(served.holder, "a.roa", 64500, "192.0.2.0/24")
    withhold(erik_relay, served.holder)
    revoke_ca(served.world.registry, served.holder)
    reseal(served.world.registry), served.publish()
    holdmark.run("network", "relay", erik_relay.url)
    holdmark.run("review", "open", "a", *ASKED, "--origin", "AS64500")
    [review] = holdmark.json("review", "check", *served.flags)["reviews"]
    assert review["roas"]["message"] == "There is no ROA for 192.0.2.0/24."


@pytest.mark.parametrize("at", [False, True])
def test_a_new_certificate_in_that_snapshot_counts_too_and_it_is_fetched_once(holdmark, served, erik_relay, at):
    registry = served.world.registry
    revoke_ca(registry, served.holder, is_withdrawn=False)
    reseal(registry), erik_relay.update()
    served.world.certify_again(registry, served.holder, file_of(served.holder), change={"serial": der.integer(4242)})
    add_roa(served.holder, "a.roa", 64500, "192.0.2.0/24")
    reseal(registry), reseal(served.holder), served.publish()
    holdmark.run("network", "relay", erik_relay.url)
    report = served.verify(*ASKED, "--origin", "AS64500", *["--at", "2026-06-01T00:00:00Z"] * at)
    assert report["relay"] is None and served.fetched() == ["snapshot-2"]


def test_one_reviews_snapshot_costs_no_other_repositorys(holdmark, served, erik_relay):
    world, web, (far, elsewhere) = served.world, served.web, add_elsewhere(served, ["10.0.0.0/8"], [])
    reseal(world.anchor), served.publish(), elsewhere.update(world.objects()), erik_relay.update()
    holdmark.run("network", "relay", erik_relay.url)
    holdmark.write("far.sig", sign(far, {"letter.txt": LETTER}, ["10.0.0.0/24"], []))
    holdmark.run("review", "open", "far", "--require", "10.0.0.0/24", "--no-challenge")
    holdmark.run("review", "answer", "far", "far.sig", "letter.txt", *served.flags)
    holdmark.run("review", "open", "waiting", *ASKED, "--origin", "AS64500")
    holdmark.run("review", "check", *served.flags)
    assert [path for path in web.requests if "snapshot" in path] == ["/rrdp/snapshot-2.xml"]


def test_a_whole_tree_leaves_out_a_roa_that_a_snapshot_has_lost(holdmark, served, erik_relay, neighbour):
    add_roa(served.holder, "a.roa", 64500, "192.0.2.0/24")
    reseal(served.holder), erik_relay.update()
    del served.holder.files["a.roa"]
    reseal(served.holder), served.publish()
    holdmark.run("verify", "other.sig", *served.flags)
    assert holdmark.json("validate", *served.flags, *erik_relay.flags)["payloads"] == 0


@pytest.mark.parametrize("route", ["relay", "direct", "holder-down"])
def test_a_revocation_that_one_checklist_fetches_counts_for_another(holdmark, served, erik_relay, route):
    if route == "relay":
        holdmark.run("network", "relay", erik_relay.url)
    served.verify()
    if route == "holder-down":
        reseal(served.holder)
        del served.holder.files[served.holder.manifest_name]
        served.publish(), served.verify("--fresh")
    newcomer = served.world.add(served.world.registry, ["192.0.3.0/24"], [])
    holdmark.write("other.sig", sign(newcomer, {"letter.txt": LETTER}, ["192.0.3.0/24"], []))
    revoke_ca(served.world.registry, served.holder, is_withdrawn=False)
    reseal(served.world.registry), served.publish(), erik_relay.update()
    holdmark.run("verify", "other.sig", "checklist.sig", "letter.txt", *served.flags, exit=1)


@pytest.mark.parametrize("trick", ["replay", "withhold"])
def test_a_relay_that_only_the_new_parent_needs_cannot_make_a_moved_ca_invalid(holdmark, served, erik_relay, trick):
    world, (buyer, elsewhere) = served.world, add_elsewhere(served, ["192.0.0.0/8", "2001:db8::/32"], ["64496"])
    revoke_ca(world.registry, served.holder, is_withdrawn=False)
    reseal(world.anchor), reseal(world.registry), served.publish(), elsewhere.update(world.objects())
    served.verify(exit=1)
    del served.web.files["/elsewhere/notification.xml"]
    holdmark.run("network", "relay", erik_relay.url)
    reseal(buyer), erik_relay.update()
    before_the_move = dict(erik_relay.files)
    world.certify_again(buyer, served.holder, "moved.cer")
    withhold(erik_relay, buyer)
    if trick == "replay":
        erik_relay.update()
        del erik_relay.files[erik_relay.path(buyer, "moved.cer")]
        served.verify(exit=3)
        erik_relay.files = before_the_move
    assert codes(served.verify(exit=3)) == ["path.old-copy"]


@pytest.mark.parametrize("trick", ["certificate", "manifest", "replay", "no-relay"])
def test_a_ca_that_moved_up_its_own_path_is_not_made_invalid(served, erik_relay, trick):
    world, flags = served.world, [] if trick == "no-relay" else erik_relay.flags
    revoke_ca(world.registry, served.holder, is_withdrawn=False)
    reseal(world.registry), served.publish(), erik_relay.update()
    before_the_move = dict(erik_relay.files)
    served.verify(*flags, exit=1)
    world.certify_again(world.anchor, served.holder, "moved.cer")
    reseal(world.anchor), erik_relay.update()
    if trick == "replay":
        served.verify("--quick", *flags)
        erik_relay.files = before_the_move
    elif trick == "no-relay":
        del world.anchor.files["moved.cer"]
        served.publish()
    else:
        name = "moved.cer" if trick == "certificate" else world.anchor.manifest_name
        del erik_relay.files[erik_relay.path(world.anchor, name)]
    assert codes(served.verify(*flags, exit=3)) == ["path.old-copy"]


def test_a_snapshot_that_the_path_was_not_worth_is_fetched_for_the_roas(served):
    far, elsewhere = add_elsewhere(served, ["10.0.0.0/8"], [])
    add_roa(far, "a.roa", 64500, "10.0.0.0/24")
    reseal(served.holder, (objects.CURRENT[0], objects.CURRENT[0] + timedelta(days=1)))
    reseal(served.world.anchor), served.publish(), elsewhere.update(served.world.objects())
    report = served.verify("--require", "10.0.0.0/24", "--origin", "AS64500", "--at", "2026-06-01T00:00:00Z", exit=None)
    assert [route["state"] for route in report["routes"]] == ["valid"]


def test_a_choice_that_cannot_be_saved_is_told_although_the_check_runs_again(holdmark, served, erik_relay):
    enlarge(served)
    holdmark.run("network", "relay", "ask")
    for lock in holdmark.home.glob("*lock*"):
        lock.unlink(), lock.mkdir()
    talk = ("[s/r/N]", "r"), ("address:", erik_relay.url), ("[s/a/N]", "s")
    _, said = converse(holdmark, ["verify", "checklist.sig", *ASKED, "--origin", "AS64501", *served.flags], *talk)
    assert said.count("file.unwritable") == 1
