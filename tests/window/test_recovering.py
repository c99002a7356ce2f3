"""A second computer, a reset keyring and a damaged state, against a real Krill and with no terminal."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from ca.harness import seen_by
from support.peers import RpkiClient
from window.desktop import Desktop
from window.driver import Window

PASSPHRASE = "a backup passphrase"


@contextmanager
def logged_in(ca):
    """A session with a keyring, which the command line shares, and the app open on Authority."""
    with Desktop(ca.env) as desktop:
        ca.env = desktop.open().env
        yield lambda: authority(desktop, ca)


def authority(desktop, ca):
    window = Window(desktop, *ca.flags)
    window.go("Authority")
    return window


def choose_passphrase(window, words=PASSPHRASE):
    window.fill("Passphrase", words)
    window.fill("Once more", words, enter=True)


def open_backup(window, backup):
    window.pick("Restore…", "Choose a backup", backup)
    window.fill("Passphrase", PASSPHRASE, enter=True)
    window.sees("Restore this backup?", "Repository")


def test_a_ca_moves_to_a_second_computer(newcomer, registry):
    old, new, backup = newcomer, newcomer.elsewhere("second"), newcomer.folder / "moving.backup"
    with logged_in(old) as start_old, logged_in(new) as start_new:
        old.enrol().add(old.route(1))
        old.sign("a.sig")
        here, before = start_old(), old.stored()
        here.click("Manage")
        here.click("Move to another computer…")
        here.audit("hand-over-start")
        here.pick("Make the backup…", "Save the backup", backup, saving=True)
        choose_passphrase(here, "a")
        here.sees("too easy to guess")
        choose_passphrase(here)
        here.click("Has it arrived?")
        here.sees("No sign of it yet.")
        assert here.verdict("This copy stopped publishing") == "plain"
        here.audit("hand-over-waiting")

        there = start_new()
        open_backup(there, backup)
        there.sees(old.status()["repository"]["name"], "1 route, 1 checklist")
        there.audit("restore-preview")
        assert old.stored() == before and new.json("ca", "list")["cas"] == []
        there.click("Restore")
        assert there.verdict("Up to date") == "good"
        there.audit("restore-done")
        there.click("History")
        there.sees("Made the CA and its identity")

        if "Has it arrived?" in here.text():
            here.click("Has it arrived?")
        here.verdict("The other computer has taken over")
        here.audit("hand-over-arrived")
        here.click("Forget it here…")
        here.sees("nothing ends")
        here.audit("forget")
        here.click("Forget")
        here.sees("is no longer on this computer", "Bring a CA back")
        with RpkiClient(registry.tal) as client:
            assert seen_by(client, new) == {old.route(1)} and client.accepts(old.folder / "a.sig")


def test_a_ca_comes_back_after_its_keyring_is_reset(newcomer, registry):
    ca, backup = newcomer, newcomer.folder / "ca.backup"
    with logged_in(ca) as start:
        ca.enrol().add(ca.route(1))
        window = start()
        window.pick("Make a backup…", "Save the backup", backup, saving=True)
        choose_passphrase(window)
        window.sees("The backup is saved")
        ca.add(ca.route(2))
    shutil.rmtree(Path(ca.env["HOME"], ".local/share/keyrings"))
    with logged_in(ca) as start:
        window = start()
        window.go("Settings")
        window.sees(f"The keys of {ca.name} do not open.")
        window.audit("keys-lost")
        window.go("Authority")
        assert window.verdict("This CA needs attention") == "warn"
        window.click("Sync now")
        window.sees("The last sync could not run", "does not have the secret")
        window.control("Restore…")
        window.audit("keyring-reset")
        open_backup(window, backup)
        window.audit("restore-replace")
        window.click("Replace and restore")
        assert window.verdict("Up to date") == "good"
        window.sees("What it replaced is in")
        window.audit("restore-replaced")
        window.close()
        ca.add(ca.route(3))
        with RpkiClient(registry.tal) as client:
            assert seen_by(client, ca) == {ca.route(1), ca.route(2), ca.route(3)}

        window = start()
        window.go("Settings")
        window.click("Set a passphrase…")
        window.click("Seal the keys")
        choose_passphrase(window, "four quite unrelated words")
        window.sees("The keys are sealed anew.", "The keys are under a passphrase.")
        window.audit("keys-passphrase")


def test_a_state_that_cannot_be_opened_is_replaced(ca, laptop):
    backup = ca.back_up()
    (ca.home / "state.sqlite").write_bytes(b"")
    window = authority(laptop, ca)
    window.pick("Restore…", "Choose a backup", backup)
    window.sees("The damaged state is set aside")
    window.click("Replace and restore")
    assert window.verdict("Up to date") == "good"


def test_a_cancelled_retirement_is_shown_as_pending(ca, laptop, relay):
    window = authority(laptop, ca)
    window.click("Manage")
    window.click("Retire…")
    window.control("Retire")
    relay.fault = lambda path, body: "silence"
    window.click("Retire")
    window.until(lambda: ca.status()["retired"], "the decision")
    window.click("Cancel")
    window.sees("The cancel came too late", "pending")
    window.audit("retire-cancelled")


def test_what_could_not_be_learnt_stays_until_its_button_clears_it(ca, laptop):
    backup = ca.back_up()
    ca.wipe()
    ca.run("ca", "restore", backup, "--replace")
    window = authority(laptop, ca)
    window.click("Sync now")
    window.sees("may be valid again")
    window.click("Clear it…")
    window.click("Clear it")
    assert window.verdict("Up to date") == "good"


def test_a_move_to_another_repository_shows_as_steps_and_is_called_off(ca, laptop):
    ca.sign("a.sig")
    home, keys = ca.status()["repository"]["name"], ca.keys()
    ca.run("ca", "set-repository", ca.name, ca.repository_response(f"{ca.name}-new"))
    window = authority(laptop, ca)
    window.sees("Moving to another repository", home, f"/{ca.name}-new/", "end with the old key (1)")
    window.audit("repository-move")
    window.click("Call it off…")
    window.click("Call it off")
    window.sees("The move is called off.")
    assert "Moving to" not in window.text() and ca.stored() == {} and ca.keys() == keys


def test_a_forgotten_passphrase_leads_to_a_restore_under_a_new_one(ca):
    ca.run("ca", "backup", ca.name, "ca.backup", "--backup-passphrase-file", ca.write("words", PASSPHRASE))
    with Desktop(ca.env) as desktop:
        window = authority(desktop.open(keyring=False), ca)
        window.click("Sync now")
        window.fill("Passphrase", "a guess", enter=True)
        window.sees("The passphrase is wrong")
        window.click("Cancel")
        window.sees("If it is forgotten")
        window.audit("passphrase-forgotten")
        open_backup(window, ca.folder / "ca.backup")
        window.click("The passphrase for this computer's keys is forgotten")
        window.click("Replace and restore")
        choose_passphrase(window, "four quite unrelated words")
        assert window.verdict("Up to date") == "good"
    ca.sync(env={"HOLDMARK_PASSPHRASE_FILE": str(ca.write("words", "four quite unrelated words"))})
