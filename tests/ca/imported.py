"""A CA whose key is imported, from Krill or from a forged world, and the recipients of what it signs."""

import json
import os
import shutil
import signal
import tempfile
from contextlib import contextmanager

from cryptography.hazmat.primitives import serialization

from ca.harness import NUMBERS
from support import wait_for
from support.forge import file_of
from support.peers import Routinator, RpkiClient
from support.product import Holdmark


class KrillCa:
    """It holds an AS number and two blocks, under the registry's test bed."""

    def __init__(self, registry, folder):
        self.registry, number = registry, next(NUMBERS)
        self.name, self.asn = f"krill{number}", f"AS{65000 + number}"
        self.kept, self.other = f"10.{number}.0.0/24", f"10.{number}.2.0/24"
        xml = folder / f"{self.name}.xml"

        def saved(text):
            xml.write_text(text)
            return xml

        self.krillc("add")
        self.krillc("repo", "configure", "--response", saved(registry.publisher(saved(self.krillc("repo", "request")))))
        request = saved(self.krillc("parents", "request"))
        response = registry.child(self.name, request, self.asn, f"{self.kept},{self.other}", "")
        self.krillc("parents", "add", "--parent", "testbed", "--response", saved(response))
        self.reach(lambda: self.state() == "current")

    def krillc(self, *args):
        return self.registry.krillc(*args, "--ca", self.name)

    def keys(self):
        path = self.registry.data / f"ca_objects/{self.name}.json"
        classes = json.loads(path.read_text())["classes"] if path.exists() else {}
        return next((one["keys"] for one in classes.values()), {})

    def state(self):
        return self.keys().get("type")

    def reach(self, condition):
        def has_come():
            self.registry.krillc("bulk", "refresh")
            self.registry.wait_until_idle()
            return condition()

        self.registry.wait_until_idle()
        condition() or wait_for(has_come, "Krill's CA")

    def stage(self):
        self.krillc("keyroll", "init")
        self.reach(lambda: self.state() == "staging")

    def roll(self):
        self.state() == "staging" or self.stage()
        self.krillc("keyroll", "activate")
        self.reach(lambda: self.state() == "current")

    def entitle(self, ipv4):
        before = self.keys()["current_set"]["signing_cert"]
        child = ("--ca", "testbed", "--child", self.name)
        self.registry.krillc("children", "update", *child, "--asn", self.asn, "--ipv4", ipv4)
        self.reach(lambda: self.keys()["current_set"]["signing_cert"] != before)

    def be_revoked(self):
        self.registry.krillc("children", "remove", "--ca", "testbed", "--child", self.name)
        self.registry.wait_until_idle()


def take_key(holdmark, world, certificate=None, cert_uri=None):
    """Imports the holder of a forged world as `mine`."""
    holder, form = world.holder, (serialization.Encoding.DER, serialization.PrivateFormat.PKCS8)
    holdmark.write("ca.key", holder.key.private.private_bytes(*form, serialization.NoEncryption()))
    holdmark.write("ca.cer", certificate or world.registry.files[file_of(holder)])
    places = ("--cert-uri", cert_uri or holder.cert_uri, "--crl-uri", holder.base + holder.crl_name)
    holdmark.run("ca", "import", "mine", "--key", "ca.key", "--cert", "ca.cer", *places)


@contextmanager
def outage(registry):
    """Krill and its rsync daemon stop, and start again afterwards with all that they had."""
    pids = [int(pid) for pid in (registry.folder / "pids").read_text().split()]
    registry.down()
    wait_for(lambda: not any(map(is_running, pids)), "Krill to stop")
    try:
        yield
    finally:
        registry.up()


def is_running(pid):
    try:
        os.kill(pid, signal.SIGCONT)
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rsplit(") ", 1)[1][0] != "Z"
    except (ProcessLookupError, FileNotFoundError):
        return False


def recipients(registry, checklist, document):
    """Holdmark's verdict, and whether rpki-client and Routinator accept it. None of them has fetched before."""
    folder = tempfile.mkdtemp(dir=checklist.parent, prefix=".recipient")
    fresh = Holdmark(folder, *registry.flags)
    verdict = fresh.json("verify", checklist, document, "--tal", registry.tal, exit=None)["verdict"]
    shutil.rmtree(folder)
    with RpkiClient(registry.tal) as client, Routinator(registry.tal, registry.root) as routinator:
        for peer in (client, routinator):
            try:
                peer.payloads()
            except (AssertionError, FileNotFoundError):
                assert verdict == "undetermined", peer.log
        return verdict, client.accepts(checklist), routinator.accepts(checklist, document)


ACCEPTED, REFUSED, UNKNOWN = ("valid", True, True), ("invalid", False, False), ("undetermined", False, False)
