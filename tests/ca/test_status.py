"""One picture of a holder's network, held against what rpki-client finds under a real Krill."""

import subprocess

from bgp.harness import announcements, dump
from ca.harness import Delegated, is_change, seen_by
from support import program, wait_for
from support.peers import RpkiClient
from support.product import codes


def settle_in(ca):
    """Two ROAs, one in each half of its block, both announced. Then nothing is left to find."""
    routes = {ca.route(1), ca.route(200)}
    for route in routes:
        ca.add(route)
    ca.run("bgp", "load", ca.write("dump.txt", dump(*(f"{asn[2:]} {prefix}" for asn, prefix, _ in routes))))
    ca.back_up()
    ca.settle()
    assert ca.run("ca", "check", ca.name, "--tal", ca.registry.tal, "--wait", 30)
    assert ca.json("status")["headline"] == "All is well: 2 ROAs are published, 2 announcements are valid."
    return routes


def findings(ca):
    report = ca.json("status", exit=1)
    assert report["headline"] == report["findings"][0]["message"]
    return {finding["code"]: finding for finding in report["findings"]}


def check(ca, **options):
    return ca.json("ca", "check", ca.name, "--tal", ca.registry.tal, **options)


def bgp(ca, **options):
    return ca.json("bgp", "--dump", "dump.txt", **options)


def history(ca):
    return ca.run("ca", "log", ca.name).stdout


def afresh(registry):
    """What a validator with no cache finds."""
    with RpkiClient(registry.tal) as client:
        return client.payloads()


def test_a_lost_block_is_an_alarm_until_it_returns_or_is_acknowledged(ca, registry):
    routes, lost = settle_in(ca), f"{ca.net}.128.0/17"
    ca.entitle(f"{ca.net}.0.0/17")
    assert "ca.resources-gone" in codes(ca.sync(), "warnings")
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, ca) == {ca.route(1)}
        (alarm,) = findings(ca).values()
        assert (alarm["code"], alarm["severity"]) == ("ca.resources-gone", "alarm") and lost in alarm["message"]
        assert ca.json("ca", "status", exit=1)["cas"][0]["lost"] == [lost] and lost in history(ca)
        assert check(ca, exit=1)["summary"].startswith(f"No. The parent testbed no longer certifies {lost}")
        report = bgp(ca)
        assert announcements(report)[ca.route(200)[1], ca.asn] == "not-found" and report["suggestions"] == []
        assert not report["in_effect"] and ca.route(200)[1] in report["headline"]

        ca.run("status", "acknowledge", alarm["id"], "--note", "Sold")
        assert [it["note"] for it in ca.json("status")["acknowledged"]] == ["Sold"]
        assert ca.json("ca", "status")["problems"] == [] and check(ca)["visible"]
        ca.entitle(f"{ca.net}.0.0/18")
        ca.sync()
        assert f"{ca.net}.64.0" in findings(ca)["ca.resources-gone"]["message"], "its facts have changed"

        ca.entitle(ca.v4)
        ca.sync()
        assert seen_by(client, ca) == routes and ca.json("status")["acknowledged"] == []


def test_a_class_that_goes_stays_an_alarm_while_another_parent_lives(newcomer, clock):
    ca = newcomer.enrol()
    ca.run("ca", "add-parent", ca.name, ca.second_parent())
    ca.run("roa", "add", ca.asn, "172.16.0.0/24")
    ca.registry.krillc("children", "update", "--ca", "nir", "--child", ca.name, "--ipv4", "172.17.0.0/16")
    ca.sync()
    later = ca.json("ca", "status", exit=1, env=clock.at("+30h"))
    assert "The parent nir no longer certifies 172.16.0.0/16" in later["problems"][0]["message"]


def test_a_revoked_ca_is_seen_by_nobody(ca, registry):
    settle_in(ca)
    registry.krillc("children", "remove", "--ca", "testbed", "--child", ca.name)
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, ca) == set()
    report = ca.json("bgp", "--dump", "dump.txt", "--tal", registry.tal, exit=3)
    assert {*announcements(report).values()} == {"undetermined"} and "may not see" in report["headline"]
    assert check(ca, exit=1)["summary"].startswith("Recipients refuse it. The parent revoked")
    alarm = findings(ca)["path.key-revoked"]
    assert alarm["severity"] == "alarm" and ca.v4 in alarm["message"] and "testbed" in alarm["message"]
    assert codes(ca.json("ca", "status", exit=1))[0] == "path.key-revoked" and "The parent revoked" in history(ca)
    assert "It says: CA testbed has issue" in ca.json("ca", "sync", ca.name, exit=None)["problems"][-1]["message"]


