"""The reviewer's question in the real window: only a yes is green, and all of it is in view."""

import pytest

from support import wait_for
from support.cases import ORIGIN, PARTY, PREFIX, QUESTION, Cases, words
from support.forge import add_roa, hours, reseal
from support.mails import Mail
from support.pdfs import page_of
from support.rdap import network, rdap_server
from window.driver import Window

LAPTOP = [1100, 760]


@pytest.fixture
def cases(holdmark, served):
    holdmark.run("anchor", "add", served.world.tal)
    cases = Cases(holdmark, served.world)
    served.publish()
    return cases


@pytest.fixture
def window(bare_desktop, served, cases):
    return Window(bare_desktop, *served.flags[2:], size=LAPTOP)


def ask(window, mail):
    for field, text in (("Must cover", PREFIX), ("Origin AS", ORIGIN), ("Letter must name", PARTY)):
        window.fill(field, text)
    window.open(mail)
    window.sees(mail.name)


def is_in_view(window, selector):
    return window.script(
        "return page.scope().querySelector(arguments[0]).getBoundingClientRect().bottom <= innerHeight", selector
    )


def test_a_good_letter_among_logos_is_green_and_fits_a_ticket(window, cases, served):
    assert window.script("return document.activeElement === page.control('Must cover')")
    window.audit("question-empty")
    ask(window, cases.good())
    assert window.verdict("Yes") == "good"
    assert set(window.checks().values()) == {"yes"} and len(window.checks()) == 7
    marked = "return [...page.scope().querySelectorAll('.text mark.asked')].map((it) => it.textContent)"
    assert window.until(lambda: window.script(marked), "the letter") == [PARTY, PREFIX, ORIGIN]
    assert window.script("return page.scope().querySelectorAll('.area').length") == 3
    assert is_in_view(window, ".checks") and is_in_view(window, ".letter")
    assert "image00" not in window.text() and not window.script("return page.scope().querySelector('.problems')")
    window.audit("question-yes")

    report = cases.holdmark.folder / "ticket.pdf"
    window.desktop.keys("ctrl+p")
    window.desktop.answer_dialog("Save the report", report, saving=True)
    window.sees("The report is saved")
    assert PARTY in window.desktop.run("pdftotext", report, "-")

    window.desktop.focus("Holdmark")
    window.desktop.keys("Next")
    window.until(lambda: window.script("return page.scope().scrollTop") > 0, "the page to scroll")
    window.desktop.keys("ctrl+plus")
    window.until(lambda: window.size()[0] < LAPTOP[0], "a larger page")
    window.desktop.keys("ctrl+0")
    window.until(lambda: window.size() == LAPTOP, "the usual size")
    window.desktop.keys("F1")
    window.sees("Is everything signed that came with it?")
    window.audit("question-help")
    window.desktop.keys("Escape")

    served.revoke()
    window.click("Check again")
    assert window.verdict("No.") == "bad"
    assert "revoked" in window.headline().lower()
    window.audit("question-revoked")


def test_a_valid_signature_is_not_green_where_the_answer_is_no(window, cases):
    for name, check, reason in [
        ("unsigned_letter", "documents", "loa.pdf came with it, and is not signed"),
        ("rival", "letter", f"does not name 192.0.2.128/25, nor {ORIGIN}, nor {PARTY}"),
        ("neighbours", "covers", f"does not cover {PREFIX}"),
    ]:
        ask(window, getattr(cases, name)())
        assert window.verdict("No.") == "bad"
        assert reason in window.headline() and window.checks()[check] == "no"
        window.sees("Marks are only an aid")
        assert is_in_view(window, ".checks")
        window.audit(f"question-{name}")
        window.click("Start over")

    window.open(cases.neighbours())
    assert window.verdict("No.") == "bad"
    assert f"names {PREFIX}, which the checklist does not cover" in window.headline()
    window.open(cases.good())
    window.sees("good.eml")
    assert window.verdict("Not known") == "warn" and window.checks()["covers"] == "unknown"
    window.audit("question-unasked")


def test_another_time_shows_on_the_banner_and_ends_with_the_case(window, cases):
    ask(window, cases.expired())
    assert window.verdict("No.") == "bad"
    window.click("Options")
    window.fill("At another time", hours(-48, 0)[0].isoformat(), enter=True)
    assert window.verdict("Not known") == "warn" and window.checks()["signature"] == "yes"
    window.script("page.scope().scrollTo(0, 0)")
    window.audit("question-another-time")
    window.click("Start over")
    ask(window, cases.expired())
    assert window.verdict("No.") == "bad" and "expired" in window.headline()
    window.audit("question-expired")


def test_the_reviewers_name_is_remembered_and_a_letter_can_be_watched(window, cases, served):
    ask(window, cases.good("msg"))
    window.click("Remember")
    window.lacks("Remember")
    window.click("Keep watching…")
    window.fill("Name", "Example Networks")
    window.audit("question-watch")
    window.confirm("Watch")
    window.sees("Nothing has been decided", "Marks are only an aid")
    assert window.verdict("Yes") == "good" and "challenge" not in window.checks()
    window.audit("review-watched")
    window.click("Reject…")
    window.confirm("Reject")
    assert window.verdict("Rejected") == "bad"
    window.audit("review-rejected")
    served.revoke()
    window.click("Check now")
    window.verdict("No.")
    window.go("Verify")
    assert window.verdict("No.") == "bad"
    window.close()

    window = Window(window.desktop, *served.flags[2:])
    window.go("Verify")
    assert (window.value("Origin AS"), window.value("Letter must name")) == (ORIGIN, PARTY)


