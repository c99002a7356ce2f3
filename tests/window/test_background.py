"""What the app does while nobody looks: sync on start, on wake and from the tray, and warn of a deadline."""

import re

from support import wait_for
from window.driver import APP, Window


def choose_in_tray(desktop, label):
    name = wait_for(lambda: re.search(r"org\.kde\.StatusNotifierItem[\d-]+", desktop.bus_names()), "the tray icon")[0]
    menu = ("gdbus", "call", "--session", "--dest", name, "--object-path", "/MenuBar", "--method")
    layout = desktop.run(*menu, "com.canonical.dbusmenu.GetLayout", "0", "1", "['label']")
    item = re.search(rf"\((\d+), {{'label': <'{label}'>", layout)[1]
    desktop.run(*menu, "com.canonical.dbusmenu.Event", item, "clicked", "<0>", "0", check=False)


def test_it_syncs_on_waking_and_warns_before_the_deadline(ca, laptop, tmp_path, clock):
    said = laptop.notifications(tmp_path / "bus.log")
    ca.relay.fault = lambda path, body: 503
    ca.relay.requests.clear()
    env = clock.following("+11m")
    del env["FAKETIME_NO_CACHE"]  # WebKit asks the time too often for that.
    laptop.start(APP, *ca.flags, env={**env, "FAKETIME_CACHE_DURATION": "1"})
    wait_for(lambda: ca.status()["needs_attention"] and ca.relay.requests, "a sync on start")
    assert "needs attention" not in said()
    ca.relay.requests.clear()
    clock.move("+5d")
    wait_for(lambda: ca.relay.requests, "a sync on waking", seconds=30)
    wait_for(lambda: "Be online before" in said(), "the notification")


def test_the_tray_syncs_what_is_pending_and_quits(ca, laptop, tmp_path):
    said = laptop.notifications(tmp_path / "bus.log")
    ca.relay.fault = lambda path, body: 503
    ca.add(ca.route(1), exit=3)
    window = Window(laptop, *ca.flags)
    window.go("Authority")
    assert window.verdict("This CA needs attention") == "warn"
    window.audit("authority-attention")
    ca.relay.fault = lambda path, body: None
    choose_in_tray(laptop, "Sync now")
    assert window.verdict("Up to date") == "good"
    assert any(uri.endswith(".roa") for uri in ca.stored())
    wait_for(lambda: "Everything is published." in said(), "the notification")
    window.close()

    app = laptop.start(APP, *ca.flags)
    choose_in_tray(laptop, "Quit")
    assert app.wait(30) == 0


def test_keys_under_a_passphrase_are_asked_for_only_when_the_user_syncs(ca, laptop):
    window = Window(laptop, *ca.flags, env={"HOLDMARK_PASSPHRASE_FILE": ""})
    window.go("Authority")
    choose_in_tray(laptop, "Sync now")
    window.sees("Sync once by hand.")
    window.audit("authority-locked")
    window.click("Sync now")
    window.fill("Passphrase", "correct horse battery staple", enter=True)
    window.sees("Synced")
    window.lacks("Sync once by hand.")


def test_closing_the_window_quits_unless_it_is_told_to_keep_running(ca, laptop):
    window = Window(laptop, *ca.flags)
    window.go("Settings")
    window.click("Keep running when the window is closed")
    wait_for((ca.home / "window.json").exists, "the setting")
    window.close()

    app = laptop.start(APP, *ca.flags)
    laptop.close_window("Holdmark")
    choose_in_tray(laptop, "Open Holdmark")
    laptop.focus("Holdmark")
    choose_in_tray(laptop, "Quit")
    assert app.wait(30) == 0

    (ca.home / "window.json").unlink()
    app = laptop.start(APP, *ca.flags)
    laptop.close_window("Holdmark")
    assert app.wait(30) == 0


def test_cas_that_cannot_be_read_are_told(ca, laptop, tmp_path):
    said = laptop.notifications(tmp_path / "bus.log")
    (ca.home / "state.sqlite").write_bytes(b"")
    laptop.start(APP, *ca.flags)
    wait_for(lambda: "cannot be kept valid" in said() and "cut short" in said(), "the notification")
