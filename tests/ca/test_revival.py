"""What one copy of a CA has revoked, no other copy brings back. Krill is the parent, and rpki-client watches."""

import pytest

from ca.harness import revoked, seen_by
from support.peers import RpkiClient
from support.product import codes


@pytest.fixture
def client(registry):
    with RpkiClient(registry.tal) as client:
        yield client


@pytest.fixture
def old(ca):
    ca.add(ca.route(1))
    ca.sign("a.sig")
    return ca


def assert_stays_ended(copy, client, code):
    for _ in range(2):
        assert code in codes(copy.sync(exit=1))
    assert copy.certified() == set() and copy.stored() == {}
    assert seen_by(client, copy) == set() and not client.accepts(copy.folder.parent / "laptop/a.sig")
    assert code in codes(copy.json("ca", "status", exit=1))


@pytest.mark.parametrize("has_noticed", [True, False])
def test_a_retired_ca_is_not_revived_by_the_old_copy(old, client, has_noticed):
    assert seen_by(client, old) == {old.route(1)} and client.accepts(old.folder / "a.sig")
    new = old.twin()
    new.run("checklist", "revoke", old.folder / "a.sig")
    if has_noticed:
        assert codes(old.sync(exit=1)) == ["ca.another-copy"]
    new.run("ca", "retire", new.name)
    assert_stays_ended(old, client, "ca.another-copy" if has_noticed else "ca.key-revoked")


def test_nor_by_the_live_copy_after_the_old_one_took_over_to_retire(old, client):
    new = old.twin()
    new.run("checklist", "revoke", old.folder / "a.sig")
    old.sync("--take-over")
    old.run("ca", "retire", old.name)
    assert_stays_ended(new, client, "ca.key-revoked")
    assert codes(new.json("sign", "--text", "x", "--resources", new.asn, exit=1)) == ["sign.not-held"]

    (ended,) = new.keys()
    new.sync("--take-over")
    assert new.certified() == set(new.keys()) and ended not in new.keys()
    assert seen_by(client, new) == {new.route(1)} and not client.accepts(old.folder / "a.sig")


def test_nor_by_a_copy_that_filled_the_repository_while_the_parent_was_down(old, relay, client):
    new = old.twin()
    new.run("ca", "retire", new.name)
    relay.fault = lambda path, body: 503 if "6492" in path else None
    old.sync(exit=3)
    relay.fault = lambda path, body: None
    assert codes(old.sync(exit=1)) == ["ca.key-revoked"]
    assert old.certified() == set() and seen_by(client, old) == set()


def test_a_rolled_key_is_not_revived_by_a_copy_that_saw_the_staging(old, client):
    new, (first,) = old.twin(), old.keys()
    new.run("ca", "roll", new.name)
    assert "parent.unknown-key" in codes(old.sync(), "warnings")
    new.run("ca", "roll", new.name, "--now")
    new.sync()
    before = new.stored()
    assert codes(old.sync(exit=1)) == ["ca.another-copy"]
    assert first not in old.certified() and new.stored() == before
    assert seen_by(client, new) == {new.route(1)} and not client.accepts(old.folder / "a.sig")


def test_a_stopped_copy_stays_stopped_when_the_repository_is_wiped(old, client):
    new = old.twin()
    serial = new.json("checklist", "revoke", old.folder / "a.sig")["checklist"]["serial"]
    old.sync(exit=1)
    old.wipe()
    assert codes(old.sync(exit=1)) == ["ca.another-copy"] and old.stored() == {}
    new.sync()
    assert serial in revoked(new.stored())
    assert seen_by(client, new) == {new.route(1)} and not client.accepts(old.folder / "a.sig")


def enrol_again(ca):
    ca.registry.krillc("children", "remove", "--ca", "testbed", "--child", ca.name)
    return ca.relay.reroute(ca.registry.child(ca.name, ca.folder / "child.xml", ca.asn, ca.v4, ca.v6))


def test_a_parent_that_has_lost_the_certificate_gives_it_again_unasked(old, client):
    keys = old.keys()
    old.back_up()
    enrol_again(old)
    old.sync()
    assert old.keys() == keys and seen_by(client, old) == {old.route(1)} and client.accepts(old.folder / "a.sig")


def test_enrolling_again_with_both_servers_starts_under_a_new_key(old, client):
    keys, response = old.keys(), old.write("again.xml", enrol_again(old))
    old.wipe()
    old.run("ca", "add-parent", old.name, response)
    assert old.keys() != keys and seen_by(client, old) == {old.route(1)}
    old.run("ca", "status")


def test_only_the_class_whose_key_was_revoked_stops(old, client):
    old.run("ca", "add-parent", old.name, old.second_parent())
    new = old.twin()
    new.run("ca", "remove-parent", new.name, "nir")
    assert "ca.key-revoked" in codes(old.add(old.route(2)), "warnings")
    assert seen_by(client, old) == {old.route(1), old.route(2)}
    assert codes(old.json("ca", "status", exit=1)) == ["ca.key-revoked"]


def test_that_later_revocations_could_not_be_learnt_stays_until_it_is_cleared(old):
    backup = old.back_up()
    old.run("checklist", "revoke", "a.sig")
    old.wipe()
    new = old.elsewhere("new")
    assert "restore.nothing-published" in codes(new.json("ca", "restore", backup), "warnings")
    for _ in range(2):
        assert "restore.nothing-published" in codes(new.sync(), "warnings")
        assert codes(new.json("ca", "status", exit=1)) == ["restore.nothing-published"]
    assert "may be valid again" in new.run("ca", "log", new.name).stdout
    new.sync("--take-over")
    new.run("ca", "status")
