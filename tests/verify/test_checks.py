"""The reviewer's question: each check, the outcome, and what `--strict` makes of it."""

import re
import subprocess
import zipfile
from email import message_from_bytes, policy

import pytest

from support import program
from support.cache import age_cache
from support.cases import ORIGIN, PARTY, PREFIX, QUESTION, Cases, words
from support.forge import add_roa, hours, reseal, sign
from support.mails import Mail
from support.pdfs import page_of
from support.product import codes, not_yes

YESTERDAY = hours(-36, 0)[0].isoformat()


@pytest.fixture
def cases(holdmark, world):
    cases = Cases(holdmark, world)
    world.write()
    return cases


@pytest.fixture
def verify(holdmark, world):
    return lambda *args, **options: holdmark.json("verify", *args, *world.flags, "--strict", **options)


@pytest.mark.parametrize("form", ["eml", "msg"])
def test_logos_are_no_finding_and_hide_none(cases, verify, form):
    report = verify(cases.good(form), *QUESTION)
    assert list(report["checks"]) == ["signature", "anchor", "current", "covers", "documents", "letter", "routes"]
    assert (report["outcome"], report["warnings"], report["problems"]) == ("yes", [], [])
    report = verify(cases.unsigned_letter(form), *QUESTION, exit=1)
    assert (report["verdict"], not_yes(report)) == ("valid", {"documents": "no"})
    assert report["reason"] == "loa.pdf came with it, and is not signed."


def test_a_document_does_not_pass_as_a_logo_and_litter_is_no_document(holdmark, world, cases, verify):
    signed = {"note.txt": words().encode()}
    checklist = sign(world.holder, signed)
    for name in ("loa.pdf", "logo.png"):
        mail = Mail(("a.sig", checklist), *signed.items(), inline=[(name, page_of(words()))])
        assert not_yes(verify(holdmark.write("a.eml", mail.eml()), *QUESTION, exit=1)) == {"documents": "no"}
    with zipfile.ZipFile(holdmark.folder / "a.zip", "w") as archive:
        for name, content in {**signed, "a.sig": checklist, ".DS_Store": b"\0", "__MACOSX/._a.sig": b"\0"}.items():
            archive.writestr(name, content)
    assert verify("a.zip", *QUESTION)["outcome"] == "yes"


def test_a_valid_signature_is_no_yes_and_the_usual_exit_code_stays(holdmark, world, cases, verify):
    for mail, question, expected, exit in [
        (cases.rival(), QUESTION, {"letter": "no"}, 1),
        (cases.neighbours(), [], {"letter": "no", "covers": "unknown"}, 1),
        (cases.expired(), [*QUESTION, "--at", YESTERDAY], {"current": "unknown"}, 3),
        (cases.good(), [], {"covers": "unknown"}, 3),
        (cases.good(), ["--require", PREFIX, "--origin", "AS64511"], {"letter": "no", "routes": "no"}, 1),
        (cases.good(), ["--require", PREFIX, "--party", "Example Trans"], {"letter": "no"}, 1),
        (cases.good(), ["--require", PREFIX, "--party", " exampleTRANSIT "], {}, 0),
    ]:
        assert not_yes(verify(mail, *question, exit=exit)) == expected
        assert holdmark.json("verify", mail, *question, *world.flags)["verdict"] == "valid"
    assert not_yes(verify(cases.neighbours(), *QUESTION, exit=1)) == {"covers": "no", "letter": "no"}
    assert not_yes(verify(cases.expired(), *QUESTION, exit=1))["signature"] == "no"


def test_the_terminal_and_the_report_have_the_same_table(holdmark, world, cases):
    said = holdmark.run("verify", cases.rival(), *QUESTION, *world.flags, "--report", "ticket.pdf").stdout
    subprocess.run([program("qpdf"), "--check", "ticket.pdf"], cwd=holdmark.folder, check=True, capture_output=True)
    printed = subprocess.check_output([program("pdftotext"), "-layout", "ticket.pdf", "-"], cwd=holdmark.folder)
    for text in (said, printed.decode()):
        assert re.search(r"Letter\W+no\W+loa.pdf does not name 192.0.2.128/25", text, re.IGNORECASE)
        assert "aid" in text and "2040-01-01" in text
    assert codes(holdmark.json("verify", cases.rival(), *world.flags, "--report", "ticket.pdf", exit=2))


