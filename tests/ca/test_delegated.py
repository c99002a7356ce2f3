"""A delegated CA under a real Krill, judged by rpki-client and FORT."""

import subprocess

import pytest

from ca.harness import crls, is_change, manifest_number, revoked
from support import program, wait_for
from support.peers import Fort, RpkiClient
from support.product import codes


def test_enrol_sign_and_revoke(newcomer, registry):
    ca = newcomer
    assert codes(ca.json("ca", "create", ca.name), "warnings") == ["ca.hosted-roas"]
    assert codes(ca.json("ca", "status", exit=1)) == ["ca.not-enrolled"]
    ca.join()
    assert [step["done"] for step in ca.status()["steps"]] == [True, True, True, False]
    assert "Up to date" in ca.run("ca", "status").stdout
    assert ca.json("ca", "check", ca.name, "--wait", 30)["visible"]
    ca.add(ca.route(1))
    serial = ca.sign("a.sig", f"{ca.asn} {ca.v4} {ca.v6}")
    ca.settle()
    with RpkiClient(registry.tal) as client, Fort(registry.tal, registry.root) as fort:
        assert ca.own(client.payloads()) == ca.own(fort.payloads(rrdp=True)) == {ca.route(1)}
        assert ca.name not in client.warnings and ca.name not in fort.log
        assert client.accepts(ca.folder / "a.sig"), client.log
        assert ca.verify("a.sig")["verdict"] == "valid"
        assert ca.json("checklist", "revoke", serial)["checklist"]["status"] == "revoked"
        ca.settle()
        client.payloads()
        assert not client.accepts(ca.folder / "a.sig")
    assert "revoked" in codes(ca.verify("a.sig", exit=1))[0]
    assert f"Revoked the checklist {serial}" in ca.run("ca", "log", ca.name).stdout


def test_a_sync_with_nothing_due_changes_nothing(ca, relay):
    before = ca.stored()
    relay.requests.clear()
    assert ca.sync()["cas"][0]["changes"] == [] and len(relay.requests) == 2
    assert ca.sync("--routine")["cas"][0]["skipped"] and len(relay.requests) == 2
    assert ca.stored() == before


def test_objects_deleted_on_the_server_are_restored(ca, registry):
    ca.add(ca.route(1))
    before = ca.stored()
    registry.krillc("pubserver", "publishers", "remove", "--publisher", ca.name)
    ca.sync(exit=1)
    ca.repository_response(ca.name)
    assert [change["kind"] for change in ca.sync("--dry-run")["cas"][0]["changes"]] == ["publish"] * 3
    assert ca.stored() == {}
    ca.sync()
    assert ca.stored() == before


def test_resources_shrink_and_return(ca):
    ca.add(ca.route(200))
    ca.sign("a.sig", ca.v4)
    for ipv4, checklist, roa in [(f"{ca.net}.0.0/17", "resources-lost", "waiting"), (ca.v4, "active", "published")]:
        ca.entitle(ipv4)
        ca.sync()
        assert ipv4 in ca.status()["resources"]
        assert ca.json("checklist", "list")["checklists"][0]["status"] == checklist
        assert ca.json("roa", "list")["roas"][0]["state"] == roa
        assert any(uri.endswith(".roa") for uri in ca.stored()) == (roa == "published")


@pytest.mark.parametrize("fault, exit, code", [
    (503, 3, "server.unavailable"), (429, 3, "server.unavailable"), (413, 1, "server.too-large"),
    (200, 1, "message.undecodable"), ("hang-up", 3, "fetch.failed"),
])  # fmt: skip
def test_a_revocation_stays_pending_while_the_repository_fails(ca, relay, fault, exit, code):
    serial = ca.sign("a.sig")
    relay.fault = lambda path, body: fault if "8181" in path else None
    report = ca.json("checklist", "revoke", serial, exit=exit)
    assert (report["checklist"]["status"], codes(report)) == ("revocation-pending", [code])
    assert fault not in (503, 429, 413) or "Back soon" in report["problems"][0]["message"]
    assert "ca.pending" in codes(ca.json("ca", "status", exit=1))
    assert ca.sync("--routine")["cas"][0]["skipped"]
    relay.fault = lambda path, body: None
    ca.sync()
    ca.run("ca", "status")
    assert serial in revoked(ca.stored())


def test_a_silent_repository_is_given_up_on(ca, relay, clock):
    relay.fault = lambda path, body: "silence" if "8181" in path else None
    report = ca.add(ca.route(1), exit=3, env=clock.at("+0 x10"))
    assert report["pending"] and "240 seconds" in report["problems"][0]["message"]


