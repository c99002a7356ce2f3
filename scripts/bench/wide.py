#!/usr/bin/env python3
"""Verifies under a registry of 21,000 members, 100 ms away, beside the rsync program and rpki-client.

With --narrow, the registry of ten times that width is left out.
"""

import json
import os
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from harness import CACHE, RSYNC_PORT, Command, holdmark, judge, measure
from support.rsync import Relay
from support.servers import Rsyncd

HOLDMARK = holdmark()
WIDTH, ROUND_TRIP, ROUNDS = 21_000, 0.1, 3
FIRST, SAME, CHANGED, QUICK = "First", "Nothing changed", "308 files changed", "First, with --quick"


@dataclass
class Traffic:
    bytes: int
    connections: int
    seconds: float
    mib: float

    def __str__(self) -> str:
        return f"{self.bytes:,} bytes, {self.connections} connections, {self.seconds:.2f} s, {self.mib:.0f} MiB"


def wide_world(width: int) -> Path:
    """Made once, and kept outside the checkout."""
    folder = CACHE / "holdmark-bench" / f"registry-{width}"
    if not all((folder / name).exists() for name in ("sizes.json", "ca.key")):
        subprocess.run(
            [sys.executable, "-B", Path(__file__).with_name("wide_world.py"), folder, str(width)], check=True
        )
    return folder


def age(home: Path) -> None:
    """Takes its cache past the ten minutes for which a copy is reused without asking."""
    if (cache := home / "cache/cache.sqlite").exists():
        with closing(sqlite3.connect(cache)) as database, database:
            for table in ("repository", "anchor"):
                database.execute(f"UPDATE {table} SET fetched_at = fetched_at - 660000")


class Stage:
    """One world behind its daemon and the relay, and the contenders' own folders."""

    def __init__(self, world: Path, work: Path, relay: Relay) -> None:
        self.world, self.work, self.relay, self.members = world, work, relay, work / "module/members"
        self.sizes = json.loads((world / "sizes.json").read_text())

    def show(self, state: Path) -> None:
        for name in os.listdir(self.world / "after"):
            (self.members / name).unlink()
            (self.members / name).hardlink_to(state / name)

    def run(self, command: Command, expect: str = "", env: dict[str, str] | None = None) -> Traffic:
        self.relay.take()
        cost = measure(command, expect, env)
        time.sleep(2 * ROUND_TRIP)
        return Traffic(*self.relay.take(), cost.seconds, cost.mib)

    def holdmark(self, folder: Path, *flags: str) -> Traffic:
        age(folder)
        where = ["--tal", self.world / "test.tal", "--home", folder, "--allow-local", "--json"]
        command = [HOLDMARK, "verify", self.world / "case-1/checklist.sig", *where, *flags]
        return self.run(command, '"verdict": "valid"', {"PATH": "/nonexistent"})

    def rsync(self, folder: Path) -> Traffic:
        return self.run(["rsync", "-rt", f"rsync://localhost:{RSYNC_PORT}/repo/members/", folder])

    def rpki_client(self, folder: Path) -> Traffic:
        # It drops its privileges, so it needs folders of its own and a TAL that anyone can read.
        for name in ("cache", "out"):
            (folder / name).mkdir(exist_ok=True)
            if os.geteuid() == 0:
                shutil.chown(folder / name, "_rpki-client")
        tal = shutil.copy(self.world / "test.tal", folder)
        return self.run(["rpki-client", "-R", "-c", "-d", folder / "cache", "-t", tal, folder / "out"], "Locators: 1")

    def history(self, contender: Callable[[Path], Traffic]) -> dict[str, Traffic]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            folder.chmod(0o755)
            self.show(self.world / "before/members")
            runs = {FIRST: contender(folder), SAME: contender(folder)}
            self.show(self.world / "after")
            runs[CHANGED] = contender(folder)
        self.show(self.world / "before/members")
        if contender == self.holdmark:
            with tempfile.TemporaryDirectory() as name:
                runs[QUICK] = self.holdmark(Path(name), "--quick")
        return runs


@contextmanager
def staged(width: int) -> Iterator[Stage]:
    world = wide_world(width)
    with tempfile.TemporaryDirectory(dir=world.parent) as name, Relay(RSYNC_PORT, RSYNC_PORT + 1, ROUND_TRIP) as relay:
        work = Path(name)
        subprocess.run(["cp", "-al", world / "before", work / "module"], check=True)
        with Rsyncd(work, work / "module", relay.target, log_files=False):
            yield Stage(world, work, relay)


def summary(name: str, histories: list[dict[str, Traffic]]) -> dict[str, Traffic]:
    """The median time, and the most of everything else."""
    summed = {}
    for case in histories[0]:
        runs = [history[case] for history in histories]
        most = {field: max(getattr(run, field) for run in runs) for field in ("bytes", "connections", "mib")}
        summed[case] = Traffic(seconds=statistics.median(run.seconds for run in runs), **most)
        print(f"  {name}, {case}: {summed[case]}", flush=True)
    return summed


def main() -> int:
    with staged(WIDTH) as stage:
        print(f"{WIDTH:,} members; bytes of files: {stage.sizes}")
        rounds = [(stage.history(stage.holdmark), stage.history(stage.rsync)) for _ in range(ROUNDS)]
        ours = summary("holdmark", [history for history, _ in rounds])
        theirs = summary("rsync -rt", [history for _, history in rounds])
        summary("rpki-client", [stage.history(stage.rpki_client)])
        sizes = stage.sizes
    results = [
        judge("first: bytes / the points' own", ours[FIRST].bytes / sizes["points"], 1.15),
        judge("first: time / rsync -rt's", ours[FIRST].seconds / theirs[FIRST].seconds, 1),
        judge("nothing changed: KB", ours[SAME].bytes / 1000, 50),
        judge("nothing changed: time / rsync -rt's", ours[SAME].seconds / theirs[SAME].seconds, 1),
        judge("changed: bytes / those of the changed files", ours[CHANGED].bytes / sizes["changed"], 1.3),
        judge("quick: KB beyond manifests and CRLs", (ours[QUICK].bytes - sizes["manifests_and_crls"]) / 1000, 50),
        judge("MiB", max(run.mib for run in ours.values()), 100),
    ]
    if "--narrow" not in sys.argv:
        with staged(10 * WIDTH) as stage:
            print(f"{10 * WIDTH:,} members; bytes of files: {stage.sizes}")
            wider = summary("holdmark", [stage.history(stage.holdmark)])
        results.append(judge("growth of time", max(wider[case].seconds / ours[case].seconds for case in ours), 10))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
