"""No publisher, reader or slip of the clock costs the others their service."""

import datetime
import os
import select
import shutil
import socket
import time
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

import pytest

from ca.test_keys import desktop
from server.harness import RelyingParty, Server
from server.publisher import message, now, publish, result, withdraw
from support import wait_for
from support.product import Holdmark, codes

LIMIT = 4_000_000


def test_what_would_make_a_validator_refuse_the_snapshot_is_refused(alice):
    for name in (".keep", ".git/a.roa", "a/.b.roa"):
        assert alice.change(publish(alice.base + name, b"1")) == "consistency_problem"
    large = f"{alice.base}large.roa"
    assert alice.change(publish(large, bytes(LIMIT + 1))) == "consistency_problem"
    assert alice.change(publish(large, bytes(LIMIT))) == "success"
    assert alice.change(publish(large, bytes(LIMIT + 1), replaces=bytes(LIMIT))) == "consistency_problem"
    assert list(alice.list()) == [large]


def test_what_is_held_already_stays_and_can_be_replaced_with_a_warning(own_server):
    alice = own_server.add("alice")
    uri = f"{alice.base}a.roa"
    alice.change(publish(uri, bytes(2000)))
    own_server.stop()
    own_server.flags = ["--max-object-bytes", 1000]
    own_server.start()
    assert f"Warning: {uri}" in own_server.log.read_text() and own_server.tree() == {uri: bytes(2000)}
    assert alice.change(publish(uri, bytes(3000), replaces=bytes(2000))) == "success"
    assert "3000 bytes" in own_server.log.read_text()
    assert alice.change(withdraw(uri, bytes(3000)), publish(f"{uri}2", bytes(1001))) == "consistency_problem"


def test_an_address_with_such_a_name_is_refused(holdmark):
    bases = ("--rsync-base", "rsync://localhost/repo/.rpki/", "--https-base", "https://localhost/")
    assert codes(holdmark.json("server", "init", *bases, exit=2)) == ["server.base"]


def test_uploads_that_turn_to_a_trickle_keep_nobody_out(own_server):
    alice, bob = own_server.add("alice"), own_server.add("bob")
    stalling = [alice.begin(60 << 20) for _ in range(5)]
    for connection in stalling:
        connection.send(bytes((256 << 20) // 5 - 1000))

    def are_dropped():
        for connection in stalling:
            with suppress(OSError):
                connection.send(b"0")
        time.sleep(1)
        return own_server.log.read_text().count("HTTP 408") == 5

    time.sleep(1)
    assert bob.change(publish(f"{bob.base}a.roa", bytes(100_000))) == "success"
    wait_for(are_dropped, "the uploads to be dropped", 40)
    assert bob.change(publish(f"{bob.base}b.roa", bytes(LIMIT))) == "success"


@pytest.mark.slow
def test_readers_that_stop_reading_keep_nobody_out_and_a_slow_one_is_served(own_server):
    alice = own_server.add("alice")
    alice.change(*(publish(f"{alice.base}{name}.roa", os.urandom(LIMIT)) for name in "abc"))
    party = RelyingParty(own_server)
    wait_for(party.look, "the snapshot")
    request = f"GET {urlsplit(party.notification[0].get('uri')).path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
    with ExitStack() as stack:

        def reader():
            plain = socket.socket()
            plain.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
            plain.settimeout(30)
            plain.connect(("127.0.0.1", own_server.port))
            connection = stack.enter_context(alice.tls.wrap_socket(plain, server_hostname="localhost"))
            connection.send(request)
            return connection

        slow, read = reader(), 0
        for count in range(479):
            reader()
            read += len(slow.recv(1 << 14)) if count % 4 == 0 else 0
        waiting = stack.enter_context(socket.create_connection(("127.0.0.1", own_server.port)))
        waiting.send(b"no handshake")
        for _ in range(160):
            time.sleep(0.25)
            assert (piece := slow.recv(1 << 14)), "a reader of 64 KB a second was dropped"
            read += len(piece)
        assert select.select([waiting], [], [], 0)[0], "no place came free"
        assert len(alice.list()) == 3
        while read < 3 * LIMIT:
            assert (piece := slow.recv(1 << 16))
            read += len(piece)


def test_one_query_under_a_fast_clock_locks_nobody_out(tmp_path, tls, clock):
    server = Server(tmp_path, tls)
    server.start(env=clock.following("+23h"))
    with ExitStack() as stack:
        stack.callback(server.stop)
        alice, later = server.add("alice"), now() + datetime.timedelta(hours=23)
        assert result(alice.send(alice.identity.sign(message(publish(f"{alice.base}a", b"1")), later))) == "success"
        clock.move("+0")
        _, _, reply = alice.post(alice.identity.sign(message("<list/>")))
        assert f"{later:%y%m%d%H}".encode() not in reply.rsplit(bytes.fromhex("06092a864886f70d010905"))[-1][:20]
        assert alice.change(publish(f"{alice.base}b", b"1")) == "success"


@pytest.mark.parametrize("has_ca", [False, True])
def test_a_copy_of_the_folder_starts_elsewhere_though_it_was_made_on_a_desktop(tmp_path, tls, has_ca):
    server, made = Server(tmp_path / "elsewhere", tls), Holdmark(tmp_path / "desktop")
    with desktop(tmp_path / "user", tmp_path / "run") as (env, _):
        if has_ca:
            made.run("practice", env=env)
        del env["HOLDMARK_PASSPHRASE_FILE"]
        made.run("server", "init", "--rsync-base", server.rsync_base, "--https-base", server.https_base, env=env)
    shutil.rmtree(server.holdmark.home)
    shutil.copytree(made.home, server.holdmark.home)
    with server:
        assert server.add("alice").list() == {}


def test_the_servers_key_is_sealed_again_with_the_others(tmp_path, tls):
    server = Server(tmp_path, tls)
    words = str(server.holdmark.write("new", "four quite unrelated words"))
    server.holdmark.run("keys", "protect", "passphrase", env={"HOLDMARK_NEW_PASSPHRASE_FILE": words})
    assert codes(server.holdmark.json(*server.arguments(), exit=1)) == ["passphrase.wrong"]
    server.holdmark.env["HOLDMARK_PASSPHRASE_FILE"] = words
    with server:
        assert server.add("alice").list() == {}
