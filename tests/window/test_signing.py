"""From nothing to a verified checklist, in the real window."""

import random
import shutil
import zipfile

from window.driver import Window

PRACTICE_PASS = "Practice only: valid"


def test_sign_verify_change_the_file_and_revoke_with_a_real_keyring(holdmark, desktop):
    letter, checklist = holdmark.write("letter.txt", "AS64496 may announce it.\n"), holdmark.folder / "letter.sig"
    window = Window(desktop)
    window.audit("verify-empty")
    for screen, words in [("Sign", "Signing needs a CA"), ("Checklists", "Nothing signed"), ("Routes", "Set up a CA")]:
        window.go(screen)
        window.sees(words)
        window.audit(f"{screen.lower()}-empty")
    window.go("Authority")
    window.sees("Run your own CA")
    window.audit("authority-start")
    window.click("Make a practice CA")
    assert window.verdict("Practice only") == "practice"
    window.audit("authority-practice")
    assert holdmark.json("ca", "list")["key_protection"] == "keyring"

    window.go("Sign")
    window.pick("Choose files…", "Choose files to sign", letter)
    window.fill("Sign with", "10.0.0.0/8", enter=True)
    window.sees("Sign with resources that the CA holds.")
    window.audit("sign-refused")
    window.fill("Sign with", "as 64496")
    window.click("192.0.2.0/24")
    window.click("Sign")
    assert window.verdict("Signed, for practice only") == "practice"
    window.pick("Save as .sig…", "Save the checklist", checklist, saving=True)
    window.sees(f"Saved as {checklist}")
    window.audit("sign-done")
    assert holdmark.json("verify", checklist, "--practice")["resources"] == ["AS64496", "192.0.2.0/24"]

    window.go("Verify")
    window.pick("Choose files…", "Choose a checklist and its files", checklist)
    assert window.verdict("No.") == "bad"
    window.sees("Claimed resources")
    window.audit("verify-practice-refused")
    window.click("Check as practice")
    assert window.verdict(PRACTICE_PASS) == "practice"
    window.audit("verify-practice")
    assert window.script("return page.scope().querySelector('.good')") is None

    letter.write_text("AS64511 may announce it.\n")
    window.click("Check again")
    assert window.verdict("No.") == "bad"
    window.sees("Changed")
    window.audit("verify-changed")

    letter.write_text("AS64496 may announce it.\n")
    window.go("Checklists")
    window.sees("letter.txt", "Active")
    window.audit("checklists")
    window.click("Revoke…")
    window.sees("It cannot be undone.")
    window.audit("checklists-revoke")
    assert holdmark.json("checklist", "list")["checklists"][0]["status"] == "active"
    window.click("Revoke")
    window.sees("Revoked")
    window.pick("Export…", "Export the list", holdmark.folder / "list.csv", saving=True)
    window.sees("Saved as")
    assert "revoked" in (holdmark.folder / "list.csv").read_text()
    window.go("Verify")
    window.click("Check again")
    window.sees("Fails here", "revoked")
    window.audit("verify-revoked")


def test_dropped_files_are_signed_and_their_zip_is_verified(holdmark, desktop):
    holdmark.run("practice")
    files = [holdmark.write(name, name) for name in ("lettre d'autorité.txt", "plan.txt")]
    window = Window(desktop)
    window.go("Sign")
    window.click("Tick all")
    desktop.drop(*files)
    window.sees("lettre d'autorité.txt", "plan.txt")
    window.audit("sign-filled")
    window.click("Sign")
    window.pick("Save as a zip with the files…", "Save the checklist", holdmark.folder / "all.zip", saving=True)
    window.pick("Save as .sig…", "Save the checklist", holdmark.folder / "all.sig", saving=True)
    window.sees("renamed copy")
    window.click("Check it as a recipient")
    window.click("Check as practice")
    window.sees("all.sig", "Both files")
    desktop.drop(holdmark.folder / "all.zip")
    window.click("Check as practice")
    window.sees("all.zip", "Both files")
    desktop.drop(shutil.make_archive(holdmark.folder / "other", "zip", holdmark.folder, "plan.txt"))
    window.verdict("No.")
    window.sees("all.zip", "other.zip", "Not listed")


def test_a_slow_save_is_not_cut_short_and_swallows_no_click(holdmark, desktop):
    holdmark.run("practice")
    large = holdmark.write("scan.bin", random.Random(1).randbytes(48 << 20))
    window = Window(desktop)
    window.go("Sign")
    window.click("Tick all")
    desktop.drop(large)
    window.sees("scan.bin")
    window.click("Sign")
    window.pick("Save as a zip with the files…", "Save the checklist", holdmark.folder / "first.zip", saving=True)
    window.pick("Save as .sig…", "Save the checklist", holdmark.folder / "scan.sig", saving=True)
    window.sees("scan.sig")
    window.until(lambda: window.script("return document.activeElement.innerText") == "Save as .sig…", "the focus")
    window.pick("Save as a zip with the files…", "Save the checklist", holdmark.folder / "second.zip", saving=True)
    window.click("Check it as a recipient")
    window.click("Check as practice")
    window.sees("second.zip")
    assert zipfile.ZipFile(holdmark.folder / "first.zip").read("scan.bin") == large.read_bytes()


