"""ROAs from a list that is kept in git, their notes and their ends."""

import json
import subprocess
import time
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509

from bgp.harness import authorise, dump
from ca.harness import intended, is_change, revoked, seen_by
from support import wait_for
from support.forge import reseal
from support.peers import RpkiClient
from support.product import codes

NOTES = [
    "remove in May",
    '=SUM(A1); "quoted", and 192.0.2.128/25 /* for now',
    "'=a note that looks guarded",
    "#4711 do not use, max 26",
    "Société \u2013 standby | B",
    "ASPA AS1 => AS2",
]


@pytest.fixture
def practice(holdmark):
    holdmark.run("practice")
    return holdmark


def terms(holdmark, **options):
    return {it["prefix"]: (it["note"], it["until"]) for it in holdmark.json("roa", "list", **options)["roas"]}


def apply(holdmark, text, *flags, **options):
    return holdmark.json("roa", "apply", holdmark.write("list.txt", text), *flags, **options)


@pytest.mark.parametrize("form", [(), ("--csv",), ("--json",)])
def test_what_roa_list_writes_is_applied_whole(practice, form):
    for index, note in enumerate(NOTES):
        practice.run("roa", "add", "AS64496", f"2001:db8:{index}::/48", "--note", note)
    practice.run("roa", "add", "AS64500", "192.0.2.0/24", "--until", "7d")
    practice.run("roa", "add", "AS64496", "198.51.100.0/24")
    practice.run("aspa", "set", "AS64496", "AS64500", "AS64501")
    practice.run("practice", "--resources", "AS64496 192.0.2.0/24 2001:db8::/32")
    before, text = practice.json("roa", "list"), practice.run("roa", "list", *form).stdout
    assert apply(practice, text, "--check")["terms"] == []

    practice.run("roa", "add", "AS64496", "2001:db8::/48", "--note", "")
    apply(practice, text, "--check", exit=1)
    practice.run("roa", "add", "AS64500", "192.0.2.0/24", "--until", "never")
    practice.run("roa", "remove", "AS64496", "2001:db8:1::/48")
    practice.run("roa", "add", "AS64497", "2001:db8:1::/48")
    assert not apply(practice, text, "--check", exit=1)["applied"]
    assert "bgp.not-compared" in codes(apply(practice, text), "warnings")
    assert practice.json("roa", "list") == before


def test_aspas_are_touched_only_if_the_list_has_a_section_of_them(practice):
    def aspas():
        return {it["customer"]: it["providers"] for it in practice.json("aspa", "list")["aspas"]}

    roa = {"asn": 64496, "prefix": "192.0.2.0/24", "max_length": 24}
    practice.run("aspa", "set", "AS64496", "AS64500", "AS64501")
    practice.run("aspa", "set", "AS64497", "AS64500")
    apply(practice, json.dumps({"roas": [roa]}))
    assert len(aspas()) == 2
    report = apply(practice, "192.0.2.0/24 => 64496\nASPA AS64496 => AS64500\n")
    assert aspas() == {64496: [64500]} and "loses AS64501" in report["warnings"][0]["message"]
    for broken in ({"customer": 64496}, {"customer": 64496, "providers": ["x"]}, "AS64496"):
        apply(practice, json.dumps({"roas": [roa], "aspas": [broken]}), exit=1)
    apply(practice, json.dumps({"roas": [roa], "aspas": []}))
    assert aspas() == {}


def test_an_empty_list_and_a_row_that_cannot_be_used_change_nothing(practice):
    practice.run("roa", "add", "AS64496", "192.0.2.0/24")
    good = "AS64496,198.51.100.0/24,24\n"
    for text in (
        "",
        "ASN,IP Prefix,Max Length\n",
        '{"roas": [], "aspas": []}',
        "ASN,Prefix,Until\nAS64496,192.0.2.0/24,2020-01-01\n",
        good + "AS64496,192.0.2.1/24,24\n",
        good + "AS64496,10.0.0.0/24,24\n",
        "ASN,Prefix,Until\nAS64496,192.0.2.0/24,soon\n",
    ):
        for flags in ((), ("--accept-harm",), ("--check",)):
            report = apply(practice, text, *flags, exit=1)
            assert report["problems"] and not report.get("removed"), text
    assert intended(practice) == {("AS64496", "192.0.2.0/24", 24)}


