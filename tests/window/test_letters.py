"""Writing a letter, answering a pasted request, and seeing what a letter says, in the real window."""

import subprocess

from support import ROOT, program
from window.driver import Window

CHALLENGE = "holdmark-" + "5e" * 32
REQUEST = f"> Please sign.\n> Resources: 192.0.2.0/24, 2001:db8::/48\n> Origin: AS64500\n> Challenge: {CHALLENGE}\n"


def printed(path):
    return subprocess.run([program("pdftotext"), "-raw", path, "-"], check=True, capture_output=True, text=True).stdout


def test_a_pasted_request_becomes_a_letter_that_is_as_previewed_and_its_details_are_remembered(holdmark, desktop):
    holdmark.run("practice")
    pdf, logo = holdmark.folder / "loa.pdf", ROOT / "icons/256x256.png"
    window = Window(desktop)
    window.go("Sign")
    window.sees("What to sign")
    window.paste(REQUEST)
    window.sees("Filled in from the request")
    assert (window.value("Challenge"), window.value("Sign with")) == (CHALLENGE, "192.0.2.0/24, 2001:db8::/48")
    window.click("Letter of authority")
    assert window.value("Origin AS") == "AS64500"
    window.fill("Holder", "Société Exemple")
    window.fill("Address", "1 Example Road\nExampleton")
    window.fill("Signer", "山田")
    window.pick("Logo > Choose…", "Logo", logo)
    window.fill("Who is authorised", "Сеть Ltd", enter=True)
    window.sees("U+5C71")
    window.audit("letter-refused")
    window.fill("Signer", "A. Admin")
    window.fill("Expires", "2027-01-31")
    window.audit("letter-form")
    window.click("Preview…")
    window.sees("Société Exemple authorises Сеть Ltd")
    window.until(lambda: window.script("return document.querySelector('dialog canvas[width]')?.width"), "the logo")
    window.audit("letter-preview")
    lines = window.script("return [...document.querySelectorAll('dialog svg text')].map((line) => line.textContent)")
    assert holdmark.json("checklist", "list")["checklists"] == []

    window.pick("Sign and save…", "Save the letter", pdf, saving=True)
    assert window.verdict("Signed, for practice only") == "practice"
    window.audit("letter-signed")
    assert printed(pdf).split() == " ".join(lines).split() and CHALLENGE in lines
    window.pick("Save as a zip with the files…", "Save the checklist", holdmark.folder / "loa.zip", saving=True)
    window.sees("loa.zip")
    window.click("Check it as a recipient")
    window.click("Check as practice")
    window.sees("Practice only: valid", "2001:db8::/48 in loa.pdf", "Covered")
    window.close()

    window = Window(desktop)
    window.go("Sign")
    window.click("Letter of authority")
    assert (window.value("Holder"), window.value("Signer")) == ("Société Exemple", "A. Admin")
    window.sees("As last time")
    window.paste(REQUEST)
    window.fill("Who is authorised", "Another Ltd")
    window.fill("Challenge", "")
    desktop.keys("Tab", "shift+Tab", "shift+Tab", "shift+Tab", "shift+Tab", "ctrl+v")
    assert (window.value("Challenge"), window.value("Who is authorised")) == (CHALLENGE, "Another Ltd")


def test_without_a_ca_a_letter_is_written_unsigned(holdmark, bare_desktop):
    window = Window(bare_desktop)
    window.go("Sign")
    window.click("Paste a request…")
    window.fill("Request", "Hello")
    window.click("Fill in the form")
    window.sees("This is not such a message")
    window.audit("letter-request")
    window.fill("Request", REQUEST)
    window.confirm("Fill in the form")
    window.fill("Holder", "Example Net")
    window.fill("Who is authorised", "Transit Ltd")
    window.fill("Prefixes", " ".join(f"198.18.{third}.0/24" for third in range(200)), enter=True)
    window.click("Next")
    window.sees("Page 2 of")
    window.audit("letter-pages")
    window.pick("Save…", "Save the letter", holdmark.folder / "loa.pdf", saving=True)
    window.sees("Written, but not signed", "MyAPNIC")
    window.audit("letter-unsigned")
    assert CHALLENGE in printed(holdmark.folder / "loa.pdf") and not (holdmark.folder / "loa.pdf.sig").exists()


def test_the_app_reads_signed_pdfs_by_itself_and_says_what_it_could_not(holdmark, desktop):
    letters = [ROOT / f"tests/verify/letters/{name}.pdf" for name in ("chromium", "scan", "partly-scanned")]
    holdmark.run("practice")
    holdmark.run(
        "sign", *letters, holdmark.write("note.txt", "Hello."), "--resources", "192.0.2.0/24", "--zip", "a.zip"
    )
    window = Window(desktop, holdmark.folder / "a.zip")
    window.sees("Only claimed")
    window.click("Check as practice")
    window.sees(
        "No. chromium.pdf names", "2001:db8:1000::/36 in chromium.pdf", "Not covered", "None was found in note.txt"
    )
    window.sees("Not read: it has a scan", "Partly not read: it has a scan")
    window.script("document.querySelector('.mentions').scrollIntoView({ block: 'center' })")
    window.audit("verify-mentions")
