"""A `holdmark server` on loopback, and what a relying party sees of it."""

import base64
import http.client
import os
import ssl
import subprocess
import xml.etree.ElementTree as ET
from urllib.parse import urlsplit

from server.publisher import Identity, Publisher, sha256
from support import free_port, program, shared_path
from support.product import Holdmark
from support.servers import make_tls


def tls_files(folder):
    """A root, and a certificate from it for localhost with its key."""
    return make_tls(folder), folder / "cert.pem", folder / "key.pem"


def assert_jing(rfc, documents, folder):
    paths = [folder / f"rfc{rfc}-{index}.xml" for index in range(len(documents))]
    for path, xml in zip(paths, documents, strict=True):
        path.write_text(xml)
    schema = shared_path("samples", "schemas", f"rfc{rfc}.rnc")
    done = subprocess.run([program("jing"), "-c", schema, *paths], capture_output=True, text=True)
    assert paths and done.returncode == 0, done.stdout


class Server:
    def __init__(self, folder, tls, path=""):
        self.holdmark = Holdmark(folder)
        self.root, self.cert, self.key = tls
        self.port = free_port()
        self.rsync_base, self.https_base = (
            f"rsync://localhost:{self.port + 1}/repo/",
            f"https://localhost:{self.port}/{path}",
        )
        self.rsync_dir, self.rrdp_dir, self.log = folder / "rsync", folder / "rrdp", folder / "log"
        self.holdmark.run("server", "init", "--rsync-base", self.rsync_base, "--https-base", self.https_base)
        self.process, self.replies, self.responses, self.flags = None, [], [], []

    def arguments(self, tls=True):
        files = ["--tls-cert", self.cert, "--tls-key", self.key] if tls else []
        folders = ["--rsync-dir", self.rsync_dir, "--rrdp-dir", self.rrdp_dir]
        return ["server", "run", "--listen", f"127.0.0.1:{self.port}", *files, *folders, *self.flags]

    def launch(self, tls=True, env=None):
        with self.log.open("ab") as log:
            # Python ignores SIGXFSZ. Passed on, that makes a limit on file sizes act as a full disk does.
            options = {"stdout": subprocess.PIPE, "stderr": log, "restore_signals": False}
            self.process = self.holdmark.start(*self.arguments(tls), env=env, **options)

    def start(self, tls=True, env=None):
        self.launch(tls, env)
        assert self.process.stdout.readline().startswith(b"Listening"), self.log.read_text()
        return self

    def stop(self, kill=False):
        """Returns the exit code."""
        if kill:
            self.process.kill()
        else:
            self.process.terminate()
        self.process.communicate(timeout=120)
        assert "panicked" not in self.log.read_text()
        return self.process.returncode

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.stop(kill=True)

    def admit(self, request, *flags):
        self.responses.append(self.holdmark.run("server", "add-publisher", "-", *flags, stdin=request.encode()).stdout)
        return self.responses[-1]

    def add(self, handle, *flags, key="first"):
        identity = Identity(key)
        return Publisher(identity, self.admit(identity.request(handle), *flags), self.root, self.replies)

    def get(self, uri, headers=None, method="GET"):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        tls.load_verify_locations(self.root)
        connection = http.client.HTTPSConnection("localhost", self.port, context=tls, timeout=60)
        connection.request(method, urlsplit(uri).path, headers=headers or {})
        response = connection.getresponse()
        return response.status, response.headers, response.read()

    def read(self, uri):
        """As another web server would serve it."""
        return (self.rrdp_dir / uri.removeprefix(f"{self.https_base}rrdp/")).read_bytes()

    def tree(self):
        top = (self.rsync_dir / "current").resolve(strict=True)
        files = (os.path.join(folder, name) for folder, _, names in os.walk(top) for name in names)
        return {self.rsync_base + os.path.relpath(path, top): read_file(path) for path in files}


def read_file(path):
    with open(path, "rb") as file:
        return file.read()


class RelyingParty:
    """Reads the static files, and checks that the deltas since its last look lead to the snapshot."""

    def __init__(self, server):
        self.server, self.session, self.serial, self.objects = server, None, 0, {}
        self.deltas_applied, self.hashes = 0, {}

    def _file(self, link, session, serial):
        xml = self.server.read(link.get("uri"))
        root = ET.fromstring(xml)
        assert (sha256(xml), root.get("session_id"), int(root.get("serial"))) == (link.get("hash"), session, serial)
        assert self.hashes.setdefault((root.tag, session, serial), sha256(xml)) == sha256(xml), "a serial was reused"
        return root

    def look(self):
        self.notification = ET.fromstring(self.server.read("notification.xml"))
        session, serial = self.notification.get("session_id"), int(self.notification.get("serial"))
        snapshot, *links = self.notification
        objects = {it.get("uri"): base64.b64decode(it.text) for it in self._file(snapshot, session, serial)}
        deltas = {int(link.get("serial")): link for link in links}
        assert sorted(deltas) == list(range(serial - len(deltas) + 1, serial + 1))
        size = sum((self.server.rrdp_dir / link.get("uri").rsplit("/")[-1]).stat().st_size for link in links)
        assert size <= len(self.server.read(snapshot.get("uri")))
        assert session != self.session or serial >= self.serial
        if session == self.session and (serial == self.serial or self.serial + 1 in deltas):
            for number in range(self.serial + 1, serial + 1):
                self._apply(self._file(deltas[number], session, number))
            assert self.objects == objects
        self.session, self.serial, self.objects = session, serial, objects
        return dict(objects)

    def _apply(self, delta):
        assert len({change.get("uri") for change in delta}) == len(delta) > 0
        for change in delta:
            old = self.objects.pop(change.get("uri"), None)
            assert change.get("hash") == (None if old is None else sha256(old))
            if change.tag.endswith("publish"):
                self.objects[change.get("uri")] = base64.b64decode(change.text)
        self.deltas_applied += 1
