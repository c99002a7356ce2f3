"""Krill's CA and our own publish to the server, and other validators fetch their ROAs from it."""

import os
import subprocess

import pytest

from server.harness import RelyingParty, Server
from server.publisher import publish
from support import is_listening, program, wait_for
from support.peers import Fort, Routinator, RpkiClient
from support.product import Holdmark

KRILLS = ("AS64496", "192.0.2.0/24", 24)
OURS = ("AS64497", "198.51.100.0/24", 25)


@pytest.fixture
def repository(tmp_path, registry):
    """With the registry's certificate for localhost, and an rsync daemon beside it."""
    tls = (registry.root, registry.data / "ssl/cert.pem", registry.data / "ssl/key.pem")
    with Server(tmp_path / "server", tls) as server:
        owner = "uid = 0\ngid = 0\n" if os.geteuid() == 0 else ""
        config = tmp_path / "rsyncd.conf"
        config.write_text(f"use chroot = no\n{owner}[repo]\npath = {server.rsync_dir}/current\n")
        where = ["--address=127.0.0.1", f"--port={server.port + 1}", f"--config={config}"]
        with subprocess.Popen(
            [program("rsync"), "--daemon", "--no-detach", *where], stdin=subprocess.DEVNULL
        ) as daemon:
            try:
                wait_for(lambda: is_listening(server.port + 1), "rsyncd")
                yield server
            finally:
                daemon.terminate()


def enrol_krill(registry, server, folder):
    def saved(name, xml):
        (folder / name).write_text(xml)
        return folder / name

    ca = ("--ca", "krills")
    registry.krillc("add", *ca)
    response = server.admit(registry.krillc("repo", "request", *ca))
    registry.krillc("repo", "configure", *ca, "--response", saved("repository.xml", response))
    request = saved("child.xml", registry.krillc("parents", "request", *ca))
    response = registry.child("krills", request, "AS64496", "192.0.2.0/24", "2001:db8:1::/48")
    registry.krillc("parents", "add", *ca, "--parent", "testbed", "--response", saved("parent.xml", response))
    wait_for(lambda: any(uri.endswith(".mft") for uri in server.tree()), "Krill's first manifest")
    registry.krillc("roas", "update", *ca, "--add", "192.0.2.0/24 => 64496")


def enrol_ours(registry, server, holdmark, name="ours"):
    holdmark.run("ca", "create", name)
    response = server.admit(holdmark.run("ca", "publisher-request", name).stdout)
    holdmark.run("ca", "set-repository", name, holdmark.write("repository.xml", response))
    request = holdmark.write("child.xml", holdmark.run("ca", "child-request", name).stdout)
    response = registry.child(name, request, "AS64497", "198.51.100.0/24", "2001:db8:2::/48")
    holdmark.run("ca", "add-parent", name, holdmark.write("parent.xml", response))
    holdmark.run("ca", "sync", name)
    holdmark.run("roa", "add", "AS64497", "198.51.100.0/24", "--max-length", 25)


def test_both_cas_publish_and_validators_follow(registry, repository, tmp_path):
    holdmark = Holdmark(tmp_path / "ca", *registry.flags)
    enrol_krill(registry, repository, tmp_path)
    enrol_ours(registry, repository, holdmark)
    with (
        RpkiClient(registry.tal) as rpki_client,
        Fort(registry.tal, registry.root) as fort,
        Routinator(registry.tal, registry.root) as routinator,
    ):

        def all_see(expected):
            wait_for(lambda: rpki_client.payloads() == expected, "rpki-client, over rsync", 120)
            wait_for(lambda: fort.payloads(rrdp=True) == expected, "FORT, over RRDP", 120)
            wait_for(lambda: routinator.payloads() == expected, "Routinator, over RRDP", 120)

        all_see({KRILLS, OURS})
        registry.krillc("roas", "update", "--ca", "krills", "--remove", "192.0.2.0/24 => 64496")
        holdmark.run("roa", "add", "AS0", "2001:db8:2::/48")
        all_see({OURS, ("AS0", "2001:db8:2::/48", 48)})
    queries = [line for line in repository.log.read_text().splitlines() if " 127.0.0.1:" in line]
    assert queries and all(line.endswith(": ok") for line in queries), queries


@pytest.mark.parametrize("name, size", [(".keep", 200), ("large.roa", 5_000_000), ("largest.roa", 3_999_999)])
def test_no_publisher_can_make_rpki_client_refuse_the_others(registry, repository, tmp_path, name, size):
    enrol_ours(registry, repository, Holdmark(tmp_path / "ca", *registry.flags), f"neighbour{size}")
    careless = repository.add("careless")
    is_taken = careless.change(publish(careless.base + name, bytes(size))) == "success"
    wait_for(lambda: (careless.base + name in RelyingParty(repository).look()) == is_taken, "the snapshot")
    registry.wait_until_idle()
    with RpkiClient(registry.tal, registry.root) as client:
        assert OURS in client.payloads_by_rrdp(), client.log
    assert is_taken == (name == "largest.roa")