def test_a_lost_reply_is_made_good_by_listing_again(ca, relay):
    relay.requests.clear()
    relay.fault = lambda path, body: "lose-reply" if is_change(body) else None
    assert not ca.add(ca.route(1))["pending"]
    assert sum(is_change(body) for _, body in relay.requests) == 1


def test_a_parent_that_is_down_does_not_stop_publication(ca, relay):
    relay.fault = lambda path, body: 502 if "6492" in path else None
    report = ca.add(ca.route(1))
    assert not report["pending"] and codes(report, "warnings") == ["server.unavailable"]


@pytest.mark.parametrize("offset, words", [("+3h", "3h ahead of"), ("-3h", "3h behind")])
def test_a_wrong_clock_is_named_and_signs_nothing_in_the_future(ca, offset, words, clock):
    before = ca.stored()
    report = ca.add(ca.route(1), exit=1, env=clock.at(offset))
    assert set(codes(report)) == {"clock.skew"} and words in report["problems"][0]["message"]
    assert ca.stored() == before
    ca.sync()
    assert len(ca.stored()) == 3


def test_manifest_and_crl_rise_together(ca):
    seen = []
    for third in range(3):
        ca.add(ca.route(third))
        files = ca.stored()
        (manifest,), (crl,) = [(uri, der) for uri, der in files.items() if uri.endswith(".mft")], crls(files)
        seen.append((manifest[0], manifest_number(manifest[1]), crl.last_update_utc, len(crl)))
    assert len({uri for uri, *_ in seen}) == 1
    assert [(number, entries) for _, number, _, entries in seen] == [(2, 1), (3, 2), (4, 3)]
    assert seen[0][2] < seen[1][2] < seen[2][2]


def test_a_second_parent_gives_a_second_certificate(ca, registry):
    ca.run("ca", "add-parent", ca.name, ca.second_parent())
    ca.run("ca", "add-parent", ca.name, "second.xml")
    assert [key["parent"] for key in ca.status()["keys"]] == ["testbed", "nir"]
    assert "under nir, class 0" in ca.run("ca", "status").stdout
    wanted = {ca.route(1), (ca.asn, "172.16.1.0/24", 24)}
    for route in wanted:
        ca.add(route)
    both = ca.json("sign", "--text", "x", "--resources", f"{ca.v4} 172.16.0.0/16", exit=1)
    assert codes(both) == ["sign.several-certificates"]
    with RpkiClient(registry.tal) as client:
        wait_for(lambda: ca.own(client.payloads()) == wanted, "both ROAs")
        ca.run("ca", "remove-parent", ca.name, "nir")
        wait_for(lambda: ca.own(client.payloads()) == {ca.route(1)}, "one ROA")
    assert [parent["name"] for parent in ca.status()["parents"]] == ["testbed"] and len(ca.stored()) == 3


def test_every_message_sent_passes_the_schemas(ca, relay, shared):
    ca.add(ca.route(1))
    ca.run("ca", "retire", ca.name)
    messages = {"rfc8183": [ca.folder / "child.xml", ca.folder / "publisher.xml"], "rfc6492": [], "rfc8181": []}
    for index, (path, body) in enumerate(relay.requests):
        command = ["openssl", "cms", "-verify", "-noverify", "-inform", "DER"]
        xml = subprocess.run(command, input=body, capture_output=True, check=True).stdout
        messages[path.split("/")[1]].append(ca.write(f"{index}.xml", xml))
    sent = b"".join(body for _, body in relay.requests)
    assert all(kind in sent for kind in (b'"list"', b'"issue"', b'"revoke"', b"<list", b"<publish", b"<withdraw"))
    for schema, files in messages.items():
        subprocess.run([program("jing"), "-c", shared / f"samples/schemas/{schema}.rnc", *files], check=True)


def test_signed_exchanges_are_kept(ca):
    entry = next(entry for entry in ca.json("ca", "log", ca.name)["entries"] if entry["kind"] == "exchange")
    request, _ = ca.json("ca", "log", ca.name, "--save", entry["id"])["files"]
    assert (ca.folder / request).read_bytes() in [body for _, body in ca.relay.requests]


def test_a_response_is_previewed_and_the_wrong_one_is_named(ca):
    before = ca.status()
    preview = ca.json("ca", "set-repository", ca.name, ca.repository_response(f"{ca.name}-new"), "--dry-run")
    assert not preview["accepted"] and "key roll" in preview["response"]["effect"]
    assert "repository response" in ca.run("ca", "add-parent", ca.name, "repository.xml", exit=1).stderr
    assert ca.status() == before
