"""Other validators, always with a TAL of ours. Each keeps its cache from one run to the next."""

import csv
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from support import program


def read_payloads(path):
    """Rows of a VRP file as `("AS64496", "192.0.2.0/24", 24)`."""
    rows = list(csv.reader(Path(path).read_text().splitlines()))[1:]
    return {(row[0], row[1], int(row[2])) for row in rows}


class Peer:
    def __init__(self, tal, https_root=None):
        # Not below pytest's folder, which rpki-client cannot enter once it has dropped its privileges.
        self.folder = Path(tempfile.mkdtemp(prefix="holdmark-peer-"))
        self.folder.chmod(0o755)
        self.cache, self.out, self.tal = self.folder / "cache", self.folder / "out", self.folder / "tals" / "test.tal"
        for folder in (self.cache, self.out, self.tal.parent):
            folder.mkdir()
        self.tal.write_text(Path(tal).read_text())
        self.https_root = https_root
        self.log = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        shutil.rmtree(self.folder)

    def _run(self, *command, check=True):
        done = subprocess.run([str(part) for part in command], capture_output=True, text=True, timeout=300)
        self.log, self.warnings = done.stdout + done.stderr, done.stderr
        assert done.returncode == 0 or not check, self.log
        return self.log


class RpkiClient(Peer):
    def load(self, mirror):
        """Fills the cache from a mirror, for runs without fetching."""
        shutil.rmtree(self.cache)
        shutil.copytree(mirror, self.cache, copy_function=shutil.copyfile)
        uri = next(line for line in self.tal.read_text().splitlines() if line.startswith("rsync://"))
        (self.cache / "ta" / "test").mkdir(parents=True)
        shutil.copyfile(self.cache / uri.removeprefix("rsync://"), self.cache / "ta" / "test" / uri.rsplit("/")[-1])
        return self

    def _own(self):
        if os.geteuid() == 0:
            subprocess.run(["chown", "-R", "_rpki-client", self.cache, self.out], check=True)

    def payloads(self, fetch=True):
        """A whole run, over rsync."""
        self._own()
        self._run(program("rpki-client"), "-R" if fetch else "-n", "-c", "-d", self.cache, "-t", self.tal, self.out)
        return read_payloads(self.out / "csv")

    def payloads_by_rrdp(self):
        """A whole run with no rsync to fall back on."""
        roots, library = shutil.copyfile(self.https_root, self.folder / "roots.pem"), self.folder / "own_roots.so"
        self._run(program("cc"), "-shared", "-fPIC", "-o", library, Path(__file__).with_name("own_roots.c"))
        self._own()
        client = ("env", f"LD_PRELOAD={library}", f"TEST_ROOTS={roots}", program("rpki-client"))
        self._run(*client, "-r", "-e", program("true"), "-c", "-d", self.cache, "-t", self.tal, self.out)
        return read_payloads(self.out / "csv")

    def accepts(self, path):
        """It exits 0 on invalid objects too, so only its words count."""
        copy = self.folder / Path(path).name
        shutil.copyfile(path, copy)
        self._own()
        said = self._run(program("rpki-client"), "-d", self.cache, "-t", self.tal, "-f", copy, check=False)
        return "Validation: OK" in " ".join(said.split())


class Fort(Peer):
    def payloads(self, rrdp=False):
        """A whole run, over RRDP alone or rsync alone."""
        transport = ["--rsync.enabled=false"] if rrdp else ["--http.enabled=false"]
        if rrdp:
            roots = self.folder / "roots"
            roots.mkdir(exist_ok=True)
            shutil.copyfile(self.https_root, roots / "root.pem")
            self._run("openssl", "rehash", roots)
            transport.append(f"--http.ca-path={roots}")
        self._run(
            program("fort"),
            "--mode=standalone",
            f"--tal={self.tal}",
            f"--local-repository={self.cache}",
            f"--output.roa={self.out / 'csv'}",
            "--validation-log.enabled=true",
            *transport,
        )
        return read_payloads(self.out / "csv")


class Routinator(Peer):
    fetching = ()

    def load(self, mirror):
        """Fills the cache from a mirror, and gives it an rsync that does nothing."""
        shutil.copytree(mirror, self.cache / "rsync", copy_function=shutil.copyfile)
        self.fetching = ("--rsync-command", "true")
        return self

    def run(self, *args):
        transport = ["--rrdp-root-cert", self.https_root] if self.https_root else ["--disable-rrdp"]
        return self._run(
            program("routinator"),
            "--no-rir-tals",
            "--extra-tals-dir",
            self.tal.parent,
            "-r",
            self.cache,
            "--allow-dubious-hosts",
            *transport,
            *self.fetching,
            *args,
        )

    def payloads(self, *flags):
        self.run(*flags, "vrps", "-o", self.out / "csv")
        return read_payloads(self.out / "csv")

    def accepts(self, checklist, document):
        try:
            self.run("rsc", "--noupdate", "--document", document, checklist)
        except AssertionError:
            return False
        return True
