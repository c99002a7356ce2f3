"""The systemd units. `systemctl` is a stand-in here, since a test has no user session of its own."""

import shlex
import subprocess
from pathlib import Path

from support import program
from support.product import codes

SYSTEMCTL = """#!/bin/sh
case $2 in
  enable) echo "$4" >"$0.enabled" ;;
  disable) rm "$0.enabled" ;;
  is-enabled) grep -qx "$3" "$0.enabled" ;;
esac
"""


def install(holdmark, script):
    path = holdmark.write("bin/systemctl", script)
    path.chmod(0o755)
    holdmark.env["PATH"] = f"{path.parent}:{holdmark.env['PATH']}"


def test_the_scheduled_command_publishes_with_nothing_but_the_unit(ca, relay, clock):
    install(ca, SYSTEMCTL)
    report = ca.json("schedule", "on")
    assert report["enabled"] and report["unattended"] and ca.json("schedule", "status")["enabled"]
    unit = dict(line.split("=", 1) for line in Path(report["files"][0]).read_text().splitlines() if "=" in line)
    relay.fault = lambda *_: 503
    ca.add(ca.route(1), exit=3)
    relay.fault = lambda *_: None
    env = dict(setting.split("=", 1) for setting in shlex.split(unit["Environment"]))
    subprocess.run(shlex.split(unit["ExecStart"]), env=env | clock.at("+2m"), check=True, cwd="/")
    assert len(ca.stored()) == 3
    assert not ca.json("schedule", "off")["enabled"] and not any(Path(path).exists() for path in report["files"])
    ca.run("schedule", "off")


def test_systemd_accepts_the_units_whatever_the_path(holdmark):
    install(holdmark, SYSTEMCTL)
    files = holdmark.json("schedule", "on", "--home", '50% "déjà" $HOME')["files"]
    done = subprocess.run([program("systemd-analyze"), "verify", *files], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_keys_that_need_a_person_are_pointed_out(holdmark):
    install(holdmark, SYSTEMCTL)
    holdmark.run("ca", "create", "mine")
    report = holdmark.json("schedule", "on", env={"HOLDMARK_PASSPHRASE_FILE": ""})
    assert not report["unattended"] and codes(report, "warnings") == ["schedule.keys-locked"]


def test_without_a_scheduler_nothing_is_left_behind(holdmark):
    install(holdmark, "#!/bin/sh\necho 'Failed to connect to bus' >&2; exit 1")
    assert codes(holdmark.json("schedule", "on", exit=1)) == ["schedule.unavailable"]
    assert holdmark.json("schedule", "status")["files"] == []
