"""Backups of any age, and two copies of one CA."""

import pytest

from ca.harness import intended, manifest_number, revoked
from support.peers import RpkiClient
from support.product import codes


def number(ca):
    return max(manifest_number(der) for uri, der in ca.stored().items() if uri.endswith(".mft"))


def test_an_old_backup_does_no_harm(ca):
    ca.add(ca.route(1))
    backup = ca.back_up()
    ca.add(ca.route(2))
    ca.run("roa", "remove", *ca.route(1)[:2])
    later = ca.sign("later.sig")
    ca.run("checklist", "revoke", ca.sign("revoked.sig"))
    last, revocations = number(ca), revoked(ca.stored())

    restored = ca.elsewhere("new")
    restored.run("ca", "restore", backup)
    assert intended(restored) == {ca.route(2)}
    assert number(ca) == last + 1 and revoked(ca.stored()) > revocations
    assert codes(restored.json("checklist", "revoke", later, exit=1)) == ["checklist.unknown"]
    restored.run("checklist", "revoke", ca.folder / "later.sig")
    assert later in revoked(ca.stored())


def test_a_restored_ca_publishes_nothing_until_it_has_caught_up(ca, relay):
    backup = ca.back_up()
    ca.add(ca.route(1))
    before, restored = ca.stored(), ca.elsewhere("new")
    relay.fault = lambda path, body: 503 if "6492" in path else None
    assert "restore.not-read" in codes(restored.json("ca", "restore", backup), "warnings")
    assert restored.add(ca.route(2), exit=3)["pending"] and ca.stored() == before
    relay.fault = lambda path, body: None
    restored.sync()
    assert intended(restored) == {ca.route(1), ca.route(2)}


def test_the_copy_that_is_overtaken_stops_until_told_to_take_over(ca):
    twin = ca.twin()
    twin.add(ca.route(1))
    serial, before = ca.sign("a.sig"), ca.stored()
    assert codes(ca.add(ca.route(2), exit=1)) == ["ca.another-copy"]
    assert codes(ca.json("checklist", "revoke", serial, exit=1)) == ["ca.another-copy"]
    assert ca.stored() == before and "Another copy" in ca.run("ca", "status", exit=1).stdout
    ca.sync("--take-over")
    assert intended(ca) == {ca.route(1), ca.route(2)} and serial in revoked(ca.stored())
    assert codes(twin.sync(exit=1)) == ["ca.another-copy"]


@pytest.mark.parametrize("moment", ["before enrolment", "before a roll"])
def test_a_backup_without_the_present_key_starts_a_new_one_and_leaves_the_old_alone(newcomer, registry, moment):
    ca = newcomer
    ca.run("ca", "create", ca.name)
    if moment == "before enrolment":
        backup = ca.back_up()
        ca.join()
    else:
        ca.join().add(ca.route(9))
        backup = ca.back_up()
        ca.run("ca", "roll", ca.name, "--now")
        ca.run("roa", "remove", *ca.route(9)[:2])
        assert ca.status()["backup_needed"]
    ca.add(ca.route(1))
    before, (lost,), restored = ca.stored(), ca.status()["keys"], ca.elsewhere("new")
    restored.run("ca", "restore", backup)
    restored.run("ca", "set-repository", ca.name, ca.folder / "repository.xml")
    restored.run("ca", "add-parent", ca.name, ca.folder / "parent.xml")
    status = restored.status()
    assert intended(restored) == {ca.route(1)} and before.items() <= ca.stored().items()
    assert status["unknown_keys"] == [lost["key_id"]] and set(status["unknown_files"]) == set(before)

    restored.sync("--withdraw-unknown", "--revoke-key", lost["key_id"])
    assert not before.keys() & ca.stored().keys()
    assert codes(ca.sync(exit=1)) == ["ca.another-copy"]
    restored.settle()
    with RpkiClient(registry.tal) as client:
        assert ca.own(client.payloads()) == {ca.route(1)}


def test_a_backup_does_not_revive_a_retired_ca_unasked(ca):
    ca.add(ca.route(1))
    backup, restored = ca.back_up(), ca.elsewhere("new")
    assert ca.json("ca", "retire", ca.name, "--dry-run")["routes"] and ca.stored()
    ca.run("ca", "retire", ca.name)
    assert codes(restored.json("ca", "restore", backup), "warnings") == ["restore.key-revoked"]
    assert ca.stored() == {}
    restored.sync("--take-over")
    assert len(ca.stored()) == 3


def test_hosted_roas_are_copied_before_enrolment(ca, registry, holdmark):
    ca.add(ca.route(1, 25))
    ca.run("aspa", "set", ca.asn, "AS64500")
    ca.settle()
    holdmark.run("ca", "create", "mine")
    holdmark.run("roa", "copy", "--resources", f"{ca.asn} {ca.v4}", "--tal", registry.tal, *registry.flags)
    listed = holdmark.json("roa", "list")
    assert intended(holdmark) == {ca.route(1, 25)} and listed["aspas"][0]["providers"] == [64500]
    assert listed["roas"][0]["state"] == "waiting"


def test_a_backup_that_cannot_be_used_changes_nothing(holdmark, tmp_path):
    holdmark.run("ca", "create", "mine")
    holdmark.run("ca", "backup", "mine", "good")
    good, home = (holdmark.folder / "good").read_bytes(), ("--home", tmp_path / "other")
    assert codes(holdmark.json("ca", "backup", "mine", "good", exit=2)) == ["file.exists"]
    assert codes(holdmark.json("ca", "restore", "good", exit=1)) == ["ca.exists"]
    assert holdmark.json("ca", "restore", "good", "--dry-run", *home)["ca"]["name"] == "mine"
    wrong = ("--backup-passphrase-file", holdmark.write("guess", "guess"))
    assert codes(holdmark.json("ca", "restore", "good", *wrong, *home, exit=1)) == ["backup.wrong-passphrase"]
    for content, code in [
        (good.replace(b"backup 2", b"backup 3", 1), "backup.newer"),
        (good[:-1], "backup.wrong-passphrase"),
        (good.replace(b'"passes":3', b'"passes":17', 1), "limit.key-stretching"),
        (good[:30], "backup.unreadable"),
        (b"", "backup.unreadable"),
    ]:
        assert codes(holdmark.json("ca", "restore", holdmark.write("bad", content), *home, exit=1)) == [code]
    assert holdmark.json("ca", "list", *home)["cas"] == []
