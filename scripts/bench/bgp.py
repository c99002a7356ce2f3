#!/usr/bin/env python3
"""Reads a BGP dump of the Internet's size beside `zcat | wc -l`, and previews a change of ROAs against it."""

import gzip
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path

from harness import ROOT, Command, Cost, holdmark, judge, measure, side_by_side

# isort: split
from support.product import Holdmark

ROWS = {"IPv4": 1_150_000, "IPv6": 250_000}
HELD, OWN, ROAS = "AS64496 100.0.0.0/12 2001:db8::/32", 64496, 200


def rows(family: str, chance: random.Random) -> list[str]:
    """Sorted by prefix, mostly /24s and /48s, with runs of one origin and a few sets, as RIS's are."""
    lines, origin, peers = [], 1, 300
    span = range(1 << 16, 224 << 16) if family == "IPv4" else range(0x2001 << 32, 0x2C10 << 32)
    for place in sorted(chance.sample(span, ROWS[family])):
        if chance.random() < 0.3:
            origin, peers = chance.randrange(1, 400_000), chance.choice([chance.randrange(1, 9), *range(300, 380, 9)])
        short = chance.choice([0, 0, 0, 0, 1, 2])
        place = place >> short << short
        if family == "IPv4":
            prefix = f"{place >> 16}.{place >> 8 & 255}.{place & 255}.0/{24 - short}"
        else:
            prefix = f"{place >> 32:x}:{place >> 16 & 65535:x}:{place & 65535:x}::/{48 - short}"
        shown = OWN if family == "IPv4" and place >> 12 == 100 << 4 else origin
        shown = f"{{{origin},{origin + 1}}}" if chance.random() < 0.0003 else shown
        lines.append(f"{shown}\t{prefix}\t{peers + chance.randrange(3)}\n")
    return lines


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def with_cpu(spent: list[float], command: Command, expect: str) -> Cost:
    before = cpu_seconds()
    cost = measure(command, expect)
    spent.append(cpu_seconds() - before)
    return cost


def main(work: Path) -> bool:
    if "HOLDMARK_BINARY" not in os.environ:
        subprocess.run("cargo build -q --release -p holdmark --bins --examples".split(), cwd=ROOT, check=True)
    user, dumps = Holdmark(work), [work / f"riswhoisdump.{family}.gz" for family in ROWS]
    user.program = holdmark()
    for path, family in zip(dumps, ROWS, strict=True):
        path.write_bytes(gzip.compress("".join(rows(family, random.Random(1))).encode(), 6))
    user.run("practice", "--resources", HELD)
    user.run("bgp", "load", *dumps)
    suggested = [roa for it in user.json("bgp")["suggestions"] for roa in it["add"]][:ROAS]
    user.run("roa", "import", user.write("roas.txt", "".join(f"{it['asn']} {it['prefix']}\n" for it in suggested)))
    user.run("practice", "--export", "public")

    bgp = [user.program, "bgp", "--home", user.home, *(part for path in dumps for part in ("--dump", path))]
    public = ["--tal", work / "public/practice.tal", "--mirror", work / "public/mirror"]
    cases = {
        "zcat | wc -l": (["sh", "-c", 'zcat "$@" | wc -l', "-", *dumps], str(sum(ROWS.values()))),
        "bgp --ca": (bgp, "announcements"),
        "bgp --resources ASN": ([*bgp, "--resources", f"AS{OWN}", *public], "announcements"),
    }
    print(f"{sum(ROWS.values()):,} rows in {sum(path.stat().st_size for path in dumps) / 1e6:.1f} MB, {ROAS} ROAs")
    spent = defaultdict(list)
    costs = side_by_side(15, {name: partial(with_cpu, spent[name], *case) for name, case in cases.items()})
    print("  CPU:", "; ".join(f"{name} {statistics.median(times):.2f} s" for name, times in spent.items()))
    rival = costs.pop("zcat | wc -l")

    example = [user.program.with_name("examples") / "preview", user.home, "AS64511", "100.0.0.0/12"]
    said = subprocess.run(example, check=True, capture_output=True, text=True).stdout
    (first, harmed), *later = [line.split() for line in said.splitlines()]
    print(f"  the first preview, which loads the dump: {float(first):.2f} s, {harmed} warnings")
    assert int(harmed) > 10 and all(count == harmed for _, count in later)
    slowest = max(cost.seconds for cost in costs.values())
    return all(
        [
            judge("seconds", slowest, 2),
            judge("MiB", max(cost.mib for cost in costs.values()), 150),
            judge("time over zcat's", slowest / rival.seconds, 1.5),
            judge("ms for a later preview", 1000 * statistics.median(float(seconds) for seconds, _ in later), 100),
        ]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(Path(folder)))
