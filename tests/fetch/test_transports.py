"""What is contacted, over which transport, and what never is."""

import os
import signal
import subprocess
import time

import pytest

from support import wait_for
from support.cache import age_cache
from support.forge import LETTER, World, add_roa, der, hours, keys, objects, reseal, sign
from support.product import codes
from support.served import publish
from support.servers import Listener


def test_one_path_is_fetched_over_rsync_a_directory_at_a_time(served):
    bystander = served.world.add(served.world.registry, ["192.0.3.0/24"], [])
    below = served.world.registry.child(f"{served.world.registry.base}below/", ["192.0.4.0/24"], [])
    served.world.cas.append(below)
    reseal(served.world.registry)
    served.publish()
    with served.rsyncd() as rsyncd:
        served.verify()
    assert served.web.requests == ["/ta.cer"]
    sent = rsyncd.sent()
    assert any(name.endswith(served.holder.manifest_name) for name in sent)
    assert not any(name.endswith((bystander.manifest_name, below.manifest_name)) for name in sent)


def test_of_a_large_directory_only_what_changed_is_fetched_again(served):
    served.holder.files.update({f"{n}.roa": bytes([n]) for n in range(150)})
    reseal(served.holder)
    served.publish()
    with served.rsyncd() as rsyncd:
        served.verify()
        before = len(rsyncd.sent())
        served.holder.files.update({"7.roa": b"new", "-new.roa": b"new"})
        del served.holder.files["8.roa"]
        served.revoke()
        assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    again = [name.rsplit("/")[-1] for name in rsyncd.sent()[before:]]
    assert sorted(name for name in again if name.endswith(".roa")) == ["-new.roa", "7.roa"]


def test_a_whole_tree_prefers_rrdp_and_falls_back_to_rsync(holdmark, served):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(served.holder)
    served.publish()
    with served.rsyncd() as rsyncd:
        assert holdmark.json("validate", *served.flags)["payloads"] == 1 and not rsyncd.sent()
        holdmark.run("cache", "clear")
        served.web.files.clear()
        report = holdmark.json("validate", *served.flags)
    assert (report["payloads"], report["findings"]) == (1, [])


def test_rrdp_is_used_when_rsync_is_absent_blocked_or_incomplete(holdmark, served):
    served.verify()
    assert served.fetched() == ["snapshot-1"]
    with served.rsyncd():
        holdmark.run("cache", "clear")
        next(served.world.mirror.rglob(served.holder.crl_name)).unlink()
        assert served.verify()["warnings"] == [] and served.fetched() == ["snapshot-1"]
    holdmark.run("cache", "clear")
    with Listener(served.rsync_port) as silent:
        assert served.verify()["warnings"] == []
        assert silent.was_contacted() and not silent.was_contacted()


def test_deltas_are_taken_however_old_the_copy_is(holdmark, served):
    served.verify()
    served.revoke()
    age_cache(holdmark, 3 * 86400)
    with served.rsyncd() as rsyncd:
        assert codes(served.verify(exit=1)) == ["certificate.revoked"]
    assert served.fetched() == ["delta-2"] and not rsyncd.sent()


def forget_deltas(served):
    served.rrdp.deltas.clear()
    served.rrdp.serve()


def start_new_session(served):
    served.rrdp.reset()
    served.publish()


def spoil_delta(served):
    served.web.files["/rrdp/delta-2.xml"] = b"<spoilt/>"


def publish_often(served):
    for _ in range(50):
        served.rrdp.update(served.rrdp.objects)


@pytest.mark.parametrize("trouble", [forget_deltas, start_new_session, spoil_delta, publish_often])
def test_when_a_few_deltas_will_not_do_one_path_comes_over_rsync(served, trouble):
    served.holder.files["a.roa"] = b"as before"
    reseal(served.holder)
    served.rrdp.reset()
    served.publish()
    served.verify()
    served.revoke()
    trouble(served)
    with served.rsyncd() as rsyncd:
        assert codes(served.verify(exit=1)) == ["certificate.revoked"]
        assert served.fetched() == (["delta-2"] if trouble == spoil_delta else [])
        assert served.web.requests.count("/rrdp/notification.xml") == 1
        # Files that RRDP has brought are not fetched again.
        assert sorted(name[-4:] for name in rsyncd.sent()) == [".crl", ".mft", ".mft", ".mft"]
        served.verify(exit=1)
        assert served.web.requests == ["/ta.cer"]
    assert codes(served.verify(exit=1), "warnings") == []
    assert served.fetched()[-1] == ("delta-52" if trouble == publish_often else f"snapshot-{served.rrdp.serial}")


def test_the_size_of_a_large_snapshot_is_told_before_it_comes(holdmark, served):
    served.rrdp.serve([" " * 1_000_000 + publish(f"{served.world.base}{n}.roa", b"x") for n in range(11)])
    said = holdmark.run("verify", "checklist.sig", *served.flags).stderr
    assert f"Fetching {served.web.url}/rrdp/snapshot-1.xml: 10.51 MiB to download\n" in said


