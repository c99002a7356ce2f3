"""The schedule and the keyring in the window: offered at enrolment, explained when they fail, and recovering."""

import json

from ca.scheduler import install
from support import wait_for
from window.desktop import Desktop
from window.driver import Window


def test_the_schedule_is_a_step_of_enrolment_and_one_that_stops_can_be_mended(ca, laptop):
    install(ca, lingers=False)
    ca.run("ca", "backup", ca.name, "ca.backup")
    window = Window(laptop, *ca.flags, env={"PATH": ca.env["PATH"]})
    window.go("Authority")
    window.sees("Keep it valid while Holdmark is closed")
    window.audit("enrol-schedule")
    window.click("Turn on the schedule")
    window.sees("worked.", "systemd stops the schedule when you log out.", "loginctl enable-linger")
    window.lacks("Keep it valid while Holdmark is closed")

    runs = ca.home / "schedule-runs.json"
    runs.write_text(json.dumps({"version": 1, "last": {"ended": "2020-01-01T00:00:00Z", "failures": []}}))
    window.go("Verify")
    window.go("Authority")
    assert window.verdict("This CA needs attention") == "warn"
    window.sees("no sync has run on it since")
    window.audit("authority-schedule-stopped")
    window.click("Turn on again")
    assert window.verdict("Up to date") == "good"


def test_an_app_that_starts_before_the_keyring_recovers_by_itself(newcomer):
    ca = newcomer
    with Desktop(ca.env) as earlier:
        ca.env = earlier.open().env
        ca.enrol()
        ca.make_due()
        with Desktop(ca.env) as later:
            ca.env = later.open(keyring=False).env
            window = Window(later, *ca.flags)
            wait_for(lambda: ca.run("ca", "log", ca.name).stdout.count("none is running"), "the app's first try")
            window.go("Authority")
            window.sees("The last sync could not run.", "none is running")
            window.audit("authority-no-keyring")
            later.start_keyring()
            assert window.verdict("Up to date") == "good"
            ca.run("ca", "status")
