"""A small CA's life against a real Krill, in the window alone."""

import shutil

from support import wait_for
from support.peers import RpkiClient
from window.driver import Window

PASSPHRASE = "a backup passphrase"


def enrol(window, holdmark, registry, name):
    window.go("Authority")
    window.click("Enrol…")
    window.sees("hosted ROAs")
    window.fill("Name", name)
    window.audit("enrol-name")
    window.click("Make the CA")
    request = holdmark.folder / "publisher.xml"
    window.pick("Save…", "Save the request", request, saving=True)
    window.sees("Saved")
    window.audit("enrol-repository")
    window.fill("Repository response", "Dear customer, here it is.")
    window.click("Preview…")
    window.until(lambda: window.script("return !!document.querySelector('dialog [role=alert]')"), "a refusal")
    window.click("Cancel")
    window.fill("Repository response", registry.publisher(request))
    window.click("Preview…")
    window.sees("Connects to", f"localhost:{registry.port}")
    window.audit("enrol-preview")
    assert holdmark.json("ca", "status", name, exit=1)["cas"][0]["repository"] is None
    window.click("Accept")
    window.sees("Child request")


def test_enrol_publish_routes_back_up_restore_roll_and_retire(holdmark, desktop, registry):
    def published(expected):
        with RpkiClient(registry.tal) as validator:
            wait_for(lambda: validator.payloads() == expected, f"rpki-client to see {expected}")

    holdmark.run("anchor", "add", registry.tal)
    window = Window(desktop, *registry.flags)
    enrol(window, holdmark, registry, "example-net")
    window.close()

    window = Window(desktop, *registry.flags)
    window.go("Authority")
    window.click("Copy")
    window.sees("Copied")
    window.audit("enrol-parent")
    window.fill("Parent response", "")
    desktop.keys("ctrl+v")
    window.until(lambda: "</child_request>" in window.value("Parent response"), "the pasted request")
    request = holdmark.write("child.xml", window.value("Parent response"))
    response = registry.child("example-net", request, "AS64496", "192.0.2.0/24, 198.51.100.0/24", "2001:db8::/32")
    desktop.drop(holdmark.write("parent.xml", response))
    window.click("Accept")
    assert window.verdict("Up to date") == "good"
    window.audit("enrol-backup")
    backup = holdmark.folder / "ca.backup"
    window.pick("Make a backup…", "Save the backup", backup, saving=True)
    window.fill("Passphrase", PASSPHRASE)
    window.fill("Once more", PASSPHRASE, enter=True)
    window.sees("The backup is saved")
    window.audit("authority")

    window.go("Routes")
    window.fill("Prefix", "192.0.2.0/24")
    window.fill("Origin AS", "AS64496", enter=True)
    window.sees("Publish 1 change")
    window.fill("Prefix", "2001:db8::/32")
    window.fill("Max length", "48", enter=True)
    window.sees("Publish 2 changes")
    window.fill("Your AS", "64496")
    window.fill("All its providers", "AS64500, 64501", enter=True)
    window.sees("Publish 3 changes", "AS64496 has the providers AS64500, AS64501")
    window.audit("routes-staged")
    assert holdmark.json("roa", "list")["roas"] == []
    window.click("Publish 3 changes")
    window.sees("3 changes published.")
    window.click("Import…")
    window.fill("List of ROAs", "198.51.100.0/24-24 => 64496\n203.0.113.0/24 => 64496")
    window.click("Preview…")
    window.sees("Cannot be used (1)")
    window.audit("routes-import")
    window.click("Leave out the rows that cannot be used")
    window.click("Import and publish")
    window.sees("1 change published.")
    window.audit("routes")
    window.click("Remove 2001:db8::/32 up to /48 from AS64496")
    window.sees("To be removed")
    window.click("Publish 1 change")
    window.lacks("To be removed")
    routes = {("AS64496", "192.0.2.0/24", 24), ("AS64496", "198.51.100.0/24", 24)}
    published(routes)
    window.click("Copy published…")
    window.click("Look them up")
    window.sees("This changes nothing.")
    window.click("Cancel")

    window.go("Authority")
    window.click("Published")
    window.click("Can the world see it?")
    window.sees("The world can see it.")
    window.audit("authority-published")
    window.click("Preview a sync…")
    window.sees("Nothing is due.")
    window.click("Cancel")
    window.click("History")
    window.click("Show signed exchanges")
    window.control("Save…")
    window.audit("authority-history")
    holdmark.run("validate", "--ccr", "seen.ccr", *registry.flags)
    window.open(holdmark.folder / "seen.ccr")
    window.click("Does it hold example-net?")
    assert window.verdict("") == "good"
    window.audit("cache-find")
    window.close()

    # A new computer, but still without the built-in anchors.
    lost = holdmark.home.rename(holdmark.folder / "lost")
    shutil.copytree(lost / "anchors", holdmark.home / "anchors")
    window = Window(desktop, *registry.flags)
    window.go("Authority")
    window.pick("Restore…", "Choose a backup", backup)
    window.fill("Passphrase", PASSPHRASE, enter=True)
    window.click("Restore")
    window.verdict("Up to date")
    window.go("Routes")
    window.sees("192.0.2.0/24", "198.51.100.0/24")
    holdmark.run("sign", holdmark.write("letter.txt", "x"), "--resources", "AS64496")
    window.go("Authority")
    window.click("Manage")
    window.sees("The schedule is off")
    window.audit("authority-manage")
    window.pick("Test one…", "Choose a backup", backup)
    window.fill("Passphrase", PASSPHRASE, enter=True)
    window.sees("The backup opens")
    window.click("Roll the key…")
    window.sees("Checklists that will stop verifying (1)", "letter.txt")
    window.audit("authority-roll")
    window.click("Roll the key")
    window.click("Overview")
    window.sees("Takes over after")
    window.click("Manage")
    window.click("Retire…")
    window.sees("Withdrawn for good (3)")
    window.audit("authority-retire")
    published(routes)
    window.click("Retire")
    window.verdict("Retired")
    published(set())