def test_a_stale_manifest_is_an_outage_and_stays_in_the_history(tmp_path, clock, monkeypatch, own_registry):
    one_time = clock.following("+0")
    for name, value in one_time.items():
        monkeypatch.setenv(name, value)
    ca = Delegated(tmp_path / "laptop", own_registry("krill"))
    ca.env |= one_time
    ca.enrol().run("ca", "configure", ca.name, "--manifest-days", 1)
    routes = settle_in(ca)
    for hours, expected in ((12, routes), (24, None), (25, set())):
        clock.move(f"+{hours}h")
        ca.registry.krillc("bulk", "publish")
        ca.settle()
        assert expected is None or afresh(ca.registry) == expected
    assert findings(ca)["ca.stale"]["severity"] == "alarm" and codes(ca.json("ca", "status", exit=1)) == ["ca.stale"]
    assert check(ca, exit=1)["summary"].startswith("No. The manifest went stale")
    assert not ca.json("ca", "check", ca.name, exit=1)["visible"], "also where its trust anchor is not known"
    assert {*announcements(bgp(ca, exit=3)).values()} == {"undetermined"}

    ca.sync()
    ca.settle()
    assert afresh(ca.registry) == routes and ca.run("status") and check(ca)["visible"]
    assert "An outage has ended: the manifest was stale from" in history(ca)


def test_a_dead_repository_is_a_finding_by_a_check_and_by_a_sync(ca, registry, own_registry):
    """The parent lives. The repository is another Krill, which then stops."""
    elsewhere = own_registry("repository").registry
    roots = ca.write("roots.pem", registry.root.read_text() + elsewhere.root.read_text())
    other = Delegated(ca.folder.parent / "other", ca.relay)
    other.flags = ["--allow-local", "--https-root", roots]
    other.run("ca", "create", other.name)
    request = other.write("publisher.xml", other.run("ca", "publisher-request", other.name).stdout)
    other.run("ca", "set-repository", other.name, other.write("r.xml", elsewhere.publisher(request)))
    request = other.write("child.xml", other.run("ca", "child-request", other.name).stdout)
    response = registry.child(other.name, request, other.asn, other.v4, other.v6)
    other.run("ca", "add-parent", other.name, other.write("parent.xml", response))
    other.add(other.route(1))
    other.back_up()
    wait_for(lambda: other.own(afresh(registry)) == {other.route(1)}, "the ROA")
    assert other.run("ca", "check", other.name, "--tal", registry.tal, "--wait", 30) and other.run("status")

    elsewhere.down()
    assert other.own(afresh(registry)) == set()
    assert check(other, exit=3)["summary"].startswith("Not known.")
    assert [*findings(other)] == codes(other.json("ca", "status", exit=1)) == ["ca.not-seen"]
    queued = other.add(other.route(2), exit=3)
    assert queued["pending"] and queued["problems"][0]["message"].startswith("The change is queued")
    assert {"fetch.failed", "ca.pending"} <= findings(other).keys() and "A check found no valid path" in history(other)


def test_a_check_fetches_no_other_anchor(ca, registry, served):
    served.publish()
    ca.settle()
    tals = ("--tal", served.world.tal, "--tal", registry.tal)
    assert ca.json("ca", "check", ca.name, *tals, "--wait", 30)["verdict"] == "valid"
    registry.krillc("children", "remove", "--ca", "testbed", "--child", ca.name)
    registry.wait_until_idle()
    wait_for(ca.is_served, "Krill to publish")
    assert ca.json("ca", "check", ca.name, *tals, exit=1)["verdict"] == "invalid" and served.web.requests == []


def test_an_outage_of_the_servers_is_in_the_history_afterwards(ca, relay):
    relay.fault = lambda path, body: 503 if is_change(body) else None
    ca.add(ca.route(1), exit=3)
    relay.fault = lambda path, body: None
    ca.sync()
    assert "Syncs work again. They had failed since" in history(ca)


def test_a_hijack_that_the_roas_block_is_put_to_rest_until_it_changes(holdmark):
    def load(*rows):
        holdmark.run("bgp", "load", holdmark.write("dump.txt", dump("64496 192.0.2.0/24", "1 3fff::/20", *rows)))

    assert not holdmark.json("status")["set_up"] and not holdmark.home.exists()
    holdmark.run("practice")
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    load("64666 192.0.2.0/25")
    (hijack,) = holdmark.json("status", exit=1)["findings"]
    assert hijack["practice"] and hijack["message"].startswith("Practice: 192.0.2.0/25 from AS64666 is invalid")
    assert codes(holdmark.json("status", "acknowledge", "0123", exit=1)) == ["status.unknown-finding"]
    holdmark.run("status", "acknowledge", hijack["id"])
    load("64666 192.0.2.0/25 280")
    holdmark.run("status")
    holdmark.run("status", "acknowledge", hijack["id"], "--undo")
    holdmark.run("status", exit=1)
    holdmark.run("status", "acknowledge", hijack["id"])
    for rows, exit in ((["64667 192.0.2.0/25"], 1), ([], 0), (["64666 192.0.2.0/25"], 1)):
        load(*rows)
        holdmark.run("status", exit=exit)
    holdmark.run("roa", "add", "AS64666", "192.0.2.0/25")
    holdmark.run("status")


