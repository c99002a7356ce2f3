"""Routes in the real window: ROAs compared with BGP, with a CA and without one."""

import pytest

from bgp.harness import authorise, dump, let_pass, serve
from support import wait_for
from support.forge import LETTER, reseal, sign
from window.driver import Window
from window.test_lists import roas

ROWS = ["64496 192.0.2.0/24", "64500 192.0.2.128/26 210", "64666 198.51.100.64/26 40", "64496 198.51.100.0/24"]
ROWS += ["64496 198.51.100.128/25", "64496 2001:db8::/32", "64496 2001:db8:8000::/48", "64496 192.0.2.7/32 1"]


def marks(window):
    """The label, left edge and width of each bar in the first block, in quarters of its track."""
    return window.script("""const bars = page.scope().querySelector('.block').querySelectorAll('.track .mark');
      return [...bars].map((it) => [it.closest('li').innerText.split('\\n').filter(Boolean).join(': '),
        ...[it.offsetLeft, it.offsetWidth].map((px) => Math.round(4 * px / it.parentNode.offsetWidth))])""")


def test_a_ca_downloads_the_table_stages_suggestions_and_is_asked_before_it_does_harm(holdmark, desktop, web):
    holdmark.run("practice", "--resources", "AS64496 192.0.2.0/24 198.51.100.0/24 2001:db8::/32")
    listed = "AS64496 198.51.100.0/24 24\nAS64496 2001:db8::/32 48\nAS64501 192.0.2.0/26 26\n"
    holdmark.run("roa", "import", holdmark.write("roas.txt", listed))
    before = roas(holdmark)
    window = Window(desktop, "--allow-local", "--https-root", web.root)
    window.go("Routes")
    window.click("In BGP")
    window.sees("Nothing is downloaded until you ask")
    window.audit("bgp-no-dump")
    window.click("Download…")
    assert window.value("From") == "https://www.ris.ripe.net/dumps/" and "10 MB" in window.text()
    window.fill("From", f"{web.url}/dumps")
    window.audit("bgp-download")
    assert web.requests == []
    window.click("Download")
    window.sees("404 Not Found")
    window.audit("bgp-download-failed")
    address = serve(web, *ROWS)
    window.click("Download…")
    assert window.value("From") == address
    window.click("Download")

    assert window.verdict("Practice: 2 of 7 announcements are invalid") == "bad"
    window.sees(
        "Made 5 hours ago", "1 announcement seen by fewer than 5 peers", "a hijacker can use", "may be a standby"
    )
    assert marks(window) == [
        ["ROA 198.51.100.0/24-24, AS64496: Used", 0, 4],
        ["198.51.100.0/24 from AS64496: Valid", 0, 4],
        ["198.51.100.64/26 from AS64666: Invalid: origin", 1, 1],
        ["198.51.100.128/25 from AS64496: Invalid: length", 2, 2],
    ]
    window.audit("bgp-ca")

    window.click("Stage all")
    window.sees("No announcement in the routing table turns invalid")
    window.click("Stage anyway: Add 192.0.2.0/24 up to /24 from AS64496")
    window.sees("Announcements that turn invalid (1)", "192.0.2.128/26 from AS64500, seen by 210 peers")
    window.audit("bgp-staged")
    window.click("Publish 5 changes")
    window.sees("This harms 1 real announcement")
    window.audit("bgp-asks")
    window.click("Cancel")
    assert roas(holdmark) == before
    question = "Authorise: Add 192.0.2.128/26 up to /26 from AS64500"
    window.script("page.control(arguments[0]).focus()", question)
    window.click(question)
    window.sees("No announcement in the routing table turns invalid")
    window.click("Publish 6 changes")
    window.sees("6 changes published.")
    assert window.verdict("Practice: 1 of 7 announcements is invalid") == "bad"
    assert not any(asn == 64666 for asn, *_ in roas(holdmark))

    window.click("ROAs and ASPAs")
    window.paste("AS0 192.0.2.0/25\nAS0 198.51.100.0/24\n")
    window.sees("No announcement in the routing table turns invalid")
    window.click("Cancel")
    window.click("Remove 198.51.100.0/24 up to /24 from AS64496")
    window.sees("Announcements that lose their ROA (2)")
    window.click("Publish 1 change")
    window.click("Publish anyway")
    window.sees("1 change published.")
    window.paste("AS64511 198.51.100.0/24\n")
    window.sees("Announcements that turn invalid (2)", "Import and publish anyway")
    window.audit("bgp-import")
    assert len(web.requests) == 3, "only the two downloads that were asked for"


