"""Opening a review, and which answers it takes."""

import base64
import re
import shlex
import zipfile

import pytest

from support.forge import add_roa, hours, reseal
from support.product import codes


def test_a_review_has_a_challenge_of_its_own_and_a_message_whose_command_answers_it(holdmark):
    opened = holdmark.json("review", "open", "Ticket 7", "--require", "192.0.2.0/25 192.0.2.128/25, as64496")
    assert re.fullmatch("holdmark-[0-9a-f]{64}", opened["challenge"]) and opened["state"] == "waiting"
    assert opened["required"] == ["AS64496", "192.0.2.0/24"] and "Ticket 7" not in opened["message"]
    other = holdmark.run("review", "open", "other", "--require", "AS64496")
    assert (
        other.stdout == holdmark.json("review", "show", "other")["message"] and opened["challenge"] not in other.stdout
    )

    holdmark.run("practice")
    holdmark.run(*shlex.split(re.search("holdmark (sign .*)", opened["message"])[1]))
    assert codes(holdmark.json("review", "answer", "ticket 7", "checklist.sig", exit=1)) == ["checklist.practice"]
    report = holdmark.json("review", "answer", "ticket 7", "checklist.sig", "--practice")
    assert report["accepted"] and report["review"]["state"] == "valid" and report["review"]["practice"]
    assert "practice only" in holdmark.run("review", "list").stdout
    holdmark.run("review", "check")
    holdmark.run("checklist", "revoke", "checklist.sig")
    assert codes(holdmark.json("review", "check", exit=1)) == ["certificate.revoked"]


