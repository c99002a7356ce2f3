"""Enrolment where no server is needed, and what is asked at a terminal."""

import os
import pty
import subprocess

from support.product import codes


def test_every_response_that_inspect_passes_can_be_previewed(holdmark, shared):
    """A dry run connects to nothing."""
    holdmark.run("ca", "create", "mine")
    previewed = 0
    for path in sorted((shared / "samples/setup").rglob("*.xml")):
        text = path.read_text(errors="replace")
        command = "add-parent" if "parent_response" in text else "set-repository"
        is_good = "_response" in text and holdmark.run("inspect", path, exit=None).returncode == 0
        report = holdmark.json("ca", command, "mine", path, "--dry-run", exit=0 if is_good else 1)
        assert report["response"]["service_uri"].startswith("http") if is_good else codes(report), path
        previewed += is_good
    assert previewed > 5 and holdmark.json("ca", "list")["cas"][0]["parents"] == []


def test_a_name_is_a_handle_and_never_a_path(holdmark):
    name = "/a/b_c-" + "d" * 248
    holdmark.run("ca", "create", name)
    assert f'child_handle="{name}"' in holdmark.run("ca", "child-request", name).stdout
    assert not list(holdmark.folder.rglob("b_c*"))
    for bad in (name + "d", "../a", "a b", "Practice"):
        assert codes(holdmark.json("ca", "create", bad, exit=2)) == ["ca.name"]
    assert codes(holdmark.json("ca", "create", name.upper(), exit=1)) == ["ca.exists"]


def test_at_a_terminal_the_effect_is_shown_before_anything_ends(holdmark):
    holdmark.run("practice")
    serial = holdmark.json("sign", "--text", "x", "--resources", "AS64496")["serial"]
    for answer, exit, left in [(b"\n", 1, 1), (b"y\n", 0, 0)]:
        ours, theirs = pty.openpty()
        run = holdmark.start("ca", "retire", "practice", stdin=theirs, stderr=theirs, stdout=subprocess.DEVNULL)
        os.close(theirs)
        shown = b""
        while b"Go ahead?" not in shown:
            shown += os.read(ours, 4096)
        os.write(ours, answer)
        assert serial.encode() in shown and run.wait(60) == exit
        os.close(ours)
        assert len(holdmark.json("ca", "list")["cas"]) == left
