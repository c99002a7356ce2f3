"""RRDP against a server that misbehaves as real ones have (RFC 8182, 9674, 9697)."""

import gzip
import socket
import struct
import threading
import zlib

import pytest

from support.cache import query_cache
from support.forge import LETTER, reseal, sign
from support.product import CAPPED, codes
from support.served import Rrdp, publish, withdraw
from support.servers import Listener, Web

NOTIFICATION = "/rrdp/notification.xml"


def test_deltas_are_followed_and_an_unchanged_notification_is_not_sent_again(served):
    served.verify()
    assert served.fetched() == ["snapshot-1"]
    served.verify()
    assert (served.fetched(), served.web.not_modified) == ([], 1)
    reseal(served.world.registry)
    served.publish()
    served.revoke()
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    assert served.fetched() == ["delta-2", "delta-3"]


def test_a_session_reset_takes_the_snapshot_and_drops_what_is_gone(holdmark, served):
    served.rrdp.serve([publish(f"{served.holder.base}stray.roa", b"x")])
    served.verify()
    served.rrdp.reset()
    served.revoke()
    assert codes(served.verify(exit=1)) == ["certificate.revoked"] and served.fetched() == ["snapshot-1"]
    assert query_cache(holdmark, "SELECT count(*) FROM object") == [(len(served.world.objects()),)]


def test_serial_0_unsorted_deltas_an_empty_delta_and_a_repeated_publish_are_harmless(served):
    served.rrdp.reset(0)
    served.publish()
    served.verify()
    served.publish()
    served.revoke(edit=lambda changes: changes + changes[:1])
    served.publish()
    served.rrdp.serve(edit=lambda links: [links[0], links[2], links[3], links[1]])
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    assert served.fetched() == ["delta-1", "delta-2", "delta-3"]


def replaced(served, path, old, new):
    assert old in served.web.files[path]
    served.web.files[path] = served.web.files[path].replace(old, new)


BAD_DELTAS = {
    "one-uri-twice": lambda s: s.revoke(
        edit=lambda changes: [*changes, publish(s.holder.base + s.holder.crl_name, b"x")]
    ),
    "fails-half-way": lambda s: s.revoke(edit=lambda changes: [changes[0], withdraw(s.holder.base + "no.roa", b"x")]),
    "wrong-hash": lambda s: (s.revoke(), replaced(s, "/rrdp/delta-2.xml", b"</delta>", b" </delta>")),
    "gone": lambda s: (s.revoke(), s.web.files.pop("/rrdp/delta-2.xml")),
    "gap": lambda s: (s.revoke(), s.rrdp.deltas.clear(), s.publish()),
}


@pytest.mark.parametrize("spoil", BAD_DELTAS.values(), ids=BAD_DELTAS)
def test_a_bad_delta_leads_to_the_snapshot(served, spoil):
    served.verify()
    spoil(served)
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    assert served.fetched()[-1] == f"snapshot-{served.rrdp.serial}"


@pytest.mark.parametrize("then_moves_on", [False, True])
def test_a_known_serial_with_a_new_hash_leads_to_the_snapshot(served, then_moves_on):
    served.publish()
    served.verify()
    served.rrdp.serial -= 1
    served.revoke()
    if then_moves_on:
        served.publish()
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    assert served.fetched() == [f"snapshot-{served.rrdp.serial}"]


def test_when_delta_and_snapshot_both_fail_nothing_changes_and_the_last_good_data_is_used(holdmark, served):
    served.verify()
    before = query_cache(holdmark, "SELECT name, digest, current FROM object")
    BAD_DELTAS["fails-half-way"](served)
    del served.web.files["/rrdp/snapshot-2.xml"]
    report = served.verify()
    assert set(codes(report, "warnings")) == {"point.earlier-copy"} and report["data_age_seconds"] >= 660
    assert "snapshot-2.xml" in report["warnings"][0]["message"] and "404" in report["warnings"][0]["message"]
    assert query_cache(holdmark, "SELECT name, digest, current FROM object") == before


def test_gzip_is_accepted(served):
    for path, body in list(served.web.files.items()):
        served.web.files[path] = lambda request, body=body: request.answer(
            200, gzip.compress(body), {"Content-Encoding": request.headers["Accept-Encoding"]}
        )
    assert served.verify()["verdict"] == "valid"


