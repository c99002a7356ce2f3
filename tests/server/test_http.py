"""The HTTP layer, and starting and stopping."""

import http.client
import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from server.harness import RelyingParty, Server
from server.publisher import MEDIA_TYPE, Identity, message, open_reply, publish
from support import is_listening, wait_for
from support.product import codes


def test_what_cannot_be_decoded_gets_an_http_error(server, alice):
    xml = message(publish(f"{alice.base}a.roa", b"1"))
    signed = alice.identity.sign(xml)
    for expected, body, options in (
        (400, b"", {}),
        (400, xml.encode(), {}),
        (400, signed[:-1], {}),
        (400, b"\x30\x80" * 100_000, {}),
        (415, signed, {"media_type": "application/xml"}),
        (404, signed, {"path": "/rfc8181/nobody/"}),
        (404, signed, {"path": alice.service.path.replace("/p", "/P")}),
        (404, signed, {"path": "/rfc8181/%1b[2J%0a/"}),
    ):
        assert alice.post(body, **options)[0] == expected, (body[:20], options)
    assert server.get(alice.service.path)[0] == 405
    assert alice.list() == {}
    assert "\x1b" not in server.log.read_text()


def test_an_oversized_message_is_refused_unread(alice):
    response = alice.begin((64 << 20) + 1).getresponse()
    assert (response.status, b"64 MiB" in response.read()) == (413, True)


def test_an_endless_chunked_message_is_cut_at_the_limit(server, alice):
    connection, sent = alice.begin(None), 0
    with pytest.raises(OSError):
        for sent in range(200):  # noqa: B007
            connection.send(b"100000\r\n" + bytes(1 << 20) + b"\r\n")
    assert 64 <= sent < 100
    assert f"{alice.service.path.split('/')[2]} HTTP 413" in server.log.read_text()


def test_slow_clients_are_dropped_while_others_are_served(server, alice):
    def silent(connection):
        connection.settimeout(60)
        try:
            return connection.recv(100)
        except ssl.SSLError:
            return b""

    def trickle():
        connection = alice.begin(10_000)
        for _ in range(9):
            connection.send(b"0")
            time.sleep(1)
        return connection.getresponse().status

    no_handshake, no_headers = socket.create_connection(("127.0.0.1", server.port)), alice.connect()
    no_headers.send(b"POST / HT")
    with ThreadPoolExecutor() as pool:
        slow = [pool.submit(silent, no_handshake), pool.submit(silent, no_headers.sock), pool.submit(trickle)]
        assert alice.change(publish(f"{alice.base}a.roa", b"1")) == "success"
        assert [it.result() for it in slow] == [b"", b"", 408]


def test_each_query_is_logged(server, alice):
    name = alice.service.path.split("/")[2]
    alice.change(publish(f"{alice.base}a.roa", b"1"))
    alice.change(publish(f"{alice.base}a.roa", b"2"))
    alice.list()
    lines = [line.split(f" {name} ")[1] for line in server.log.read_text().splitlines() if f" {name} " in line]
    assert [line.split(": ")[:2] for line in lines] == [
        ["publish 1, withdraw 0", "ok"],
        ["publish 1, withdraw 0", "object_already_present"],
        ["list", "ok"],
    ]


def test_it_listens_only_where_it_is_told_and_only_once(server):
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.2", server.port)) != 0
    assert codes(server.holdmark.json(*server.arguments(), exit=1)) == ["server.running"]


def test_behind_a_proxy_the_base_path_may_be_kept_or_taken_off(tmp_path, tls):
    server = Server(tmp_path, tls, path="rpki/v1")
    alice = server.add("alice")
    assert alice.service.path == "/rpki/v1/rfc8181/alice/"
    server.start(tls=False)
    try:
        for path in ("/rpki/v1/rfc8181/alice/", "/rfc8181/alice"):
            connection = http.client.HTTPConnection("127.0.0.1", server.port)
            connection.request("POST", path, alice.identity.sign(message()), {"Content-Type": MEDIA_TYPE})
            assert "<success/>" in open_reply(connection.getresponse().read(), alice.server)
    finally:
        server.stop()


def test_a_signal_lets_a_query_finish_and_publishes_it(own_server):
    alice = own_server.add("alice")
    signed = alice.identity.sign(message(publish(f"{alice.base}a.roa", b"1")))
    connection = alice.connect()
    headers = {"Content-Type": MEDIA_TYPE, "Content-Length": len(signed), "Expect": "100-continue"}
    connection.request("POST", alice.service.path, headers=headers)
    assert connection.sock.recv(25).startswith(b"HTTP/1.1 100")
    own_server.process.terminate()
    wait_for(lambda: not is_listening(own_server.port), "the port to close")
    connection.send(signed)
    assert "<success/>" in open_reply(connection.getresponse().read(), alice.server)
    assert own_server.process.wait(60) == 0
    assert RelyingParty(own_server).look() == own_server.tree() == {f"{alice.base}a.roa": b"1"}


def test_mistakes_in_setting_up_are_explained(holdmark, tls):
    def refused(*args, exit, **options):
        (code,) = codes(holdmark.json("server", *args, exit=exit, **options))
        return code

    rsync, https, (root, cert, key) = "rsync://localhost/repo", "https://localhost", tls
    assert refused("list", exit=1) == "server.not-set-up"
    for bases in (("rsync://localhost/", https), (rsync, "http://localhost"), (rsync, f"{https}/a?b"), (https, rsync)):
        assert refused("init", "--rsync-base", bases[0], "--https-base", bases[1], exit=2) == "server.base"
    init = ("init", "--rsync-base", rsync, "--https-base", https)
    assert holdmark.json("server", *init)["notification"] == "https://localhost/rrdp/notification.xml"
    assert refused(*init, exit=1) == "server.exists"
    assert refused("remove-publisher", "nobody", exit=1) == "server.publisher-unknown"
    child = Identity("first").request("a").replace("publisher", "child")
    assert refused("add-publisher", "-", stdin=child.encode(), exit=1) == "setup.wrong-kind"

    run = ("run", "--listen", "127.0.0.1:0")
    assert refused("run", "--listen", "8443", exit=2) == "server.listen"
    assert refused(*run, "--tls-cert", key, "--tls-key", cert, exit=2) == "server.tls"
    assert refused(*run, "--tls-cert", root, "--tls-key", key, exit=2) == "server.tls"
    precious = holdmark.write("www/current/index.html", "mine")
    assert refused(*run, "--rsync-dir", "www", exit=2) == "server.rsync-dir"
    assert precious.read_text() == "mine"
    wrong = {"HOLDMARK_PASSPHRASE_FILE": str(holdmark.write("wrong", "guess"))}
    assert refused(*run, exit=1, env=wrong) == "passphrase.wrong"
