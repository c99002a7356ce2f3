"""What is stored of reviews: listing, export, deleting, the format, and kills."""

import csv
import io
import itertools
import json
import os
import pty
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from reviews.desk import query_reviews, reviews_file
from support.faults import strike
from support.product import codes

FIXTURES = Path(__file__).with_name("fixtures")
AWKWARD = '=../<script>\'; DROP TABLE review; -- Ζεύς, "Щ" %'


def names(holdmark, *args):
    return [row["name"] for row in holdmark.json("review", "list", *args)["reviews"]]


def test_nothing_is_made_before_the_first_review_and_bad_input_says_why(holdmark):
    assert names(holdmark) == [] and holdmark.json("review", "check")["reviews"] == []
    for verb in ("show", "close", "check"):
        assert codes(holdmark.json("review", verb, "absent", exit=1)) == ["review.unknown"]
    for name, require, origin, code in [
        (" ", "AS1", "AS1", "review.name"),
        ("a\nb", "AS1", "AS1", "review.name"),
        ("x" * 201, "AS1", "AS1", "review.name"),
        ("a", " ", "AS1", "input.resources"),
        ("a", "192.0.2.1/24", "AS1", "input.host-bits"),
        ("a", "AS1", "nobody", "input.resources"),
    ]:
        assert codes(holdmark.json("review", "open", name, "--require", require, "--origin", origin, exit=2)) == [code]
    assert not holdmark.home.exists()
    holdmark.run("review", "open", "Élan", "--require", "AS1")
    assert codes(holdmark.json("review", "open", "élan ", "--require", "AS2", exit=1)) == ["review.exists"]
    assert reviews_file(holdmark).stat().st_mode & 0o077 == 0


def test_a_search_finds_names_challenges_and_overlapping_resources(desk):
    challenge = desk.open("Acme", "192.0.2.0/24", "--origin", "AS64500")
    desk.open(AWKWARD, "2001:db8::/32 AS64496")
    for search, expected in [
        ("acm", ["Acme"]),
        ("192.0.2.128/25", ["Acme"]),
        ("192.0.", ["Acme"]),
        ("AS64500", ["Acme"]),
        (challenge, ["Acme"]),
        ("2001:db8:1::/48", [AWKWARD]),
        ("%", [AWKWARD]),
        ("ζεύς", [AWKWARD]),
        ("198.51.100.0/24", []),
        ("", [AWKWARD, "Acme"]),
    ]:
        assert names(desk.holdmark, search) == expected, search


def test_an_export_has_the_history_and_evidence_that_verifies_elsewhere(desk):
    holdmark, challenge = desk.holdmark, desk.open(AWKWARD)
    desk.answer(AWKWARD, desk.reply({None: "wrong"}), exit=1)
    checklist = desk.reply({"loa.txt": f"For 192.0.2.0/24. {challenge}"})
    desk.answer(AWKWARD, checklist)
    shutil.rmtree(checklist.parent)
    desk.revoke(checklist)
    desk.check(exit=1)
    assert holdmark.json("review", "export", AWKWARD, "out.zip")["evidence"] == 3
    assert codes(holdmark.json("review", "export", AWKWARD, "out.zip", exit=2)) == ["file.exists"]

    with zipfile.ZipFile(holdmark.folder / "out.zip") as export:
        assert export.testzip() is None
        page, record = export.read("holdmark-review.html").decode(), export.read("holdmark-review.json").decode()
        history = list(csv.DictReader(io.StringIO(export.read("holdmark-history.csv").decode())))
        revocation = export.extract(history[-1]["Evidence"], holdmark.folder)
    assert [row["State"] for row in history] == ["waiting", "invalid", "valid", "invalid"]
    assert "<script" not in page and "&lt;script&gt;" in page and "was revoked" in page
    assert json.loads(record)["state"] == "invalid" and str(holdmark.folder) not in record
    auditor = ("--tal", desk.world.tal, "--offline", "--home", "auditor")
    then = holdmark.json("verify", "out.zip", *auditor)
    assert then["as_of"] and [file["name"] for file in then["files"]] == ["loa.txt"]
    assert codes(holdmark.json("verify", revocation, *auditor, exit=1)) == ["certificate.revoked"]


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize("harm", [Path.unlink, flip], ids=["lost", "flipped"])
def test_an_export_says_which_evidence_is_left_out_and_fails_without_the_answer(desk, harm):
    holdmark, challenge = desk.holdmark, desk.open("case")
    desk.answer("case", desk.reply({None: "wrong"}), exit=1)
    desk.answer("case", desk.reply({None: challenge}))
    refused, accepted = (
        next(holdmark.home.glob(f"reviews/*/{it['evidence']}")) for it in desk.show("case")["history"][1:]
    )
    harm(refused)
    report = holdmark.json("review", "export", "case", "out.zip")
    assert report["evidence"] == 1 and codes(report, "warnings") == ["review.evidence-lost"]
    harm(accepted)
    assert codes(holdmark.json("review", "export", "case", "out.zip", "--force", exit=1)) == ["review.evidence-lost"]
    with zipfile.ZipFile(holdmark.folder / "out.zip") as export:
        assert export.read("holdmark-review.html").count(b"Its evidence is left out") == 2


