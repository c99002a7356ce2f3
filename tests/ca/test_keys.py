"""Keys at rest: under a passphrase, or in a real GNOME keyring."""

import sqlite3
import subprocess
from contextlib import ExitStack, contextmanager

from support import program, wait_for
from support.product import codes

SIGN = ("sign", "--text", "x", "--resources", "AS64496", "--force")
NO_FILE = {"HOLDMARK_PASSPHRASE_FILE": ""}


@contextmanager
def desktop(home, runtime, has_default=True):
    """A session bus with an unlocked keyring. Yields its environment, and a way to lock the keyring."""
    for folder in (home, runtime):
        folder.mkdir(mode=0o700, exist_ok=True)
    env = {"PATH": "/usr/bin:/bin", "HOME": str(home), "XDG_RUNTIME_DIR": str(runtime), **NO_FILE}
    with ExitStack() as stack:

        def start(*command, **pipes):
            process = stack.enter_context(subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL, **pipes))
            stack.callback(process.terminate)
            return process

        def call(destination, *args):
            command = [program("dbus-send"), "--print-reply", f"--dest={destination}", *args]
            return subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout

        bus = start(program("dbus-daemon"), "--session", "--print-address", stdout=subprocess.PIPE)
        env["DBUS_SESSION_BUS_ADDRESS"] = bus.stdout.readline().decode().strip()
        daemon = (program("gnome-keyring-daemon"), "--foreground", "--components=secrets", *["--unlock"] * has_default)
        with start(*daemon, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL).stdin as password:
            password.write(b"test")
        name = "org.freedesktop.secrets"
        wait_for(lambda: name in call("org.freedesktop.DBus", "/", "org.freedesktop.DBus.ListNames"), "the keyring")
        service = (name, "/org/freedesktop/secrets")
        alias = (*service, "org.freedesktop.Secret.Service.ReadAlias", "string:default")
        wait_for(lambda: ("login" in call(*alias)) == has_default, "the default keyring")
        login = "array:objpath:/org/freedesktop/secrets/collection/login"
        yield env, lambda: call(*service, "org.freedesktop.Secret.Service.Lock", login)


def test_a_locked_a_missing_and_another_keyring_each_say_so_and_lose_nothing(holdmark, tmp_path):
    with desktop(tmp_path / "user", tmp_path / "run1") as (env, lock):
        holdmark.run("practice", env=env)
        holdmark.run(*SIGN, env=env)
        assert holdmark.json("ca", "list")["key_protection"] == "keyring"
        lock()
        assert codes(holdmark.json(*SIGN, env=env, exit=2)) == ["keyring.locked"]
    assert codes(holdmark.json(*SIGN, exit=2)) == ["keyring.missing"]
    with desktop(tmp_path / "stranger", tmp_path / "run2") as (env, _):
        assert codes(holdmark.json(*SIGN, env=env, exit=2)) == ["keyring.no-entry"]
    with desktop(tmp_path / "user", tmp_path / "run3") as (env, _):
        holdmark.run(*SIGN, env=env)


def test_a_wrong_an_empty_and_a_missing_passphrase_each_say_so_and_lose_nothing(holdmark):
    def given(content):
        return {"HOLDMARK_PASSPHRASE_FILE": str(holdmark.write("other", content))}

    assert codes(holdmark.json("practice", env=NO_FILE, exit=2)) == ["passphrase.needed"]
    assert codes(holdmark.json("practice", env=given("\n"), exit=2)) == ["passphrase.empty"]
    holdmark.run("practice")
    assert codes(holdmark.json(*SIGN, env=given("guess"), exit=1)) == ["passphrase.wrong"]
    assert codes(holdmark.json(*SIGN, env=NO_FILE, exit=2)) == ["passphrase.needed"]
    holdmark.run("practice", "--export", "tree", env=NO_FILE)
    holdmark.run(*SIGN, env=given("correct horse battery staple\r\n".encode("utf-16")))


def test_a_newer_state_is_refused_untouched(holdmark):
    holdmark.run("practice")
    state = holdmark.home / "state.sqlite"
    assert state.stat().st_mode & 0o077 == 0
    database = sqlite3.connect(state)
    database.execute("PRAGMA user_version = 99")
    database.close()
    before = state.read_bytes()
    for command in (SIGN, ("practice",), ("ca", "list")):
        assert codes(holdmark.json(*command, exit=1)) == ["state.newer"]
    assert state.read_bytes() == before


def test_first_uses_at_once_make_one_ca(holdmark):
    runs = [holdmark.start("practice", stdout=subprocess.PIPE, text=True) for _ in range(3)]
    said = [run.communicate()[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0, 0]
    assert sum("Made the practice CA" in text for text in said) == 1
