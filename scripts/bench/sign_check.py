#!/usr/bin/env python3
"""The signer's check from a warm cache, under a registry of 21,000 members that is 100 ms away, beside `rsync -rt`."""

import sys
from pathlib import Path

from harness import judge, measure
from wide import CHANGED, HOLDMARK, ROUNDS, SAME, WIDTH, Stage, Traffic, staged, summary


def checker(stage: Stage, home: Path) -> Traffic:
    env = {"HOLDMARK_HOME": str(home), "HOLDMARK_PASSPHRASE_FILE": str(home / "passphrase")}
    env["DBUS_SESSION_BUS_ADDRESS"] = "unix:path=/nonexistent"
    where = ["--tal", stage.world / "test.tal", "--allow-local"]
    if not (home / "passphrase").exists():
        (home / "passphrase").write_text("benchmark")
        key = ["--key", stage.world / "ca.key", "--cert", stage.world / "ca.cer"]
        measure([HOLDMARK, "ca", "import", "mine", *key, *where], "Sign-only", env)
    return stage.run([HOLDMARK, "ca", "check", "mine", *where], "The world can see it", env)


def main() -> bool:
    with staged(WIDTH) as stage:
        rounds = [(stage.history(lambda home: checker(stage, home)), stage.history(stage.rsync)) for _ in range(ROUNDS)]
    ours, theirs = (summary(name, [both[side] for both in rounds]) for side, name in enumerate(("check", "rsync -rt")))
    for case in (SAME, CHANGED):
        print(f"  {case}: {ours[case].seconds / theirs[case].seconds:.2f} of rsync -rt's time")
    return judge("seconds from a warm cache", ours[SAME].seconds, 1)


if __name__ == "__main__":
    sys.exit(not main())
