"""Signing: a 4 GiB file against `openssl dgst -sha256`, the wait for a small one, and ten times the files."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import Cost, holdmark, judge, measure, side_by_side

NAMES = {
    "plain": "letter-{}.pdf".format,
    "spaced": "My LOA {}.pdf".format,
    "Chinese": lambda n: f"{chr(0x4E00 + n)}.pdf",
}


def growth(binary: Path, folder: Path, env: dict[str, str], kind: str) -> float:
    """The time for 10,000 files over that for 1,000, with their renamed copies."""

    def run(count: int) -> Cost:
        with tempfile.TemporaryDirectory(dir=folder) as out:
            command = [binary, "sign", folder / f"{kind}-{count}", "--resources", "AS64496", "--out", f"{out}/a.sig"]
            return measure(command, f"Signed {count} items", env)

    for count in (1000, 10_000):
        (folder / f"{kind}-{count}").mkdir()
        for number in range(count):
            (folder / f"{kind}-{count}" / NAMES[kind](number)).write_text(f"Letter {number}\n" * 200)
    costs = side_by_side(3, {f"1,000 {kind} names": lambda: run(1000), f"10,000 {kind} names": lambda: run(10_000)})
    few, many = costs.values()
    return many.seconds / few.seconds


def main() -> bool:
    binary = holdmark()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "passphrase").write_text("benchmark")
        env = {"HOLDMARK_HOME": f"{folder}/home", "HOLDMARK_PASSPHRASE_FILE": f"{folder}/passphrase"}
        env["DBUS_SESSION_BUS_ADDRESS"] = "unix:path=/nonexistent"
        sign = [binary, "sign", "--resources", "AS64496", "--out", folder / "out.sig", "--force"]
        measure([binary, "practice"], env=env)
        # Sparse, so that neither program waits for the disk.
        with (folder / "large").open("wb") as large:
            large.truncate(4 << 30)
        measure(["cksum", folder / "large"])

        print("A 4 GiB file")
        contenders = {
            "holdmark": lambda: measure([*sign, folder / "large"], "Signed 1 item", env),
            "openssl": lambda: measure(["openssl", "dgst", "-sha256", folder / "large"]),
        }
        costs = side_by_side(5, contenders)

        def click() -> float:
            """While it waits for its input, the program unlocks and makes its key, as the window does before a click.

            What it did before that, opening the state, is added by timing a whole `ca list`.
            """
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            run = subprocess.Popen([*sign, "--data", "-"], env=env, stdin=subprocess.PIPE, **quiet)
            time.sleep(2)
            started = time.perf_counter()
            run.communicate(bytes(100_000))
            seconds = time.perf_counter() - started
            assert run.returncode == 0
            return seconds + measure([binary, "ca", "list"], "practice", env).seconds

        return all(
            [
                judge("time over openssl's", costs["holdmark"].seconds / costs["openssl"].seconds, 1.1),
                judge("MiB", costs["holdmark"].mib, 64),
                judge("ms from click to result", 1000 * statistics.median(click() for _ in range(9)), 100),
                *(judge(f"growth with {kind} names", growth(binary, folder, env, kind), 12) for kind in NAMES),
            ]
        )


if __name__ == "__main__":
    sys.exit(not main())