FORMS = {
    "nameless": lambda it: ({None: it}, None),
    "nameless, from echo": lambda it: ({None: it + "\n"}, None),
    "nameless, from cmd's echo": lambda it: ({None: it + " \r\n"}, None),
    "a file": lambda it: ({"challenge.txt": it}, None),
    "a file that was not sent": lambda it: ({"challenge.txt": it + "\r\n"}, {}),
    "a file from PowerShell": lambda it: ({"challenge.txt": (it + "\r\n").encode("utf-16")}, None),
    "wrapped in a letter": lambda it: ({"loa.txt": f"For 192.0.2.0/24, ref {it[:40]}\n   {it[40:]}. Bye"}, None),
    "beside a letter": lambda it: ({"loa.txt": "For 192.0.2.0/24.", None: it}, None),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_challenge_counts_in_each_form_and_for_its_own_review_alone(desk, form):
    challenge, _ = desk.open("mine"), desk.open("other")
    files, sent = FORMS[form](challenge)
    checklist = desk.reply(files, sent=sent)
    replayed = desk.answer("other", checklist, exit=1)
    assert replayed["verdict"] == "invalid" and codes(replayed) == ["review.challenge-missing"]
    assert "review mine" in replayed["problems"][0]["message"] and not replayed["accepted"]
    report = desk.holdmark.json("review", "receive", checklist, *desk.flags)
    assert report["review"]["name"] == "mine" and {file["status"] for file in report["files"]} == {"matches"}
    assert [desk.show(name)["state"] for name in ("mine", "other")] == ["valid", "invalid"]
    assert [review["name"] for review in desk.check()["reviews"]] == ["mine"]
    assert not (desk.holdmark.home / "state.sqlite").exists()


def test_a_challenge_that_is_not_signed_counts_for_nothing(desk):
    challenge, old = desk.open("case"), {"loa.txt": "An old letter."}
    with_unsigned = desk.reply(old, sent={**old, "challenge.txt": challenge})
    for case, args, code in [
        ("in an unsigned file of the folder", [with_unsigned, with_unsigned.parent], "review.challenge-missing"),
        ("given as text", [desk.reply(old), "--text", challenge], "file.not-listed"),
        ("added to the letter", [desk.reply(old, sent={"loa.txt": challenge})], "file.changed"),
        ("as a file's name", [desk.reply({challenge: "x"})], "review.challenge-missing"),
        ("but for its last digit", [desk.reply({"loa.txt": challenge[:-1] + "g"})], "review.challenge-missing"),
        ("another nameless text", [desk.reply({None: "hello"})], "review.challenge-missing"),
    ]:
        report = desk.answer("case", *args, exit=1)
        assert codes(report) == [code] and report["checks"]["challenge"]["state"] != "yes", case
    unread = desk.answer("case", desk.reply({"loa.pdf": f"%PDF-1.7\n{challenge}"}), exit=3)
    assert codes(unread) == ["review.challenge-unsearched"] and "loa.pdf could not" in unread["reason"]
    assert not unread["accepted"] and unread["checks"]["challenge"]["state"] == "unknown"
    assert codes(desk.holdmark.json("review", "receive", with_unsigned, *desk.flags, exit=1)) == ["review.no-case"]


def test_a_letter_that_is_left_out_or_renamed_is_named_as_the_likely_place_of_the_challenge(desk):
    files = {"loa.txt": f"Ref {desk.open('case')}", "annex.txt": "Nothing."}
    left_out = desk.reply(files, sent={"annex.txt": files["annex.txt"]})
    renamed = desk.holdmark.write("My LOA.txt", files["loa.txt"])
    for given, exit in (([], 3), ([renamed], 1)):
        report = desk.answer("case", left_out, *given, exit=exit)
        assert "It may be in loa.txt" in report["checks"]["challenge"]["message"]
    desk.answer("case", left_out, renamed, "--renamed")


def test_a_checklist_without_its_letter_is_undetermined_and_never_becomes_valid(desk):
    letter = f"Ref {desk.open('case')}"
    checklist = desk.reply({"loa.txt": letter}, sent={})
    report = desk.answer("case", checklist, exit=3)
    assert codes(report) == ["files.none"] and not report["accepted"] and desk.check()["reviews"] == []
    desk.answer("case", checklist, desk.holdmark.write("loa.txt", letter))


def test_an_answer_must_cover_what_is_required_and_have_a_path(desk):
    challenge = desk.open("case", "192.0.2.0/24, 2001:db8::/48")
    assert codes(desk.answer("case", desk.reply({None: challenge}), exit=1)) == ["require.not-covered"]
    stranger = desk.world.registry.child(
        "rsync://rpki.example/repo/unpublished/", ["192.0.2.0/24", "2001:db8::/48"], []
    )
    forged = desk.reply({None: challenge}, stranger, ips=["192.0.2.0/24", "2001:db8::/48"], asns=[])
    assert codes(desk.answer("case", forged, exit=1)) == ["path.no-issuer"]
    assert desk.story("case") == [("opened", "waiting"), ("refused", "invalid"), ("refused", "invalid")]


def test_a_failed_answer_never_replaces_a_valid_one_but_a_valid_one_does(desk):
    desk.answered("case", period=hours(-1, 1000))
    before = desk.show("case")
    challenge = before["challenge"]
    missing = desk.holdmark.folder / "empty"
    missing.mkdir()
    for args, code in [
        ([desk.reply({None: "another"}), *desk.flags], 1),
        ([desk.holdmark.write("junk.sig", "junk"), *desk.flags], 1),
        ([desk.reply({None: challenge}), "--tal", desk.world.tal, "--mirror", missing], 3),
    ]:
        report = desk.holdmark.json("review", "answer", "case", *args, exit=code)
        assert not report["accepted"] and "review.earlier-answer-kept" in codes(report, "warnings")
    after = desk.show("case")
    assert {**after, "history": None} == {**before, "history": None}
    assert desk.story("case")[1:] == [("accepted", "valid")] + [("refused", "valid")] * 3
    desk.answer("case", desk.reply({None: challenge}))
    assert desk.show("case")["expires"] > before["expires"]


def test_what_is_no_checklist_leaves_a_review_waiting(desk):
    desk.open("case")
    desk.answer("case", desk.holdmark.write("letter.sig", "Dear reviewer"), exit=1)
    desk.answer("case", "absent.sig", exit=2)
    assert desk.story("case") == [("opened", "waiting"), ("refused", "waiting")]


def test_an_answer_comes_as_a_zip_or_as_text_on_a_pipe(desk):
    checklist = desk.reply({"loa.txt": f"For 192.0.2.0/24 and 198.51.100.0/24. {desk.open('zipped')}"})
    with zipfile.ZipFile(desk.holdmark.folder / "reply.zip", "w") as bundle:
        for path in checklist.parent.iterdir():
            bundle.write(path, path.name)
    assert codes(desk.answer("zipped", "reply.zip"), "warnings") == ["letter.not-covered"]
    desk.check()
    kept = desk.show("zipped")["answer"]
    assert codes(kept, "warnings") == ["letter.not-covered"] and len(kept["mentions"]) == 2 and kept["files"]
    piped = base64.b64encode(desk.reply({None: desk.open("piped")}).read_bytes())
    assert desk.answer("piped", "-", stdin=piped)["accepted"]


def test_one_letter_can_answer_two_reviews_by_name(desk):
    checklist = desk.reply({"loa.txt": f"{desk.open('a')} {desk.open('b')}"})
    assert codes(desk.holdmark.json("review", "receive", checklist, *desk.flags, exit=1)) == ["review.several-cases"]
    assert desk.answer("a", checklist)["accepted"] and desk.answer("b", checklist)["accepted"]


def test_the_origin_is_compared_with_roas_for_the_prefixes_as_written(desk):
    def states(report):
        return [(route["prefix"], route["state"]) for route in report["routes"]]

    challenge = desk.open("case", "192.0.2.0/25 192.0.2.128/25", "--origin", "64500")
    assert "Origin: AS64500" in desk.show("case")["message"]
    report = desk.answer("case", desk.reply({None: challenge}))
    assert states(report) == [("192.0.2.0/25", "not-found"), ("192.0.2.128/25", "not-found")]
    add_roa(desk.world.holder, "a.roa", 64500, "192.0.2.0/25")
    reseal(desk.world.holder)
    desk.world.write()
    # Under the anchor that the answer came under.
    desk.holdmark.run("review", "check", "case", "--mirror", desk.world.mirror)
    assert states(desk.show("case")["answer"]) == [("192.0.2.0/25", "valid"), ("192.0.2.128/25", "not-found")]
