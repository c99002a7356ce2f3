"""Signing and revoking with the practice CA, judged by rpki-client."""

import hashlib
import subprocess
import zipfile
from datetime import datetime, timedelta

import pytest

from support.peers import RpkiClient
from support.product import codes

LETTER = b"We authorise you.\n"
SUM = hashlib.sha256(LETTER).hexdigest()


@pytest.fixture
def practice(holdmark):
    holdmark.run("practice")
    holdmark.write("loa.txt", LETTER)
    return holdmark


def judge(holdmark):
    holdmark.run("practice", "--export", "tree")
    return RpkiClient(holdmark.folder / "tree/practice.tal").load(holdmark.folder / "tree/mirror")


def sign(holdmark, *args, **options):
    return holdmark.json("sign", *args, "--resources", "AS64496", **options)


def entries(report):
    return [(file["name"], file["sha256"]) for file in report["files"]]


def test_rpki_client_accepts_every_shape_of_checklist(practice):
    with judge(practice) as peer:
        for resources, flags in [
            ("AS64496", []),
            ("192.0.2.0/24", []),
            ("2001:db8:1::/48", []),
            ("AS64500-AS64505 192.0.2.5-192.0.2.77 2001:db8::1-2001:db8::ff", []),
            ("AS64496 198.51.100.0/25", ["--nameless", "--text", "challenge"]),
        ]:
            practice.run("sign", "loa.txt", "--resources", resources, "--force", *flags)
            assert peer.accepts(practice.folder / "checklist.sig"), peer.log


@pytest.mark.parametrize("resources", ["AS64496 192.0.2.0/24 2001:db8::/32", "AS1", "10.0.0.0/8"])
def test_rpki_client_validates_the_practice_tree_without_a_warning(practice, resources):
    practice.run("practice", "--resources", resources)
    with judge(practice) as peer:
        peer.payloads(fetch=False)
        assert peer.warnings == ""
        assert "Manifests: 2 (0 failed parse, 0 stale)" in peer.log
        assert "Certificates: 2 (0 invalid)" in peer.log


def test_rpki_client_refuses_only_the_revoked_checklists(practice):
    serials = [sign(practice, "loa.txt", "--out", name)["serial"] for name in ("a.sig", "b.sig", "c.sig")]
    assert practice.json("checklist", "revoke", serials[2], "--dry-run")["checklist"]["status"] == "active"
    practice.run("checklist", "revoke", serials[0].lower())
    practice.run("checklist", "revoke", "b.sig")
    practice.run("checklist", "revoke", "b.sig")
    listed = practice.json("checklist", "list")["checklists"]
    assert [entry["status"] for entry in listed] == ["active", "revoked", "revoked"]
    with judge(practice) as peer:
        assert [peer.accepts(practice.folder / name) for name in ("a.sig", "b.sig", "c.sig")] == [False, False, True]


@pytest.mark.parametrize("offset", ["+30d", "-30d", "+12y"])
def test_the_practice_tree_renews_on_use_after_any_clock(practice, offset, clock):
    practice.run("practice", env=clock.at(offset))
    with judge(practice) as peer:
        peer.payloads(fetch=False)
        assert peer.warnings == "" and "Manifests: 2 (0 failed parse, 0 stale)" in peer.log


def test_each_checklist_has_a_new_key_and_no_sia(practice):
    keys = set()
    for _ in range(2):
        sign(practice, "loa.txt", "--force")
        command = (
            "openssl cms -inform DER -in checklist.sig -cmsout -certsout ee.pem -noout; openssl x509 -text <ee.pem"
        )
        shown = subprocess.check_output(command, shell=True, cwd=practice.folder, text=True)
        assert "Subject Information Access" not in shown and "64496" in shown and "sbgp-ipAddrBlock" not in shown
        keys.add(shown.split("Modulus:")[1].split("Exponent")[0])
    assert len(keys) == 2