def test_a_bare_challenge_is_no_letter_and_a_missing_roa_is_not_known(holdmark, world, cases, verify):
    checklist = holdmark.write("a.sig", sign(world.holder, {None: b"abc"}, ips=["2001:db8::/48"]))
    report = verify(checklist, "--text", "abc", "--require", "2001:db8::/48", "--origin", ORIGIN, exit=3)
    assert not_yes(report) == {"routes": "unknown"} and "letter" not in report["checks"]


def test_old_data_is_not_known_and_fresh_fetches_at_once(holdmark, served):
    asked = ("--require", PREFIX, "--strict")
    served.verify(*asked)
    served.verify(*asked, "--offline", later=False)
    age_cache(holdmark, 660)
    assert not_yes(served.verify(*asked, "--offline", later=False, exit=3)) == {"current": "unknown"}
    served.verify(*asked)
    served.revoke()
    served.verify(*asked, later=False)
    assert codes(served.verify(*asked, "--fresh", later=False, exit=1)) == ["certificate.revoked"]


def test_practice_is_never_a_yes(holdmark):
    holdmark.run("practice")
    holdmark.run("sign", holdmark.write("loa.txt", words()), "--resources", PREFIX)
    report = holdmark.json("verify", "checklist.sig", "--practice", "--require", PREFIX, "--strict", exit=3)
    assert (report["verdict"], not_yes(report)) == ("valid", {"anchor": "unknown"})


@pytest.mark.parametrize(
    ("lines", "is_outside"),
    [
        ("# Nothing.\n", False),
        ("allow 192.0.0.0/16 # ours\ndeny 10.0.0.0/8\nallow 64496 - 64511\n", False),
        ("allow 1 - 5\n", False),
        ("allow 2001:db8::/32\n", True),
        ("allow 192.0.0.0/8\r\ndeny 192.0.2.7 - 192.0.2.9\r\n", True),
    ],
)
def test_an_anchors_constraints_warn_and_change_no_verdict(holdmark, world, cases, verify, lines, is_outside):
    world.tal.with_suffix(".constraints").write_text(lines)
    report = verify(cases.good(), *QUESTION, exit=3 if is_outside else 0)
    assert (report["verdict"], not_yes(report)) == ("valid", {"anchor": "unknown"} if is_outside else {})
    assert ("anchor.outside-constraints" in codes(report, "warnings")) == is_outside
    whole = holdmark.run("validate", *world.flags, "--vrps", "vrps.csv", "--json").stdout
    assert ("anchor.outside-constraints" in whole) == is_outside
    assert PREFIX in (holdmark.folder / "vrps.csv").read_text()

    holdmark.run("anchor", "add", world.tal)
    world.tal.with_suffix(".constraints").unlink()
    added = holdmark.json("verify", cases.good(), *QUESTION, "--mirror", world.mirror)
    assert not_yes(added) == not_yes(report)


def test_constraints_that_cannot_be_read_are_refused_with_their_line(world, cases, verify):
    world.tal.with_suffix(".constraints").write_text("allow 192.0.2.0/24\npermit 10.0.0.0/8\n")
    assert "ine 2" in verify(cases.good(), exit=2)["problems"][0]["message"]


def test_several_checklists_answer_together_and_each_must_be_valid(holdmark, world, cases, verify):
    files = {"loa.pdf": page_of(words(prefix="192.0.2.0/23"))}
    add_roa(cases.neighbour, "transit.roa", 64500, "192.0.3.0/24")
    reseal(cases.neighbour)
    world.write()
    both = [
        ("a.sig", sign(world.holder, files)),
        ("b.sig", sign(cases.neighbour, files, ips=["192.0.3.0/24"], asns=())),
    ]
    paths = [holdmark.write(f"in/{name}", content) for name, content in [*both, *files.items()]]
    mail = holdmark.write("both.eml", Mail(*both, *files.items()).eml())
    question = ["--require", f"{PREFIX} 192.0.3.0/24", "--origin", ORIGIN, "--party", PARTY]
    assert not_yes(verify(paths[0], *question, exit=1)) == {"covers": "no", "letter": "no"}
    for given in (paths, paths[::-1], [mail], ["in"]):
        assert verify(*given, *question)["resources"] == ["AS64496", "192.0.2.0/23"]
    verify(mail, *question, "--evidence", "kept.zip")
    assert not_yes(holdmark.json("verify", "kept.zip", *question, "--offline", "--tal", world.tal))["current"]

    cases.neighbour.revoked.append(77)
    reseal(cases.neighbour)
    world.write()
    for given in (paths, paths[::-1], [mail], ["kept.zip"]):
        assert verify(*given, "--require", PREFIX, exit=1)["verdict"] == "invalid"


