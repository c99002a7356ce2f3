"""`inspect` on set-up files, messages, identity certificates and RRDP files."""

import base64
import gzip

from support.product import CAPPED, codes

TYPES = {
    "setup": {"child-request", "parent-response", "publisher-request", "repository-response", "setup"},
    "updown": {"updown-message", "identity-certificate"},
    "publication": {"publication-message"},
    "rrdp": {"rrdp-notification", "rrdp-snapshot", "rrdp-delta"},
}
REFUSED = {
    "remote-arin-pre-rfc8183-parent-response.xml": "setup.pre-standard",
    "bob-child-id.xml": "setup.pre-standard",
    "remote-child-breaks.xml": "setup.stray-character",
    "A971C.1.der": "message.weak-key",
    "A971C.3.der": "message.weak-key",
    "rpkid-samples-bundle.xml": "publication.malformed",
}


def test_every_sample_is_described_or_refused_by_name(holdmark, shared):
    for folder, types in TYPES.items():
        paths = [path for path in (shared / "samples" / folder).rglob("*") if path.is_file()]
        reports = holdmark.json("inspect", *paths, exit=0 if folder == "rrdp" else 1)
        assert {report["type"] for report in reports} == types
        for path, report in zip(paths, reports, strict=True):
            assert codes(report) == ([REFUSED[path.name]] if path.name in REFUSED else []), path
            assert report["details"] or report["problems"], path


def test_a_saved_or_armoured_copy_is_described_alike(holdmark, shared):
    def described(content):
        report = holdmark.json("inspect", holdmark.write("copy", content))
        return report["type"], report["details"]

    xml = ("setup/rpki-rs/apnic-parent-response.xml", "updown/rpkid-xml/list_response.xml")
    for name in (*xml, "publication/krill/publish.xml", "rrdp/openbsd-regress/delta.xml"):
        text = (shared / "samples" / name).read_text()
        for copy in (text.encode("utf-16"), text.encode("utf-8-sig"), text.replace("\n", "\r\n")):
            assert described(copy) == described(text), name
    for name, label in (("bpki/ncc-id.der", "CERTIFICATE"), ("krill-collected/ncc-response.ber", "CMS")):
        der = (shared / "samples/updown" / name).read_bytes()
        pem = f"-----BEGIN {label}-----\n{base64.encodebytes(der).decode()}-----END {label}-----\n"
        assert described(pem) == described(der), name


def test_an_altered_message_is_shown_and_refused(holdmark, shared):
    signed = (shared / "samples/updown/rpki-rs/apnic-response.der").read_bytes()
    altered = holdmark.write("altered", signed.replace(b'sender="APNIC-AP"', b'sender="&#x9b;2J"'))
    report = holdmark.json("inspect", altered, exit=1)
    assert (codes(report), report["details"]["sender"]) == (["message.bad-signature"], "\x9b2J")
    assert "\x9b" not in holdmark.run("inspect", altered, exit=1).stdout
    assert codes(holdmark.json("inspect", holdmark.write("cut", signed[:500]), exit=1)) == ["message.undecodable"]


def test_just_past_each_limit_is_refused_in_little_memory(holdmark, shared):
    def refusal(content):
        report = holdmark.json("inspect", holdmark.write("large", content), exit=1, under=CAPPED, timeout=60)
        return report["problems"][0]["message"]

    setup = (shared / "samples/setup/rpki-rs/apnic-parent-response.xml").read_bytes()
    assert "limit of 1 MiB" in refusal(setup.ljust((1 << 20) + 1))
    signed = (shared / "samples/updown/rpki-rs/apnic-response.der").read_bytes()
    assert "limit of 64 MiB" in refusal(signed.ljust((64 << 20) + 1))
    snapshot = (
        b'<snapshot xmlns="http://www.ripe.net/rpki/rrdp" version="1" session_id="0" serial="1">'
        b'<publish uri="rsync://a.example/m/a.roa">%s</publish></snapshot>'
    )
    assert "limit of 32 MiB" in refusal(gzip.compress(snapshot % base64.b64encode(bytes((32 << 20) + 1)), 1))
