"""What relying parties fetch: RRDP (RFC 8182) and the tree for rsync."""

import os
import shutil
import uuid

from server.harness import RelyingParty, assert_jing
from server.publisher import publish, withdraw
from support import wait_for

BALLAST = os.urandom(3000)


def settle(server, party, expected):
    wait_for(lambda: party.look() == expected and server.tree() == expected, "the public files")


def test_deltas_lead_to_each_snapshot_and_every_file_passes_jing(own_server, tmp_path):
    party, alice = RelyingParty(own_server), own_server.add("alice")
    assert (party.look(), party.serial, uuid.UUID(party.session).version) == ({}, 1, 4)
    ballast, a, below = (f"{alice.base}{name}" for name in ("ballast", "a", "a/b"))
    for pdus, expected in (
        ([publish(ballast, BALLAST), publish(a, b"1")], {a: b"1"}),
        ([publish(a, b"2", replaces=b"1"), publish(a, b"3", replaces=b"2")], {a: b"3"}),
        ([withdraw(a, b"3"), publish(below, b"4")], {below: b"4"}),
        ([withdraw(below, b"4"), publish(a, b"5")], {a: b"5"}),
    ):
        assert alice.change(*pdus) == "success"
        settle(own_server, party, {ballast: BALLAST, **expected})
    assert (party.serial, party.deltas_applied) == (5, 4)

    assert alice.change(publish(f"{a}2", b"6"), withdraw(f"{a}2", b"6")) == "success"
    assert own_server.stop() == 0
    own_server.start()
    session = party.session
    party.look()
    assert (party.session, party.serial) == (session, 5), "neither a void change nor a restart makes a serial"
    assert_jing(8182, [path.read_text("ascii") for path in own_server.rrdp_dir.iterdir()], tmp_path)


def test_a_replaced_file_of_the_same_size_gets_a_later_time_and_others_keep_theirs(own_server):
    party, alice, times = RelyingParty(own_server), own_server.add("alice"), []
    ballast, a = f"{alice.base}ballast", f"{alice.base}a"
    assert alice.change(publish(ballast, BALLAST), publish(a, b"0")) == "success"
    for number in range(3):
        old, new = b"%d" % number, b"%d" % (number + 1)
        assert alice.change(publish(a, new, replaces=old)) == "success"
        settle(own_server, party, {ballast: BALLAST, a: new})
        files = (own_server.rsync_dir / "current/alice" / name for name in ("a", "ballast"))
        times.append([int(path.stat().st_mtime) for path in (*files, own_server.rrdp_dir / "notification.xml")])
    changed, kept, notification = (len(set(column)) for column in zip(*times, strict=True))
    assert (changed, kept, notification) == (3, 1, 3)


def test_old_files_outlast_their_notification_by_a_grace_period(own_server, clock):
    party, alice = RelyingParty(own_server), own_server.add("alice")
    uri, previous = f"{alice.base}a", None
    for _ in range(4):
        content = os.urandom(3000)
        assert (
            alice.change(publish(f"{uri}{len(own_server.replies)}", b"1"), publish(uri, content, previous)) == "success"
        )
        wait_for(lambda content=content: party.look().get(uri) == content, "the next serial")
        previous = content
    listed = {link.get("uri").rsplit("/")[-1] for link in party.notification} | {"notification.xml"}
    assert len(listed) == 3, "one delta is all that the snapshot outweighs"
    foreign = own_server.rrdp_dir / "index.html"
    foreign.write_text("not the server's")

    def count_after(seconds):
        own_server.stop()
        own_server.start(env=clock.following(f"+{seconds}"))
        return len(list(own_server.rrdp_dir.glob("*.xml"))), len(list(own_server.rsync_dir.glob("tree-*")))

    files, trees = count_after(290)
    assert files == 1 + 5 + 4 and trees >= 5
    files, trees = count_after(700)
    assert (files, trees) == (3, 2) and foreign.exists()
    settle(own_server, party, party.objects)


def test_cache_headers_and_conditional_requests(server, alice):
    uri, party = f"{server.https_base}rrdp/notification.xml", RelyingParty(server)
    status, headers, body = server.get(uri)
    assert (status, headers["Cache-Control"], body) == (200, "public, max-age=60", server.read(uri))
    conditions = [{"If-None-Match": headers["ETag"]}, {"If-Modified-Since": headers["Last-Modified"]}]
    assert [server.get(uri, condition)[0] for condition in conditions] == [304, 304]
    assert alice.change(publish(f"{alice.base}a", b"1")) == "success"
    wait_for(party.look, "the next serial")
    assert [server.get(uri, condition)[0] for condition in conditions] == [200, 200]

    snapshot = party.notification[0].get("uri")
    status, headers, body = server.get(snapshot)
    assert (status, "immutable" in headers["Cache-Control"], body) == (200, True, server.read(snapshot))
    assert server.get(snapshot, method="HEAD")[1]["Content-Length"] == str(len(body))
    for path in ("/rrdp/../log", "/rrdp/..%2flog", "/rrdp/", snapshot.replace(".xml", "0.xml")):
        status, headers, _ = server.get(path)
        assert (status, headers["Cache-Control"]) == (404, "no-store"), path


def test_removing_a_publisher_withdraws_its_objects_and_no_others(own_server):
    party, alice, bob = RelyingParty(own_server), own_server.add("a"), own_server.add("a0")
    assert [it.change(publish(f"{it.base}x", b"1")) for it in (alice, bob)] == ["success"] * 2
    assert own_server.holdmark.json("server", "remove-publisher", "a")["objects"] == 1
    settle(own_server, party, {f"{bob.base}x": b"1"})
    assert alice.post(alice.identity.sign("<msg/>"))[0] == 404


def test_lost_files_and_a_restored_database_start_a_new_session(own_server, tmp_path):
    party, alice = RelyingParty(own_server), own_server.add("alice")
    objects, database = {f"{alice.base}a": b"1", f"{alice.base}b": b"2"}, own_server.holdmark.home / "server"
    assert alice.change(*(publish(uri, content) for uri, content in objects.items())) == "success"
    settle(own_server, party, objects)
    sessions = {party.session}

    own_server.stop()
    shutil.rmtree(own_server.rrdp_dir)
    (own_server.rsync_dir / "current/alice/a").write_bytes(b"")
    (own_server.rsync_dir / "current/alice/b").rename(own_server.rsync_dir / "current/alice/stray")
    own_server.start()
    settle(own_server, party, objects)
    sessions.add(party.session)

    own_server.stop()
    shutil.copytree(database, tmp_path / "backup")
    own_server.start()
    assert alice.change(publish(f"{alice.base}c", b"3")) == "success"
    own_server.stop()
    shutil.rmtree(database)
    shutil.copytree(tmp_path / "backup", database)
    own_server.start()
    settle(own_server, party, objects)
    assert len(sessions | {party.session}) == 3


def test_a_tree_that_cannot_be_written_holds_nothing_else_back_and_catches_up(own_server):
    party, alice = RelyingParty(own_server), own_server.add("alice")
    obstacle = own_server.rsync_dir / ".partial"
    obstacle.write_text("")
    assert alice.change(publish(f"{alice.base}a", b"1")) == "success"
    wait_for(lambda: "could not be updated" in own_server.log.read_text(), "the complaint")
    assert (party.look(), own_server.tree()) == ({f"{alice.base}a": b"1"}, {})
    obstacle.unlink()
    settle(own_server, party, party.objects)
