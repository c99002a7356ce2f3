"""Exactly what was meant is signed, and handed over under the names that were signed."""

import hashlib
import os
import subprocess
import threading
import zipfile

import pytest

from support import wait_for
from support.product import codes


@pytest.fixture
def practice(holdmark):
    holdmark.run("practice")
    return holdmark


def sign(holdmark, *args, **options):
    return holdmark.json("sign", *args, "--resources", "AS64496", **options)


def entries(report):
    return {file["name"]: file["sha256"] for file in report["files"]}


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()


def test_a_challenge_is_listed_by_its_label_or_its_first_words(practice):
    serial = sign(practice, "--text", "Peering request 4711\r\nfrom Example IX " + "x" * 200)["serial"]
    assert "Peering request 4711 from Example IX" in practice.run("checklist", "list").stdout
    assert "Peering request 4711" in practice.run("checklist", "revoke", serial, "--dry-run").stdout
    assert "Peering request 4711" in practice.run("ca", "retire", "practice", "--dry-run").stdout
    sign(practice, "--text", "7f3a", "--label", "=Cloud onboarding", "--force")
    assert practice.json("checklist", "list")["checklists"][0]["label"] == "=Cloud onboarding"
    assert "'=Cloud onboarding" in practice.run("checklist", "list", "--csv").stdout


def test_force_never_replaces_a_file_that_is_not_our_copy(practice):
    practice.write("My LOA.pdf", "the letter")
    other = practice.write("My_LOA.pdf", "something else")
    assert codes(sign(practice, "My LOA.pdf", "--force", exit=2)) == ["file.exists"]
    assert other.read_text() == "something else" and practice.json("checklist", "list")["checklists"] == []
    letter = ("letter", "--holder", "H", "--authorise", "A", "--origin", "AS1", "--resources", "192.0.2.0/24")
    practice.run(*letter, "--out", "My LOA.pdf", "--force", exit=2)
    assert other.read_text() == "something else"
    other.unlink()
    for _ in range(2):
        practice.run(*letter, "--out", "My LOA.pdf", "--force")
        practice.run("verify", "My LOA.pdf.sig", "--practice")


@pytest.mark.parametrize("given", [["in"], ["in/My LOA.pdf", "in/My_LOA.pdf"]])
def test_our_copy_is_replaced_and_never_signed_beside_its_original(practice, given):
    practice.write("in/My LOA.pdf", "draft")
    sign(practice, "in", "--out", "in/a.sig")
    practice.write("in/My LOA.pdf", "final")
    assert entries(sign(practice, *given, "--out", "in/a.sig", "--force")) == {"My_LOA.pdf": digest("final")}
    assert (practice.folder / "in/My_LOA.pdf").read_text() == "final"

    practice.write("in/My_LOA.pdf", "edited by hand")
    report = sign(practice, *given, "--out", "in/a.sig", "--force")
    assert len(entries(report)) == 2 and "sign.name-taken" in codes(report, "warnings")
    assert (practice.folder / "in/My_LOA.pdf").read_text() == "edited by hand"


def test_a_copy_is_an_ordinary_file_once_its_original_is_gone(practice):
    original = practice.write("in/My LOA.pdf", "final")
    sign(practice, "in", "--out", "in/a.sig")
    original.unlink()
    assert entries(sign(practice, "in", "--out", "in/a.sig", "--force")) == {"My_LOA.pdf": digest("final")}


def test_saving_again_hands_over_the_renamed_copy(practice):
    original = practice.write("授权书.pdf", "the letter")
    serial = sign(practice, original.name)["serial"]
    for folder in ("from-original", "from-copy"):
        (practice.folder / folder).mkdir()
        assert len(practice.json("checklist", "save", serial, f"{folder}/a.sig")["copies"]) == 1
        practice.run("verify", f"{folder}/a.sig", "--practice")
        original.write_text("changed since")
    for copy in practice.folder.rglob("file.pdf"):
        copy.unlink()
    assert "save.copy-missing" in codes(practice.json("checklist", "save", serial, "b.sig"), "warnings")


def test_a_name_can_be_chosen(practice):
    for name in ("授权书.pdf", "合同.pdf", "plain.txt"):
        practice.write(f"in/{name}", name)
    report = sign(practice, "in", "--rename", "合同.pdf=file.pdf")
    assert entries(report) == {
        "file.pdf": digest("合同.pdf"),
        "file-2.pdf": digest("授权书.pdf"),
        "plain.txt": digest("plain.txt"),
    }
    for wish in ("合同.pdf=a b.pdf", "合同.pdf=PLAIN.txt", "合同.pdf=..", "absent.pdf=a.pdf", "合同.pdf=checklist.sig"):
        assert sign(practice, "in", "--force", "--rename", wish, exit=2)["problems"], wish


