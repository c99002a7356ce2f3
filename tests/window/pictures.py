"""Run by scripts/pictures, and not with the other tests: follows the manual, and takes its pictures."""

import shutil
import subprocess

from bgp.harness import dump
from support import ROOT, program
from window.driver import Window
from window.test_reviews import open_review

PARTY = "Example Transit"
LETTER = f"Example Net authorises {PARTY}\nto announce 192.0.2.0/24 from AS64511.\n"


def picture(window, name):
    """Few colours keep it small."""
    window.script("document.activeElement.blur()")
    shrink = ("png:-", "-strip", "+dither", "-colors", "128", f"PNG8:{ROOT / 'docs/images' / name}.png")
    subprocess.run([program("convert"), *shrink], input=window.png(), check=True)


def start_a_ca(window, holdmark, registry):
    window.go("Authority")
    window.sees("Run your own CA")
    picture(window, "ca-start")
    window.click("Enrol…")
    window.fill("Name", "example-net")
    window.click("Make the CA")
    window.control("Repository response")
    picture(window, "ca-enrol")

    def request(kind):
        return holdmark.write(f"{kind}.xml", holdmark.run("ca", f"{kind}-request", "example-net").stdout)

    parent = registry.child("example-net", request("child"), "AS64496", "192.0.2.0/24", "2001:db8::/32")
    for field, response in (("Repository", registry.publisher(request("publisher"))), ("Parent", parent)):
        window.fill(f"{field} response", response)
        window.click("Preview…")
        window.confirm("Accept")
    window.verdict("Up to date")
    picture(window, "ca-ready")


def write_a_letter(window):
    window.go("Sign")
    window.click("Letter of authority")
    for field, text in {
        "Holder": "Example Net",
        "Signer": "A. Admin",
        "Signer\N{RIGHT SINGLE QUOTATION MARK}s title": "Network manager",
        "Address": "1 Example Road\nExampleton",
        "Contact": "noc@example.net",
        "Who is authorised": "Example Transit",
        "Origin AS": "AS64511",
    }.items():
        window.fill(field, text)
    window.script("page.control('Sign with').focus()")
    window.click("192.0.2.0/24")
    window.script("page.scope().scrollTo(0, 0)")
    picture(window, "letter-form")
    window.click("Preview…")
    window.sees("To whom it may concern")
    picture(window, "letter-preview")
    window.click("Cancel")
    window.fill("Sign with", "")
    window.click("Files or a challenge")


def sign_a_letter(window, letter, checklist):
    window.go("Sign")
    window.pick("Choose files…", "Choose files to sign", letter)
    window.sees("These are the prefixes that the files name.")
    picture(window, "sign-form")
    window.click("Sign")
    window.verdict("Signed, and recipients will accept it")
    picture(window, "sign-done")
    window.pick("Save as .sig…", "Save the checklist", checklist, saving=True)
    window.sees("Saved as")


def check_a_letter(window, letter, checklist):
    window.go("Verify")
    for field, text in (("Must cover", "192.0.2.0/24"), ("Origin AS", "AS64511"), ("Letter must name", PARTY)):
        window.fill(field, text)
    window.open(checklist, letter)
    window.verdict("Yes")
    window.sees("Marks are only an aid")
    picture(window, "verify")
    letter.write_text(LETTER.replace("AS64511", "AS64510"))
    window.click("Check again")
    window.verdict("No.")
    picture(window, "verify-changed")


def review_an_answer(window, holdmark):
    window.go("Reviews")
    open_review(window, "Ticket 1234", "192.0.2.0/24", "AS64511", PARTY)
    challenge = holdmark.json("review", "show", "Ticket 1234")["challenge"]
    parties = ["--holder", "Example Net", "--authorise", "Example Transit", "--origin", "AS64511"]
    holdmark.run("letter", *parties, "--resources", "192.0.2.0/24", "--challenge", challenge, "--out", "loa.pdf")
    window.desktop.drop(holdmark.folder / "loa.pdf", holdmark.folder / "loa.pdf.sig")
    window.verdict("Yes")
    window.sees("Marks are only an aid")
    picture(window, "review")


def compare_with_bgp(window, holdmark):
    rows = ["64511 192.0.2.0/24", "64496 192.0.2.128/25 120", "64496 2001:db8::/32"]
    holdmark.run("bgp", "load", holdmark.write("table.txt", dump(*rows)))
    window.go("Routes")
    window.click("In BGP")
    window.verdict("1 of 3 announcements is invalid")
    picture(window, "routes-bgp")


def lose_a_block(window, holdmark, registry):
    holdmark.run("roa", "add", "AS64496", "192.0.2.128/25", *registry.flags)
    holdmark.run("roa", "add", "AS64496", "2001:db8::/32", *registry.flags)
    registry.krillc("children", "update", "--ca", "testbed", "--child", "example-net", "--ipv4", "192.0.2.0/24")
    window.go("Overview")
    window.click("Check now")
    window.verdict("example-net: The parent")
    window.control("Check now")
    picture(window, "overview")


def test_the_walk_throughs(holdmark, desktop, registry):
    letter, checklist = holdmark.write("letter.txt", LETTER), holdmark.folder / "letter.sig"
    holdmark.run("anchor", "add", shutil.copy(registry.tal, holdmark.folder / "example-registry.tal"))
    window = Window(desktop, *registry.flags)
    start_a_ca(window, holdmark, registry)
    holdmark.run("roa", "add", "AS64511", "192.0.2.0/24", *registry.flags)
    write_a_letter(window)
    holdmark.run("ca", "check", "example-net", "--wait", 60, *registry.flags)
    sign_a_letter(window, letter, checklist)
    check_a_letter(window, letter, checklist)
    review_an_answer(window, holdmark)
    compare_with_bgp(window, holdmark)
    lose_a_block(window, holdmark, registry)
