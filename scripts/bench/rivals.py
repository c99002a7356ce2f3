"""rpki-client and Routinator, set up on a generated world."""

import os
import shutil
import subprocess
from pathlib import Path

from harness import Cost, measure, tal_flags, use_optimised


def copy_mirror(world: Path, to: Path) -> None:
    subprocess.run(["cp", "-a", f"{world}/mirror/.", to], check=True)


class RpkiClient:
    def __init__(self, world: Path, work: Path) -> None:
        self.world, self.folder = world, work / "rpki-client"
        self.cache, self.out = self.folder / "cache", self.folder / "out"
        # It drops its privileges, so it needs copies that anyone can read.
        work.chmod(0o755)
        shutil.copytree(world / "tals", self.folder / "tals")
        shutil.copy(world / "checklist.sig", self.folder)
        self.command = ["rpki-client", "-d", self.cache, *tal_flags(self.folder, "-t")]

    def prepare(self, filled: bool) -> "RpkiClient":
        for folder in (self.cache, self.out):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
        if filled:
            copy_mirror(self.world, self.cache)
            for anchor in (self.world / "www").glob("*/*.cer"):
                (self.cache / "ta" / anchor.stem).mkdir(parents=True)
                shutil.copy(anchor, self.cache / "ta" / anchor.stem)
        if os.geteuid() == 0:
            subprocess.run(["chown", "-R", "_rpki-client", self.cache, self.out], check=True)
        return self

    def validate(self, fetch: bool) -> Cost:
        return measure([*self.command, "-R" if fetch else "-n", "-c", self.out], "Trust Anchor Locators: 5")

    def check(self) -> Cost:
        return measure([*self.command, "-f", self.folder / "checklist.sig"], "Validation: OK")


class Routinator:
    def __init__(self, world: Path, work: Path) -> None:
        use_optimised("routinator")
        cache, self.vrps = world / "routinator", work / "routinator.csv"
        options = "--no-rir-tals --allow-dubious-hosts --disable-rrdp --rsync-command true".split()
        where = ["--extra-tals-dir", world / "tals", "-r", cache]
        self.command = ["routinator", *options, *where, "vrps", "-o", self.vrps]
        # One run fills its store, which is kept with the world; the timed runs only validate.
        if not (cache / "filled").exists():
            (cache / "rsync").mkdir(parents=True, exist_ok=True)
            copy_mirror(world, cache / "rsync")
            measure(self.command)
            (cache / "filled").touch()

    def validate(self) -> Cost:
        return measure([*self.command, "--noupdate"])
