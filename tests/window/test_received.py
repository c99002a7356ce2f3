"""What a reviewer receives, in the real window: a saved mail, a pasted checklist, and something that is neither."""

import base64

from support.forge import LETTER
from support.mails import Mail
from window.driver import Window


def practice_checklist(holdmark):
    holdmark.run("practice")
    holdmark.run("sign", holdmark.write("letter.txt", LETTER), "--resources", "192.0.2.0/24")
    return (holdmark.folder / "checklist.sig").read_bytes()


def test_a_forwarded_mail_is_verified_and_a_pgp_signature_is_no_failed_proof(holdmark, desktop):
    mail = Mail(Mail(("checklist.sig", practice_checklist(holdmark)), ("letter.txt", LETTER)))
    window = Window(desktop)
    window.open(holdmark.write("in/Fw LOA.msg", mail.msg()))
    window.click("Check as practice")
    assert window.verdict("Practice only") == "practice"
    window.sees("letter.txt", "sender and text are not signed")
    assert "Mallory" not in window.text()
    window.audit("verify-mail")

    window.open(holdmark.write("in/letter.txt.sig", "-----BEGIN PGP SIGNATURE-----\n\niQEz\n"))
    assert window.verdict("Nothing was checked") == "warn"
    window.sees("This is an OpenPGP signature")
    window.audit("verify-no-checklist")


def test_a_pasted_checklist_waits_for_its_files(holdmark, desktop):
    pem = f"-----BEGIN CMS-----\n{base64.encodebytes(practice_checklist(holdmark)).decode()}-----END CMS-----\n"
    window = Window(desktop)
    window.click("Paste a checklist…")
    window.fill("Checklist as text", "Dear team")
    window.audit("verify-paste")
    window.click("Check")
    window.verdict("Nothing was checked")

    window.paste(pem)
    window.click("Check as practice")
    window.verdict("Not known")
    window.sees("Pasted checklist")
    window.pick("Add files…", "Choose a checklist and its files", holdmark.folder / "letter.txt")
    assert window.verdict("Practice only") == "practice"
    window.audit("verify-pasted")
