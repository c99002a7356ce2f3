"""The schedule on systemd: its units are real and are run, but by a stand-in for `systemctl`."""

import base64
import os
import pty
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from socketserver import StreamRequestHandler, ThreadingTCPServer

from ca.scheduler import install, run_unit
from ca.test_keys import NO_FILE, desktop
from support import program, wait_for
from support.product import codes


def problems(ca, **options):
    return codes(ca.json("ca", "status", exit=None, **options))


def log(ca):
    return ca.run("ca", "log", ca.name).stdout


def test_the_scheduled_command_publishes_with_nothing_but_the_unit(ca, relay, clock):
    install(ca)
    assert "holdmark schedule on" in ca.run("ca", "status").stdout
    relay.requests.clear()
    report = ca.json("schedule", "on")
    assert report["enabled"] and report["unattended"] and "worked" in report["summary"] and relay.requests
    assert ca.json("schedule", "status") == report
    assert "holdmark schedule on" not in ca.run("ca", "status").stdout
    relay.fault = lambda *_: 503
    ca.add(ca.route(1), exit=3)
    relay.fault = lambda *_: None
    assert run_unit(report["files"][0], clock.at("+2m")).returncode == 0
    assert len(ca.stored()) == 3
    assert not ca.json("schedule", "off")["enabled"] and not any(Path(path).exists() for path in report["files"])
    assert list(ca.home.glob("schedule*")) == []
    ca.run("schedule", "off")


def test_systemd_accepts_the_units_whatever_the_path(holdmark):
    install(holdmark)
    report = holdmark.json("schedule", "on", "--home", '50% "déjà" $HOME', env={"NO_PROXY": "a, b%"})
    done = subprocess.run([program("systemd-analyze"), "verify", *report["files"]], capture_output=True, text=True)
    assert (done.returncode, done.stderr, report["unattended"]) == (0, "", True)


def test_a_proxy_password_that_the_schedule_cannot_open_is_pointed_out(holdmark):
    install(holdmark)
    assert holdmark.json("schedule", "on", env=NO_FILE)["unattended"]
    env = {"HOLDMARK_PROXY_PASSWORD_FILE": str(holdmark.write("password", "s3cret\n"))}
    report = holdmark.json("network", "proxy", "127.0.0.1:1", "--user", "me", env=env)
    assert codes(report, "warnings") == ["schedule.keys-locked"]


def test_keys_that_need_a_person_are_pointed_out(holdmark):
    install(holdmark)
    holdmark.run("ca", "create", "mine")
    report = holdmark.json("schedule", "on", env=NO_FILE)
    assert not report["unattended"] and codes(report, "warnings") == ["schedule.keys-locked"]
    # Once it has the file, turning it on again from elsewhere does not lose it.
    assert holdmark.json("schedule", "on")["unattended"] and holdmark.json("schedule", "on", env=NO_FILE)["unattended"]


def test_without_a_scheduler_nothing_is_left_behind(holdmark):
    install(holdmark, systemctl="echo 'Failed to connect to bus' >&2; exit 1")
    assert codes(holdmark.json("schedule", "on", exit=1)) == ["schedule.unavailable"]
    assert holdmark.json("schedule", "status")["files"] == [] and list(holdmark.home.glob("schedule*")) == []


def test_a_timer_that_ends_at_logout_is_not_called_unattended(holdmark):
    install(holdmark, lingers=False)
    report = holdmark.json("schedule", "on")
    assert not report["unattended"] and codes(report, "warnings") == ["schedule.stops-at-logout"]
    assert "loginctl enable-linger" in holdmark.run("schedule", "status").stdout


def test_a_scheduler_that_runs_nothing_proves_nothing(holdmark):
    install(holdmark, systemctl="exit 0")
    report = holdmark.json("schedule", "on")
    assert report["enabled"] and not report["unattended"] and codes(report, "warnings") == ["schedule.not-proven"]


def test_a_schedule_that_has_stopped_is_noticed_while_there_is_time(ca, clock):
    install(ca)
    unit = ca.json("schedule", "on")["files"][0]
    assert problems(ca, env=clock.at("+3h")) == []
    assert "schedule.stopped" in codes(ca.json("ca", "status", env=clock.at("+3h"))["cas"][0], "warnings")
    assert codes(ca.json("ca", "status", exit=1, env=clock.at("+25h"))) == ["schedule.stopped"]
    report = ca.json("schedule", "status", env=clock.at("+25h"))
    assert not report["unattended"] and codes(report, "warnings") == ["schedule.stopped"]
    run_unit(unit, clock.at("+25h"))
    assert "schedule.stopped" not in problems(ca, env=clock.at("+25h"))


def test_a_schedule_of_the_first_release_is_kept_and_watched(ca, clock):
    install(ca)
    unit = Path(ca.json("schedule", "on")["files"][0])
    unit.write_text(unit.read_text().replace(' "--scheduled"', ""))
    for record in ca.home.glob("schedule*.json"):
        record.unlink()
    assert run_unit(unit).returncode == 0 and ca.json("schedule", "status")["enabled"]
    assert (problems(ca), problems(ca, env=clock.at("+2d"))) == ([], ["schedule.stopped"])
    assert not ca.json("schedule", "off")["enabled"] and not unit.exists()


