"""An HTTPS file server that can be told to misbehave, and a real rsync daemon, both on loopback."""

import os
import select
import shutil
import socket
import ssl
import subprocess
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from support import free_port, is_listening, program, wait_for


def make_tls(folder):
    """Writes root.pem, and cert.pem with key.pem for localhost."""
    folder.mkdir(parents=True, exist_ok=True)
    new = [program("openssl"), *"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30".split()]
    for more in (
        "-subj /CN=test-root -keyout root.key -out root.pem",
        "-subj /CN=localhost -CA root.pem -CAkey root.key -keyout key.pem -out cert.pem"
        " -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(new + more.split(), cwd=folder, check=True, capture_output=True)
    return folder / "root.pem"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        web = self.server.web
        web.requests.append(self.path)
        found = web.files.get(self.path)
        if callable(found):
            return found(self)
        if found is None and web.folder and (path := web.folder / self.path[1:]).is_file():
            self.begin(200, {"Content-Length": path.stat().st_size})
            with path.open("rb") as file:
                return shutil.copyfileobj(file, self.wfile, 1 << 20)
        if found is None:
            return self.answer(404, b"<html>Not found</html>")
        etag = f'"{sha256(found).hexdigest()}"'
        if self.headers["If-None-Match"] == etag:
            web.not_modified += 1
            return self.begin(304)
        self.answer(200, found, {"ETag": etag})

    def begin(self, status, headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()

    def answer(self, status, body=b"", headers=None):
        self.begin(status, {"Content-Length": len(body), **(headers or {})})
        self.wfile.write(body)

    def date_time_string(self, timestamp=None):
        date = self.server.web.date
        return super().date_time_string(date.timestamp() if date else timestamp)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 64

    def finish_request(self, request, address):
        try:
            with self.tls.wrap_socket(request, server_side=True) as secured:
                Handler(secured, address, self)
                secured.unwrap()
        except OSError:
            pass  # The client hung up, as several tests want it to.


class Web:
    """`files` maps a path to its bytes, or to a function that is given the request."""

    def __init__(self, tls_folder, folder=None, port=None):
        self.files, self.requests, self.not_modified, self.folder = {}, [], 0, folder
        self.date = None  # What the Date header gives, if not the real time.
        self.root = tls_folder / "root.pem"
        if not self.root.exists():
            make_tls(tls_folder)
        self.closing = threading.Event()
        self.server = Server(("127.0.0.1", port or free_port()), Handler)
        self.server.web, self.server.tls = self, ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.server.tls.load_cert_chain(tls_folder / "cert.pem", tls_folder / "key.pem")
        self.url = f"https://localhost:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.02,), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.server.shutdown()
        self.server.server_close()


class Rsyncd:
    """Serves `folder` as the module `repo`."""

    def __init__(self, work, folder, port, log_files=True, binary=None, options="", is_chrooted=False):
        self.log, config = Path(work) / "rsyncd.log", Path(work) / "rsyncd.conf"
        owner = "uid = 0\ngid = 0\n" if os.geteuid() == 0 else ""
        options += (
            f"use chroot = {is_chrooted}\nreverse lookup = no\nlog file = {self.log}\ntransfer logging = {log_files}\n"
        )
        config.write_text(f"{options}{owner}[repo]\npath = {folder}\n")
        command = [binary or program("rsync"), "--daemon", "--no-detach", "--address=127.0.0.1", f"--port={port}"]
        self.process = subprocess.Popen([*command, f"--config={config}"], stdin=subprocess.DEVNULL)
        wait_for(lambda: is_listening(port), "rsyncd")

    def sent(self):
        """The names of all files sent so far."""
        return [line.split()[-2] for line in self.log.read_text(errors="replace").splitlines() if " send " in line]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()


class Listener:
    """Takes connections and never answers."""

    def __init__(self, port=None):
        self.socket = socket.create_server(("127.0.0.1", port or free_port()))
        self.socket.setblocking(False)
        self.port = self.socket.getsockname()[1]

    def is_waited_for(self):
        """Leaves the connection as it is."""
        return bool(select.select([self.socket], [], [], 0)[0])

    def was_contacted(self):
        try:
            self.socket.accept()[0].close()
        except BlockingIOError:
            return False
        return True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()
