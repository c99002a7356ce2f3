"""Where rsync's port is dropped, or every port: what is waited for, what is asked, and what is remembered."""

import gzip
import os
import pty
import threading
import time
from contextlib import ExitStack

import pytest

from reviews.desk import Desk
from support import free_port
from support.cache import age_cache, query_cache
from support.forge import LETTER, World, add_roa, reseal, sign
from support.office import LARGE, Dropping, enlarge, widen
from support.product import codes
from support.rsync import Relay
from support.served import Served
from support.servers import Listener, Rsyncd, Web
from support.terminal import converse

SNAPSHOT = "/rrdp/snapshot-1.xml"
BLOCKED = "rsync does not get through"


def at_terminal(served, *dialogue):
    age_cache(served.holdmark, 660)
    return converse(served.holdmark, ["verify", "checklist.sig", *served.flags], *dialogue)


def module_of(served):
    return served.world.mirror / f"localhost:{served.rsync_port}/repo"


@pytest.fixture
def wide(served, erik_relay):
    """A registry too wide for a relay that stands in for rsync."""
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(served.holder), widen(served, erik_relay), served.publish(), enlarge(served)
    return served


def test_a_script_takes_the_snapshot_and_is_told_why(holdmark, served):
    enlarge(served)
    report = served.verify()
    assert codes(report, "warnings") == ["fetch.rsync-blocked"] and served.fetched() == ["snapshot-1"]
    assert holdmark.json("network", "status")["relay_use"] == "ask"


def test_a_script_that_was_started_at_a_terminal_is_not_asked(holdmark, served):
    enlarge(served)
    ours, theirs = pty.openpty()
    with holdmark.start("verify", "checklist.sig", *served.flags, stdin=theirs, stderr=theirs) as run:
        os.write(ours, b"n\n")
        assert run.wait(60) == 0
    os.close(ours), os.close(theirs)


def test_the_choice_of_the_snapshot_is_remembered_and_a_refusal_is_not(holdmark, served):
    enlarge(served)
    exit, said = at_terminal(served, ("[s/r/N]", ""))
    assert exit == 3 and BLOCKED in said and "10.5" in said and "You chose not to download" in said
    assert at_terminal(served, ("[s/r/N]", "s"))[0] == 0
    holdmark.run("cache", "clear")
    exit, said = at_terminal(served)
    assert exit == 0 and BLOCKED not in said


def test_the_choice_of_a_relay_is_remembered_and_holds_only_while_rsync_is_blocked(holdmark, served, erik_relay, wide):
    typed = (
        ("[s/r/N]", "what?"),
        ("[s/r/N]", "relay"),
        ("address:", "ftp://a"),
        ("[s/r/N]", "r"),
        ("address:", erik_relay.url),
    )
    exit, said = at_terminal(served, *typed)
    assert exit == 0 and f"through the relay {erik_relay.url}" in said and len(erik_relay.requests) < 20

    report = served.verify()
    assert codes(report, "warnings") == ["path.quick"] and served.web.requests == ["/ta.cer"]
    erik_relay.requests.clear()
    with served.rsyncd():
        assert served.verify()["relay"] is None
    assert holdmark.json("lookup", "192.0.2.0/24", "--fresh", *served.flags)["holders"] and not erik_relay.requests


def test_the_full_check_passes_over_a_quick_one_through_the_relay(holdmark, wide, erik_relay):
    holdmark.run("network", "relay", erik_relay.url)
    assert "--full" in wide.verify()["warnings"][0]["remedy"]
    report = wide.verify("--full", later=False)
    assert report["relay"] is None and report["warnings"] == [] and wide.fetched() == ["snapshot-2"]


def test_what_the_relay_leaves_open_is_offered_the_snapshot(holdmark, wide, erik_relay):
    holdmark.run("network", "relay", erik_relay.url)
    unknown = wide.world.add(wide.world.registry, ["192.0.2.0/24"], ["64496"])
    holdmark.write("checklist.sig", sign(unknown, {"letter.txt": LETTER}))
    assert wide.verify(exit=3)["relay"] == erik_relay.url and not wide.fetched()
    exit, said = at_terminal(wide, ("[s/a/N]", "n"))
    assert exit == 3 and "relay is not enough here" in said
    assert at_terminal(wide, ("[s/a/N]", "s"))[0] == 1


def test_reviews_name_the_relay_and_get_the_roas_that_it_cannot_give(holdmark, wide, erik_relay):
    holdmark.run("network", "relay", erik_relay.url)
    desk = Desk(holdmark, wide.world, wide.flags)
    desk.answered("signed")
    assert desk.show("signed")["checks"]["current"]["relay"] == erik_relay.url and not wide.fetched()
    desk.open("hosted", "192.0.2.0/24", "--origin", "AS64496")
    desk.check("hosted")
    assert [proof["kind"] for proof in desk.show("hosted")["proofs"]] == ["roa"]


