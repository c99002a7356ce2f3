"""A reviewer's work, against a forged RPKI that is served on loopback."""

import json
import time

import pytest

from support.forge import LETTER, add_roa, hours, reseal, sign
from window.driver import Window


@pytest.fixture
def flags(holdmark, bare_desktop, served):
    holdmark.run("anchor", "add", served.world.tal)
    return ["--allow-local", "--https-root", served.web.root]


def passes(window):
    """With nothing asked, that is all there is to know."""
    assert window.verdict("Not known. No prefix") == "warn" and window.checks()["signature"] == "yes"


def test_settings_decide_what_is_trusted_and_reached_and_are_kept(holdmark, bare_desktop, served):
    window = Window(bare_desktop, holdmark.folder / "checklist.sig")
    window.sees("There is no trust anchor.")
    window.go("Settings")
    window.pick("Add a TAL…", "Choose a trust anchor locator", served.world.tal)
    window.sees("Added")
    window.go("Verify")
    window.click("Check again")
    assert window.verdict("Not known") == "warn"
    window.sees("allow local addresses under Settings", "Claimed resources")
    window.audit("verify-undetermined")
    assert served.web.requests == []

    window.go("Settings")
    window.pick("Choose…", "Extra HTTPS root", served.web.root)
    window.click("Allow local addresses")
    window.until(lambda: json.loads((holdmark.home / "window.json").read_text())["allow_local"], "the setting")
    window.close()
    window = Window(bare_desktop, holdmark.folder / "checklist.sig")
    passes(window)
    window.sees("Data fetched")

    window.go("Settings")
    window.click("Clear the cache")
    window.sees("The cache is empty.")
    assert holdmark.json("cache", "status")["objects"] == 0
    tal = served.world.tal.read_text().replace("rsync://localhost", "rsync://testbed.invalid")
    window.click("Remove world")
    window.click("Remove")
    window.pick("Add a TAL…", "Choose a trust anchor locator", holdmark.write("lab.tal", tal))
    window.click("Restore ripe")
    window.sees("Test bed", "Built in")
    window.audit("settings")
    assert [anchor["name"] for anchor in holdmark.json("anchor", "list")["anchors"]] == ["ripe", "lab"]


def test_a_quick_check_says_so_and_offers_the_full_one(holdmark, bare_desktop, served, flags):
    served.holder.files["a.roa"] = b"not on the path"
    reseal(served.holder)
    served.publish()
    with served.rsyncd() as rsyncd:
        window = Window(bare_desktop, *flags)
        window.click("Options")
        window.click("Quick check")
        window.open(holdmark.folder / "checklist.sig")
        passes(window)
        window.sees("were not looked for")
        window.audit("verify-quick")
        assert rsyncd.sent() and not any(name.endswith("a.roa") for name in rsyncd.sent())
        window.click("Do the full check")
        window.until(lambda: any(name.endswith("a.roa") for name in rsyncd.sent()), "the other file")
        window.until(lambda: "not looked for" not in window.text(), "the full verdict")
        passes(window)


def test_coverage_a_renamed_file_and_evidence(holdmark, bare_desktop, served, flags):
    window = Window(bare_desktop, *flags)
    window.go("Settings")
    window.open(holdmark.folder / "checklist.sig")
    passes(window)
    window.fill("Must cover", "192.0.2.0/23", enter=True)
    window.verdict("No.")
    window.sees("does not cover 192.0.3.0/24")
    window.audit("verify-not-covered")
    window.fill("Must cover", "192.0.2.1/24", enter=True)
    window.sees("192.0.2.1/32")
    assert window.script("return page.scope().querySelector('.banner')") is None
    window.fill("Must cover", "192.0.2.128/25", enter=True)
    window.verdict("Yes")
    window.audit("verify-valid")
    window.click("Details")
    window.click("Options")
    window.script("page.scope().scrollTo(0, 9999)")
    window.audit("verify-details")

    renamed = (holdmark.folder / "letter.txt").rename(holdmark.folder / "letter (1).txt")
    window.pick("Add files…", "Choose a checklist and its files", renamed)
    window.sees("Same content under another name")
    window.audit("verify-renamed")
    window.click("Take it as listed")
    window.verdict("Yes")

    renamed.rename(holdmark.folder / "letter.txt")
    window.click("Start over")
    window.open(holdmark.folder / "letter.txt", holdmark.folder / "checklist.sig")
    window.lacks("letter (1).txt")
    window.pick("Save evidence…", "Save evidence", holdmark.folder / "evidence.zip", saving=True)
    window.sees("The evidence is saved")
    holdmark.run("cache", "clear")
    window.open(holdmark.folder / "evidence.zip")
    window.sees("evidence.zip")
    window.click("Work offline")
    window.sees("It is the data in an evidence zip")
    assert window.verdict("Not known") == "warn"

    window.open(holdmark.write("release.sig", "-----BEGIN PGP SIGNATURE-----\n"))
    window.sees("This is an OpenPGP signature")
    window.audit("verify-openpgp")


