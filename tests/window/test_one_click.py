"""From a dropped letter to a saved zip, with exactly what was meant."""

import os
import zipfile

import pytest

from ca.imported import take_key
from support import wait_for
from window.driver import Window

SIGNED = "Signed, for practice only"


@pytest.fixture
def window(holdmark, desktop):
    holdmark.run("practice")
    opener = holdmark.write("bin/xdg-open", f'#!/bin/sh\necho "$1" >{holdmark.folder}/shown\n')
    opener.chmod(0o755)
    window = Window(desktop, env={"PATH": f"{opener.parent}:{os.environ['PATH']}"})
    window.go("Sign")
    window.control("Challenge")
    return window


def has_focus(window, name):
    window.until(lambda: window.script("return document.activeElement === page.control(arguments[0])", name), name)
    window.desktop.focus("Holdmark")


def test_a_dropped_letter_is_a_saved_zip_after_two_keys(holdmark, desktop, window):
    letter = ("letter", "--holder", "H", "--authorise", "A", "--origin", "AS1", "--unsigned", "--out", "loa.pdf")
    holdmark.run(*letter, "--resources", "198.51.100.0/25, 2001:db8:1::/48, 10.0.0.0/24")
    desktop.drop(holdmark.folder / "loa.pdf")
    window.sees("name 10.0.0.0/24")
    has_focus(window, "Sign")
    window.audit("sign-proposed")
    desktop.keys("Return")
    window.verdict(SIGNED)
    assert window.script("return page.scope().querySelector('.banner').getBoundingClientRect().top") >= 0
    desktop.keys("ctrl+s")
    desktop.answer_dialog("Save the checklist", holdmark.folder / "out.zip", saving=True)
    window.sees("Saved as")
    assert holdmark.json("verify", "out.zip", "--practice")["resources"] == ["198.51.100.0/25", "2001:db8:1::/48"]

    window.click("Show in folder")
    shown = holdmark.folder / "shown"
    wait_for(lambda: shown.exists() and shown.read_text().strip() == str(holdmark.folder), "the file manager")
    window.click("Copy as text")
    window.sees("copied as text")
    window.click("Sign something else")
    window.click("Challenge")
    desktop.keys("ctrl+v")
    holdmark.write("ticket.txt", f"Dear NOC,\n\n{window.value('Challenge')}\nRegards")
    holdmark.run("verify", "ticket.txt", "loa.pdf", "--practice")


def test_the_last_choices_are_there_after_a_restart(holdmark, desktop, window):
    window.fill("Challenge", "7f3a")
    window.click("Options")
    window.fill("Expires", "30d")
    window.fill("Label", "Peering at Example IX")
    window.fill("Sign with", "AS64496, 192.0.2.0/25", enter=True)
    window.verdict(SIGNED)
    window.close()
    window = Window(desktop)
    window.go("Sign")
    window.fill("Challenge", "8e4b")
    window.sees("for AS64496, 192.0.2.0/25, ending after 30d")
    window.go("Checklists")
    window.click("Revoke…")
    window.sees("Peering at Example IX")


def test_a_real_ca_takes_the_place_of_the_practice_one(holdmark, desktop, window, world):
    desktop.drop(holdmark.write("letter.txt", "We authorise 192.0.2.0/24."))
    has_focus(window, "Sign")
    take_key(holdmark, world.write())
    window.go("Settings")
    window.go("Sign")
    window.sees("Signs with the CA “mine”")


def test_a_pasted_challenge_keeps_its_lines(holdmark, desktop, window):
    for number, (button, challenge) in enumerate([(None, "first line\nsecond"), ("Use CR LF", "first line\r\nsecond")]):
        window.fill("Challenge", "first line\nsecond")
        button and window.click(button)
        window.sees("first lineCR LF" if button else "first lineLF")
        window.audit("sign-challenge")
        window.fill("Sign with", "AS64496", enter=True)
        window.pick("Save as .sig…", "Save the checklist", holdmark.folder / f"{number}.sig", saving=True)
        window.sees("Saved as")
        holdmark.run("verify", f"{number}.sig", "--text", challenge, "--practice")
        window.click("Sign something else")
    window.go("Checklists")
    window.click("Revoke…")
    window.sees("first line second")
    window.click("Cancel")
    window.open(holdmark.folder / "0.sig")
    window.click("Check as practice")
    window.fill("Challenge", "first line\nsecond", enter=True)
    window.verdict("Practice only: valid")


def test_a_name_that_must_change_is_shown_first_and_can_be_edited(holdmark, desktop, window):
    desktop.drop(*(holdmark.write(name, name) for name in ("授权书.pdf", "合同.pdf")))
    assert (window.value("Sign 授权书.pdf as"), window.value("Sign 合同.pdf as")) == ("file.pdf", "file-2.pdf")
    window.audit("sign-renamed")
    window.fill("Sign with", "AS64496")
    window.fill("Sign 授权书.pdf as", "my loa.pdf", enter=True)
    window.sees("cannot be listed as a name")
    window.fill("Sign 授权书.pdf as", "loa.pdf", enter=True)
    window.pick("Save as a zip with the files…", "Save the checklist", holdmark.folder / "out.zip", saving=True)
    window.sees("Saved as")
    assert zipfile.ZipFile(holdmark.folder / "out.zip").namelist() == ["loa.pdf", "file-2.pdf", "checklist.sig"]

    (holdmark.folder / "again").mkdir()
    window.go("Checklists")
    window.pick("Save…", "Save the checklist", holdmark.folder / "again/a.sig", saving=True)
    window.sees("beside 2 renamed copies")
    holdmark.run("verify", "again/a.sig", "--practice")