def test_only_harm_that_is_new_needs_accepting(practice):
    practice.run("roa", "import", practice.write("a.txt", "192.0.2.0/24 => 64496\n198.51.100.0/24 => 64999\n"))
    rows = ["64496 192.0.2.0/24", "64666 192.0.2.0/25", "64496 198.51.100.0/24"]
    practice.run("bgp", "load", practice.write("dump.txt", dump(*rows)))
    assert "bgp.turns-uncovered" not in codes(apply(practice, "192.0.2.0/24-25 => 64496\n"), "warnings")
    report = apply(practice, "192.0.2.0/24 => 64497\n", exit=1)
    assert codes(report) == ["roa.harmful"] and not report["applied"]
    assert report["problems"][0]["message"].endswith("would harm 192.0.2.0/24 from AS64496.")
    assert apply(practice, "192.0.2.0/24 => 64497\n", "--accept-harm")["applied"]


def test_import_keeps_notes_which_keep_a_standby_and_the_history_names_every_roa(practice):
    rows = "".join(f"AS64496,2001:db8:{index:x}::/48,48,\n" for index in range(1, 30))
    practice.run("roa", "add", "AS64496", "2001:db8:1::/48", "--note", "core")
    practice.run(
        "roa",
        "import",
        practice.write("a.csv", f"ASN,Prefix,Max Length,Description\nAS64500,192.0.2.0/24,24,DDoS\n{rows}"),
    )
    practice.run("roa", "import", practice.write("b.txt", "198.51.100.0/24 => 64500 # Krill's comment\n"))
    practice.run("roa", "add", "AS64500", "192.0.2.0/24", "--max-length", 25)
    noted = {prefix: note for prefix, (note, _) in terms(practice).items() if note}
    assert noted == {"2001:db8:1::/48": "core", "192.0.2.0/24": "DDoS", "198.51.100.0/24": "Krill's comment"}
    report = practice.json("bgp", "--dump", practice.write("dump.txt", dump("1 10.0.0.0/8", "1 3fff::/20")))
    offered = {it["remove"][0]["prefix"] for it in report["questions"]}
    assert len(offered) == 28 and not offered & noted.keys()
    log = practice.run("ca", "log", "practice").stdout
    assert all(prefix in log for prefix in terms(practice)) and "Routes, by " in log


def test_a_roa_ends_by_itself_and_a_restore_does_not_make_it_last(ca, registry, clock):
    old = ca.back_up()
    ca.add(ca.route(1))
    ca.run("roa", "add", *ca.route(2)[:2], "--until", "2h")
    assert codes(ca.json("roa", "add", *ca.route(3)[:2], "--until", "2020-01-01", exit=2)) == ["input.end-past"]
    end = datetime.fromisoformat(terms(ca)[ca.route(2)[1]][1])
    assert abs(end - datetime.now(UTC) - timedelta(hours=2)) < timedelta(minutes=1)
    ca.settle()
    new = ca.elsewhere("new")
    new.run("ca", "restore", old)
    assert terms(new) == terms(ca)
    with RpkiClient(registry.tal) as client, pytest.MonkeyPatch.context() as patch:
        assert seen_by(client, new) == {ca.route(1), ca.route(2)}
        for name, value in clock.at("+3h").items():
            patch.setenv(name, value)
        assert ca.own(client.payloads(fetch=False)) == {ca.route(1)}
    assert [*terms(new, env=clock.at("+3h"))] == [ca.route(1)[1]]

    new.run("roa", "add", *ca.route(2)[:2], "--until", "5s")
    time.sleep(6)
    assert not new.status()["pending"]
    new.sync()
    assert sum(uri.endswith(".roa") for uri in new.stored()) == 1
    assert "has reached its end" in new.run("ca", "log", ca.name).stdout