def test_without_a_keyring_a_passphrase_is_chosen_and_asked_for_until_it_is_right(holdmark, bare_desktop):
    window = Window(bare_desktop)
    window.go("Sign")
    window.click("Make a practice CA")
    window.fill("Passphrase", "correct horse battery staple")
    window.fill("Once more", "correct horse battery stable")
    window.sees("The two are not the same.")
    window.audit("passphrase-new")
    window.fill("Once more", "correct horse battery staple", enter=True)
    window.sees("What to sign")
    window.close()
    assert holdmark.json("ca", "list")["key_protection"] == "passphrase"

    window = Window(bare_desktop)
    window.go("Sign")
    window.fill("Challenge", "7f3a")
    window.fill("Sign with", "AS64496", enter=True)
    window.sees("Passphrase for the keys")
    window.click("Cancel")
    window.click("Sign")
    window.fill("Passphrase", "guess", enter=True)
    window.until(lambda: window.script("return !!document.querySelector('dialog [role=alert]')"), "the refusal")
    window.audit("passphrase-wrong")
    assert holdmark.json("checklist", "list")["checklists"] == []
    window.fill("Passphrase", "correct horse battery staple", enter=True)
    window.verdict("Signed")
    assert len(holdmark.json("checklist", "list")["checklists"]) == 1


def test_the_keyboard_alone_signs_saves_and_verifies_a_challenge(holdmark, desktop):
    window, checklist = Window(desktop), holdmark.folder / "challenge.sig"

    is_focused = "return page.settle().then(() => document.activeElement === page.control(arguments[0]))"

    def tab_to(name, then=None):
        window.control(name)
        for _ in range(40):
            if window.script(is_focused, name):
                return then and desktop.keys(then)
            desktop.keys("Tab")
        raise AssertionError(f"Tab never reaches {name}")

    desktop.keys("ctrl+5")
    tab_to("Make a practice CA", "Return")
    tab_to("Challenge")
    desktop.type("7f3a")
    tab_to("192.0.2.0/24", "space")
    tab_to("Sign", "Return")
    tab_to("Save as .sig…", "Return")
    desktop.answer_dialog("Save the checklist", checklist, saving=True)
    window.sees("Saved as")
    desktop.keys("ctrl+6")
    tab_to("Revoke…", "Return")
    window.sees("It cannot be undone.")
    desktop.keys("Escape")
    window.sees("Active")
    assert window.script("return document.activeElement.innerText") == "Revoke…"
    desktop.keys("ctrl+1")
    tab_to("Choose files…", "Return")
    desktop.answer_dialog("Choose a checklist and its files", checklist)
    tab_to("Check as practice", "Return")
    assert window.verdict("Not known") == "warn"
    tab_to("Challenge")
    desktop.type("7f3a")
    desktop.keys("Return")
    window.verdict(PRACTICE_PASS)


def test_a_long_signing_shows_progress_and_can_be_cancelled(holdmark, desktop):
    holdmark.run("practice")
    with open(image := holdmark.folder / "disk.img", "wb") as sparse:
        sparse.truncate(200 << 30)
    window = Window(desktop)
    window.go("Sign")
    window.pick("Choose files…", "Choose files to sign", image)
    window.fill("Sign with", "AS64496", enter=True)
    window.sees("of 200.0 GiB", "left")
    window.audit("sign-progress")
    window.click("Cancel")
    window.control("Sign")
    assert holdmark.json("checklist", "list")["checklists"] == []


def test_a_key_is_imported_from_files_once_it_is_the_right_one(holdmark, desktop, registry):
    cert_uri, crl_uri = registry.export_key(holdmark.folder)
    window = Window(desktop)
    window.go("Authority")
    window.click("Import…")
    window.fill("Name", "testbed")
    window.click("From files")
    window.pick("Private key > Choose…", "Private key", registry.folder / "root.key")
    window.pick("Certificate > Choose…", "Certificate", holdmark.folder / "ca.cer")
    window.fill("Address of the certificate", cert_uri)
    window.fill("Address of the CRL", crl_uri, enter=True)
    window.until(lambda: window.script("return !!document.querySelector('dialog [role=alert]')"), "the refusal")
    window.audit("authority-import-files")
    assert holdmark.json("ca", "list")["cas"] == []
    window.pick("Private key > Choose…", "Private key", holdmark.folder / "ca.key")
    window.click("Import")
    window.verdict("Sign-only")
    holdmark.run("sign", "--text", "7f3a", "--resources", "AS64496")
    holdmark.run("verify", "checklist.sig", "--text", "7f3a", "--tal", registry.tal, *registry.flags)