def test_rsync_brings_no_links(served):
    crl = next(served.world.mirror.rglob(served.holder.crl_name))
    outside = crl.rename(served.holdmark.folder / "outside.crl")
    crl.symlink_to(outside)
    del served.web.files["/rrdp/notification.xml"]
    with served.rsyncd():
        assert (
            f"{crl.name}: The file is on the manifest but is missing" in served.verify(exit=3)["problems"][0]["message"]
        )


def test_the_addresses_in_a_checklist_are_never_contacted(holdmark, served):
    with Listener() as listener:
        uris = [f"{scheme}://127.0.0.1:{listener.port}/repo/a" for scheme in ("rsync", "https", "http")]
        locations = (der.seq(der.oid("1.3.6.1.5.5.7.48.2"), objects.uri(f"{uri}.cer")) for uri in uris)
        names = der.tagged(0, der.tagged(0, *(objects.uri(f"{uri}.crl") for uri in uris)))
        hints = {
            "aia": objects.extension("1.3.6.1.5.5.7.1.1", der.seq(*locations)),
            "crldp": objects.extension("2.5.29.31", der.seq(der.seq(names))),
        }
        for more, exit in (({}, 0), ({"aki": objects.authority_key(keys.fresh())}, 1)):
            holdmark.write("checklist.sig", sign(served.holder, {"letter.txt": LETTER}, extensions={**hints, **more}))
            served.verify(exit=exit)
        assert not listener.was_contacted()


def test_the_addresses_in_an_invalid_certificate_are_never_contacted(holdmark, served):
    with Listener() as listener:
        registry = served.world.registry
        expired = registry.child(f"rsync://localhost:{listener.port}/repo/", ["192.0.2.0/24"], ["64496"], objects.PAST)
        reseal(registry)
        served.publish()
        holdmark.write("checklist.sig", sign(expired, {"letter.txt": LETTER}))
        assert codes(served.verify(exit=1)) == ["certificate.expired"]
        assert not listener.was_contacted()


def test_local_addresses_need_allow_local(served):
    served.flags.remove("--allow-local")
    with Listener(served.rsync_port) as rsync:
        report = served.verify(exit=3)
        assert codes(report) == ["fetch.local-address"] and "--allow-local" in report["problems"][0]["remedy"]
        assert not served.web.requests and not rsync.was_contacted()


def test_nothing_is_fetched_for_a_checklist_that_is_invalid_by_itself(holdmark, served):
    assert codes(served.verify("--at", "2041-01-01", exit=1)) == ["certificate.expired"] and not served.web.requests
    signed = (holdmark.folder / "checklist.sig").read_bytes()
    holdmark.write("checklist.sig", signed[:-1] + bytes([signed[-1] ^ 1]))
    assert codes(served.verify(exit=1)) == ["signed-object.bad-signature"] and not served.web.requests


def test_the_likeliest_anchor_is_tried_first(holdmark, served):
    with Listener() as other:
        unlikely = World(holdmark.folder / "other", f"127.0.0.1:{other.port}").write()
        served.flags = ["--tal", unlikely.tal, *served.flags]
        served.verify()
        served.revoke()
        assert codes(served.verify(exit=1)) == ["certificate.revoked"]
        assert not other.was_contacted()


def test_a_fetch_shows_progress_and_can_be_cancelled(holdmark, served):
    def slow(request):
        request.begin(200, {"Content-Length": 100_000})
        while not served.web.closing.wait(0.02):
            request.wfile.write(b" " * 10)

    served.web.files["/rrdp/snapshot-1.xml"] = slow
    arguments = ["verify", "checklist.sig", "--evidence", "evidence.zip", "--json", *served.flags]
    with holdmark.start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        line = wait_for(lambda: next((line for line in process.stderr if " left" in line), None), "progress")
        assert f"Fetching {served.web.url}/rrdp/snapshot-1.xml" in line and "of 97.66 KiB" in line
        process.send_signal(signal.SIGINT)
        assert '"cancelled"' in process.stdout.read()
    assert not [name for name in os.listdir(holdmark.folder) if "evidence" in name or name.startswith(".holdmark")]


def test_a_manifest_issued_during_the_fetch_is_not_premature(holdmark, served):
    def issue_late(request):
        time.sleep(1.1)
        reseal(served.holder, hours(0, 24))
        served.publish()
        request.answer(200, served.web.files["/rrdp/notification.xml"])

    served.web.files["/rrdp/notification.xml"] = issue_late
    checked_at = served.verify("--evidence", "evidence.zip")["checked_at"]
    holdmark.run("verify", "evidence.zip", "--offline", "--at", checked_at, *served.flags)


def test_rrdp_is_tried_when_rsync_has_only_a_stale_manifest(served):
    reseal(served.holder, objects.PAST)
    served.world.write()
    with served.rsyncd():
        assert served.verify()["warnings"] == []


def test_without_rrdp_a_slow_rsync_server_gets_its_full_time(served):
    del served.web.files["/rrdp/notification.xml"]
    with Listener(served.rsync_port):
        report = served.verify(exit=3)
    assert "No rsync server answered within the limit of 10 seconds" in report["problems"][0]["message"]