def test_a_hosted_customers_review_is_taken_to_a_decision(holdmark, window, served, tmp_path):
    window.go("Reviews")
    window.click("New review…")
    terms = {"Name": "Hosted", "Resources at issue": "2001:db8::/48", "Origin AS": ORIGIN, "Your organisation": PARTY}
    for field, text in terms.items():
        window.fill(field, text)
    window.audit("review-new")
    window.click("Open")
    window.verdict("Waiting for an answer")
    assert all(part in window.value("Message to the holder") for part in (PARTY, ORIGIN, "ROA"))
    window.audit("review-waiting")

    add_roa(served.holder, "hosted.roa", 64500, "2001:db8::/48")
    reseal(served.holder)
    served.publish()
    window.click("Check now")
    assert window.verdict("No signed checklist") == "warn"
    with rdap_server(
        tmp_path, network("2001:db8::/32", holdmark.json("review", "show", "Hosted")["challenge"])
    ) as base:
        window.click("Options")
        window.fill("RDAP server", base)
        window.click("Look in the registry\N{RIGHT SINGLE QUOTATION MARK}s record")
        window.sees("EXAMPLE-NET")
    window.desktop.drop(holdmark.write("reply.eml", Mail(("loa.pdf", page_of(words()))).eml()))
    window.click("Keep as a note…")
    window.fill("Note", "Their letter, unsigned.")
    window.pick("Attach files…", "Attach files", holdmark.write("contract.txt", "A contract."))
    window.sees("reply.eml, contract.txt")
    window.confirm("Add")
    window.click("Accept…")
    window.fill("Note", "The ROA and the record agree.")
    window.fill("Decided by", "Duty engineer")
    window.audit("review-decide")
    window.confirm("Accept")
    window.sees("Accepted by Duty engineer")
    assert window.verdict("No signed checklist") == "warn"
    window.script("page.scope().scrollTo(0, 0)")
    window.audit("review-hosted")
    review = holdmark.json("review", "show", "Hosted")
    assert {proof["kind"] for proof in review["proofs"]} == {"roa", "registration", "other"}

    del served.holder.files["hosted.roa"]
    reseal(served.holder)
    served.publish()
    window.click("Check now")
    window.until(lambda: window.script("return page.tone('')") == "bad", "the withdrawal")
    window.audit("review-roa-withdrawn")
    window.click("All reviews")
    window.sees("Accepted", "2001:db8::/48")
    window.audit("reviews-table")
    table, export = holdmark.folder / "reviews.csv", holdmark.folder / "hosted.zip"
    window.pick("Save this list as CSV…", "Save the list", table, saving=True)
    wait_for(table.exists, "the table")
    assert "Duty engineer" in table.read_text()

    holdmark.run("review", "export", "Hosted", export)
    window.pick("Import a colleague\N{RIGHT SINGLE QUOTATION MARK}s export…", "Choose a review's export", export)
    window.fill("Name", "From a colleague")
    window.confirm("Import")
    window.sees("From a colleague", "Imported")
    window.audit("review-imported")


def test_a_corrected_letter_is_green_once_the_first_is_set_aside(holdmark, window, cases):
    challenge = holdmark.json("review", "open", "Typo", *QUESTION)["challenge"]
    window.go("Reviews")
    window.click("Typo")
    for serial, party in enumerate(["Exmaple Transit", PARTY], 1):
        window.desktop.drop(cases.mail("reply", {"loa.pdf": page_of(words(party, more=challenge))}, serial=serial))
        assert window.verdict("No.") == "bad"
    window.click("Set it aside…")
    window.audit("review-corrected")
    window.confirm("Set aside")
    assert window.verdict("Yes") == "good"


def test_a_yes_turns_amber_when_it_is_left_standing(window, cases):
    ask(window, cases.good())
    window.verdict("Yes")
    window.script("const now = Date.now(); Date.now = () => now + 660000")
    assert window.verdict("Not known. This was checked on") == "warn"
    window.audit("question-stale")


def test_looking_up_a_prefix(window, served, tmp_path):
    window.go("Look up")
    window.audit("lookup-empty")
    window.fill("Origin AS", ORIGIN)
    window.fill("Prefixes or AS numbers", PREFIX, enter=True)
    window.until(lambda: window.script("return page.tone('')") == "good", "the answer")
    window.sees("Allowed by", "1 Jan 2040")
    with rdap_server(tmp_path, network(PREFIX, "<b>A remark</b>")) as base:
        window.click("Options")
        window.fill("RDAP server", base)
        window.click("Ask the registry")
        window.sees("Example Networks", "<b>A remark</b>")
    window.audit("lookup-allowed")
    window.fill("Origin AS", "AS64511", enter=True)
    window.until(lambda: window.script("return page.tone('')") == "bad", "the answer")
    window.audit("lookup-invalid")

    served.web.files.clear()
    window.click("Check again")
    window.until(lambda: window.script("return page.tone('')") == "warn", "the failure")
    window.audit("lookup-failed")
