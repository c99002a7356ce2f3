"""Signing: a 4 GiB file against `openssl dgst -sha256`, and the wait for a small one once its key is prepared."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import holdmark, judge, measure, side_by_side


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
            ]
        )


if __name__ == "__main__":
    sys.exit(not main())
