"""A delegated CA enrolled with a real Krill, behind a relay that can fail on demand."""

import base64
import hashlib
import http.client
import itertools
import json
import re
import sqlite3
import ssl
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from cryptography import x509

from support import wait_for
from support.product import Holdmark

NUMBERS = itertools.count(1)


class Relay(ThreadingHTTPServer):
    """`fault(path, body)` may return an HTTP status, "silence", "hang-up" or "lose-reply"; otherwise Krill answers."""

    def __init__(self, registry):
        super().__init__(("127.0.0.1", 0), Forward)
        self.registry, self.fault, self.requests = registry, lambda path, body: None, []
        self.busy = set()
        self.tls = ssl.create_default_context(cafile=registry.root)
        self.tls.verify_flags &= ~ssl.VERIFY_X509_STRICT
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()

    def ask_krill(self, method, path, body=None, headers=None):
        connection = http.client.HTTPSConnection("localhost", self.registry.port, context=self.tls)
        connection.request(method, path, body, headers or {"Authorization": "Bearer test"})
        reply = connection.getresponse()
        self.date = reply.getheader("Date")
        return reply.status, reply.read()

    def reroute(self, xml):
        here = f"http://127.0.0.1:{self.server_port}"
        return re.sub(r'service_uri="([^"]*)"', lambda found: f'service_uri="{here}{urlsplit(found[1]).path}"', xml)

    def process_request(self, request, address):
        self.busy.add(request)
        super().process_request(request, address)

    def close_request(self, request):
        super().close_request(request)
        self.busy.discard(request)

    def handle_error(self, *_):
        """A client that was killed leaves a broken pipe."""


class Forward(BaseHTTPRequestHandler):
    # A reply leaves in one piece, since faults.c counts each read as a step.
    wbufsize = 1 << 20

    def do_HEAD(self):
        self.send_response_only(self.server.ask_krill("HEAD", self.path)[0])
        self.send_header("Date", self.server.date)
        self.end_headers()

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append((self.path, body))
        fault = self.server.fault(self.path, body)
        if fault == "silence":
            self.rfile.read()
            return
        if isinstance(fault, int):
            status, reply = fault, b"<html><style>p{}</style><h1>Back  soon</h1>\x1b[2J</html>"
        elif fault != "hang-up":
            status, reply = self.server.ask_krill(
                "POST", self.path, body, {"Content-Type": self.headers["Content-Type"]}
            )
        if fault not in ("hang-up", "lose-reply"):
            self.send_response(status)
            self.send_header("Content-Length", str(len(reply)))
            self.end_headers()
            self.wfile.write(reply)

    def log_message(self, *_):
        pass


