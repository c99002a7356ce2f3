"""Which files are checked, in which mode, and what is said about them (RFC 9323 sections 6 and 7)."""

import os

import pytest

from support.forge import LETTER, objects, sign
from support.product import codes


@pytest.fixture
def verify(holdmark, world):
    files = {"letter.txt": LETTER, "plan.csv": b"a,b\r\n1,2\r\n", None: b"challenge 42"}
    holdmark.write("in/checklist.sig", sign(world.holder, files))
    holdmark.write("in/letter.txt", LETTER)
    flags = world.write().flags
    return lambda *args, **options: holdmark.json("verify", "in/checklist.sig", *args, *flags, **options)


def statuses(report):
    return {file["name"]: file["status"] for file in report["files"] if not file["name"].startswith("(nameless")}


def test_listed_files_beside_the_checklist_are_checked_and_the_rest_is_a_warning(holdmark, verify):
    holdmark.write("in/unrelated.txt", "x")
    report = verify()
    assert statuses(report) == {"letter.txt": "matches", "plan.csv": "not-supplied"}
    assert codes(report, "warnings") == ["file.not-supplied"]
    assert (report["verdict"], report["resources"]) == ("valid", ["AS64496", "192.0.2.0/24"])
    assert (report["trust_anchor"], report["practice"]) == ("world", False)
    assert [link["kind"] for link in report["path"]] == ["trust-anchor", "ca", "ca", "checklist"]


def test_without_any_file_nothing_is_proved(holdmark, verify):
    (holdmark.folder / "in/letter.txt").unlink()
    assert codes(verify(exit=3)) == ["files.none"]


def test_named_and_nameless_objects_are_checked_in_one_run(verify):
    assert statuses(verify("in/letter.txt", "--text", "challenge 42"))["(text)"] == "matches"
    assert statuses(verify("--data", "-", stdin=b"challenge 42"))["(standard input)"] == "matches"


def test_every_failing_file_is_listed_with_its_cause(holdmark, verify):
    cases = {
        "letter.txt": (b"forged", "changed", "file.changed"),
        "letter (1).txt": (LETTER, "renamed", "file.renamed"),
        "answer.txt": (b"challenge 42", "listed-nameless", "file.listed-nameless"),
        "other.txt": (b"other", "not-listed", "file.not-listed"),
    }
    report = verify(*(holdmark.write(name, case[0]) for name, case in cases.items()), "--data=in/letter.txt", exit=1)
    assert [file["status"] for file in report["files"]][:5] == [case[1] for case in cases.values()] + ["listed-by-name"]
    assert codes(report) == [case[2] for case in cases.values()] + ["file.listed-by-name"]
    assert report["resources_validated"]


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("letter.txt", LETTER.replace(b"\n", b"\r\n"), "from LF to CRLF"),
        ("plan.csv", b"a,b\n1,2\n", "from CRLF to LF"),
        ("letter.txt", LETTER + b"\n", "line end was added"),
        ("letter.txt", LETTER[:-1], "last line end is missing"),
        ("letter.txt", b"\xef\xbb\xbf" + LETTER, "byte-order mark"),
    ],
)
def test_a_converted_file_is_invalid_and_the_conversion_is_named(holdmark, verify, name, content, cause):
    report = verify(holdmark.write(name, content), exit=1)
    assert codes(report) == ["file.converted"] and cause in report["problems"][0]["message"]


def test_a_folder_is_checked_for_listed_files_and_the_others_are_named(holdmark, verify):
    holdmark.write("in/Plan (2).csv", b"a,b\r\n1,2\r\n")
    holdmark.write("in/deeper/plan.csv", "not looked at")
    report = verify("in")
    assert statuses(report) == {"letter.txt": "matches", "plan.csv": "not-supplied"}
    [unsigned] = [warning["message"] for warning in report["warnings"] if warning["code"] == "file.not-signed"]
    assert "Plan (2).csv is not signed" in unsigned and "listed as plan.csv" in unsigned


def test_nameless_ignores_names(holdmark, verify):
    assert statuses(verify(holdmark.write("any name", "challenge 42"), "--nameless"))["any name"] == "matches"
    assert codes(verify("in/letter.txt", "--nameless", exit=1)) == ["file.listed-by-name"]


def test_a_glob_may_name_the_checklist_again(verify):
    assert statuses(verify("in/checklist.sig", "in/letter.txt"))["letter.txt"] == "matches"


def test_listed_names_are_never_opened_as_paths(holdmark, world):
    entries = [objects.checklist_entry(name, LETTER) for name in ("..", ".", "pipe", "-")]
    holdmark.write("checklist.sig", sign(world.holder, {}, entries=entries))
    os.mkfifo(holdmark.folder / "pipe")
    report = holdmark.json("verify", "checklist.sig", *world.write().flags, stdin=LETTER, exit=3)
    assert [file["status"] for file in report["files"]] == ["not-supplied"] * 4


def test_require_holds_against_the_checklist_not_its_issuer(verify):
    assert verify("--require", "192.0.2.128/25, as64496")["required"]["missing"] == []
    report = verify("--require", "192.0.2.0/23 2001:db8::/48", exit=1)
    assert codes(report) == ["require.not-covered"]
    assert report["required"]["missing"] == ["192.0.3.0/24", "2001:db8::/48"]


@pytest.mark.parametrize(
    "args, code",
    [
        (["missing.txt"], "file.unreadable"),
        (["--require", ""], "input.resources"),
        (["--require", "192.0.2.1/24"], "input.host-bits"),
        (["--at", "yesterday"], "input.date"),
        (["--data", "-", "--data", "-"], "usage"),
        (["--tal", "in/letter.txt"], "tal.malformed"),
        (["--https-root", "in/letter.txt"], "input.https-root"),
        (["--no-such-flag"], "usage"),
    ],
)
def test_wrong_usage_is_exit_2_and_no_verdict(verify, args, code):
    report = verify(*args, exit=2)
    assert codes(report) == [code] and "verdict" not in report


@pytest.mark.parametrize(
    "at, exit",
    [
        ("2026-01-01T00:59:59Z", 3),
        ("2026-01-01T01:00:00Z", 0),
        ("2040-01-01T00:00:00Z", 0),
        ("2040-01-01T00:00:01Z", 1),
    ],
)
def test_both_ends_of_a_period_count(verify, at, exit):
    assert verify("--at", at, exit=exit)["checked_at"] == at


def test_a_mirror_run_creates_no_home(holdmark, verify):
    verify()
    assert not holdmark.home.exists()


def test_foreign_names_cannot_drive_the_terminal(holdmark, world, verify):
    name = "a\x1b[2J\x9b\u202e\n.txt"
    for flags in ([], ["--json"]):
        done = holdmark.run("verify", "in/checklist.sig", holdmark.write(name, "x"), *world.flags, *flags, exit=1)
        assert "[2J" in done.stdout and not set("\x1b\x9b\u202e") & set(done.stdout + done.stderr)