@pytest.mark.parametrize("fault", [408, "hang-up"])
def test_an_upload_that_times_out_goes_in_batches_and_each_crl_revokes_the_manifest_before(ca, relay, fault):
    points = []

    def slow_line(path, body):
        if is_change(body):
            points.append(ca.stored())
        return fault if len(body) > 24_000 else None

    relay.fault = slow_line
    ca.run("roa", "import", ca.write("a.txt", "".join(f"{ca.net}.{third}.0/24 => 1\n" for third in range(16))))
    assert sum(uri.endswith(".roa") for uri in ca.stored()) == 16
    serials = []
    for files in [*points, ca.stored()]:
        (manifest,) = (der for uri, der in files.items() if uri.endswith(".mft"))
        command = ["openssl", "cms", "-inform", "DER", "-cmsout", "-noout", "-certsout", "/dev/stdout"]
        serial = f"{x509.load_pem_x509_certificate(subprocess.check_output(command, input=manifest)).serial_number:X}"
        assert {*serials} - {serial} <= revoked(files)
        serials.append(serial)
    assert len({*serials}) > 3


def test_copying_by_as_number_brings_the_roas_of_the_ca_that_holds_it(holdmark, world):
    authorise(world.holder, 64496, "192.0.2.0/24")
    authorise(world.holder, 64999, "2001:db8::/48")
    reseal(world.holder)
    holdmark.run("ca", "create", "mine")
    copy = ("roa", "copy", *world.write().flags, "--resources")
    report = holdmark.json(*copy, "AS64496 192.0.2.0/24", "--dry-run")
    assert len(report["added"]) == 1 and "2001:db8::/48-48 => AS64999" in report["warnings"][0]["message"]
    assert codes(holdmark.json(*copy, "AS64496"), "warnings")[0] == "roa.copied-by-asn"
    assert intended(holdmark) == {("AS64496", "192.0.2.0/24", 24), ("AS64999", "2001:db8::/48", 48)}


def test_enrolment_lists_every_roa_that_would_be_lost(newcomer, registry):
    ca, hosted = newcomer, [f"{newcomer.net}.{third}.0/24" for third in range(12)]
    delta = ca.write("delta", "".join(f"A: {prefix} => 64500\n" for prefix in hosted))
    registry.krillc("roas", "update", "--ca", "testbed", "--delta", delta)
    registry.wait_until_idle()
    wait_for(lambda: all(ca.public(uri).exists() for uri in ca.stored("testbed")), "Krill to publish")
    ca.run("anchor", "add", registry.tal)
    ca.run("ca", "create", ca.name)
    ca.run("roa", "add", "AS64500", hosted[0])
    # A sync looks for them at the repository itself.
    ca.run("network", "relay", "https://localhost:1", "--always")
    ca.join()
    ca.run("network", "relay", "off")
    (left,) = (it["message"] for it in ca.json("status", exit=1)["findings"] if it["code"] == "ca.roas-left-behind")
    assert [prefix for prefix in hosted if prefix in left] == hosted[1:]
    ca.run("roa", "copy", "--tal", registry.tal)
    assert codes(ca.json("status", exit=1), "findings") == ["ca.no-backup"]


def test_a_wrong_clock_and_an_old_backup_end_no_roa(ca, relay, clock):
    ca.run("roa", "add", *ca.route(1)[:2], "--until", "7d")
    ca.add(ca.route(2), exit=None, env=clock.at("+30d"))
    ca.sync()
    assert intended(ca) == {ca.route(1), ca.route(2)}

    ca.run("roa", "add", *ca.route(1)[:2], "--until", "10s")
    end, old = time.monotonic() + 10, ca.back_up()
    ca.run("roa", "add", *ca.route(1)[:2], "--until", "never")
    ca.settle()
    time.sleep(max(0, end - time.monotonic()))
    new, relay.fault = ca.elsewhere("new"), lambda path, body: 503
    new.run("ca", "restore", old, exit=None)
    relay.fault = lambda path, body: None
    new.add(ca.route(3))
    assert terms(new) == {ca.route(third)[1]: (None, None) for third in (1, 2, 3)}


def test_a_list_without_their_columns_leaves_notes_and_ends_also_under_a_new_length(practice):
    practice.run("roa", "add", "AS64500", "192.0.2.0/24", "--until", "7d", "--note", "scrubbing")
    before = terms(practice)
    assert apply(practice, "ASN,Prefix,Max Length\nAS64500,192.0.2.0/24,25\n")["added"] and terms(practice) == before