def endless(start, filler):
    def answer(request):
        request.begin(200, {"Content-Encoding": "gzip"})
        packer = zlib.compressobj(wbits=31)
        request.wfile.write(packer.compress(start) + packer.flush(zlib.Z_FULL_FLUSH))
        piece = packer.compress(filler * (1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
        for _ in range(9000):
            request.wfile.write(piece)

    return answer


def snapshot_is(served, answer):
    served.web.files["/rrdp/snapshot-1.xml"] = answer


def opening(served):
    return served.web.files["/rrdp/snapshot-1.xml"].split(b"<publish")[0]


def redirect(to):
    return lambda request: request.answer(302, headers={"Location": to})


def cut_off(request):
    request.begin(200, {"Content-Length": 5000})
    request.wfile.write(b"<snapshot")
    request.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def extra(element):
    return lambda s: s.rrdp.serve([element.replace("BASE/", s.holder.base)])


FAULTS = {
    "down": (lambda s: s.web.files.update({NOTIFICATION: lambda request: request.answer(503, b"<html>")}), "503"),
    "html": (lambda s: s.web.files.update({NOTIFICATION: b"<html><p>Welcome"}), "html"),
    "snapshot-gone": (lambda s: s.web.files.pop("/rrdp/snapshot-1.xml"), "404"),
    "snapshot-altered": (lambda s: replaced(s, "/rrdp/snapshot-1.xml", b"</snapshot>", b" </snapshot>"), "hash"),
    "cut-off": (lambda s: snapshot_is(s, cut_off), "snapshot-1.xml"),
    "redirect-loop": (lambda s: snapshot_is(s, redirect("/rrdp/snapshot-1.xml")), "redirects more than"),
    "huge-object": (
        lambda s: snapshot_is(s, endless(opening(s) + b'<publish uri="rsync://a/b/c.roa">', b"A")),
        "32 MiB",
    ),
    "huge-tag": (lambda s: snapshot_is(s, endless(opening(s) + b'<publish uri="', b"a")), "limit"),
    "huge-file": (lambda s: snapshot_is(s, lambda r: r.begin(200, {"Content-Length": (8 << 30) + 1})), "8 GiB"),
    "bad-base64": (extra('<publish uri="BASE/a.roa">!!!!</publish>'), "base64"),
    "non-ascii-name": (extra(publish("BASE/é.roa", b"x")), "ASCII"),
    "dots-in-a-uri": (extra(publish("BASE/../../../a.roa", b"x")), "dots"),
    "one-uri-twice": (extra(publish("BASE/a.roa", b"x") + publish("BASE/a.roa", b"y")), "twice"),
}


@pytest.mark.parametrize("spoil, cause", FAULTS.values(), ids=FAULTS)
def test_a_broken_repository_is_undetermined_with_its_address_and_cause(holdmark, served, spoil, cause):
    spoil(served)
    report = served.verify(exit=3, under=CAPPED)
    message = report["problems"][0]["message"]
    assert served.web.url in message and cause in message and codes(report)
    assert query_cache(holdmark, "SELECT count(*) FROM object") == [(0,)]


@pytest.mark.parametrize("drip, step, cause", [(b"", 61, "60 seconds"), (b" ", 1801, "30 minutes")])
def test_a_silent_or_trickling_server_meets_its_limit(served, clock, drip, step, cause):
    """The server moves the client's clock on, so that the test need not wait."""

    def slow(request):
        request.begin(200)
        for steps in range(1, 25):
            request.wfile.write(drip)
            if served.web.closing.wait(0.5):
                return
            clock.move(f"+{steps * step}")

    snapshot_is(served, slow)
    assert cause in served.verify(exit=3, env=clock.following("+0", timers=True))["problems"][0]["message"]


def test_a_server_that_never_shakes_hands_meets_the_limit_on_connecting(served, clock):
    with Listener() as silent:
        served.world.tal.write_text(
            served.world.tal.read_text().replace(served.web.url, f"https://localhost:{silent.port}")
        )
        report = served.verify(exit=3, env=clock.at("+0 x10"))
    assert "10 seconds" in report["problems"][0]["message"]


def test_snapshots_and_redirects_stay_on_their_origin(served):
    with Listener() as other:
        elsewhere = f"https://localhost:{other.port}/snapshot.xml"
        body = served.web.files["/rrdp/snapshot-1.xml"]
        snapshot_is(served, redirect(elsewhere))
        assert "another origin" in served.verify(exit=3)["problems"][0]["message"]
        served.web.files["/moved.xml"] = body
        snapshot_is(served, redirect("/moved.xml"))
        served.verify()
        served.holdmark.run("cache", "clear")
        replaced(served, NOTIFICATION, f"{served.web.url}/rrdp/snapshot-1.xml".encode(), elsewhere.encode())
        assert codes(served.verify(exit=3)) == ["rrdp.other-origin"]
        assert not other.was_contacted()


def test_one_repository_cannot_touch_anothers_objects(holdmark, served, tls):
    with Web(tls) as web:
        world, rogue = served.world, Rrdp(web)
        world.registry.notify = rogue.notify
        neighbour = world.add(world.registry, ["192.0.3.0/24"], [])
        world.registry.notify = served.rrdp.notify
        reseal(world.registry)
        served.publish()
        served.verify()
        rogue.update({**world.objects(), served.holder.base + served.holder.crl_name: b"spoilt"})
        holdmark.write("other.sig", sign(neighbour, {"letter.txt": LETTER}, ["192.0.3.0/24"], []))
        holdmark.run("verify", "other.sig", *served.flags)
        rogue.serve(["<broken"])
        holdmark.run("validate", *served.flags)
    assert served.verify("--offline", later=False)["warnings"] == []


def test_the_systems_proxy_and_roots_are_used(served):
    seen, proxy = [], socket.create_server(("127.0.0.1", 0))

    def pump(source, sink):
        with source:
            while data := source.recv(65536):
                sink.sendall(data)

    def serve():
        while True:
            try:
                client = proxy.accept()[0]
            except OSError:
                return
            seen.append(client.recv(65536).split()[:2])
            server = socket.create_connection(("127.0.0.1", served.web.server.server_port))
            client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            for pair in ((client.dup(), server), (server.dup(), client)):
                threading.Thread(target=pump, args=pair, daemon=True).start()

    threading.Thread(target=serve, daemon=True).start()
    served.flags = served.flags[:3]
    assert codes(served.verify(exit=3)) == ["fetch.untrusted-certificate"]
    with proxy:
        served.verify(
            env={"HTTPS_PROXY": f"http://127.0.0.1:{proxy.getsockname()[1]}", "SSL_CERT_FILE": served.web.root}
        )
    assert seen and all(request == [b"CONNECT", served.web.url[8:].encode()] for request in seen)
