"""`status`, `roa apply --check` and the window's searches, for a CA under Krill with 10,000 ROAs and 1,000 letters.

The dump has the Internet's size, and a route for each ROA. The ROAs share one key, and contradict one letter in 50. The
peer is Python's sqlite3, which reads the same rows. --window also measures the real window, and for that builds it.
"""

import gzip
import os
import random
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import ROOT, judge, measure, side_by_side

os.environ.setdefault("HOLDMARK_PROFILE", "release")

from app import reaction  # noqa: E402
from bgp import ROWS, rows  # noqa: E402
from routes import NAME, Bench, routes  # noqa: E402
from support.krill import Registry  # noqa: E402
from support.product import Holdmark  # noqa: E402
from window.desktop import Desktop  # noqa: E402
from window.driver import Window  # noqa: E402

ROAS, LETTERS, ROUNDS = 10_000, 1000, 15
READ_ALL = """import json, sqlite3, sys
rows = "SELECT state FROM ca UNION ALL SELECT record FROM checklist UNION ALL SELECT record FROM letter"
print(len([json.loads(row) for (row,) in sqlite3.connect(sys.argv[1]).execute(rows)]))"""


def fill(bench: Bench) -> None:
    def letter(number: int) -> None:
        prefix, _, asn = routes(number, 1).split()
        origin = asn if number % 50 else 64999
        parties = ("--holder", "Example Net", "--authorise", f"Provider {number}", "--origin", origin)
        bench.run("letter", *parties, "--resources", prefix, "--out", bench.folder / f"{number}.pdf")

    bench.enrol()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(letter, range(LETTERS)))
    bench.fill(routes(0, ROAS), stock_keys=True)
    own = [f"{asn}\t{prefix}\t300\n" for prefix, _, asn in map(str.split, routes(0, ROAS).splitlines())]
    dumps = {family: [row for row in rows(family, random.Random(1)) if "\t10." not in row] for family in ROWS}
    for family, lines in dumps.items():
        (bench.folder / family).write_bytes(gzip.compress("".join(lines + own * (family == "IPv4")).encode(), 6))
    bench.run("bgp", "load", *(bench.folder / family for family in dumps))
    bench.run("ca", "backup", NAME, bench.folder / "backup")


def in_window(bench: Bench) -> list[bool]:
    if "HOLDMARK_BINARIES" not in os.environ:
        subprocess.run(["cargo", "build", "--quiet", "--release", "-p", "holdmark-desktop"], cwd=ROOT, check=True)
    searches = [
        ("Routes", "Search the ROAs", "10.0.0.0/24", {"10.20.30.40": "10.20.30.0/24", "as7499": "10.39.6.0/24"}),
        ("Checklists", "Search the register", "Provider 99", {"10.1.2.3": "Provider 258", "provider 77": "der 779"}),
    ]
    met = []
    with Desktop(Holdmark(bench.folder / "user").env | bench.env) as desktop:
        window = Window(desktop.open(keyring=False), *bench.registry.flags)
        for screen, field, first, wanted in searches:
            window.go(screen)
            window.sees(first)
            times = [reaction(window, field, words, text) for _ in range(ROUNDS) for text, words in wanted.items()]
            print(f"  {screen}: at worst {max(times):.0f} ms")
            met.append(judge(f"ms for a search on {screen}", statistics.median(times), 100))
    return met


def main(bench: Bench) -> bool:
    fill(bench)
    print(f"The first status after a new dump: {bench.run('status', expect='All is well')}")
    state = bench.folder / "home/state.sqlite"
    cases = {
        "status": lambda: bench.run("status", expect="All is well"),
        "roa apply --check": lambda: bench.run("roa", "apply", bench.folder / "list", "--check"),
        "checklist list SEARCH": lambda: bench.run("checklist", "list", "10.1.2.3", expect="Provider 258"),
        "Python": lambda: measure([sys.executable, "-c", READ_ALL, state], str(2 * LETTERS + 1)),
    }
    costs = side_by_side(ROUNDS, cases)
    print(", ".join(f"{name}: {cost.seconds / costs['Python'].seconds:.2f}" for name, cost in costs.items()))
    met = [judge(f"seconds for {name}", costs[name].seconds, most) for name, most in zip(cases, (0.1, 1), strict=False)]
    return all(met + (in_window(bench) if "--window" in sys.argv else []))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        krill = Registry(Path(name) / "krill")
        try:
            krill.up()
            sys.exit(not main(Bench(Path(name), krill)))
        finally:
            krill.down()
