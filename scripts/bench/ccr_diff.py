#!/usr/bin/env python3
"""Compares CCRs of the real RPKI's size: 50,000 manifests and 800,000 payloads."""

import gzip
import random
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import holdmark, judge, measure, side_by_side

# isort: split
from ccr.builder import NOON, Manifest, build

MANIFESTS, PAYLOADS = 50_000, 800_000

Payload = tuple[int, bytes, int, int]


def payload(chance: random.Random) -> Payload:
    asn = chance.randrange(80_000)
    if chance.random() < 0.8:
        return asn, chance.randbytes(3) + bytes(1), 24, 24
    return asn, b"\x20" + chance.randbytes(3) + bytes(12), 32, 48


def write(path: Path, changed: float, layout: int) -> None:
    """Always the same world, but for a share `changed` of its manifests and a tenth of that of its payloads."""
    world, change = random.Random(1), random.Random(2)
    keys = [world.getrandbits(160) for _ in range(MANIFESTS)]
    manifests = [Manifest(key, 7 + (later := change.random() < changed), NOON + later, "m" * 40) for key in keys]
    payloads = {it if change.random() >= changed / 10 else payload(change) for it in map(payload, [world] * PAYLOADS)}
    content = build(layout, manifests, payloads, {asn: [asn + 1] for asn in range(1, 2000)}, [1], [])
    path.write_bytes(gzip.compress(content, 6) if path.suffix == ".gz" else content)


def main(work: Path) -> bool:
    diff = [holdmark(), "ccr", "diff", "--home", work / "home", work / "a.ccr"]
    write(work / "a.ccr", 0, 5)
    write(work / "hour.ccr", 0.1, 5)
    write(work / "day.ccr.gz", 1, 4)
    cases = {
        "a tenth of the manifests renewed": [work / "hour.ccr"],
        "all renewed, gzipped, in an older layout": [work / "day.ccr.gz"],
        "a tenth renewed, every difference as JSON": [work / "hour.ccr", "--json"],
    }
    print(f"ccr diff, {(work / 'a.ccr').stat().st_size >> 20} MiB each")
    costs = side_by_side(5, {name: partial(measure, diff + more, "differences") for name, more in cases.items()})
    return judge("seconds for the slowest", max(cost.seconds for cost in costs.values()), 1)


with tempfile.TemporaryDirectory() as folder:
    sys.exit(not main(Path(folder)))
