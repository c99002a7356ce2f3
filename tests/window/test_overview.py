"""An ISP engineer's week in the real window, with 40 ROAs under two parents, held against rpki-client."""

from bgp.harness import dump
from ca.harness import Delegated, seen_by
from ca.test_status import afresh, settle_in
from support import wait_for
from support.peers import RpkiClient
from window.desktop import Desktop
from window.driver import Window
from window.test_letters import printed
from window.test_lists import roas


def column(window, number):
    cells = f"tbody tr td:nth-child({number})"
    return window.script("return [...page.scope().querySelectorAll(arguments[0])].map((it) => it.innerText)", cells)


def forty_roas(ca):
    """28 in the first parent's block and 12 in the second's, all announced."""
    ca.run("ca", "add-parent", ca.name, ca.second_parent())
    prefixes = [f"{ca.net}.{third}.0/24" for third in range(28)] + [f"172.16.{third}.0/24" for third in range(12)]
    ca.run("roa", "apply", ca.write("roas.txt", "".join(f"{ca.asn} {prefix}\n" for prefix in prefixes)))
    rows = [f"{ca.asn[2:]} {prefix}" for prefix in prefixes]
    ca.run("bgp", "load", ca.write("dump.txt", dump(*rows)))
    ca.run("anchor", "add", ca.registry.tal)
    ca.back_up()
    ca.run("ca", "check", ca.name, "--wait", 60)
    return rows


def test_a_hijack_is_put_to_rest_and_a_lost_block_is_an_alarm(ca, laptop, tmp_path):
    said, rows = laptop.notifications(tmp_path / "bus.log"), forty_roas(ca)
    window = Window(laptop, *ca.flags)
    window.go("Overview")
    assert window.verdict("All is well: 40 ROAs are published, 40 announcements are valid") == "good"
    window.sees("last looked for from its trust anchor")
    window.audit("overview-well")

    ca.run("bgp", "load", ca.write("dump.txt", dump(*rows, "64666 172.16.3.0/25 60")))
    window.go("Routes")
    window.sees("Makes invalid: 172.16.3.0/25 from AS64666")
    window.audit("overview-routes")
    window.go("Overview")
    assert window.verdict("172.16.3.0/25 from AS64666 is invalid") != "good"
    window.audit("overview-hijack")
    window.click(f"Acknowledge: {window.headline()}")
    window.fill("Note", "Reported to their upstream")
    window.audit("overview-acknowledge")
    window.confirm("Acknowledge")
    window.sees("Acknowledged (1)", "Reported to their upstream")
    assert window.verdict("") == "good" and ca.run("status")

    ca.entitle(f"{ca.net}.128.0/17")
    window.click("Check now")
    assert window.verdict(f"{ca.name}: The parent testbed no longer certifies {ca.net}.0.0/17") == "bad"
    window.sees("28 without a ROA")
    window.audit("overview-lost")
    wait_for(lambda: f"no longer certifies {ca.net}.0.0/17" in said(), "the notification")
    with RpkiClient(ca.registry.tal) as client:
        assert len(seen_by(client, ca)) == 12
    window.click("See the ROAs")
    window.sees(f"{ca.net}.27.0/24")
    window.audit("overview-lost-routes")
    window.click("In BGP")
    assert window.verdict("") != "good"
    window.sees(f"{ca.net}.0.0/24")
    window.audit("overview-lost-bgp")
    window.go("Authority")
    assert window.verdict(f"The parent testbed no longer certifies {ca.net}.0.0/17") == "bad"
    window.audit("overview-lost-authority")


def test_a_revoked_ca_is_red(ca, laptop, registry):
    settle_in(ca)
    ca.run("anchor", "add", registry.tal)
    window = Window(laptop, *ca.flags)
    window.go("Overview")
    assert window.verdict("All is well") == "good"
    registry.krillc("children", "remove", "--ca", "testbed", "--child", ca.name)
    wait_for(lambda: not ca.own(afresh(registry)), "rpki-client to lose the ROAs")
    window.click("Check now")
    window.sees("The parent revoked")
    assert window.verdict("") == "bad"
    window.audit("overview-revoked")


def test_a_dead_repository_is_amber_until_the_manifest_is_stale(tmp_path, own_registry, clock):
    ca = Delegated(tmp_path / "laptop", own_registry("krill")).enrol()
    settle_in(ca)
    ca.run("anchor", "add", ca.registry.tal)
    with Desktop(ca.env) as desktop:
        desktop.env.update(ca.env)
        window = Window(desktop.open(keyring=False), *ca.flags, env=clock.following("+0"))
        window.go("Overview")
        assert window.verdict("All is well") == "good"
        ca.registry.down()
        assert afresh(ca.registry) == set()
        window.click("Check now")
        window.screenshot("overview-busy")
        window.sees("checks cannot see this CA")
        assert window.verdict("") == "warn"
        window.audit("overview-dead")

        clock.move("+8d")
        window.go("Verify")
        window.go("Overview")
        assert window.verdict(f"{ca.name}: The manifest went stale") == "bad"
        window.audit("overview-stale")


