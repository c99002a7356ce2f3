"""Runs the `holdmark` binary as a user would, in a home of its own and with no keyring."""

import json
import os
import subprocess
from pathlib import Path

from support import BINARIES

# Give it as `under`: at most 400 MiB of memory and 20 seconds of processor time.
CAPPED = ["prlimit", f"--data={400 << 20}", "--cpu=20"]
# The same: bound by permissions, which root is not.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []


class Holdmark:
    def __init__(self, folder, *flags):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.program = BINARIES / "holdmark"
        self.home = self.folder / ".home"
        self.flags = list(flags)
        passphrase = self.folder / ".passphrase"
        passphrase.write_text("correct horse battery staple\n")
        self.env = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.folder / ".user"),
            "HOLDMARK_HOME": str(self.home),
            "HOLDMARK_PASSPHRASE_FILE": str(passphrase),
            "DBUS_SESSION_BUS_ADDRESS": "unix:path=/nonexistent",
        }

    def command(self, *args):
        return [str(part) for part in (self.program, *args, *self.flags)]

    def run(self, *args, exit=0, stdin=b"", env=None, under=(), timeout=180):
        """`exit=None` accepts any documented code. `under` is a wrapper such as CAPPED."""
        done = subprocess.run(
            [*map(str, under), *self.command(*args)],
            cwd=self.folder,
            env={**self.env, **(env or {})},
            input=stdin,
            capture_output=True,
            timeout=timeout,
        )
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        said = f"holdmark {args} exited {done.returncode}\n{done.stdout[:4000]}\n{done.stderr[:4000]}"
        assert "panicked" not in done.stderr, said
        assert done.returncode in ((0, 1, 2, 3) if exit is None else (exit,)), said
        return done

    def json(self, *args, **options):
        return json.loads(self.run(*args, "--json", **options).stdout)

    def start(self, *args, env=None, **options):
        return subprocess.Popen(self.command(*args), cwd=self.folder, env={**self.env, **(env or {})}, **options)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path


def codes(report, key="problems"):
    """The codes of a report's problems, each of which must explain itself."""
    assert all(problem["message"] and problem["remedy"] and "rule" in problem for problem in report[key])
    return [problem["code"] for problem in report[key]]


def not_yes(report):
    """The state of each check that is not a yes. The outcome must be the worst of them."""
    found = {name: check["state"] for name, check in report["checks"].items() if check["state"] != "yes"}
    assert report["outcome"] == ("no" if "no" in found.values() else "unknown" if found else "yes")
    return found
