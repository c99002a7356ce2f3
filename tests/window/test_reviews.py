"""Reviews in the real window: between two installations under Krill, and all that one review can go through."""

import zipfile

import pytest

from reviews.desk import Desk, make_due, query_reviews
from support import wait_for
from support.forge import hours
from support.peers import RpkiClient
from window.driver import APP, Window


def open_review(window, name, require, origin="", party=""):
    """Gives the message to send."""
    window.click("New review…")
    window.fill("Name", name)
    window.fill("Resources at issue", require)
    window.fill("Origin AS", origin)
    window.fill("Your organisation", party)
    window.click("Open")
    window.control("Message to the holder")
    return window.value("Message to the holder")


@pytest.mark.slow
def test_a_letter_answers_a_review_and_its_revocation_is_told(holdmark, bare_desktop, ca, laptop, registry, tmp_path):
    said = bare_desktop.notifications(tmp_path / "bus.log")
    holdmark.run("anchor", "add", registry.tal)
    reviewer = Window(bare_desktop, *registry.flags)
    reviewer.go("Reviews")
    reviewer.sees("Ask a holder for proof")
    reviewer.audit("reviews-empty")
    open_review(reviewer, "Another deal", ca.route(1)[1])
    reviewer.click("All reviews")
    message = open_review(reviewer, "Ticket 1234", ca.route(1)[1], "AS64500", "Example Transit")
    reviewer.audit("review-waiting")

    holder, letter = Window(laptop, *ca.flags), ca.folder / "loa.pdf"
    holder.go("Sign")
    holder.click("Letter of authority")
    holder.paste("".join(f"> {line}\n" for line in message.splitlines()))
    holder.fill("Holder", "Example Networks")
    assert holder.value("Who is authorised") == "Example Transit"
    holder.click("Preview…")
    holder.pick("Sign and save…", "Save the letter", letter, saving=True)
    checklist = letter.with_name("loa.pdf.sig")
    wait_for(checklist.exists, "the letter's checklist")
    ca.settle()
    with RpkiClient(registry.tal) as client:
        client.payloads()
        assert client.accepts(checklist)

    reviewer.click("All reviews")
    reviewer.click("Another deal")
    bare_desktop.drop(letter, checklist)
    assert reviewer.verdict("No.") == "bad"
    reviewer.sees("signs the challenge of the review Ticket 1234")
    reviewer.audit("review-replayed")
    reviewer.click("All reviews")
    bare_desktop.drop(letter, checklist)
    assert reviewer.verdict("Not known. There is no ROA") == "warn" and reviewer.checks()["letter"] == "yes"
    reviewer.sees("Ticket 1234", "ROAs for AS64500")
    reviewer.audit("review-valid")

    holder.go("Checklists")
    holder.click("Revoke…")
    holder.confirm("Revoke")
    ca.settle()
    assert "revoked" not in said()
    make_due(holdmark)
    wait_for(lambda: "The answer to Ticket 1234 was revoked" in said(), "the notification", seconds=120)
    assert reviewer.verdict("No.") == "bad"
    assert "The answer is kept" not in reviewer.text()
    assert reviewer.script("return !!document.querySelector('nav [aria-current] .dot')")
    reviewer.audit("review-revoked")
    assert not (holdmark.home / "state.sqlite").exists()