def test_a_download_under_another_name_is_found_and_taken_on_request(holdmark, world, cases, verify):
    holdmark.write("in/note.sig", sign(world.holder, {"note.txt": words().encode()}))
    holdmark.write("in/note.txt", "Last month's note, for 198.51.100.0/24.")
    renamed = holdmark.write("in/note (1).txt", words())
    assert [file["status"] for file in verify("in/note.sig", *QUESTION, exit=1)["files"]][0] == "renamed"
    for given in ([], [renamed]):
        report = verify("in/note.sig", *given, *QUESTION, "--renamed")
        assert any("note (1).txt" in warning["message"] for warning in report["warnings"])
    verify("in/note.sig", "in/note.txt", *QUESTION, "--renamed", exit=1)


def test_a_revocation_that_is_read_with_the_roas_counts_at_once(served):
    served.verify()
    served.revoke()
    assert codes(served.verify("--origin", ORIGIN, later=False, exit=1)) == ["certificate.revoked"]


@pytest.mark.parametrize("text", ["", f"Only Rival, AS64511.\nholdmark-{'5e' * 32}", "\u6388\u6743" * 9])
def test_a_short_letter_is_no_bare_challenge(holdmark, world, cases, verify, text):
    assert not_yes(verify(cases.mail("short", {"loa.txt": text.encode()}), *QUESTION, exit=1)) == {"letter": "no"}


def test_a_letter_that_is_withheld_or_never_written_is_pointed_out(holdmark, world, cases, verify):
    note = holdmark.write("note.txt", words(more="Our own is AS64496."))
    checklist = holdmark.write("a.sig", sign(world.holder, {"note.txt": note.read_bytes(), "loa.pdf": b"Withheld."}))
    assert not_yes(verify(checklist, *QUESTION, exit=3)) == {"letter": "unknown"}
    alone = verify(cases.mail("alone", {"note.txt": note.read_bytes()}), *QUESTION)
    assert "AS64496" in alone["checks"]["letter"]["message"]
    bare = holdmark.write("b.sig", sign(world.holder, {None: b"abc"}))
    assert PARTY in verify(bare, "--text", "abc", *QUESTION)["caveat"]


def test_no_part_of_a_mail_passes_as_evidence_or_as_its_text_but_its_own_signature_is_none(holdmark, cases, verify):
    note = {"note.txt": words().encode()}
    false = cases.mail("false", note, ("holdmark-evidence.json", b'{"version":1}'), ("report.html", b"<p>LOA"))
    rich = message_from_bytes(cases.mail("rich", note).read_bytes(), policy=policy.SMTP)
    rich.add_attachment(b"{\\rtf1 LOA}", "text", "rtf", disposition="inline")
    for mail in (false, holdmark.write("rich.eml", rich.as_bytes())):
        assert not_yes(verify(mail, *QUESTION, exit=1)) == {"documents": "no"}

    def openssl(words):
        subprocess.run([program("openssl"), *words.split()], cwd=holdmark.folder, check=True, capture_output=True)

    openssl("req -x509 -newkey rsa:2048 -nodes -subj /CN=noc -keyout noc.key -out noc.pem")
    openssl(f"smime -sign -signer noc.pem -inkey noc.key -in {cases.good().name} -out sealed.eml")
    verify("sealed.eml", *QUESTION)


def test_evidence_remembers_what_was_not_signed_also_from_before_its_index_did(holdmark, cases, verify):
    verify(cases.unsigned_letter(), *QUESTION, "--evidence", "new.zip", exit=1)
    assert not_yes(verify("new.zip", *QUESTION, exit=1)) == {"documents": "no"}
    with zipfile.ZipFile(holdmark.folder / "new.zip") as new, zipfile.ZipFile(holdmark.folder / "old.zip", "w") as old:
        for name in new.namelist():
            old.writestr(name, b'{"version": 1}' if name == "holdmark-evidence.json" else new.read(name))
    for name, copy in (("old.zip", "again.zip"), ("again.zip", "last.zip")):
        assert not_yes(verify(name, *QUESTION, "--evidence", copy, exit=3)) == {"documents": "unknown"}