def test_an_export_needs_no_file_handle_for_each_answer(desk):
    challenge, wrong = desk.open("case"), desk.reply({None: "wrong"})
    for _ in range(30):
        desk.answer("case", wrong, exit=1)
    desk.answer("case", desk.reply({None: challenge}))
    report = desk.holdmark.json("review", "export", "case", "out.zip", under=["prlimit", "--nofile=24"])
    assert (report["evidence"], report["warnings"]) == (31, [])


def test_what_a_kill_left_is_swept_but_no_evidence_is_destroyed(desk):
    holdmark = desk.holdmark
    desk.answered("case")
    [named] = holdmark.home.glob("reviews/*/*")
    for name in (".holdmark-a1B2c3", "20260101T000000Z-00000000.zip"):
        shutil.copy(named, named.with_name(name))
    old, new = (holdmark.write(name, "half") for name in (".holdmark-oldOne", ".holdmark-newOne"))
    os.utime(old, (0, 0))
    desk.check()
    holdmark.run("review", "export", "case", "out.zip")
    assert list(holdmark.home.glob("reviews/*/*")) == [named] and (old.exists(), new.exists()) == (False, True)
    [aside] = holdmark.home.glob("reviews-unclaimed/*")
    os.utime(aside, (0, 0))
    desk.check()
    assert not aside.exists()


def test_deleting_must_be_confirmed_and_leaves_only_a_line(desk):
    def at_terminal(reply):
        user, terminal = pty.openpty()
        run = holdmark.start(
            "review", "delete", "confidential", stdin=terminal, stderr=terminal, stdout=subprocess.PIPE
        )
        os.write(user, reply)
        run.communicate(timeout=60)
        os.close(user), os.close(terminal)
        return run.returncode

    holdmark = desk.holdmark
    desk.answered("confidential")
    holdmark.run("review", "note", "confidential", "A secret.", "--attach", holdmark.write("scan.txt", "A scan."))
    desk.answered("kept")
    assert codes(holdmark.json("review", "delete", "confidential", exit=2)) == ["review.unconfirmed"]
    assert at_terminal(b"\n") == 1 and names(holdmark) == ["kept", "confidential"]
    assert at_terminal(b"y\n") == 0 and names(holdmark) == ["kept"]
    assert len(list(holdmark.home.glob("reviews/*/*"))) == 1 and b"A secret" not in reviews_file(holdmark).read_bytes()


