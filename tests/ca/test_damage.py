"""A state with a flipped bit or a lost page, and `ca restore --replace`."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from ca.harness import intended, revoked, seen_by
from support.peers import RpkiClient
from support.product import codes


def flip(holdmark, old, new):
    path = holdmark.home / "state.sqlite"
    assert old in path.read_bytes() and len(old) == len(new)
    path.write_bytes(path.read_bytes().replace(old, new))


def lose_page(holdmark, table):
    """Zeroes the table's first page."""
    path = holdmark.home / "state.sqlite"
    with closing(sqlite3.connect(path)) as state:
        (page,) = state.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", [table]).fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(bytes(4096))


def test_a_flipped_bit_is_never_published_and_a_backup_takes_its_place(ca, registry):
    ca.run("roa", "add", "AS64496", ca.route(1)[1])
    backup, before = ca.back_up(), ca.stored()
    flip(ca, b'"asn":64496', b'"asn":64497')
    for command in [("ca", "sync"), ("roa", "add", *ca.route(2)[:2]), ("sign", "--text", "x", "--resources", ca.asn)]:
        assert codes(ca.json(*command, exit=2)) == ["state.damaged"]
    assert ca.stored() == before and codes(ca.json("ca", "status", exit=1)) == ["state.damaged"]

    assert codes(ca.json("ca", "restore", backup, exit=1)) == ["ca.exists"]
    aside = ca.json("ca", "restore", backup, "--replace")["set_aside"]
    assert codes(ca.json("ca", "status", "--home", aside, exit=1)) == ["state.damaged"]
    ca.add(ca.route(2))
    with RpkiClient(registry.tal) as client:
        seen_by(client, ca)
        assert {one[0] for one in client.payloads() if one[1].startswith(f"{ca.net}.")} == {"AS64496", ca.asn}


def test_one_damaged_ca_keeps_no_other_from_its_sync(ca):
    ca.run("ca", "create", "a-first", "--manifest-days", 89)
    flip(ca, b'"manifest_days":89', b'"manifest_days":88')
    serial = ca.json("sign", "--text", "x", "--resources", ca.asn, "--ca", ca.name)["serial"]
    ca.run("checklist", "revoke", serial)
    assert serial in revoked(ca.stored())
    report = ca.sync(exit=2)
    assert [(one["ca"], codes(one)) for one in report["cas"]] == [("a-first", ["state.damaged"]), (ca.name, [])]
    assert codes(ca.json("ca", "forget", "a-first", exit=1)) == ["ca.only-copy"]
    ca.run("ca", "forget", "a-first", "--force")
    ca.sync()


def test_an_altered_record_of_a_checklist_revokes_nothing_else(ca):
    serial = ca.sign("a.sig")
    backup = ca.back_up()
    flip(ca, f'"serial":"{serial}"'.encode(), f'"serial":"{serial[:-1]}{int(serial[-1], 16) ^ 1:X}"'.encode())
    assert codes(ca.json("checklist", "list", exit=2)) == codes(ca.json("ca", "status", exit=1)) == ["state.damaged"]
    ca.run("ca", "restore", backup, "--replace")
    assert [one["serial"] for one in ca.json("checklist", "list")["checklists"]] == [serial]


@pytest.mark.parametrize("table", ["history", "history_by_kind", "sqlite_sequence"])
def test_a_lost_page_of_history_stops_neither_a_sync_nor_a_backup(ca, table):
    lose_page(ca, table)
    ca.add(ca.route(1))
    assert len(ca.stored()) == 3
    ca.run("ca", "restore", ca.back_up(), "--dry-run")
    ca.run("ca", "status")
    assert table == "sqlite_sequence" or "Made a backup" in ca.run("ca", "log", ca.name).stdout


@pytest.mark.parametrize("damage", ["secret", "object", "checklist", "ca", "header", "empty"])
def test_a_backup_takes_the_place_of_a_file_that_cannot_be_read(ca, damage):
    ca.run("practice")
    ca.add(ca.route(1))
    backup, state = ca.back_up(), ca.home / "state.sqlite"
    ca.add(ca.route(2))
    if damage in ("header", "empty"):
        state.write_bytes(b"" if damage == "empty" else b"x" * 100 + state.read_bytes()[100:])
    else:
        lose_page(ca, damage)
    damaged = state.read_bytes()
    report = ca.json("ca", "restore", backup, "--replace")
    assert "damaged" in report["plan"]["effects"][0] and not report["ca"]["needs_attention"]
    assert (ca.folder / report["set_aside"] / "state.sqlite").read_bytes() == damaged
    assert len(ca.stored()) == 4
    ca.json("roa", "remove", *ca.route(1)[:2], "--ca", ca.name)
    assert len(ca.stored()) == 3
    if damage == "checklist":
        ca.run("sign", "--text", "x", "--resources", "AS64496", "--ca", "practice")


def test_what_is_replaced_opens_where_it_was_set_aside(ca, relay):
    backup = ca.back_up()
    ca.run("practice")
    relay.fault = lambda path, body: 503
    ca.add(ca.route(1), exit=3)
    relay.fault = lambda path, body: None
    (lost,) = ca.json("ca", "restore", backup, "--dry-run")["plan"]["loses"]
    assert ca.route(1)[1] in lost
    aside = ca.elsewhere("aside")
    shutil.copytree(ca.json("ca", "restore", backup, "--replace")["set_aside"], aside.home)
    assert intended(ca) == set() and intended(aside) == {ca.route(1)}
    assert [one["name"] for one in aside.json("keys", "status")["owners"] if one["opens"]] == [ca.name]
