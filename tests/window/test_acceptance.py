"""The signer's window beside a fresh recipient, rpki-client and Routinator, under a real Krill."""

import subprocess

import pytest

from ca.imported import ACCEPTED, REFUSED, UNKNOWN, KrillCa, outage, recipients
from window.driver import Window

YES, NO = "Signed, and recipients will accept it", "Signed, but recipients will refuse it"


@pytest.fixture
def signer(holdmark, desktop, registry):
    """The window, with a key that came from Krill."""
    krill = KrillCa(registry, holdmark.folder)
    holdmark.run("anchor", "add", registry.tal)
    holdmark.run("ca", "import", krill.name, "--krill", registry.data)
    window = Window(desktop, *registry.flags)
    window.go("Sign")
    return window, krill


def sign(window, holdmark, prefix, name, meanwhile=lambda: None):
    """Gives the banner's colour, and what the recipients need."""
    letter = holdmark.write(f"{name}.txt", f"AS64511 may announce {prefix}.\n")
    window.desktop.drop(letter)
    window.sees(letter.name, "These are the prefixes that the files name.", "This cannot be revoked")
    window.control("Sign")
    meanwhile()
    window.click("Sign")
    window.sees("Will it verify?")
    window.lacks("Checking")
    tone = window.verdict("Signed")
    window.pick("Save as .sig…", "Save the checklist", holdmark.folder / f"{name}.sig", saving=True)
    window.sees("Saved as")
    return tone, (holdmark.folder / f"{name}.sig", letter)


def test_a_rolled_key_is_red_and_one_click_follows_it(holdmark, registry, signer):
    window, krill = signer
    tone, first = sign(window, holdmark, krill.kept, "first")
    assert (tone, recipients(registry, *first)) == ("good", ACCEPTED)
    window.sees(YES, "Krill has no command")
    window.audit("sign-accepted")

    tone, second = sign(window, holdmark, krill.kept, "second", krill.roll)
    assert (tone, recipients(registry, *second)) == ("bad", REFUSED)
    window.sees(NO, "Import from Krill")
    window.audit("sign-rolled")
    window.click("Import from Krill")
    window.sees("must be signed again (2)", "first.txt for", "second.txt for")
    window.audit("sign-followed")
    window.click("Sign")
    assert window.verdict(YES) == "good"
    window.go("Checklists")
    window.until(lambda: window.text().count("Ended with its key") == 2 and "Active\n" in window.text(), "the list")
    window.audit("checklists-ended")


def test_a_lost_block_and_a_revoked_ca_are_red(holdmark, registry, signer):
    window, krill = signer
    tone, lost = sign(window, holdmark, krill.other, "lost", lambda: krill.entitle(krill.kept))
    assert (tone, recipients(registry, *lost)) == ("bad", REFUSED)
    window.sees(f"no longer holds {krill.other}")
    tone, kept = sign(window, holdmark, krill.kept, "kept")
    assert (tone, recipients(registry, *kept)) == ("good", ACCEPTED)

    tone, late = sign(window, holdmark, krill.kept, "late", krill.be_revoked)
    assert (tone, recipients(registry, *late)) == ("bad", REFUSED)
    window.click("Sign something else")
    window.fill("Challenge", "7f3a")
    window.click("Sign")
    window.sees("Nobody accepts what it signs.")
    window.go("Authority")
    window.click("Can the world see it?")
    window.sees("Recipients refuse it.")
    window.audit("authority-refused")


def test_a_repository_that_is_down_is_amber(holdmark, registry, signer):
    window, krill = signer
    assert sign(window, holdmark, krill.kept, "first")[0] == "good"
    with outage(registry):
        tone, second = sign(window, holdmark, krill.kept, "second")
        assert (tone, recipients(registry, *second)) == ("warn", UNKNOWN)
        window.audit("sign-unknown")
        window.go("Checklists")
        window.sees("Active, not confirmed")
        window.audit("checklists-unknown")
    window.go("Sign")
    window.click("Check again")
    assert window.verdict(YES) == "good"


def test_the_import_takes_a_drop_and_lists_krills_cas(holdmark, desktop, registry):
    krill = KrillCa(registry, holdmark.folder)
    window = Window(desktop)
    window.go("Authority")
    window.click("Import…")
    desktop.drop(holdmark.write("notes.txt", "no key"))
    window.sees("is neither a key nor a resource certificate")
    desktop.drop(registry.data)
    window.choose("CA in Krill", f"{krill.name}: {krill.asn}, {krill.kept}, {krill.other}")
    assert window.value("Name") == krill.name
    window.audit("authority-import")
    window.click("Import")
    window.verdict("Sign-only")
    window.audit("authority-imported")

    addresses = registry.export_key(holdmark.folder)
    bundle = "openssl rsa -inform DER -in ca.key -out key.pem; openssl x509 -inform DER -in ca.cer -out ca.pem; "
    bundle += "openssl pkcs12 -export -inkey key.pem -in ca.pem -out ca.p12 -passout pass:secret"
    subprocess.run(bundle, shell=True, check=True, cwd=holdmark.folder, capture_output=True)
    window.click("Add a CA")
    window.click("Import…")
    window.fill("Name", "bundled")
    desktop.drop(holdmark.folder / "ca.p12")
    window.fill("Address of the certificate", addresses[0])
    window.fill("Address of the CRL", addresses[1], enter=True)
    window.fill("Passphrase", "secret", enter=True)
    window.verdict("Sign-only")
    assert [ca["name"] for ca in holdmark.json("ca", "list")["cas"]] == ["bundled", krill.name]


def test_an_unpublished_revocation_gets_no_green_tick(ca, laptop):
    serial = ca.sign("a.sig")
    ca.relay.fault = lambda path, body: 503
    ca.run("checklist", "revoke", serial, exit=3)
    ca.settle()
    window = Window(laptop, *ca.flags)
    window.go("Authority")
    window.click("Published")
    window.click("Can the world see it?")
    window.sees("Not yet. A revocation is not published")
    assert "Nothing is lost" not in window.text()
    assert window.script("return page.scope().querySelector('.good')") is None


def test_a_letter_that_is_not_covered_and_a_staged_roll_are_amber(holdmark, desktop, signer):
    window, krill = signer
    assert sign(window, holdmark, krill.kept, "first")[0] == "good"
    desktop.drop(holdmark.write("scan.txt", "No prefix here."))
    window.sees("These are from this CA's last signature")
    window.click("Leave out scan.txt")
    desktop.drop(holdmark.write("foreign.txt", "AS64511 may announce 198.51.100.0/24."))
    window.sees("which this CA does not hold", "Choose resources.")
    window.fill("Sign with", krill.kept, enter=True)
    assert window.verdict("Signed, but not for 198.51.100.0/24") == "warn"
    window.audit("sign-uncovered")

    assert sign(window, holdmark, krill.kept, "second", krill.stage)[0] == "warn"
    window.go("Checklists")
    window.sees("Active, ends early", "Only until Krill's new key is activated")
    window.audit("checklists-rolling")
