"""Our rsync client against real daemons: Debian's, and the oldest and a recent one of conda-forge's where installed."""

import base64
import os
import random
import socket
from pathlib import Path

import pytest

from support import free_port, program, wait_for
from support.forge import World, add_roa, reseal
from support.product import codes
from support.rsync import Proxy, Relay
from support.servers import Rsyncd

TOOLS = Path(os.environ.get("HOLDMARK_TOOLS", Path(os.environ.get("XDG_CACHE_HOME", "~/.cache"), "holdmark-peers")))


class Bench:
    """A world behind a daemon, behind a relay that counts."""

    def __init__(self, served, binary):
        self.served, self.world, self.holder, self.binary = served, served.world, served.holder, binary
        self.module = self.world.mirror / f"localhost:{served.rsync_port}/repo"
        self.relay, self.daemon, self.logged = Relay(served.rsync_port, served.rsync_port + 1), None, 0

    def start(self, options="", **more):
        self.stop()
        folder, port = self.served.holdmark.folder, self.relay.target
        self.daemon = Rsyncd(folder, self.module, port, binary=self.binary, options=options, **more)

    def stop(self):
        if self.daemon:
            self.daemon.__exit__()

    def path(self, name):
        return self.module / self.holder.base.removeprefix(self.world.base) / name

    def fill(self, count):
        chance = random.Random(count)
        self.holder.files.update({f"{n:040}.roa": chance.randbytes(300) for n in range(count)})
        self.publish()

    def publish(self):
        reseal(self.holder)
        self.world.write()

    def verify(self, *args, **options):
        """Returns the report. `bytes` and `connections` are then those of this run."""
        self.relay.take()
        self.logged = len(self.daemon.sent())
        report = self.served.verify(*args, **options)
        self.bytes, self.connections = self.relay.take()
        return report

    def sent(self):
        """What the last verify was sent beside manifests and CRLs."""
        names = (name.rsplit("/")[-1] for name in self.daemon.sent()[self.logged :])
        return sorted(name for name in names if not name.endswith((".mft", ".crl")))

    def when_listed(self, name, action):
        """Acts once, when the daemon has listed `name` and before the product can have asked for it."""
        pending = [action]

        def watch(piece):
            if pending and name.encode() in piece:
                pending.pop()()
            return piece

        self.relay.on_answer = watch
        return pending


@pytest.fixture(params=["system", "3.1.2", "3.4.4"])
def bench(request, rsync_only):
    binary = program("rsync") if request.param == "system" else TOOLS.expanduser() / f"rsync-{request.param}/bin/rsync"
    if not Path(binary).exists():
        pytest.skip(f"rsync {request.param} is not installed; see docs/rsync.md")
    bench = Bench(rsync_only, binary)
    with bench.relay:
        bench.start()
        yield bench
        bench.stop()


def test_a_path_is_fetched_with_one_connection_for_each_point(holdmark, bench):
    sizes = {"empty.roa": 0, "-dash.roa": 60, "block.roa": 700, "frames.roa": 300_000, "n" * 240 + ".roa": 64}
    bench.holder.files.update({name: random.Random(size).randbytes(size) for name, size in sizes.items()})
    bench.publish()
    for stray in ("README", "a name with spaces.roa", os.fsdecode(b"\xff.roa"), "unlisted.roa"):
        bench.path(stray).write_bytes(b"x")
    motd = holdmark.write("motd", "Welcome.\n\n" + "Be kind to this server. " * 200)
    bench.start(f"motd file = {motd}\nrefuse options = checksum compress delete dirs files-from\n")
    assert bench.verify()["warnings"] == [] and bench.connections == 3
    assert holdmark.json("cache", "status")["objects"] == len(bench.world.objects()) - 1


def test_a_trust_anchor_is_fetched_too(bench):
    bench.world.tal.write_text(bench.world.anchor.tal())
    assert bench.verify()["warnings"] == [] and bench.connections == 4 and not bench.served.web.requests


@pytest.mark.parametrize("count", [20, 2000])
def test_a_refresh_fetches_only_what_the_manifest_lists_anew(bench, count):
    bench.fill(count)
    bench.verify()
    assert bench.verify()["warnings"] == [] and (bench.sent(), bench.connections) == ([], 3)
    assert bench.bytes < 6000

    changed, gone = f"{7:040}.roa", f"{8:040}.roa"
    bench.holder.files.update({changed: bytes(300), "-new.roa": b"new"})
    del bench.holder.files[gone]
    bench.publish()
    assert bench.verify()["warnings"] == [] and bench.sent() == ["-new.roa", changed]
    assert bench.bytes < 16_000 and bench.connections == (3 if count == 20 else 4)