def test_edits_replace_and_closing_asks(holdmark, desktop):
    holdmark.run("practice", "--resources", "AS64496 10.0.0.0/8 2001:db8::/32")
    listed = [f"AS64496 10.{second}.0.0/16" for second in (1, 2, 10)] + ["AS64496 2001:db8::/32 48"]
    holdmark.run("roa", "import", holdmark.write("roas.txt", "\n".join(listed)))
    holdmark.run("aspa", "set", "AS64496", "AS64500", "AS64501")
    window = Window(desktop)
    window.go("Routes")
    window.click("Edit 10.1.0.0/16 up to /16 from AS64496")
    window.fill("Origin AS", "ASx", enter=True)
    window.until(lambda: window.script("return page.control('Origin AS').ariaInvalid") == "true", "the field's error")
    window.audit("edit-error")
    window.fill("Origin AS", "AS64499", enter=True)
    window.click("Edit 10.1.0.0/16 up to /16 from AS64499")
    window.fill("Origin AS", "AS64497")
    window.fill("Note", "Scrubbing")
    window.fill("Ends", "7d", enter=True)
    window.sees("Publish 2 changes")
    window.click("Edit the providers of AS64496")
    window.fill("All its providers", "AS64500", enter=True)
    window.sees("Publish 3 changes", "AS64501")
    window.audit("edit-staged")
    window.click("Remove the providers of AS64496")
    window.lacks("To be set")

    desktop.focus("Holdmark")
    desktop.screen.close("Holdmark")
    window.sees("Quit, and lose your edits?")
    window.audit("edit-quit")
    window.click("Cancel")
    window.click("Publish 3 changes")
    window.sees("3 changes published.")
    assert [asn for asn, prefix, _ in roas(holdmark) if prefix == "10.1.0.0/16"] == [64497]
    assert holdmark.json("aspa", "list")["aspas"] == []

    window.click("Sort by origin")
    window.click("Sort by origin")
    window.until(lambda: column(window, 3)[0] == "AS64497", "the order by origin")
    for search, found in [
        ("10.10.3.0/24", "10.10.0.0/16"),
        ("2001:db8:1::1", "2001:db8::/32"),
        ("scrub", "10.1.0.0/16"),
    ]:
        window.fill("Search the ROAs", search)
        window.until(lambda found=found: column(window, 2) == [found], f"the search for {search}")
    window.fill("Search the ROAs", "10.0.0.0/8 as64496")
    window.click("Select all that are found")
    window.audit("edit-selected")
    window.click("Edit 2…")
    window.fill("New origin AS", "AS64498", enter=True)
    window.click("Publish 4 changes")
    window.sees("4 changes published.")
    assert sorted(asn for asn, *_ in roas(holdmark)) == [64496, 64497, 64498, 64498]


def test_letters_are_found_saved_again_and_renewed(holdmark, desktop):
    holdmark.run("practice")
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    for to, prefix, expires in (("Alpha", "198.51.100.0/24", "10d"), ("Beta", "2001:db8::/32", "90d")):
        parties = ("--holder", "Example Net", "--authorise", to, "--origin", "AS64500")
        holdmark.run("letter", *parties, "--resources", prefix, "--expires", expires, "--out", f"{to}.pdf")
    window = Window(desktop)
    window.go("Overview")
    window.sees("The letter to Alpha for 198.51.100.0/24 ends on")
    window.audit("overview-letter")
    window.click("Renew…")
    assert window.value("Who is authorised") == "Alpha"
    window.audit("letter-renew")
    window.click("Preview…")
    window.pick("Sign and save…", "Save the letter", holdmark.folder / "again.pdf", saving=True)
    window.verdict("Signed, for practice only")
    holdmark.run("status")

    window.go("Checklists")
    window.sees("Renewed")
    window.audit("register")
    window.fill("Search the register", "2001:db8:5::/48")
    window.lacks("Alpha")
    window.pick("Letter to Beta > Save the PDF…", "Save the letter", holdmark.folder / "copy.pdf", saving=True)
    window.sees("Saved as")
    assert "authorises Beta" in printed(holdmark.folder / "copy.pdf")
    holdmark.run("verify", "copy.pdf.sig", "--practice")


def test_a_letter_that_the_roas_contradict_offers_the_roa(holdmark, desktop):
    holdmark.run("practice")
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    window = Window(desktop)
    window.go("Sign")
    window.click("Letter of authority")
    for field, text in {"Holder": "Us", "Who is authorised": "Them", "Origin AS": "AS64500"}.items():
        window.fill(field, text)
    window.fill("Sign with", "192.0.2.0/24")
    window.click("Preview…")
    window.sees("192.0.2.0/24 from AS64500")
    window.audit("letter-contradicted")
    window.click("Stage 1 ROA")
    window.click("Publish 1 change")
    window.sees("1 change published.", "Letter to Them")
    assert sorted(asn for asn, *_ in roas(holdmark)) == [64496, 64500]

    parties = ("--holder", "Us", "--authorise", "Others", "--origin", "AS64501")
    holdmark.run("letter", *parties, "--resources", "192.0.2.0/24", "--out", "others.pdf")
    window.go("Overview")
    window.click("See the letters")
    window.sees("Active, against your ROAs", "would drop 192.0.2.0/24 from AS64501")
    window.audit("register-contradicted")
    window.click("Stage 1 ROA")
    window.click("Publish 1 change")
    window.sees("1 change published.", "Letter to Others")
    window.go("Checklists")
    window.lacks("against your ROAs")


def test_with_nothing_set_up_it_asks_where_the_keys_are(holdmark, bare_desktop):
    window = Window(bare_desktop)
    ways = {"Name my prefixes": "The routing table", "Import…": "Import a CA's key", "Enrol…": "hosted ROAs"}
    for way, words in ways.items():
        window.go("Overview")
        window.sees("Where are your RPKI keys?")
        window.audit("overview-welcome")
        window.click(way)
        window.sees(words)
        window.screenshot(f"welcome-{way[:4]}")
        bare_desktop.keys("Escape")
