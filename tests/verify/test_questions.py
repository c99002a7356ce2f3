"""Evidence records what was asked and the whole answer. Its command asks the same, and the zip alone does not."""

import html
import json
import re
import zipfile

import pytest

from bgp.harness import authorise
from reviews.desk import Desk
from support.forge import LETTER, sign
from support.product import codes


def replay(holdmark, world, name, page="report.html", **options):
    """Runs the command that the zip's page gives."""
    with zipfile.ZipFile(holdmark.folder / name) as packed:
        command = html.unescape(re.search(r"<pre>(.*)</pre>", packed.read(page).decode())[1]).split()
    assert command[:3] == ["holdmark", "verify", "evidence.zip"]
    return holdmark.json("verify", name, *command[3:], "--tal", world.tal, "--home", "auditor", **options)


@pytest.fixture
def verify(holdmark, world):
    authorise(world.holder, 64500, "192.0.2.0/24")
    holdmark.write("letter.txt", LETTER)
    holdmark.write("checklist.sig", sign(world.holder, {"letter.txt": LETTER}))
    flags = [*world.write().flags, "--evidence", "out.zip"]
    return lambda *args, exit=0: holdmark.json("verify", "checklist.sig", *args, *flags, exit=exit)


def test_a_refusal_replays_as_one_and_the_zip_alone_shows_its_question(holdmark, world, verify):
    verify("--require", "192.0.2.0/24 192.0.3.0/24; AS64496", exit=1)
    assert codes(replay(holdmark, world, "out.zip", exit=1)) == ["require.not-covered"]
    alone = holdmark.json("verify", "out.zip", "--offline", "--tal", world.tal)
    assert alone["recorded_question"]["require"] == "AS64496 192.0.2.0/24 192.0.3.0/24"
    assert alone["required"] is None and codes(alone, "warnings")[0] == "evidence.question"
    assert "whether it covers" in alone["caveat"] and "was invalid" in alone["caveat"]


def test_the_routes_and_the_letters_prefixes_are_in_it(holdmark, world, verify):
    said = verify("--origin", "AS64501")
    with zipfile.ZipFile(holdmark.folder / "out.zip") as packed:
        report, page = json.loads(packed.read("report.json")), packed.read("report.html").decode()
    assert [report[key] for key in ("routes", "mentions")] == [said["routes"], said["mentions"]]
    assert "invalid-origin" in page and "<td>letter.txt</td><td>192.0.2.0/24</td>" in page
    again = replay(holdmark, world, "out.zip")
    assert again["question"]["origin"] == "AS64501" and "evidence.question" not in codes(again, "warnings")


def test_the_export_of_an_answer_without_the_challenge_replays_as_refused(holdmark, world):
    desk = Desk(holdmark, world.write(), world.flags)
    challenge = desk.open("case")
    desk.answer("case", desk.reply({"letter.txt": LETTER}), exit=1)
    holdmark.run("review", "export", "case", "out.zip")
    assert codes(replay(holdmark, world, "out.zip", "answer/report.html", exit=1)) == ["review.challenge-missing"]
    desk.answer("case", desk.reply({None: challenge}))
    holdmark.run("review", "export", "case", "out.zip", "--force")
    assert replay(holdmark, world, "out.zip", "answer/report.html")["question"]["challenge"] == challenge


def test_a_challenge_that_is_cut_short_is_wrong_usage(verify):
    assert codes(verify("--challenge", "holdmark-1234", exit=2)) == ["input.challenge"]
