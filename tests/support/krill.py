"""A real Krill on loopback as trust anchor, parent and publication server."""

import base64
import json
import os
import subprocess
import time
from pathlib import Path

from support import TOOLS, free_port, program, wait_for


def quick_keys(folder):
    """Builds quick_keys.c in `folder`."""
    library, source = folder / "quick_keys.so", Path(__file__).with_name("quick_keys.c")
    subprocess.run([program("cc"), "-shared", "-fPIC", "-o", library, source, "-lcrypto"], check=True)
    return library


class Registry:
    def __init__(self, folder, *, real_keys=False):
        """A benchmark asks for `real_keys`. Else Krill makes its keys the quick way of quick_keys.c."""
        for name in ("krill", "krillc", "rsync", "openssl"):
            program(name)
        self.script = TOOLS / "krill-registry"
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.preload = "" if real_keys else str(quick_keys(self.folder))
        self.port = free_port()
        self.tal, self.root = self.folder / "registry.tal", self.folder / "root.pem"
        self.data = self.folder / "data"
        self.flags = ["--allow-local", "--https-root", self.root]

    def _run(self, verb, *args):
        command = [str(part) for part in ("bash", self.script, verb, self.folder, *args)]
        env = {**os.environ, "KRILL_PRELOAD": self.preload}
        done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=180)
        assert done.returncode == 0, f"krill-registry {verb} {args}: {done.stdout}{done.stderr}"
        return done.stdout

    def up(self):
        self._run("up", self.port)
        # Krill goes on publishing for some seconds, and each time deletes the tree that rsyncd may be reading.
        self.wait_until_idle()

    def wait_until_idle(self):
        wait_for(self._is_idle, "Krill's tasks")

    def _is_idle(self):
        """A task is a file whose name starts with its time in milliseconds. It may move while we look."""
        tasks = [path for state in ("pending", "running", "pending") for path in self.data.glob(f"tasks/{state}/*")]
        return all(int(path.name.split("-")[0]) / 1000 > time.time() + 10 for path in tasks)

    def down(self):
        if (self.folder / "pids").exists():
            self._run("down")

    def krillc(self, *args):
        return self._run("krillc", *args)

    def child(self, name, request, asns, ipv4, ipv6):
        """Returns the parent response."""
        return self._run("child", name, request, asns, ipv4, ipv6)

    def publisher(self, request):
        """Returns the repository response."""
        return self._run("publisher", request)

    def export_key(self, folder):
        """Writes the test bed's ca.key and ca.cer as DER, and returns the addresses of its certificate and CRL."""
        keys = json.loads((self.data / "ca_objects/testbed.json").read_text())["classes"]["0"]["keys"]["current_set"]
        certificate, crl = keys["signing_cert"], keys["crl"]["name"]
        (folder / "ca.cer").write_bytes(base64.b64decode(certificate["base64"]))
        (folder / "ca.key").write_bytes(base64.b64decode(json.loads((self.data / "keys" / crl[:-4]).read_text())))
        return certificate["uri"], certificate["ca_repository"] + crl
