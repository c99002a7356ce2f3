"""How quickly 10,000 reviews are listed, searched and checked, beside SQLite reading the same rows.

Usage: review_list.py [COUNT] [--window]. One review is really answered, and its rows are copied under other names,
challenges and prefixes. --window also measures the real window, and for that builds it.
"""

import os
import secrets
import sqlite3
import statistics
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from harness import ROOT, RSYNC_PORT, holdmark, judge, measure, side_by_side

os.environ.setdefault("HOLDMARK_PROFILE", "release")

from app import reaction  # noqa: E402
from reviews.desk import Desk, reviews_file  # noqa: E402
from support.forge import World, live  # noqa: E402
from support.product import Holdmark  # noqa: E402
from support.rsync import Relay  # noqa: E402
from support.servers import Rsyncd  # noqa: E402
from window.desktop import Desktop  # noqa: E402
from window.driver import Window  # noqa: E402

ROUNDS = 7
READ_ALL = "import sqlite3, sys; print(len(sqlite3.connect(sys.argv[1]).execute('SELECT * FROM review').fetchall()))"


def multiply(path: Path, count: int) -> None:
    """Each copy has the accepted answer, its report and a history of ten lines."""
    with closing(sqlite3.connect(path)) as db, db:
        columns = [column for (column,) in db.execute("SELECT name FROM pragma_table_info('review')")]
        for number in range(2, count + 1):
            name, require = (
                f"Customer {number}, ticket {secrets.randbelow(10**6)}",
                f"192.0.2.{number % 256}/32, AS64496",
            )
            own = {"id": number, "name": name, "folded": name.lower(), "require": require}
            own["challenge"] = own["asked"] = f"holdmark-{secrets.token_hex(32)}"
            values = ", ".join(f":{column}" if column in own else column for column in columns)
            db.execute(f"INSERT INTO review SELECT {values} FROM review WHERE id = 1", own)
        for _ in range(5):
            db.execute(
                "INSERT INTO event SELECT NULL, review.id, at, kind, state, message, NULL, NULL, NULL, 0"
                " FROM review, event WHERE review.id > 1 AND event.review = 1"
            )
        others = "FROM review, {0} WHERE review.id > 1 AND {0}.review = 1"
        arrival = "(SELECT max(id) FROM event WHERE event.review = review.id)"
        db.execute(
            f"INSERT INTO answer SELECT {arrival}, review.id, checklist, circumstances, report"
            f" {others.format('answer')}"
        )
        kept = [column for (column,) in db.execute("SELECT name FROM pragma_table_info('standing')")][2:]
        db.execute(
            f"INSERT INTO standing SELECT event, answer.review, standing.{', standing.'.join(kept)}"
            " FROM answer, standing WHERE answer.review > 1"
        )
        db.execute("INSERT INTO path SELECT event, depth, uri, certificate FROM answer, path WHERE answer.review > 1")


def in_window(reviewer: Holdmark, count: int) -> list[bool]:
    if "HOLDMARK_BINARIES" not in os.environ:
        subprocess.run(["cargo", "build", "--quiet", "--release", "-p", "holdmark-desktop"], cwd=ROOT, check=True)
    with Desktop(reviewer.env) as desktop:
        window = Window(desktop.open(keyring=False))
        window.go("Reviews")
        times = []
        for _ in range(ROUNDS):
            times.append(reaction(window, "Search", "No review matches", "198.51.100.0/24"))
            times.append(reaction(window, "Search", f"1 to 30 of {count:,}", ""))
    print(f"  median {statistics.median(times):.0f} ms")
    return [judge("seconds to search or list in the window, at worst", max(times) / 1000, 1)]


def under_a_wide_registry(work: Path) -> None:
    """100 answers from 20 holders among 21,000 members, 100 ms away, with nothing changed since they came."""
    reviewer, world = Holdmark(work / "reviewer"), live.Live(work / "wide", f"localhost:{RSYNC_PORT}")
    reviewer.program = holdmark()
    holders = [world.holder(f"holder{number}", "192.0.2.0/24") for number in range(20)]
    world.crowd(21000)
    desk = Desk(reviewer, world, ["--tal", world.tal, "--allow-local"])
    with Relay(RSYNC_PORT, RSYNC_PORT + 1, 0.1) as relay, Rsyncd(work, world.module, relay.target, log_files=False):
        for number in range(100):
            desk.answered(f"case {number}", holder=holders[number % len(holders)])
        for name, asked in [("one review", ["case 0"]), ("all 100", [])]:
            relay.take()
            cost = measure(reviewer.command("review", "check", *asked, "--allow-local"), "valid", reviewer.env)
            print("  check {}: {}, {:,} bytes, {} connections".format(name, cost, *relay.take()))
    print(f"  evidence: {max(path.stat().st_size for path in reviewer.home.glob('reviews/*/*.zip')):,} bytes each")


def main() -> int:
    count = int(next((word for word in sys.argv[1:] if word.isdigit()), 10000))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as work:
        reviewer, world = Holdmark(work), World(Path(work, "world")).write()
        reviewer.program = holdmark()
        desk = Desk(reviewer, world, world.flags)
        checklist = desk.answered("first")
        multiply(reviews_file(reviewer), count)

        def command(*args: object, expect: str):
            return lambda: measure(reviewer.command("review", *args, "--json"), expect, reviewer.env)

        print(f"{count} reviews, {reviews_file(reviewer).stat().st_size >> 20} MiB")
        quick = {
            "list": command("list", expect=f'"matching": {count}'),
            "search by name": command("list", "customer 77,", expect='"matching": 1,'),
            "search by prefix": command("list", "192.0.2.77/32", expect='"name": "Customer 77,'),
            "a dropped answer finds its review": command("receive", checklist, *world.flags, expect='"accepted": true'),
        }
        peer = {
            "Python's sqlite3": lambda: measure([sys.executable, "-c", READ_ALL, reviews_file(reviewer)], str(count))
        }
        costs = side_by_side(ROUNDS, quick | peer)
        print(f"  list over Python's sqlite3: {costs['list'].seconds / costs[next(iter(peer))].seconds:.2f}")
        side_by_side(1, {"check all, from a mirror": command("check", *world.flags, expect='"state": "valid"')})
        met = [judge(f"seconds: {name}", costs[name].seconds, 1) for name in quick]
        met += in_window(reviewer, count) if "--window" in sys.argv else []
        print("Under a wide registry")
        under_a_wide_registry(Path(work))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
