"""Every sample against its printed decoding; gzip; damage; the size limit."""

import base64
import gzip
import re
from datetime import datetime
from ipaddress import ip_network

import pytest

from support.product import CAPPED, codes

STATES = {
    "manifests": "Manifest",
    "payloads": "ROA payload",
    "aspas": "ASPA payload",
    "anchors": "Trust anchor",
    "router_keys": "Router key",
}


def printed_time(text, label):
    return datetime.strptime(re.search(rf"{label}: +(.*)", text)[1], "%a %d %b %Y %H:%M:%S %z")


def printed_manifests(text):
    for line in re.findall(r"^\s+(hash:.*)", text, re.M):
        it = dict(field.split(":", 1) for field in line.replace("subordinate:", "subordinates:").split())
        yield {
            "locations": [it["sia"]],
            "number": str(int(it["seqnum"], 16)),
            "this_update": it.get("thisupdate") and int(it["thisupdate"]),
            "issuer": it["aki"],
            "hash": base64.b64decode(it["hash"]).hex(),
            "size": int(it["size"]),
            "subordinates": it["subordinates"].split(",") if "subordinates" in it else [],
        }


def test_every_sample_reads_as_its_layout_with_the_counts_its_source_gives(holdmark, shared):
    sources = dict(line.split("\t", 1) for line in (shared / "samples/SOURCES.tsv").read_text().splitlines())
    paths = sorted((shared / "samples/ccr").glob("*.ccr"))
    assert len(paths) >= 12
    for path in paths:
        report, source = holdmark.json("inspect", path), sources[f"ccr/{path.name}"]
        assert (report["type"], report["details"]["layout"].lower()) == ("ccr", path.name[:2])
        assert codes(report, "warnings") == ["ccr.old-order"] * ("order descending" in source), path.name
        counts = {state["state"]: state["count"] for state in report["details"]["states"]}
        for state, label in (
            ("manifests", "mfts"),
            ("payloads", "vrp-prefixes"),
            ("aspas", "vaps"),
            ("anchors", "tas"),
        ):
            assert f"'{label}': {counts[state]}" in source, (path.name, state)


def test_every_sample_agrees_with_its_printed_decoding(holdmark, shared):
    decodings = sorted((shared / "samples/ccr").glob("*.decode.txt"))
    assert len(decodings) >= 7
    for path in decodings:
        text, ours = path.read_text(), holdmark.json("inspect", str(path).replace(".decode.txt", ".ccr"))["details"]
        assert datetime.fromisoformat(ours["produced_at"]) == printed_time(text, "CCR produced at")
        assert datetime.fromisoformat(ours["most_recent_update"]) == printed_time(text, "Manifest last update")
        assert [state["state"] for state in ours["states"]] == list(STATES)
        for state in ours["states"]:
            printed = base64.b64decode(re.search(rf"{STATES[state['state']]} state hash: *(\S+)", text)[1])
            # Before G5, the drafts printed the first 32 hexadecimal digits instead of the bytes.
            assert printed in (bytes.fromhex(state["hash"]), state["hash"][:32].upper().encode()), path.name

        for manifest in ours["manifests"]:
            manifest["this_update"] = (
                manifest["this_update"] and datetime.fromisoformat(manifest["this_update"]).timestamp()
            )
        assert ours["manifests"] == sorted(printed_manifests(text), key=lambda it: it["hash"]), path.name
        payloads = re.findall(r"^\s+([0-9a-f:.]+/(\d+))(?:-(\d+))? AS (\d+)$", text, re.M)
        expected = {(int(asn), ip_network(prefix), int(longest or length)) for prefix, length, longest, asn in payloads}
        assert {(it["asn"], ip_network(it["prefix"]), it["max_length"]) for it in ours["payloads"]} == expected
        aspas = [(str(it["customer"]), ", ".join(map(str, it["providers"]))) for it in ours["aspas"]]
        assert aspas == re.findall(r"customer: (\d+) providers: (.*)", text)
        assert ", ".join(ours["anchors"]) == re.search(r"Trust anchor keyids: +(.*)", text)[1]
        keys = [(str(it["asn"]), it["key_id"], it["key"]) for it in ours["router_keys"]]
        assert keys == re.findall(r"asid:(\d+) ski:(\w+) pubkey:(\S+)", text)


@pytest.fixture
def pilot(shared):
    return (shared / "samples/ccr/g5-rpki-client-9.8-ripe-pilot.ccr").read_bytes()


def test_gzip_is_told_by_content(holdmark, pilot):
    plain = holdmark.write("plain.ccr.gz", pilot)
    for packed in (gzip.compress(pilot), gzip.compress(pilot[:999]) + gzip.compress(pilot[999:])):
        assert holdmark.json("ccr", "diff", plain, holdmark.write("packed", packed))["identical"]
        assert holdmark.json("ccr", "diff", plain, "-", stdin=packed)["identical"]
    for piped in (pilot, packed):
        assert holdmark.json("inspect", "-", stdin=piped)["details"] == holdmark.json("inspect", plain)["details"]


def test_damage_is_refused_naming_the_state(holdmark, pilot):
    def flipped(content, at):
        return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]

    good, packed = holdmark.write("good.ccr", pilot), gzip.compress(pilot)
    for content, code, says in (
        (flipped(pilot, 5000), "ccr.hash", "manifest state"),
        (flipped(pilot, len(pilot) - 1000), "ccr.hash", "ROA payload state"),
        (pilot[:5000], "ccr.cut-off", "manifest state"),
        (pilot[:-1000], "ccr.cut-off", "ROA payload state"),
        (pilot[:-1], "ccr.cut-off", "router key state"),
        (pilot + bytes(1000), "ccr.malformed", "after its end"),
        (packed[:20000], "ccr.cut-off", "manifest state"),
        (flipped(packed, len(packed) - 6), "ccr.gzip", "compression"),
        (packed[:-4], "ccr.gzip", "compression"),
    ):
        bad = holdmark.write("bad.ccr", content)
        for report in (holdmark.json("inspect", bad, exit=1), holdmark.json("ccr", "diff", good, bad, exit=1)):
            assert codes(report) == [code] and says in report["problems"][0]["message"], report
        assert "bad.ccr" in report["problems"][0]["message"]
    assert codes(holdmark.json("ccr", "diff", good, holdmark.write("empty", ""), exit=1)) == ["ccr.not-a-ccr"]
    assert codes(holdmark.json("ccr", "diff", good, "missing", exit=2)) == ["file.unreadable"]


def test_a_ccr_past_one_gibibyte_is_refused_in_little_memory(holdmark, pilot):
    capped = {"under": CAPPED, "exit": 1, "timeout": 60}
    zeros = gzip.compress(bytes(1 << 20)) * 1025
    just_past = b"\x30\x84" + ((1 << 30) - 5).to_bytes(4, "big") + pilot[5:100]
    for head, code in ((just_past, "limit.ccr-size"), (pilot, "ccr.malformed")):
        bomb = holdmark.write("bomb.ccr.gz", gzip.compress(head) + zeros)
        assert codes(holdmark.json("inspect", bomb, **capped)) == [code]
