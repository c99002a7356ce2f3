"""A review as a whole case: several answers, its ROAs, the decision, and its way to a colleague or an auditor."""

import csv
import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from reviews.desk import Desk
from support.cases import ORIGIN, PARTY, PREFIX, QUESTION, words
from support.forge import add_roa, hours, lose_a_file, reseal
from support.product import Holdmark, codes, not_yes


@pytest.fixture
def challenge(desk):
    """Of the review "case", whose prefix has a ROA."""
    add_roa(desk.world.holder, "transit.roa", 64500, PREFIX)
    reseal(desk.world.holder)
    desk.world.write()
    return desk.open("case", *QUESTION[1:])


def review(desk, *args, **options):
    return desk.holdmark.json("review", *args, **options)


def letter(desk, challenge, more="", **options):
    checklist = desk.reply({"loa.txt": words(more=f"{challenge} {more}")}, **options)
    assert desk.answer("case", checklist, "--strict")["checks"]["challenge"]["state"] == "yes"
    return checklist


def needing_attention(desk):
    return [row["name"] for row in review(desk, "list", "--attention")["reviews"]]


def test_the_message_names_the_reviewer_and_a_relayed_challenge_is_a_no(desk, challenge):
    assert all(part in desk.show("case")["message"] for part in (PARTY, ORIGIN, challenge, "ROA", "remark"))
    assert review(desk, "show", "case", "--strict", exit=3)["outcome"] == "unknown"
    relayed = desk.reply({"loa.txt": words("Rival Carrier", more=challenge)})
    assert not_yes(desk.answer("case", relayed, "--strict", exit=1)) == {"letter": "no"}
    shown = review(desk, "show", "case", "--strict", exit=1)
    assert (shown["state"], shown["outcome"], shown["decision"]) == ("valid", "no", None)
    letter(desk, challenge)
    assert desk.show("case")["outcome"] == "no"
    review(desk, "set-aside", "case", shown["answers"][0]["id"])
    review(desk, "show", "case", "--strict")

    assert codes(review(desk, "reword", "case", "Please sign something.", exit=None))
    review(desk, "reword", "case", f"Bitte signieren: {challenge}")
    again = review(desk, "ask", "case")
    assert again["challenge"] != challenge and again["message"].strip() == f"Bitte signieren: {again['challenge']}"
    stale = desk.reply({"loa.txt": words(more=f"{challenge} again")})
    assert codes(desk.answer("case", stale, exit=1)) == ["review.challenge-missing"]
    desk.check("--strict", exit=3)
    letter(desk, again["challenge"])
    desk.check("--strict")


def test_an_answer_that_was_set_aside_cannot_be_replayed_to_a_new_challenge(desk, challenge):
    checklist = letter(desk, challenge)
    review(desk, "set-aside", "case", review(desk, "ask", "case")["answers"][0]["id"])
    assert codes(desk.answer("case", checklist, exit=1)) == ["review.challenge-missing"]


def test_a_letter_that_came_during_an_outage_is_watched_beside_a_later_answer(desk, challenge):
    checklist = desk.reply({"loa.txt": words(more=challenge)})
    lose_a_file(desk.world.holder)
    desk.world.write()
    desk.answer("case", checklist, exit=3)
    reseal(desk.world.holder)
    desk.world.write()
    assert desk.answer("case", desk.reply({None: challenge}))["review"]["state"] == "valid"
    desk.revoke(checklist)
    assert codes(desk.check(exit=1)) == ["certificate.revoked"]


def test_a_decision_under_a_fast_clock_ends_no_answer(desk, challenge, clock):
    checklist = letter(desk, challenge, period=hours(-1, 48))
    letter(desk, challenge, "again")
    desk.check(env=clock.at("+10d"))
    review(desk, "decide", "case", "accept", env=clock.at("+10d"))
    desk.revoke(checklist)
    assert codes(desk.check(exit=1)) == ["certificate.revoked"]


def test_every_accepted_answer_is_watched_until_a_decision_follows_its_revocation(desk, challenge):
    first = letter(desk, challenge)
    desk.answer("case", desk.reply({None: challenge}))
    desk.revoke(first)
    desk.check(exit=1)
    shown = desk.show("case")
    assert [answer["state"] for answer in shown["answers"]] == ["invalid", "valid"]
    assert (shown["outcome"], needing_attention(desk), len(desk.owed())) == ("no", ["case"], 1)

    decided = review(desk, "decide", "case", "accept", "--note", "Replaced.", "--by", "Duty engineer")["decision"]
    assert (decided["verdict"], decided["by"], decided["note"]) == ("accepted", "Duty engineer", "Replaced.")
    desk.check("--strict")
    assert needing_attention(desk) == []


def test_an_answer_that_expires_after_a_later_one_came_stops_counting(desk, challenge, clock):
    letter(desk, challenge, period=hours(-1, 2))
    letter(desk, challenge, "renewed")
    later = clock.at("+3h")
    desk.check(env=later)
    assert [answer["counts"] for answer in desk.show("case", env=later)["answers"]] == [False, True]