def test_a_file_that_changes_while_it_is_read_is_refused(practice):
    path, is_done = practice.folder / "disk.img", threading.Event()
    with path.open("wb", buffering=0) as image:
        image.truncate(1 << 30)

        def scribble():
            while not is_done.wait(0.005):
                os.pwrite(image.fileno(), os.urandom(8), 0)

        writer = threading.Thread(target=scribble)
        writer.start()
        try:
            report = sign(practice, "disk.img", exit=1)
        finally:
            is_done.set()
            writer.join()
    assert codes(report) == ["sign.file-changed"] and not (practice.folder / "checklist.sig").exists()


def test_what_a_killed_run_left_is_not_signed(practice):
    folder = practice.write("in/a.txt", "a").parent
    command = ("sign", "--data", "-", "--resources", "AS64496", "--out", "in/a.sig")
    with practice.start(*command, stdin=subprocess.PIPE) as run:
        wait_for(lambda: list(folder.glob(".holdmark-*")), "the draft")
        run.kill()
    os.utime(own := practice.write("in/.holdmark-backup", "mine"), (0, 0))
    report = sign(practice, "in", "--out", "in/a.sig")
    assert entries(report) == {"a.txt": digest("a")} and codes(report, "warnings").count("sign.draft") == 2
    assert own.exists()


def test_what_is_no_file_is_named(practice):
    folder = practice.write("in/a.txt", "a").parent
    (folder / "loa.pdf").symlink_to("nowhere")
    os.mkfifo(folder / "pipe")
    said = " ".join(warning["message"] for warning in sign(practice, "in")["warnings"])
    assert "loa.pdf" in said and "pipe" in said


def test_many_copies_need_few_file_handles(practice):
    for number in range(1100):
        practice.write(f"in/letter {number}.txt", str(number))
    (practice.folder / "out").mkdir()
    report = sign(practice, "in", "--out", "out/a.sig", under=["prlimit", "--nofile=64"])
    assert len(report["saved"]["copies"]) == 1100 and len(report["warnings"]) < 20
    practice.run("verify", "out/a.sig", "--practice")


def test_many_names_that_come_out_alike_cost_no_more_each(practice):
    lines = (f"{digest(str(number))}  {chr(0x4E00 + number)}.pdf\n" for number in range(20_000))
    practice.write("SUMS", "".join(lines))
    assert len(entries(sign(practice, "--sums", "SUMS", under=["prlimit", "--cpu=20"]))) == 20_000


def test_a_checklist_too_large_for_some_validators_is_warned_of(practice):
    for count, is_too_large in ((16_000, False), (17_000, True)):
        practice.write("SUMS", "".join(f"{digest('')}  {number:0200}\n" for number in range(count)))
        warnings = codes(sign(practice, "--sums", "SUMS", "--force"), "warnings")
        size = (practice.folder / "checklist.sig").stat().st_size
        assert ("sign.too-large" in warnings, size > 4_000_000) == (is_too_large, is_too_large)


def test_a_copy_from_our_zip_is_not_signed_beside_its_original(practice):
    original = practice.write("in/My LOA.pdf", "draft")
    sign(practice, "in", "--zip", "a.zip")
    zipfile.ZipFile(practice.folder / "a.zip").extract("My_LOA.pdf", original.parent)
    original.write_text("final")
    assert entries(sign(practice, "in", "--zip", "b.zip")) == {"My_LOA.pdf": digest("final")}


def test_a_namesake_is_neither_the_original_nor_the_copy(practice):
    for name, content in [("acme/My LOA.pdf", "acme"), ("beta/My LOA.pdf", "beta"), ("archive/My_LOA.pdf", "acme")]:
        practice.write(name, content)
    sign(practice, "acme", "--out", "acme/a.sig")
    assert len(entries(sign(practice, "acme/My_LOA.pdf", "beta/My LOA.pdf", "--zip", "a.zip"))) == 2
    sign(practice, "beta", "--out", "archive/a.sig", "--force", exit=2)
    sign(practice, "beta", "--data", "acme/My_LOA.pdf", "--out", "acme/a.sig", "--force", exit=2)
    assert [(practice.folder / name / "My_LOA.pdf").read_text() for name in ("acme", "archive")] == ["acme"] * 2


def test_an_earlier_checklist_in_the_folder_is_left_out_unless_it_is_named(practice):
    practice.write("in/a.txt", "a")
    serial = sign(practice, "in", "--out", "in/first.sig")["serial"]
    assert entries(sign(practice, "in", "--zip", "a.zip")) == {"a.txt": digest("a")}
    assert list(entries(sign(practice, "in/first.sig"))) == ["first.sig"]
    practice.run("checklist", "revoke", serial)
    saved = practice.json("checklist", "save", serial, "b.zip")
    assert codes(saved, "warnings") == ["save.not-active", "save.not-a-zip"]