def test_edits_apply_in_order_and_only_what_was_shown_is_published(holdmark, desktop, web):
    holdmark.run("practice", "--resources", "AS64496 192.0.2.0/24 198.51.100.0/24")
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    holdmark.run("bgp", "download", "--from", serve(web, ROWS[0]), "--allow-local", "--https-root", web.root)
    window = Window(desktop)
    window.go("Routes")
    for max_length in ("26", "25"):
        window.fill("Prefix", "198.51.100.0/24")
        window.fill("Origin AS", "AS64496")
        window.fill("Max length", max_length, enter=True)
        window.sees(f"198.51.100.0/24 up to /{max_length} from AS64496")
    assert "up to /26" not in window.text()

    holdmark.run("roa", "add", "AS64496", "198.51.100.0/24")
    before = roas(holdmark)
    window.click("Publish 1 change")
    window.sees("Nothing was published", "198.51.100.0/24 up to /24 from AS64496")
    window.audit("routes-shifted")
    assert roas(holdmark) == before
    window.click("Publish 2 changes")
    window.sees("2 changes published.")

    window.click("Remove 192.0.2.0/24 up to /24 from AS64496")
    window.click("Publish 1 change")
    window.sees("This harms 1 real announcement", "lose their ROA")
    holdmark.run("roa", "add", "AS64499", "192.0.2.0/24")
    before = roas(holdmark)
    window.click("Publish anyway")
    window.sees("Nothing was published", "Announcements that turn invalid (1)", "Publish anyway")
    window.audit("routes-shifted-harm")
    assert roas(holdmark) == before
    window.click("Publish anyway")
    window.sees("1 change published.")
    assert sorted(roas(holdmark)) == [(64496, "198.51.100.0/24", 25), (64499, "192.0.2.0/24", 24)]


def test_without_a_ca_the_published_roas_are_compared_and_suggestions_saved(holdmark, bare_desktop, served):
    authorise(served.holder, 64496, "192.0.2.0/25")
    reseal(served.holder)
    served.publish()
    holdmark.run("anchor", "add", served.world.tal)
    window = Window(bare_desktop, "--allow-local", "--https-root", served.web.root)
    window.go("Routes")
    window.fill("Your prefixes or AS number", "AS64496", enter=True)
    window.sees("Download the routing table?")
    window.click("Cancel")
    window.audit("bgp-lookup-empty")
    rows = ["64496 192.0.2.0/25", "64496 192.0.2.128/25", "64496 2001:db8::/48", "64666 192.0.2.0/26"]
    window.pick("Use files…", "Choose the dumps for IPv4 and IPv6", holdmark.write("table.txt", dump(*rows)))
    assert window.verdict("2 of 3 announcements have no ROA") == "warn"
    window.audit("bgp-lookup")
    out = holdmark.folder / "portal.csv"
    window.pick("Save the additions…", "Save the suggested ROAs", out, saving=True)
    window.sees("Saved as")
    assert out.read_text() == "ASN,IP Prefix,Max Length\nAS64496,192.0.2.128/25,25\nAS64496,2001:db8::/48,48\n"

    served.holder.files.pop(served.holder.crl_name)
    served.publish()
    holdmark.run("cache", "clear")
    window.fill("Your prefixes or AS number", "192.0.2.0/24", enter=True)
    assert window.verdict("All 3 announcements could not be checked") == "warn"
    window.sees("are not known")
    window.audit("bgp-lookup-failed")
    assert not (holdmark.home / "state.sqlite").exists()


def test_verify_says_whether_roas_allow_an_origin(holdmark, bare_desktop, served):
    authorise(served.holder, 64500, "192.0.2.0/24")
    reseal(served.holder)
    served.publish()
    holdmark.run("anchor", "add", served.world.tal)
    checklist = holdmark.write("checklist.sig", sign(served.holder, {"letter.txt": LETTER}))
    window = Window(
        bare_desktop, "--allow-local", "--https-root", served.web.root, checklist, checklist.with_name("letter.txt")
    )
    window.fill("Origin AS", "AS64500", enter=True)
    window.sees("Allowed by 192.0.2.0/24 up to /24 from AS64500")
    window.fill("Must cover", "192.0.2.0/25, 192.0.2.0/24", enter=True)
    window.sees("Invalid: length")
    assert window.verdict("No.") == "bad" and window.checks()["routes"] == "no"
    window.script("page.control('Origin AS').scrollIntoView({block: 'center'})")
    window.audit("verify-origin")


@pytest.mark.slow
def test_the_running_app_refreshes_daily_and_tells_once_of_what_turns_invalid(holdmark, bare_desktop, web, tmp_path):
    network = ["--allow-local", "--https-root", web.root]
    holdmark.run("practice", "--resources", "AS64496 192.0.2.0/24")
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    holdmark.run("bgp", "download", "--from", serve(web, ROWS[0]), *network)
    said = bare_desktop.notifications(tmp_path / "bus.log")
    window = Window(bare_desktop, *network)
    window.go("Routes")
    window.click("In BGP")
    assert window.verdict("Practice: The one announcement is valid") == "practice"
    serve(web, ROWS[0], "64666 192.0.2.0/25")
    window.click("Refresh daily, and tell me when an announcement turns invalid")
    wait_for(lambda: "192.0.2.0/25 from AS64666" in said(), "the notification", seconds=120)
    assert window.verdict("Practice: 1 of 2 announcements is invalid") == "bad"
    window.close()

    serve(web, ROWS[0], "64666 192.0.2.0/25", "64667 192.0.2.128/25")
    let_pass(holdmark, hours=25)
    Window(bare_desktop, *network)
    wait_for(lambda: "192.0.2.128/25 from AS64667" in said(), "the next notification")
    assert said().count("AS64666") == said().count("AS64667")