def test_one_review_from_a_refused_name_to_its_deletion(served, bare_desktop):
    holdmark = served.holdmark
    desk = Desk(holdmark, served.world, served.flags)
    holdmark.run("anchor", "add", served.world.tal)
    desk.answered("<b>Soon</b> over", period=hours(-1, 100))
    for number in range(31):
        desk.open(f"Ticket {number}", f"192.0.2.{number}/32")
    window = Window(bare_desktop, *served.flags[2:])
    window.go("Reviews")
    window.sees("1 to 30 of 32")
    window.click("Ticket 2")
    window.verdict("Waiting for an answer")
    assert window.script("return document.querySelector('.page:has(.banner) h1').getBoundingClientRect().top") > 0
    window.click("All reviews")
    window.fill("Search", "192.0.2.7/32")
    window.lacks("Ticket 30")
    window.sees("Ticket 7", "<b>Soon</b> over", "The answer expires on")
    window.audit("reviews-list")
    window.click("New review…")
    window.fill("Name", "ticket 7")
    window.fill("Resources at issue", "AS64496")
    window.click("Open")
    window.sees("There is already a review named Ticket 7.")
    window.audit("review-new")
    window.click("Cancel")

    checklist = desk.reply({"loa.txt": f"For 192.0.2.7/32. {desk.show('Ticket 7')['challenge']}"})
    window.open(checklist)
    window.click("Give to its review")
    window.sees("Ticket 7", "The answer is kept")
    assert window.verdict("Yes") == "good"
    bare_desktop.drop(desk.reply({None: "an old challenge"}))
    window.sees("answer.sig was not accepted", "keeps its earlier answer")
    assert "The answer is kept" not in window.text()
    assert window.verdict("Yes") == "good"
    window.audit("review-kept")
    window.click("Dismiss")

    desk.revoke(checklist)
    served.publish()
    window.click("Check now")
    window.sees("Now invalid: Ticket 7.")
    assert window.verdict("No.") == "bad"
    export = holdmark.folder / "export.zip"
    window.pick("Export…", "Export the review", export, saving=True)
    window.sees("Saved as")
    assert "answer/files/loa.txt" in zipfile.ZipFile(export).namelist()

    window.click("Close review")
    assert window.verdict("Closed") == "plain"
    window.sees("loa.txt")
    window.audit("review-closed")
    window.click("Delete…")
    window.sees("3 evidence zips")
    window.audit("review-delete")
    window.confirm("Delete")
    window.click("All")
    window.sees("Ticket 7, for 192.0.2.7/32: deleted by")
    assert holdmark.json("review", "list")["total"] == 31


def test_the_command_line_notifies_through_the_app(served, bare_desktop, tmp_path):
    desk = Desk(served.holdmark, served.world, served.flags)
    desk.revoke(desk.answered("<a&b>"))
    served.publish()
    said = bare_desktop.notifications(tmp_path / "bus.log")
    desk.check(exit=1, env=bare_desktop.env)
    wait_for(lambda: "The answer to <a&b> was revoked" in said(), "the notification")
    # This bus has no notification service to take it, so it is still owed until the app shows it in its window.
    assert desk.owed() == ["The answer to <a&b> was revoked"]
    bare_desktop.start(APP)
    wait_for(lambda: desk.owed() == [], "the app to tell of it")


def test_an_overdue_check_is_amber_a_zips_question_is_offered_and_revocations_can_be_forgotten(served, bare_desktop):
    holdmark = served.holdmark
    desk = Desk(holdmark, served.world, served.flags)
    holdmark.run("anchor", "add", served.world.tal)
    desk.answered("Ticket 1")
    served.verify("--require", "192.0.3.0/24", "--evidence", "refusal.zip", exit=1)
    # A try of a moment ago keeps the app from checking at once.
    query_reviews(holdmark, "UPDATE standing SET tried_at = checked_at, checked_at = checked_at - 2 * 86400")
    window = Window(bare_desktop, *served.flags[2:])
    window.go("Reviews")
    window.sees("Check overdue")
    window.click("Ticket 1")
    assert window.verdict("Not known") == "warn"
    window.audit("review-overdue")
    window.click("Check now")
    assert window.verdict("Yes") == "good"

    window.open(holdmark.folder / "refusal.zip")
    assert window.verdict("Not known") == "warn"
    window.sees("not asked now", "Its answer was invalid")
    window.audit("evidence-question")
    window.click("Ask the same")
    assert window.verdict("No.") == "bad"

    window.go("Settings")
    window.click("Forget revocations…")
    window.audit("forget-revocations")
    window.confirm("Forget")
    window.sees("are forgotten")
    assert not (holdmark.home / "revocations.sqlite").exists()


def test_checking_all_is_not_green_while_a_waiting_reviews_roas_are_not_known(served, bare_desktop):
    desk = Desk(served.holdmark, served.world, served.flags)
    served.holdmark.run("anchor", "add", served.world.tal)
    desk.answered("Ticket 1")
    window = Window(bare_desktop, *served.flags[2:])
    tone = "return page.scope().querySelector('[role=status] .toned').classList[2]"
    window.go("Reviews")
    window.click("Check all")
    window.sees("Checked 1 review. Nothing has changed.")
    assert window.script(tone) == "good"

    desk.open("Ticket 2", "192.0.2.0/24", "--origin", "AS64511")
    window.click("Check all")
    window.sees("Checked 1 review. Without an answer that counts: 1 review. Ticket 2: There is no ROA")
    assert window.script(tone) == "warn"
    window.audit("reviews-checked-all")