def within(new, old):
    """Later releases may add keys."""
    if isinstance(old, dict):
        return all(within(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return all(within(*pair) for pair in zip(new, old, strict=True))
    assert new == old
    return True


@pytest.mark.parametrize("version", ["version-1", "version-2", "version-3"])
def test_each_version_opens_whole(holdmark, clock, version):
    fixture = FIXTURES / version
    shutil.copytree(fixture / "reviews", holdmark.home / "reviews")
    expected = json.loads((fixture / "shown.json").read_text())
    assert {review["state"] for review in expected} == {"waiting", "valid", "invalid", "closed"}
    then = clock.at("@" + max(review["changed_at"] for review in expected).replace("T", " ").rstrip("Z"))
    for review in expected:
        shown = holdmark.json("review", "show", review["name"], env=then)
        # The usual message is not stored.
        assert review["challenge"] in shown["message"] and within(shown, review | {"message": shown["message"]})
    assert holdmark.json("review", "export", "valid", "out.zip")["warnings"] == []
    checked = holdmark.json("review", "check", "--mirror", fixture / "mirror", exit=1)["reviews"]
    assert {row["name"]: row["state"] for row in checked if row["answered"]} == {"valid": "valid", "revoked": "invalid"}
    [before], after = (
        (it["answer"] for it in expected if it["name"] == "valid"),
        holdmark.json("review", "show", "valid"),
    )
    assert all(after["answer"][key] == before[key] for key in ("checklist", "files", "mentions", "read", "warnings"))


def test_an_answer_that_version_2_let_a_later_one_displace_is_watched_again(holdmark):
    """In its mirror, the first of the two is revoked."""
    fixture = FIXTURES / "version-2-displaced"
    shutil.copytree(fixture / "reviews", holdmark.home / "reviews")
    assert holdmark.json("review", "show", "case")["state"] == "valid"
    assert codes(holdmark.json("review", "check", "--mirror", fixture / "mirror", exit=1)) == ["certificate.revoked"]
    assert [it["state"] for it in holdmark.json("review", "show", "case")["answers"]] == ["invalid", "valid"]


def test_an_export_with_only_the_first_keys_is_imported(holdmark):
    fixture = FIXTURES / "export-1"
    flags = ["--tal", fixture / "world.tal", "--mirror", fixture / "mirror"]
    review = holdmark.json("review", "import", fixture / "export.zip", *flags)
    assert (review["state"], review["outcome"], review["lost"]) == ("valid", "yes", [])
    assert [event["kind"] for event in review["history"] if event["imported"]] == ["opened", "accepted"]


def test_what_version_1_took_for_revoked_is_checked_again_and_what_it_proved_stays(holdmark):
    """Its mirror is from before the one real revocation."""
    fixture = FIXTURES / "version-1-forged"
    shutil.copytree(fixture / "reviews", holdmark.home / "reviews")
    states = {row["name"]: row["state"] for row in holdmark.json("review", "list")["reviews"]}
    assert states == {"honest": "invalid", "forger": "invalid", "revoked": "invalid"}
    [accepted] = (
        it["evidence"] for it in holdmark.json("review", "show", "revoked")["history"] if it["kind"] == "accepted"
    )
    [(circumstances,)] = query_reviews(holdmark, "SELECT circumstances FROM answer LIMIT 1")
    tal = holdmark.write("world.tal", json.loads(circumstances)["anchors"][0]["tal"])
    holdmark.run("verify", next(holdmark.home.rglob(accepted)), "--offline", "--tal", tal, exit=1)
    checked = holdmark.json("review", "check", "--mirror", fixture / "mirror", exit=1)["reviews"]
    assert {row["name"]: codes(row) for row in checked} == {"honest": [], "revoked": ["certificate.revoked"]}


def test_a_newer_or_damaged_file_is_left_alone(desk):
    holdmark, _ = desk.holdmark, desk.open("case")
    query_reviews(holdmark, "PRAGMA user_version = 4")
    newer = reviews_file(holdmark).read_bytes()
    for content, code in [(newer, "review.newer-format"), (b"no database" * 100, "review.store-damaged")]:
        reviews_file(holdmark).write_bytes(content)
        assert codes(holdmark.json("review", "open", "new", "--require", "AS1", exit=2)) == [code]
        assert reviews_file(holdmark).read_bytes() == content


def test_processes_at_once_lose_nothing(desk):
    def together(commands):
        runs = [desk.holdmark.start("review", *command, stdout=subprocess.DEVNULL) for command in commands]
        return [run.wait(180) for run in runs]

    cases = [f"case {number}" for number in range(4)]
    assert sorted(together(("open", name, "--require", "AS64496") for name in [*cases, cases[0]])) == [0, 0, 0, 0, 1]
    answers = {name: desk.reply({None: desk.show(name)["challenge"]}) for name in cases}
    assert together(("answer", name, checklist, *desk.flags) for name, checklist in answers.items()) == [0] * 4
    desk.revoke(answers[cases[0]])
    assert together([("check", *desk.flags)] * 3) == [1] * 3
    assert desk.owed() == ["The answer to case 0 was revoked"]


@pytest.mark.slow
@pytest.mark.parametrize("variable", ["KILL_AT", "FULL_AT"])
def test_a_kill_or_a_full_disk_at_any_write_leaves_the_review_as_it_was_or_as_it_should_be(
    desk, fault_library, variable
):
    holdmark, saved = desk.holdmark, desk.holdmark.folder / "saved"

    def standing():
        report = holdmark.json("review", "show", "case", exit=None)
        if "history" not in report:
            return codes(report)
        assert holdmark.json("review", "export", "case", "out.zip", "--force")["warnings"] == []
        return [report["state"], report["answer"] and report["answer"]["verdict"], len(report["history"])]

    def struck(*args, exit=0, between=None):
        """Strikes at each step in turn, from the same start. Gives what the whole command leads to."""
        before, seen = standing(), []
        shutil.copytree(holdmark.home, saved)
        for point in itertools.count(1):
            is_reached = strike(holdmark, fault_library, variable, point, ("review", *args), exit=exit)
            seen.append(standing())
            if not is_reached:
                break
            shutil.rmtree(holdmark.home)
            shutil.copytree(saved, holdmark.home)
        shutil.rmtree(saved)
        assert point > 8 and seen[0] == before and all(found in (before, between, seen[-1]) for found in seen), seen
        return seen[-1]

    assert struck("open", "case", "--require", "192.0.2.0/24") == ["waiting", None, 1]
    checklist = desk.reply({None: desk.show("case")["challenge"]})
    assert struck("answer", "case", checklist, *desk.flags) == ["valid", "valid", 2]
    desk.revoke(checklist)
    # The memory has the revocation before the history does, and it shows from then on.
    assert struck("check", *desk.flags, exit=1, between=["invalid", "valid", 2]) == ["invalid", "invalid", 3]
    assert struck("close", "case") == ["closed", "invalid", 4]
    assert struck("delete", "case", "--yes") == ["review.unknown"]


def test_no_output_replaces_a_database_even_with_force(desk):
    desk.answered("case")
    refused = desk.holdmark.json("review", "export", "case", reviews_file(desk.holdmark), "--force", exit=2)
    assert (codes(refused), desk.show("case")["state"]) == (["file.unwritable"], "valid")