def test_a_withdrawn_roa_needs_attention_and_another_time_records_nothing(desk, challenge):
    letter(desk, challenge, period=hours(-1, 2000))
    before = desk.show("case")
    desk.check("--at", hours(0, 3000)[1].isoformat(), exit=1)
    desk.check("--at", hours(0, 1)[1].isoformat(), "--strict", exit=3)
    assert desk.show("case") == before

    del desk.world.holder.files["transit.roa"]
    reseal(desk.world.holder)
    desk.world.write()
    desk.check("--strict", exit=3)
    shown = desk.show("case")
    assert (not_yes(shown), codes(shown, "warnings")) == ({"routes": "unknown"}, ["review.roa-withdrawn"])
    assert needing_attention(desk) == ["case"] and len(desk.owed()) == 1
    review(desk, "export", "case", "case.zip")
    assert review(desk, "import", "case.zip", "--name", "copy", *desk.flags)["withdrawn"] == [PREFIX]


def test_an_import_never_looks_better_than_its_original(desk, challenge):
    first, _ = letter(desk, challenge), letter(desk, challenge, "again")
    review(desk, "export", "case", "whole.zip")
    folder = desk.holdmark.folder
    with zipfile.ZipFile(folder / "whole.zip") as whole, zipfile.ZipFile(folder / "part.zip", "w") as part:
        for name in (name for name in whole.namelist() if not name.startswith("evidence/")):
            part.writestr(name, whole.read(name))
    refusal = review(desk, "import", "part.zip", "--name", "a", *desk.flags, exit=1)
    assert (codes(refusal), review(desk, "list")["total"]) == (["review.answer-not-imported"], 1)

    desk.revoke(first)
    desk.check(exit=1)
    review(desk, "decide", "case", "accept")
    review(desk, "export", "case", "ended.zip")
    answers = review(desk, "import", "ended.zip", "--name", "b", *desk.flags)["answers"]
    assert [(it["state"], it["counts"]) for it in answers] == [("invalid", False), ("valid", True)]


def test_a_letter_that_was_not_asked_for_can_be_watched(desk):
    assert desk.open("case", PREFIX, "--no-challenge") is None
    checklist = desk.reply({"loa.txt": words()})
    assert "challenge" not in desk.answer("case", checklist, "--strict")["checks"]
    desk.revoke(checklist)
    desk.check(exit=1)


def test_a_colleague_verifies_an_export_again_and_trusts_nothing_else_in_it(desk, challenge, tmp_path):
    checklist = letter(desk, challenge)
    review(desk, "note", "case", "By post too.", "--attach", desk.holdmark.write("scan.txt", "unsigned"))
    review(desk, "decide", "case", "accept")
    export = desk.holdmark.folder / "case.zip"
    review(desk, "export", "case", export)
    other = Desk(Holdmark(tmp_path / "colleague"), desk.world, desk.flags)
    review(other, "import", export, *desk.flags)
    shown = review(other, "show", "case", "--strict")
    assert shown["decision"]["imported"] and {proof["kind"] for proof in shown["proofs"]} >= {"checklist", "other"}
    theirs = [event["kind"] for event in shown["history"] if event["imported"]]
    assert theirs == [kind for kind, _ in desk.story("case")]
    assert codes(review(other, "import", export, *desk.flags, exit=1)) == ["review.exists"]

    desk.revoke(checklist)
    review(other, "import", export, "--name", "later", *desk.flags, exit=None)
    assert other.show("later")["state"] == "invalid"
    stranger = Desk(Holdmark(tmp_path / "stranger"), desk.world, [])
    review(stranger, "import", export, "--offline", exit=None)
    assert all(row["state"] != "valid" for row in review(stranger, "list")["reviews"])
    assert codes(review(other, "import", checklist, *desk.flags, exit=None))


def test_the_list_is_sorted_filtered_and_saved_and_deleting_leaves_a_line(desk, challenge):
    letter(desk, challenge)
    for name in ("=1+1", "zeta"):
        desk.open(name)
    review(desk, "decide", "zeta", "reject", "--note", "No answer.")

    def names(*flags):
        return [row["name"] for row in review(desk, "list", *flags)["reviews"]]

    today = datetime.now(UTC).date()
    assert names("--sort", "name") == ["=1+1", "case", "zeta"] and names("--sort", "expires")[0] == "case"
    assert set(names("--undecided")) == {"=1+1", "case"}
    assert len(names("--since", today - timedelta(1), "--until", today + timedelta(1))) == 3
    assert names("--since", today + timedelta(2)) == names("--until", today - timedelta(2)) == []

    review(desk, "close", "zeta")
    review(desk, "delete", "zeta", "--yes")
    review(desk, "list", "--export", "all.zip")
    [line] = review(desk, "list", "--csv", "all.csv")["deleted"]
    assert (line["name"], line["decision"]["verdict"]) == ("zeta", "rejected")
    with (desk.holdmark.folder / "all.csv").open(encoding="utf-8-sig") as table:
        assert {row[0] for row in list(csv.reader(table))[1:]} == {"'=1+1", "case", "zeta"}
    with zipfile.ZipFile(desk.holdmark.folder / "all.zip") as archive:
        inner = [zipfile.ZipFile(io.BytesIO(archive.read(name))) for name in archive.namelist() if ".zip" in name]
    assert sorted("answer/files/loa.txt" in export.namelist() for export in inner) == [False, True]