class Delegated(Holdmark):
    """Each has its own name, AS number, IPv4 /16 and IPv6 /48, so that tests can share one registry."""

    def __init__(self, folder, relay):
        super().__init__(folder, *relay.registry.flags)
        self.relay, self.registry, number = relay, relay.registry, next(NUMBERS)
        self.name, self.asn, self.net = f"ca{number}", f"AS{65000 + number}", f"10.{number}"
        self.v4, self.v6 = f"{self.net}.0.0/16", f"2001:db8:{number}::/48"
        self.publisher = self.name

    def enrol(self):
        self.run("ca", "create", self.name)
        return self.join()

    def join(self):
        self.run("ca", "set-repository", self.name, self.repository_response(self.name))
        request = self.write("child.xml", self.run("ca", "child-request", self.name).stdout)
        response = self.registry.child(self.name, request, self.asn, self.v4, self.v6)
        self.run("ca", "add-parent", self.name, self.write("parent.xml", self.relay.reroute(response)))
        return self

    def repository_response(self, publisher):
        xml = self.run("ca", "publisher-request", self.name).stdout.replace(f'"{self.name}"', f'"{publisher}"')
        self.publisher, response = publisher, self.registry.publisher(self.write("publisher.xml", xml))
        return self.write("repository.xml", self.relay.reroute(response))

    def second_parent(self):
        """Makes "nir", a Krill CA under the first parent, and saves its response, which offers 172.16.0.0/16."""
        registry, krillc, nir = self.registry, self.registry.krillc, ("--ca", "nir")
        krillc("add", *nir)
        response = registry.publisher(self.write("nir.xml", krillc("repo", "request", *nir)))
        krillc("repo", "configure", *nir, "--response", self.write("nir.xml", response))
        request = self.write("nir.xml", krillc("parents", "request", *nir))
        response = registry.child("nir", request, "", "172.16.0.0/12", "")
        krillc("parents", "add", *nir, "--parent", "testbed", "--response", self.write("nir.xml", response))
        wait_for(lambda: "172.16.0.0/12" in krillc("show", *nir), "the second parent's certificate")
        child = ("--child", self.name, "--request", self.folder / "child.xml", "--ipv4", "172.16.0.0/16")
        return self.write("second.xml", krillc("children", "add", *nir, *child))

    def elsewhere(self, name):
        """The same CA's name and resources, on a computer with an empty data folder."""
        other = object.__new__(Delegated)
        other.__dict__.update(self.__dict__)
        Holdmark.__init__(other, self.folder.parent / name, *self.flags)
        return other

    def back_up(self, name="ca.backup"):
        assert not self.json("ca", "backup", self.name, name)["ca"]["backup_needed"]
        return self.folder / name

    def twin(self, name="twin"):
        """A second copy, restored from a backup that is made now."""
        other = self.elsewhere(name)
        other.run("ca", "restore", self.back_up(f"{name}.backup"))
        return other

    def wipe(self):
        """The repository loses all of this CA's files, and goes on knowing it."""
        self.registry.krillc("pubserver", "publishers", "remove", "--publisher", self.publisher)
        self.repository_response(self.publisher)

    def certified(self):
        """The keys that the parent has certified for this CA."""
        self.registry.wait_until_idle()
        is_ours = re.compile(f"/repo/{self.name}[/-]".encode()).search
        return {Path(uri).stem for uri, der in self.stored("testbed").items() if uri.endswith(".cer") and is_ours(der)}

    def keys(self):
        return [key["key_id"] for key in self.status()["keys"]]

    def entitle(self, ipv4):
        resources = ("--asn", self.asn, "--ipv4", ipv4, "--ipv6", self.v6)
        self.registry.krillc("children", "update", "--ca", "testbed", "--child", self.name, *resources)

    def sync(self, *flags, **options):
        return self.json("ca", "sync", *flags, **options)

    def make_due(self):
        """Makes a routine sync due without a false clock, which the servers would notice."""
        with closing(sqlite3.connect(self.home / "state.sqlite", timeout=60)) as state, state:
            state.execute("UPDATE ca SET state = json_set(state, '$.schedule.attempted', '2020-01-01T00:00:00Z')")
            state.create_function("sha256", 1, lambda text: hashlib.sha256(text.encode()).digest())
            state.execute("UPDATE ca SET digest = sha256(state)")

    def status(self):
        return self.json("ca", "status", self.name, exit=None)["cas"][0]

    def sign(self, out, resources=None):
        return self.json("sign", "--text", "x", "--resources", resources or self.asn, "--out", out)["serial"]

    def verify(self, checklist, **options):
        self.run("cache", "clear")
        return self.json("verify", checklist, "--text", "x", "--tal", self.registry.tal, **options)

    def route(self, third, max_length=24):
        """A payload, as validators print it."""
        return (self.asn, f"{self.net}.{third}.0/24", max_length)

    def add(self, route, **options):
        return self.json("roa", "add", *route[:2], "--max-length", route[2], **options)

    def own(self, payloads):
        return {payload for payload in payloads if payload[0] == self.asn}

    def stored(self, publisher=None):
        """What the server holds for this publisher at this moment, by address."""
        _, reply = self.relay.ask_krill("GET", f"/api/v1/pubd/publishers/{publisher or self.publisher}")
        files = json.loads(reply)["current_files"]
        return {file["uri"]: base64.b64decode(file["base64"]) for file in files}

    def public(self, uri):
        return self.registry.data / "repo/rsync/current" / uri.split("/repo/", 1)[1]

    def is_served(self):
        """Whether rsync serves what the server holds for this CA and its parent."""
        try:
            files = self.stored("testbed") | self.stored()
            return all(self.public(uri).read_bytes() == content for uri, content in files.items())
        except FileNotFoundError:
            return False

    def settle(self):
        certificates = {key["certificate_uri"] for key in self.status()["keys"]}
        wait_for(lambda: certificates <= self.stored("testbed").keys() and self.is_served(), "Krill to publish")


def intended(ca):
    return {(f"AS{roa['asn']}", roa["prefix"], roa["max_length"]) for roa in ca.json("roa", "list")["roas"]}


def seen_by(client, ca):
    """What rpki-client makes of this CA's routes, once Krill has published all that it holds."""
    ca.registry.wait_until_idle()
    wait_for(ca.is_served, "Krill to publish")
    return ca.own(client.payloads())


def crls(files):
    return [x509.load_der_x509_crl(content) for uri, content in files.items() if uri.endswith(".crl")]


def revoked(files):
    return {f"{entry.serial_number:X}" for crl in crls(files) for entry in crl}


def manifest_number(der):
    """The first INTEGER in the content, which follows the first mention of the manifest's content type."""
    rest = der.split(bytes.fromhex("060b2a864886f70d010910011a"), 1)[1]
    for _ in range(3):
        rest = rest[2 + (rest[1] & 0x7F if rest[1] & 0x80 else 0) :]
    assert rest[0] == 2
    return int.from_bytes(rest[2 : 2 + rest[1]], "big")


def is_change(body):
    return b"<publish" in body or b"<withdraw" in body