@pytest.mark.parametrize("changed", [1400, 2900])
def test_any_share_of_a_wide_folder_may_change(bench, changed):
    bench.fill(3000)
    bench.verify()
    bench.holder.files.update({f"{n:040}.roa": b"%d" % n for n in range(changed)})
    bench.publish()
    assert bench.verify()["warnings"] == [] and len(bench.sent()) == changed


@pytest.mark.parametrize("count", [0, 200])
def test_a_change_is_seen_although_size_and_time_stay_the_same(bench, count):
    def publish(serial):
        bench.holder.revoked[:] = [serial]
        bench.fill(count)
        for path in bench.module.rglob("*.*"):
            os.utime(path, (1e9, 1e9))
        return {path.name: path.stat().st_size for path in bench.path("").glob("*.crl")}

    before = publish(76)
    bench.verify()
    assert publish(77) == before
    assert codes(bench.verify(exit=1)) == ["certificate.revoked"]


@pytest.mark.parametrize("count", [0, 200])
@pytest.mark.parametrize("fate", ["vanishes", "is replaced", "grows"])
def test_a_point_that_changes_half_way_is_fetched_once_more(bench, count, fate):
    bench.fill(count)
    bench.verify()
    bench.holder.files["victim.roa"] = b"first"
    bench.publish()

    def change():
        bench.holder.files["victim.roa"] = bytes(2 << 20) if fate == "grows" else b"other"
        if fate == "vanishes":
            del bench.holder.files["victim.roa"]
            bench.path("victim.roa").unlink()
        reseal(bench.holder)
        for name, content in bench.holder.files.items():
            bench.path(name).write_bytes(content)

    # In a small folder the manifest is asked for after the list, so there the change must follow the manifest.
    pending = bench.when_listed("victim.roa" if count else "\x16\x0avictim.roa", change)
    assert bench.verify()["warnings"] == [] and not pending


def test_a_point_that_stays_broken_is_tried_only_twice(bench):
    bench.holder.files["a.roa"] = b"x"
    bench.publish()
    bench.path("a.roa").unlink()
    assert codes(bench.verify(exit=3)) == ["manifest.file-missing"] and bench.connections == 4


def test_a_file_that_was_missing_is_fetched_under_the_same_manifest(bench):
    bench.fill(200)
    name = f"{5:040}.roa"
    bench.path(name).unlink()
    bench.verify(exit=3)
    bench.world.write()
    assert bench.verify()["warnings"] == [] and bench.sent() == [name]


def test_a_broken_manifest_does_not_cost_the_whole_folder_again(bench):
    bench.fill(200)
    bench.verify()
    bench.path(bench.holder.manifest_name).write_bytes(b"broken")
    assert codes(bench.verify(), "warnings") == ["point.earlier-copy"]
    bench.publish()
    assert bench.verify()["warnings"] == [] and bench.sent() == []


def test_two_keys_in_one_folder_are_both_kept_current(holdmark, bench):
    """As during a key roll."""
    twin = bench.world.registry.child(bench.holder.base, ["192.0.3.0/24"], [])
    bench.world.cas.append(twin)
    reseal(bench.world.registry)
    bench.fill(200)
    bench.verify()
    add_roa(twin, "twin.roa", 64496, "192.0.3.0/24")
    reseal(twin)
    bench.world.write()
    bench.verify()
    assert holdmark.json("validate", "--offline", *bench.served.flags)["payloads"] == 1


@pytest.mark.parametrize(
    "options, said",
    [
        ("hosts deny = *", "access denied"),
        ("auth users = somebody", "wants a password"),
        ("exclude = /ta/", "does not have it"),
        ("pre-xfer exec = /bin/false", "hung up"),
    ],
)
def test_a_refusal_is_passed_on(bench, options, said):
    bench.start(options + "\n")
    report = bench.verify(exit=3)
    assert codes(report) == ["rsync.failed"] and said in report["problems"][0]["message"]


def test_a_busy_server_is_waited_for(holdmark, bench):
    bench.start(f"max connections = 1\nlock file = {holdmark.folder / 'lock'}\n")
    with socket.create_connection(("127.0.0.1", bench.relay.target)) as other:
        other.sendall(b"@RSYNCD: 27\nrepo\n")
        wait_for(lambda: b"OK" in other.recv(4096, socket.MSG_PEEK), "the only slot")
        # Giving up takes seven seconds, so one daemon shows it.
        if bench.binary == program("rsync"):
            report = bench.verify(exit=3)
            assert codes(report) == ["rsync.busy"] and "max connections (1)" in report["problems"][0]["message"]
        pending = bench.when_listed("max connections", other.close)
        assert bench.verify()["warnings"] == [] and not pending


