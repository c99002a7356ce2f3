"""A false time for the programs that a test starts, through libfaketime."""

import ctypes
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

from support import lacking

SHM = Path("/dev/shm")
# Two counters, then start times of -1, which mean "not taken yet".
UNSTARTED = bytes(16) + b"\xff" * 240


class Clock(ExitStack):
    """Offsets are libfaketime's: "+3h", "-30d", or "+0 x10" for ten times the speed."""

    def open(self):
        library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None) or lacking("libfaketime")
        folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="holdmark-clock-")))
        folder.chmod(0o755)  # rpki-client reads the offset as another user.
        self.file = folder / "offset"
        self.env = {"LD_PRELOAD": str(library), "FAKETIME_SHARED": self._share(folder.name), "NO_FAKE_STAT": "1"}
        return self

    def _share(self, name):
        """libfaketime names its own semaphores by process id and leaks them, so it fails once the ids wrap."""
        libc = ctypes.CDLL(None)
        libc.sem_open.restype = ctypes.c_void_p
        libc.sem_close(ctypes.c_void_p(libc.sem_open(f"/{name}".encode(), os.O_CREAT | os.O_EXCL, 0o600, 1)))
        (SHM / name).write_bytes(UNSTARTED)
        for path in (SHM / name, SHM / f"sem.{name}"):
            path.chmod(0o666)
            self.callback(path.unlink)
        return f"/{name} /{name}"

    def at(self, offset):
        """The environment for a program that runs at this offset."""
        return {**self.env, "FAKETIME": offset}

    def following(self, offset, timers=False):
        """The same for one that follows `move`. As in sleep, its timers miss the jump unless `timers` is set."""
        self.move(offset)
        file = {"FAKETIME_TIMESTAMP_FILE": str(self.file), "FAKETIME_NO_CACHE": "1"}
        return {**self.env, **file, "FAKETIME_DONT_FAKE_MONOTONIC": "0" if timers else "1"}

    def move(self, offset):
        draft = self.file.with_name("draft")
        draft.write_text(offset)
        draft.chmod(0o644)
        draft.replace(self.file)