def test_it_is_dark_on_a_dark_desktop(bare_desktop):
    brightness = "return Number(getComputedStyle(document.body).backgroundColor.match(/\\d+/))"
    window = Window(bare_desktop, env={"GTK_THEME": "Adwaita:dark"})
    window.click("Options")
    window.screenshot("dark-desktop")
    assert window.script(brightness) < 64
    window.close()
    assert Window(bare_desktop).script(brightness) > 192


def test_a_slow_repository_is_named_and_can_be_left(holdmark, bare_desktop, served, flags):
    def trickle(request):
        request.begin(200, {"Content-Length": 1 << 30})
        while not served.web.closing.wait(0.05):
            request.wfile.write(b" " * 100)

    served.web.files["/rrdp/snapshot-1.xml"] = trickle
    window = Window(bare_desktop, *flags, holdmark.folder / "checklist.sig")
    window.confirm("Download")
    window.sees(served.web.url, "Cancel")
    window.audit("verify-progress")
    window.click("Cancel")
    window.sees("there is no verdict")
    assert window.script("return page.scope().querySelector('.banner')") is None


def test_a_check_that_is_overtaken_does_not_erase_the_later_verdict(holdmark, bare_desktop, served, flags):
    served.web.files["/rrdp/notification.xml"] = lambda request: served.web.closing.wait()
    window = Window(bare_desktop, *flags, holdmark.folder / "checklist.sig")
    window.click("Options")
    for _ in range(4):
        window.control("Cancel")
        window.click("Work offline")
        window.verdict("Not known")
        time.sleep(0.5)  # For the first check to notice that it was cancelled.
        assert "Not known" in window.headline()
        window.click("Work offline")


def test_the_whole_rpki_is_searched_saved_and_compared(holdmark, bare_desktop, served, flags):

    def publish():
        reseal(served.holder)
        served.publish()

    add_roa(served.holder, "many.roa", 64496, *(f"2001:db8:0:{part:x}::/64" for part in range(1, 60, 2)))
    served.holder.files["broken.roa"] = b"0\x00"
    publish()
    first, second = holdmark.folder / "first.ccr", holdmark.folder / "second.ccr.gz"
    window = Window(bare_desktop, *flags)
    window.go("Audit")
    window.audit("audit-empty")
    window.click("Sync and validate")
    window.sees("30 payloads", "2001:db8:0:1::/64")
    window.audit("audit-search")
    window.click("Next")
    window.sees("11 to 20 of 30", "2001:db8:0:27::/64")
    window.fill("Search the payloads", "2001:db8:0:5::1")
    window.sees("1 payload", "2001:db8:0:5::/64")
    for tab, words in [("Repositories", served.web.url), ("Failures", "broken.roa"), ("Manifest age", "Under 1 hour")]:
        window.click(tab)
        window.sees(words)
        window.audit(f"audit-{tab.split()[-1].lower()}")
    window.pick("Save a CCR…", "Save the CCR", first, saving=True)
    window.sees("Saved as")
    window.pick("Save as CSV…", "Save the payloads", holdmark.folder / "vrps.csv", saving=True)
    window.sees("vrps.csv")
    assert (holdmark.folder / "vrps.csv").read_text().count("AS64496,2001:db8:") == 30

    add_roa(served.holder, "new.roa", 64500, "192.0.2.0/24")
    publish()
    holdmark.run("cache", "clear")
    holdmark.run("validate", "--ccr", second, *flags)
    window.go("Verify")
    window.open(first)
    window.sees("first.ccr", "Produced")
    window.audit("audit-ccr")
    window.fill("Search by", "2001:db8:0:5::1", enter=True)
    window.sees("2001:db8:0:5::/64")
    window.pick("Compare with…", "Choose the CCR to compare with", second)
    window.sees("Payloads added (1)", "192.0.2.0/24 up to /24 from AS64500", "Manifests newer (1)")
    window.audit("audit-diff")

    window.go("Inspect")
    window.audit("inspect-empty")
    window.pick("Choose files…", "Choose files to inspect", next(served.world.mirror.rglob("new.roa")))
    window.sees("ROA", "192.0.2.0/24", "Well-formed")
    window.audit("inspect")


def test_old_data_and_a_wrong_clock_are_explained_and_never_called_invalid(holdmark, bare_desktop, served, flags):
    served.verify()
    newcomer = served.world.add(served.world.registry, ["192.0.2.0/24"], ["64496"])
    holdmark.write("checklist.sig", sign(newcomer, {"letter.txt": LETTER}))
    served.web.files.clear()
    window = Window(bare_desktop, *flags, holdmark.folder / "checklist.sig")
    assert window.verdict("Not known") == "warn"
    window.sees("no sign of forgery", "Check the network connection")
    window.audit("verify-old-data")

    served.web.files["/ta.cer"], served.web.date = served.world.anchor_certificate, hours(3, 3)[0]
    reseal(served.world.registry)
    reseal(newcomer, hours(2, 24))
    served.publish()
    window.click("Check again")
    window.sees("clock is wrong", "3 hours behind")
    window.audit("verify-wrong-clock")

    served.web.date = None
    holdmark.run("cache", "clear")
    reseal(newcomer, hours(-1, 24))
    served.publish()
    window.click("Check again")
    passes(window)
    window.sees("Your trust anchor world vouches for it")
    window.audit("verify-vouched")