def test_a_whole_tree_takes_one_connection_for_its_module(holdmark, bench):
    world, flags = bench.world, bench.served.flags
    holders = [world.add(world.registry, [f"192.1.{n}.0/24"], []) for n in range(30)]
    for n, holder in enumerate(holders):
        add_roa(holder, "a.roa", 64496, f"192.1.{n}.0/24")
    world.registry.child(f"{world.base}never-published/", ["192.2.0.0/24"], [])
    reseal(world.registry)
    world.write()

    def validate():
        bench.relay.take()
        before, report = len(bench.daemon.sent()), holdmark.json("validate", *flags)
        roas = [name for name in bench.daemon.sent()[before:] if name.endswith(".roa")]
        found = sorted(finding["problem"]["code"] for finding in report["findings"])
        return report["payloads"], found, len(roas), bench.relay.take()[1]

    assert validate() == (30, ["rsync.failed"], 30, 1)
    add_roa(holders[3], "b.roa", 64497, "192.1.3.0/24")
    reseal(holders[3])
    world.write()
    assert validate() == (31, ["rsync.failed"], 1, 1)
    assert bench.verify(later=False)["warnings"] == [] and bench.connections == 0

    # A stray link fails nothing. It could lead to the folder that is missing, so that one is asked for.
    holdmark.run("cache", "clear")
    (bench.module / holders[0].base.removeprefix(world.base) / "link.roa").symlink_to("/etc/hostname")
    assert validate() == (31, ["rsync.failed"], 31, 2)


def test_a_module_that_cannot_be_listed_is_fetched_by_directory(holdmark, bench):
    script = holdmark.write("no-root", '#!/bin/sh\ntest "$RSYNC_REQUEST" != repo/\n')
    script.chmod(0o755)
    bench.start(f"pre-xfer exec = {script}\n")
    report = holdmark.json("validate", *bench.served.flags)
    assert (report["counts"]["manifests"], report["findings"], bench.relay.take()[1]) == (3, [], 4)


def test_the_proxy_is_used_and_does_not_open_local_addresses(holdmark, rsync_only):
    served, port = rsync_only, free_port()
    with served.rsyncd(), Proxy(port, served.rsync_port) as proxy:
        served.verify(env={"RSYNC_PROXY": f"me:s3cret@localhost:{port}"})
        assert len(proxy.heads) == 3 and proxy.heads[0].startswith(
            f"CONNECT localhost:{served.rsync_port} HTTP/1.0\r\n"
        )
        assert f"Proxy-Authorization: Basic {base64.b64encode(b'me:s3cret').decode()}\r\n" in proxy.heads[0]

        world = World(holdmark.folder / "other", f"localhost:{served.rsync_port}").write()
        env = {"RSYNC_PROXY": f"localhost:{port}"}
        report = holdmark.json("verify", "checklist.sig", "--tal", world.tal, exit=3, env=env)
        assert codes(report) == ["fetch.local-address"] and len(proxy.heads) == 3


@pytest.mark.parametrize(
    "place, said", [("localhost:{port}", "407"), ("localhost:{closed}", "take"), ("localhost", "port")]
)
def test_a_proxy_that_fails_is_named_without_its_password(rsync_only, place, said):
    port = free_port()
    with rsync_only.rsyncd(), Proxy(port, rsync_only.rsync_port, "407 Proxy Authentication Required"):
        report = rsync_only.verify(exit=3, env={"RSYNC_PROXY": "me:s3cret@" + place.format(port=port, closed=port + 1)})
    assert codes(report) == ["rsync.proxy"] and said in report["problems"][0]["message"]
    assert "s3cret" not in str(report)


def test_what_no_manifest_lists_is_passed_over(bench):
    bench.path("link.roa").symlink_to("/etc/hostname")
    os.mkfifo(bench.path("pipe.mft"))
    with bench.path("huge.roa").open("wb") as huge:
        huge.truncate(40 << 20)
    assert bench.verify()["warnings"] == [] and all(name.endswith(".cer") for name in bench.sent())


def test_a_daemon_that_hides_dotfiles_serves_every_kind_of_request(holdmark, bench):
    bench.fill(150)
    bench.start("exclude = .*\n", is_chrooted=os.geteuid() == 0)
    bench.verify("--quick"), bench.verify()
    bench.holder.files["new.roa"] = b"new"
    bench.publish()
    assert bench.verify()["warnings"] == [] and bench.sent() == ["new.roa"]
    assert holdmark.json("validate", *bench.served.flags)["counts"]["manifests"] == 3


def test_folders_that_no_certificate_names_do_not_stay_in_the_cache(holdmark, bench):
    (bench.module / "stray").mkdir()
    (bench.module / "stray/a.mft").write_bytes(bench.holder.files[bench.holder.manifest_name])
    holdmark.json("validate", *bench.served.flags)
    kept = {row["address"] for row in holdmark.json("cache", "status")["repositories"]}
    assert kept == {ca.base for ca in bench.world.cas}