def test_every_kind_of_input_is_listed(practice):
    practice.write("folder/a.txt", LETTER)
    practice.write("folder/deeper/b.txt", "not signed")
    practice.write("SUMS", f"{SUM}  dist/big.iso\n")
    report = sign(practice, "folder", "--sums", "SUMS", "--data", "-", "--text", "é", stdin=LETTER)
    text = hashlib.sha256("é".encode()).hexdigest()
    assert entries(report) == [("a.txt", SUM), (None, SUM), ("big.iso", SUM), (None, text)]
    assert set(codes(report, "warnings")) == {"sign.subfolders", "sums.folders", "sign.practice"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_sums_are_read_in_any_encoding(practice, encoding):
    practice.write("SUMS", f"SHA256 (résumé 1.pdf) = {SUM.upper()}\r\n\r\n".encode(encoding))
    assert entries(sign(practice, "--sums", "SUMS")) == [("resume_1.pdf", SUM)]


def test_an_unportable_name_is_signed_under_another_with_a_copy(practice):
    practice.write("in/My LOA (1).pdf", LETTER)
    practice.write("in/My LOA 1.pdf", "another")
    report = sign(practice, "in", "--out", "a.sig", "--zip", "a.zip")
    assert [name for name, _ in entries(report)] == ["My_LOA_1.pdf", "My_LOA_1-2.pdf"]
    assert "sign.renamed" in codes(report, "warnings")
    assert (practice.folder / "My_LOA_1.pdf").read_bytes() == LETTER
    with zipfile.ZipFile(practice.folder / "a.zip") as archive:
        assert archive.namelist() == ["My_LOA_1.pdf", "My_LOA_1-2.pdf", "checklist.sig"]
        assert archive.read("My_LOA_1.pdf") == LETTER
        assert archive.read("checklist.sig") == (practice.folder / "a.sig").read_bytes()


def test_expiry_defaults_to_90_days_and_never_passes_the_ca(practice):
    def lifetime(*flags):
        report = sign(practice, "loa.txt", "--force", *flags)
        return datetime.fromisoformat(report["expires_at"]) - datetime.fromisoformat(report["signed_at"])

    for flags, days in [([], 90), (["--expires", "30d"], 30), (["--expires", "50y"], 3650)]:
        assert abs(lifetime(*flags) - timedelta(days=days)) < timedelta(minutes=5)


def test_bad_requests_are_refused_and_leave_nothing(practice):
    practice.write("other/loa.txt", "different")
    practice.write("taken.sig", "precious")
    before = sorted(practice.folder.iterdir())
    for args, exit, code in [
        (["loa.txt", "--resources", "AS1"], 1, "sign.not-held"),
        (["loa.txt", "--resources", "192.0.2.1/24"], 2, "input.host-bits"),
        (["loa.txt", "--resources", ""], 2, "sign.no-resources"),
        (["--resources", "AS64496"], 2, "sign.nothing"),
        (["absent.txt", "--resources", "AS64496"], 2, "file.unreadable"),
        (["loa.txt", "other/loa.txt", "--resources", "AS64496"], 1, "checklist.duplicate-name"),
        (["loa.txt", "--resources", "AS64496", "--out", "taken.sig"], 2, "file.exists"),
        (["loa.txt", "--resources", "AS64496", "--out", "loa.txt", "--force"], 2, "sign.nothing"),
        (["loa.txt", "--resources", "AS64496", "--expires", "2001-01-01"], 2, "sign.expiry-past"),
        (["loa.txt", "--resources", "AS64496", "--ca", "nobody"], 1, "ca.unknown"),
    ]:
        assert codes(practice.json("sign", *args, exit=exit)) == [code], args
    assert sorted(practice.folder.iterdir()) == before
    assert practice.json("checklist", "list")["checklists"] == []


def test_one_entry_past_the_limit_is_refused(practice):
    practice.write("SUMS", "".join(f"{SUM}  f{number}\n" for number in range(100_001)))
    assert codes(sign(practice, "--sums", "SUMS", exit=1)) == ["limit.checklist-entries"]


def test_a_lost_checklist_can_be_written_again(practice):
    practice.run("checklist", "save", sign(practice, "loa.txt")["serial"], "again.sig")
    assert (practice.folder / "again.sig").read_bytes() == (practice.folder / "checklist.sig").read_bytes()
