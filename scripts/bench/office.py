#!/usr/bin/env python3
"""Verifies from an office where only HTTPS gets out, under the registry of wide.py: by a relay, and by the snapshot."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from harness import HTTPS_PORT, RSYNC_PORT, Command, judge, measure
from support.forge import World, der, erik, objects
from support.office import Dropping
from support.rsync import Relay
from support.served import Rrdp
from support.servers import Handler, Web
from wide import CHANGED, FIRST, HOLDMARK, ROUND_TRIP, ROUNDS, SAME, WIDTH, Traffic, age, summary, wide_world

BASE = f"rsync://localhost:{RSYNC_PORT}/repo/"
LAPSED = "Changed, once the deltas have lapsed"

# As real servers do, these keep a connection open.
Handler.protocol_version, Handler.disable_nagle_algorithm = "HTTP/1.1", True


def files_in(folder: Path, base: str) -> dict[str, bytes]:
    return {f"{base}{path.relative_to(folder)}": path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Office(ExitStack):
    """The registry's HTTPS server and a relay, each 100 ms away. rsync's port is dropped."""

    def __init__(self, world: Path, work: Path) -> None:
        super().__init__()
        self.world, self.work, self.before = world, work, files_in(world / "before", BASE)
        self.after = self.before | files_in(world / "after", f"{BASE}members/")
        self.enter_context(Dropping(RSYNC_PORT))
        self.registry, self.relay = (self.enter_context(Web(work / "tls")) for _ in range(2))
        self.ways = []
        for port, web in enumerate((self.registry, self.relay), HTTPS_PORT):
            self.ways.append(self.enter_context(Relay(port, web.server.server_port, ROUND_TRIP)))
            web.url = f"https://localhost:{port}"
        self.registry.files["/test.cer"] = self.before[f"{BASE}test.cer"]
        (work / "test.tal").write_text(f"{self.registry.url}/test.cer\n{(world / 'test.tal').read_text()}")

    def run(self, home: Path, *flags: object) -> Traffic:
        age(home)
        where = "--tal", self.work / "test.tal", "--home", home, "--allow-local", "--https-root", self.registry.root
        cost = measure([HOLDMARK, "verify", self.world / "case-1/checklist.sig", "--json", *where, *flags], '"valid"')
        time.sleep(2 * ROUND_TRIP)
        counts = [way.take() for way in self.ways]
        return Traffic(*map(sum, zip(*counts, strict=True)), cost.seconds, cost.mib)

    def history(self, show: Callable[[dict[str, bytes]], object], changed: str, *flags: object) -> dict[str, Traffic]:
        home = self.work / "home"
        shutil.rmtree(home, ignore_errors=True)
        show(self.before)
        runs = {FIRST: self.run(home, *flags), SAME: self.run(home, *flags)}
        show(self.after)
        return runs | {changed: self.run(home, *flags)}

    def by_relay(self) -> dict[str, Traffic]:
        # The members publish nothing here, but their manifests would fill the partitions.
        members = erik.neighbours(BASE, WIDTH, der.generalized_time(objects.CURRENT[0]))

        def show(files: dict[str, bytes]) -> None:
            self.relay.files = erik.lay_out(files, members)

        return self.history(show, CHANGED, "--quick", "--relay", self.relay.url)

    def by_snapshot(self) -> dict[str, Traffic]:
        return self.history(lambda files: Rrdp(self.registry).update(files), LAPSED)


def all_dropped(world: Path, work: Path) -> float:
    """Five anchors, each with an HTTPS and an rsync address. Gives the seconds until `undetermined`."""
    with ExitStack() as stack:
        command: Command = [
            HOLDMARK,
            "verify",
            world / "case-1/checklist.sig",
            "--home",
            work / "dropped",
            "--allow-local",
        ]
        for number in range(5):
            rsync, https = (f"localhost:{stack.enter_context(Dropping()).port}" for _ in range(2))
            command = [*command, "--tal", World(work / str(number), rsync, https=f"https://{https}").write().tal]
        started = time.perf_counter()
        if subprocess.run(list(map(str, command)), capture_output=True).returncode != 3:
            raise SystemExit("With everything dropped, the verdict was not undetermined.")
        return time.perf_counter() - started


def main() -> int:
    world = wide_world(WIDTH)
    floor = json.loads((world / "sizes.json").read_text())["manifests_and_crls"]
    print(f"{WIDTH:,} members; the path's manifests and CRLs have {floor:,} bytes")
    with tempfile.TemporaryDirectory() as name, Office(world, Path(name)) as office:
        rounds = [(office.by_relay(), office.by_snapshot()) for _ in range(ROUNDS)]
        relay = summary("--quick --relay", [history for history, _ in rounds])
        snapshot = summary("snapshot", [history for _, history in rounds])
        dropped = all_dropped(world, Path(name))
    results = [
        judge("first: bytes / the manifests' and CRLs'", relay[FIRST].bytes / floor, 1.1),
        judge("first: seconds", relay[FIRST].seconds, 2.5),
        judge("nothing changed: KB", relay[SAME].bytes / 1000, 20),
        judge("nothing changed: seconds", relay[SAME].seconds, 1),
        judge("five anchors, everything dropped: seconds", dropped, 15),
        judge("MiB", max(run.mib for run in [*relay.values(), *snapshot.values()]), 100),
    ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