def test_where_the_relay_fails_the_repository_is_asked(holdmark, served, erik_relay):
    holdmark.run("network", "relay", erik_relay.url)
    del erik_relay.files[erik_relay.path(served.holder, served.holder.crl_name)]
    assert served.verify()["warnings"] == [] and served.fetched() == ["snapshot-1"]
    holdmark.run("cache", "clear")
    erik_relay.files.clear()
    enlarge(served)
    exit, said = at_terminal(served, ("[s/a/N]", "n"))
    assert exit == 3 and said.count("does not give an index") >= 2


def test_another_anchors_snapshot_is_asked_about_where_there_is_someone_to_ask(holdmark, served, tls):
    holdmark.run("network", "relay", "off")
    with Web(tls) as web:
        other = Served(type(holdmark)(holdmark.folder / "other"), web)
        enlarge(other)
        served.flags += ["--tal", other.world.tal]
        add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
        reseal(served.holder), served.publish(), enlarge(served)
        asked = ["verify", "checklist.sig", "--require", "192.0.2.0/24", *served.flags, "--origin"]
        assert converse(holdmark, [*asked, "AS64496"])[0] == 0 and SNAPSHOT not in web.requests
        assert "allow the download" in converse(holdmark, [*asked, "AS64497"], ("[s/a/N]", "n"))[1]
        holdmark.run("cache", "clear")

        unknown = served.world.add(served.world.registry, ["192.0.2.0/24"], ["64496"])
        holdmark.write("checklist.sig", sign(unknown, {"letter.txt": LETTER}))
        exit, said = at_terminal(served, ("[s/a/N]", "n"))
        assert exit == 3 and said.count("[s/a/N]") == 1 and "snapshot-2" in served.fetched()
        assert at_terminal(served, ("[s/a/N]", "s"))[0] == 1
        holdmark.run("cache", "clear")
        assert codes(served.verify(exit=1)) == ["path.no-issuer"]


def test_a_blocked_port_is_remembered_for_an_hour_but_never_costs_a_large_snapshot(holdmark, served):
    with Dropping(served.rsync_port):
        served.verify()
    with Listener(served.rsync_port) as rsync:
        served.rrdp.reset(), served.publish()
        served.verify()
        assert served.fetched() == ["snapshot-1"] and not rsync.was_contacted()
    served.rrdp.reset(), served.publish(), enlarge(served)
    with served.rsyncd() as rsyncd:
        assert served.verify()["warnings"] == [] and rsyncd.sent()

    holdmark.run("cache", "clear")
    served.rrdp.serve()
    with Dropping(served.rsync_port):
        served.verify()
    query_cache(holdmark, "UPDATE note SET written_at = written_at - 3700000")
    served.rrdp.reset(), served.publish()
    with served.rsyncd():
        served.verify()
    assert served.fetched() == []


def test_a_late_greeting_is_no_firewall(holdmark, served):
    is_late = [True]
    with Relay(served.rsync_port, served.rsync_port + 1) as way, Rsyncd(holdmark.folder, module_of(served), way.target):
        way.on_answer = lambda piece: time.sleep(5 if is_late and is_late.pop() else 0) or piece
        served.verify()
    assert served.fetched() == [] and not is_late


def test_five_anchors_that_are_all_dropped_are_waited_for_together(holdmark, served):
    with ExitStack() as stack:
        ports = [[stack.enter_context(Listener()) for _ in range(2)] for _ in range(5)]
        worlds = [
            World(holdmark.folder / str(n), f"localhost:{rsync.port}", https=f"https://localhost:{https.port}").write()
            for n, (rsync, https) in enumerate(ports)
        ]
        served.flags = ["--allow-local", *(part for world in worlds for part in ("--tal", world.tal))]
        # No wait ends before ten seconds, so whatever is contacted by then was tried beside the first.
        contacted = []
        look = threading.Timer(9, lambda: contacted.extend(port.is_waited_for() for pair in ports for port in pair))
        look.start()
        report = served.verify(exit=3)
        look.join()
    assert contacted == [True] * 10
    assert set(codes(report)) == {"limit.repository-time"} and codes(report, "warnings") == ["fetch.no-connection"]


def test_the_points_of_the_last_path_are_asked_side_by_side(holdmark, rsync_only):
    served = rsync_only
    with Relay(served.rsync_port, served.rsync_port + 1) as way, Rsyncd(holdmark.folder, module_of(served), way.target):
        served.verify()
        # No daemon's greeting is passed on until all three have been asked for.
        together = threading.Barrier(3, timeout=8)
        way.on_answer = lambda piece: (piece.startswith(b"@RSYNCD: 3") and together.wait(), piece)[1]
        served.revoke()
        assert codes(served.verify(exit=1)) == ["certificate.revoked"] and not together.broken


def test_the_anchor_that_a_host_was_found_under_is_tried_first_from_then_on(holdmark, served, tls):
    world = served.world
    national = world.registry.child(f"rsync://127.0.0.1:{served.rsync_port}/repo/nir/", ["192.0.2.0/23"], ["64496"])
    members = [national.child(f"{world.base}m{n}/", ["192.0.2.0/24"], ["64496"]) for n in range(2)]
    world.cas += [national, *members]
    reseal(world.registry)
    served.publish()
    with Web(tls) as web:
        other = World(holdmark.folder / "other", f"127.0.0.1:{free_port()}", https=web.url).write()
        web.files["/ta.cer"] = other.anchor_certificate
        served.flags += ["--tal", other.tal]
        for member, asked in zip(members, (["/ta.cer"], []), strict=True):
            holdmark.write("checklist.sig", sign(member, {"letter.txt": LETTER}))
            web.requests.clear()
            served.verify()
            assert web.requests == asked


