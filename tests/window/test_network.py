"""Behind a firewall in the real window: the question before a snapshot, the proxy, and the test of the connection."""

import pytest

from reviews.desk import Desk
from support import free_port
from support.office import enlarge, widen
from support.rsync import Proxy
from window.driver import Window

RELAY = "Make a quick check through a relay"


@pytest.fixture
def window(desktop, holdmark, served):
    holdmark.run("anchor", "add", served.world.tal)
    return Window(desktop, *served.flags[2:])


def verify(window, served):
    window.fill("Must cover", "192.0.2.0/24")
    window.open(served.holdmark.folder / "checklist.sig")


def pick(window, value):
    window.script("page.scope().querySelector(`[value=${arguments[0]}]`).click()", value)


def test_a_blocked_reviewer_is_offered_a_relay_once(holdmark, served, erik_relay, window):
    enlarge(served)
    verify(window, served)
    window.sees("rsync is blocked here", "Download the snapshot: 1", RELAY)
    window.audit("network-question")
    window.click("Cancel")
    window.sees("You chose not to download")
    assert window.verdict("Not known") == "warn" and not erik_relay.requests

    window.click("Check again")
    window.sees(RELAY)
    pick(window, "relay")
    window.fill("The relay’s address", "ftp://localhost", enter=True)
    window.sees("This is not the address of a relay")
    window.audit("network-question-relay")
    window.fill("The relay’s address", erik_relay.url, enter=True)
    window.sees("Through a relay", f"through the relay {erik_relay.url}")
    window.audit("network-relayed")
    assert holdmark.json("network", "status")["relay_use"] == "when-blocked"

    served.revoke(), enlarge(served), erik_relay.update()
    window.click("Check again")
    assert window.verdict("No") == "bad"

    window.go("Settings")
    window.click("Test the connection")
    window.sees("Only HTTPS gets through", f"localhost:{served.rsync_port} (rsync)")
    window.script("page.control('Test the connection').scrollIntoView()")
    window.audit("network-test")


def test_a_quick_check_leads_to_the_full_one_and_a_review_names_its_relay(holdmark, served, erik_relay, window):
    widen(served, erik_relay), served.publish(), enlarge(served)
    holdmark.run("network", "relay", erik_relay.url)
    Desk(holdmark, served.world, served.flags).answered("Ticket 1")
    holdmark.run("anchor", "add", served.world.tal)
    window.go("Reviews")
    window.click("Ticket 1")
    window.sees("Through a relay")
    window.audit("network-review")

    window.go("Verify")
    verify(window, served)
    window.click("Do the full check")
    window.sees("relay is not enough here")
    window.audit("network-full")
    window.confirm("Download")
    window.sees("Fetched just now.")
    window.lacks("Through a relay")


def test_a_proxy_that_wants_a_password_leads_to_its_setting(holdmark, served, window):
    with Proxy(free_port(), login="me:s3cret") as proxy:
        holdmark.run("network", "proxy", f"127.0.0.1:{proxy.port}")
        verify(window, served)
        window.sees("The proxy does not let Holdmark through", "wants a user name and a password")
        window.audit("network-proxy-login")
        window.click("Network settings")
        window.click("Set a proxy…")
        window.fill("User", "me")
        window.click("Save")
        window.sees("The user me needs a password")
        window.fill("Password", "s3cret")
        window.audit("network-proxy")
        window.confirm("Save")
        window.sees("as me")
        assert "s3cret" not in (holdmark.home / "network.json").read_text()
        window.go("Verify")
        window.click("Check again")
        window.sees("Fetched just now")
        # The command line opens the same password, through the keyring.
        served.verify()


def test_a_look_up_through_a_relay_claims_nothing_of_what_is_absent(holdmark, erik_relay, window):
    holdmark.run("network", "relay", erik_relay.url, "--always")
    window.go("Look up")
    window.fill("Prefixes or AS numbers", "192.0.2.0/24")
    window.fill("Origin AS", "AS64500", enter=True)
    assert window.verdict("No ROA was found that lets AS64500") == "warn"
    window.sees("Through a relay", "a relay may be behind")
    window.audit("network-lookup")