def test_what_is_old_or_cannot_be_read_is_a_finding(holdmark, clock):
    holdmark.run("practice")
    holdmark.run("bgp", "load", holdmark.write("dump.txt", dump("64496 192.0.2.0/24")))
    assert codes(holdmark.json("status", exit=1, env=clock.at("+3d")), "findings") == ["bgp.old-dump"]
    holdmark.run("bgp", "watch", "--resources", "AS64496")
    assert codes(holdmark.json("status", exit=1), "findings") == ["bgp.check-overdue"]
    holdmark.run("review", "open", "one", "--require", "192.0.2.0/24")
    for name in ("state.sqlite", "reviews/reviews.sqlite", "bgp/state.json", "status.json"):
        (holdmark.home / name).write_bytes(b"\xff" * 5000)
    report = holdmark.json("status", exit=1)
    assert [(it["subject"]["kind"], it["severity"]) for it in report["findings"]] == [("store", "alarm")] * 4


def test_promtool_accepts_the_metrics_whatever_the_names(ca):
    ca.run("bgp", "load", ca.write("dump.txt", dump(f"64666 {ca.net}.1.0/24")))
    ca.add(ca.route(1))
    ca.run("review", "open", 'a "b" \\c', "--require", "192.0.2.0/24")
    text = ca.run("status", "--prometheus").stdout
    subprocess.run([program("promtool"), "check", "metrics"], input=text.encode(), check=True)
    lines = text.splitlines()
    assert "holdmark_findings 2" in lines and f'holdmark_ca_roas{{ca="{ca.name}"}} 1' in lines
    assert 'holdmark_announcements{state="invalid"} 1' in lines and 'code="ca.no-backup"' in text


def test_a_backup_says_what_it_lacks_and_the_old_keys_keep_their_meaning(ca):
    def lacks():
        status = ca.status()
        assert not status["backup_needed"] and status["warnings"] == []
        assert status["backup_outdated"] == bool(status["backup_lacks"])
        return status["backup_lacks"]

    assert ca.status()["backup_outdated"] and [*findings(ca)] == ["ca.no-backup"]
    ca.back_up("first")
    ca.sync()
    assert lacks() == [] and ca.run("status")
    ca.add(ca.route(1))
    ca.back_up("second")
    ca.run("roa", "add", *ca.route(1)[:2], "--note", "core")
    assert lacks() == ["changes to the routes"] and [*findings(ca)] == ["ca.backup-outdated"]
    ca.back_up("third")
    ca.run("letter", "--holder", "Us", "--authorise", "Them", "--origin", "1", "--resources", ca.v6, "--out", "a.pdf")
    assert lacks() == ["newer checklists, letters or revocations", "the present letterhead"]


def test_a_failed_check_outlasts_an_unrelated_outage_and_a_new_certificate(tmp_path, own_registry):
    ca = Delegated(tmp_path / "laptop", own_registry("krill")).enrol()
    settle_in(ca)
    ca.registry.krillc("pubserver", "publishers", "remove", "--publisher", "testbed")
    wait_for(lambda: not afresh(ca.registry), "the parent's point to go")
    ca.run("cache", "clear")
    check(ca, exit=3)
    ca.relay.fault = lambda path, body: 503
    ca.sync(exit=3)
    ca.relay.fault = lambda path, body: None
    ca.sync()
    assert "ca.not-seen" in findings(ca)
    ca.entitle(f"{ca.v4}, 172.20.0.0/16")
    ca.sync()
    assert "172.20.0.0/16" in ca.status()["resources"] and "ca.not-seen" in findings(ca)


def test_an_acknowledgement_does_not_cover_the_next_failure(ca, relay):
    ca.back_up()
    for third in (1, 2):
        relay.fault = lambda path, body: 503 if is_change(body) else None
        ca.add(ca.route(third), exit=3)
        found = findings(ca)
        assert ca.route(third)[1] in found["ca.pending"]["message"] and any(
            "503" in it["message"] for it in found.values()
        )
        for finding in found.values():
            ca.run("status", "acknowledge", finding["id"])
        assert "published" not in ca.json("status")["headline"]
        relay.fault = lambda path, body: None
        ca.sync()


def test_an_end_that_will_harm_an_announcement_is_in_the_preview_and_a_finding_a_day_before(holdmark, clock):
    holdmark.run("practice")
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    holdmark.run("bgp", "load", holdmark.write("dump.txt", dump("64500 192.0.2.0/25", "1 3fff::/20")))
    (warning,) = holdmark.json("roa", "add", "AS64500", "192.0.2.0/25", "--until", "30h")["warnings"]
    assert warning["message"].startswith("192.0.2.0/25 from AS64500 turns invalid on")
    holdmark.run("status")
    assert codes(holdmark.json("status", exit=1, env=clock.at("+7h")), "findings") == ["bgp.roa-ends"]


def test_a_clock_before_the_last_sync_is_a_finding(ca, clock):
    ca.back_up()
    assert "clock" in ca.json("status", exit=1, env=clock.at("-400d"))["headline"]