class Cutting:
    """Serves a snapshot, and hangs up after `limit` bytes. `starts` has where each answer began."""

    def __init__(self, served, limit, has_ranges=True, is_gzip=False):
        self.content, self.limit, self.has_ranges, self.is_gzip = served.web.files[SNAPSHOT], limit, has_ranges, is_gzip
        self.starts, served.web.files[SNAPSHOT] = [], self

    def __call__(self, request):
        start = int(request.headers.get("Range", "bytes=0-")[6:-1]) if self.has_ranges else 0
        body, size = self.content[start:], len(self.content)
        headers = {"Content-Range": f"bytes {start}-{size - 1}/{size}"} if start else {}
        if self.is_gzip and request.headers["Accept-Encoding"] == "gzip":
            body, headers = gzip.compress(body), {"Content-Encoding": "gzip"}
        self.starts.append(start)
        request.begin(206 if start else 200, {"Content-Length": len(body), **headers})
        request.wfile.write(body[: self.limit])


@pytest.mark.parametrize("is_gzip", [False, True])
def test_a_snapshot_that_is_cut_off_resumes_in_the_next_run(holdmark, served, is_gzip):
    server = Cutting(served, 5000, is_gzip=is_gzip)
    assert "goes on from there" in served.verify(exit=3)["problems"][0]["message"]
    server.limit = None
    served.verify()
    assert server.starts[0] == 0 and server.starts[1] >= 5000 and len(server.starts) == 2
    assert not any((holdmark.home / "cache/snapshots").iterdir())


def test_it_resumes_after_the_repository_has_moved_on_and_catches_up(served):
    server = Cutting(served, 5000)
    served.verify(exit=3)
    served.revoke()
    server.limit = None
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    assert served.fetched() == ["snapshot-1", "delta-2"] and server.starts == [0, 5000]


def gone(served, _):
    served.publish()
    del served.web.files[SNAPSHOT]


def spoilt(served, _):
    start = next((served.holdmark.home / "cache/snapshots").iterdir())
    start.write_bytes(start.read_bytes()[:-50] + b"A" * 50)


@pytest.mark.parametrize(
    "trouble",
    [
        gone,
        spoilt,
        lambda _, server: setattr(server, "has_ranges", False),
        lambda it, _: (it.rrdp.reset(), it.publish()),
    ],
    ids=["gone", "spoilt", "no ranges", "new session"],
)
def test_a_start_that_is_of_no_use_is_dropped(served, trouble):
    server = Cutting(served, 5000)
    served.verify(exit=3)
    server.limit = None
    trouble(served, server)
    assert served.verify()["warnings"] == []


def test_a_try_that_brought_much_is_followed_by_another_at_once(holdmark, served):
    holdmark.run("network", "relay", "off")
    enlarge(served)
    server = Cutting(served, LARGE - 100_000)
    served.verify()
    assert server.starts == [0, LARGE - 100_000]


def test_a_large_snapshot_of_unknown_size_is_asked_about_on_the_way(holdmark, served):
    enlarge(served)
    content = served.web.files[SNAPSHOT]
    served.web.files[SNAPSHOT] = lambda request: (request.begin(200), request.wfile.write(content))
    exit, said = at_terminal(served, ("[s/r/N]", "n"))
    assert exit == 3 and "over 10 MiB" in said
    assert holdmark.json("cache", "clear")["bytes"] < 1_000_000


def test_an_old_snapshot_that_brings_nothing_more_gives_way_to_the_present_one(served):
    server = Cutting(served, 5000)
    served.verify(exit=3)
    served.publish()
    server.limit = 0
    served.verify()
    assert served.fetched() == ["snapshot-1", "snapshot-2"]


def test_rrdp_is_tried_again_after_the_relay_has_stood_in(holdmark, served, erik_relay):
    served.verify()
    holdmark.run("network", "relay", erik_relay.url)
    del served.web.files["/rrdp/notification.xml"]
    assert served.verify()["relay"] == erik_relay.url
    served.revoke()
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]


def test_a_port_that_was_blocked_is_tried_for_a_point_that_has_failed(served):
    with Dropping(served.rsync_port):
        served.verify()
    reseal(served.holder)
    whole = served.world.write().objects()
    served.rrdp.update({uri: it for uri, it in whole.items() if not uri.endswith(served.holder.crl_name)})
    with served.rsyncd():
        assert served.verify()["warnings"] == []


def test_a_cache_from_before_the_notes_is_kept(holdmark, served):
    served.verify()
    query_cache(holdmark, "DROP TABLE note")
    served.verify("--offline", "--at", "2030-01-01", later=False)
    served.verify("--offline", later=False)