def test_a_run_that_cannot_even_start_is_recorded_and_outlasts_a_sync_by_hand(ca):
    install(ca)
    root = ca.write("root.pem", ca.registry.root.read_bytes())
    flags, ca.flags = ca.flags, ["--allow-local", "--https-root", root]
    unit, ca.flags = ca.json("schedule", "on")["files"][0], flags
    root.rename(ca.folder / "moved.pem")
    assert run_unit(unit).returncode == 2
    assert problems(ca) == ["file.unreadable"] and "root.pem cannot be read" in log(ca)
    ca.sync()
    assert "schedule.failed" in codes(ca.status(), "warnings")
    assert codes(ca.json("schedule", "status"), "warnings") == ["schedule.failed"]
    (ca.folder / "moved.pem").rename(root)
    assert run_unit(unit).returncode == 0 and ca.json("schedule", "status")["unattended"]


def test_every_routine_sync_that_lacks_the_passphrase_is_recorded_and_none_prompts(ca):
    ca.make_due()
    for _ in range(2):
        ours, theirs = pty.openpty()
        terminal = {"stdin": theirs, "stderr": theirs, "preexec_fn": lambda theirs=theirs: os.login_tty(os.dup(theirs))}
        with ca.start("ca", "sync", "--routine", env=NO_FILE, **terminal) as run:
            try:
                assert run.wait(30) == 2
            finally:
                run.kill()
        os.close(ours), os.close(theirs)
    assert codes(ca.json("ca", "status", exit=1)) == ["passphrase.needed"]
    assert log(ca).count("A sync could not run. The keys need their passphrase.") == 2
    # They start no back-off, which would keep out a timer that has the passphrase.
    assert not ca.sync("--routine")["cas"][0]["skipped"]
    ca.run("ca", "status")


def test_a_locked_keyring_is_recorded_and_not_asked_to_open(newcomer, tmp_path):
    ca = newcomer
    with desktop(tmp_path / "user", tmp_path / "run") as (env, lock):
        ca.env |= {name: value for name, value in env.items() if name != "PATH"}
        install(ca.enrol(), session={"DBUS_SESSION_BUS_ADDRESS": env["DBUS_SESSION_BUS_ADDRESS"]})
        report = ca.json("schedule", "on")
        assert "worked" in report["summary"] and codes(report, "warnings") == ["schedule.needs-login"]
        lock()
        ca.make_due()
        calls = tmp_path / "calls"
        with calls.open("w") as out, subprocess.Popen([program("dbus-monitor")], env=env, stdout=out) as monitor:
            try:
                wait_for(calls.read_text, "the bus monitor")
                assert run_unit(report["files"][0], env).returncode == 2
                wait_for(lambda: "member=ReadAlias" in calls.read_text(), "the calls")
            finally:
                monitor.terminate()
        assert "member=Unlock" not in calls.read_text()
    assert problems(ca) == ["keyring.locked"] and "The system keyring is locked." in log(ca)


@contextmanager
def proxy(port, credentials):
    """Tunnels to that port on loopback for whoever has the password. Yields its own port, and whether each had it."""

    def copy(source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    class Tunnel(StreamRequestHandler):
        def handle(self):
            head = b"".join(iter(lambda: self.rfile.readline().strip(), b""))
            admitted.append(base64.b64encode(credentials.encode()) in head)
            self.wfile.write(b"HTTP/1.1 %d Reply\r\n\r\n" % (200 if admitted[-1] else 407))
            if admitted[-1]:
                with socket.create_connection(("127.0.0.1", port)) as server:
                    threading.Thread(target=copy, args=(server, self.connection), daemon=True).start()
                    copy(self.connection, server)

    admitted = []
    with ThreadingTCPServer(("127.0.0.1", 0), Tunnel) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_address[1], admitted
        server.shutdown()


def test_the_schedule_gets_the_proxy_and_the_roots_and_keeps_the_password_private(newcomer, relay):
    ca, relay.reroute = newcomer, lambda xml: xml
    install(ca.enrol())
    ca.flags = ["--allow-local"]
    ca.write("roots.pem", ca.registry.root.read_bytes())
    with proxy(ca.registry.port, "me:s3cret") as (port, admitted):
        env = {"HTTPS_PROXY": f"http://me:s3cret@127.0.0.1:{port}", "SSL_CERT_FILE": "roots.pem"}
        report = ca.json("schedule", "on", env=env | {"RSYNC_PROXY": f"127.0.0.1:{port}"})
        assert report["unattended"] and admitted and all(admitted), report
        assert f"RSYNC_PROXY=127.0.0.1:{port}" in Path(report["files"][0]).read_text()

        report = ca.json("schedule", "on", env=env | {"HTTPS_PROXY": f"http://you:s3cret@127.0.0.1:{port}"})
        assert not report["unattended"] and codes(report, "warnings") == ["schedule.failed"]
        done = run_unit(report["files"][0])
    assert "s3cret" not in f"{report}{done}{log(ca)}{ca.status()}"
    holders = [path for path in ca.folder.rglob("*") if path.is_file() and b"s3cret" in path.read_bytes()]
    assert [(path.name, path.stat().st_mode & 0o077) for path in holders] == [("schedule.json", 0)]
