"""A server that breaks the protocol fails its own repository, at once and within bounded memory."""

import itertools
import signal
import subprocess

import pytest

from support import wait_for
from support.forge import World, add_roa, reseal
from support.product import CAPPED, codes
from support.rsync import CONSENT, DEVICE, DIRECTORY, LINK, Scripted, entry, frame, ints, listing

ONE_FILE = listing(entry(b"a.mft", 3))
NO_BLOCKS = (0, 0, 0, 0)


def endless(first, piece):
    return lambda: itertools.chain([first], itertools.repeat(piece))


def once(*pieces):
    return lambda: pieces


def endless_names(length):
    def script():
        yield CONSENT
        for batch in itertools.count():
            yield frame(b"".join(entry(b"%0*d" % (length, batch * 1000 + n)) for n in range(1000)))

    return script


BAD, LARGE, GARBLED = "rsync.bad-reply", "limit.download-size", "rsync.garbled-file"
CASES = {
    "a parent directory": (once(listing(entry(b"../../a.roa"))), BAD, "leaves the directory"),
    "an absolute name": (once(listing(entry(b"/tmp/a.roa"))), BAD, "leaves the directory"),
    "a name with a zero": (once(listing(entry(b"a.roa\0b"))), BAD, "leaves the directory"),
    "a subdirectory's file": (once(listing(entry(b"sub/a.roa"))), BAD, "not asked for"),
    "a name twice": (once(listing(entry(b"a.roa"), entry(b"a.roa"))), BAD, "twice"),
    "a name of two gigabytes": (once(CONSENT, frame(b"\x40" + ints(2**31 - 1))), BAD, "impossible length"),
    "more of a name than there was": (once(CONSENT, frame(b"\x20\xff\x01a")), BAD, "impossible length"),
    "a negative size": (once(listing(entry(b"a.roa", -2))), BAD, "negative"),
    "a link": (once(listing(entry(b"a.mft", mode=LINK))), "manifest.missing", "missing"),
    "a device": (once(listing(entry(b"a.mft", mode=DEVICE))), "manifest.missing", "missing"),
    "an endless list": (endless_names(8), LARGE, "a million names"),
    "an endless list of long names": (endless_names(4000), LARGE, "128 MiB"),
    "a file listed as too large": (once(listing(entry(b"a.mft", (32 << 20) + 1))), LARGE, "32 MiB"),
    "too much in all": (once(listing(*(entry(b"a%d.roa" % n, 32 << 20) for n in range(257)))), LARGE, "8 GiB"),
    "an endless file": (
        endless(ONE_FILE + frame(ints(1, *NO_BLOCKS)), frame(ints(30_000) + bytes(30_000))),
        GARBLED,
        "larger than was listed",
    ),
    "a piece of two gigabytes": (once(ONE_FILE, frame(ints(1, *NO_BLOCKS, 2**31 - 1))), GARBLED, "larger"),
    "an unrequested file": (once(ONE_FILE, frame(ints(0, *NO_BLOCKS))), BAD, "not asked for"),
    "a file that is not listed": (once(ONE_FILE, frame(ints(99, *NO_BLOCKS))), BAD, "not asked for"),
    "a block that we do not have": (once(ONE_FILE, frame(ints(1, *NO_BLOCKS, -(2**31)))), BAD, "block"),
    "a wrong checksum": (once(ONE_FILE, frame(ints(1, *NO_BLOCKS, 3) + b"abc" + bytes(20))), GARBLED, "checksum"),
    "endless messages": (endless(CONSENT, frame(b"hello\n", 9) * 100), BAD, "messages"),
    "endless empty frames": (endless(ONE_FILE, frame(b"") * 100), BAD, "messages"),
    "a huge message": (once(CONSENT, b"\xff\xff\xff\x09"), BAD, "neither data nor a message"),
    "an unknown frame": (once(CONSENT, frame(b"abcd", 200)), BAD, "neither data nor a message"),
    "an endless message of the day": (endless(b"@RSYNCD: 31.0\n", b"Welcome!\n" * 100), BAD, "64 KiB"),
    "an endless line": (endless(b"", b"x" * 1000), BAD, "64 KiB"),
    "a web server": (once(b"HTTP/1.1 400 Bad Request\r\n\r\n"), BAD, "not an rsync server"),
    "escapes for the terminal": (once(b"@ERROR: \x1b]0;owned\x07\n"), "rsync.failed", '"?]0;owned?"'),
}


@pytest.mark.parametrize("script, code, said", CASES.values(), ids=CASES)
def test_it_fails_the_repository(holdmark, rsync_only, script, code, said):
    with Scripted(rsync_only.rsync_port, script):
        report = rsync_only.verify(exit=3, under=CAPPED)
    assert codes(report) == [code] and said in report["problems"][0]["message"]
    assert holdmark.json("cache", "status")["objects"] == 0
    assert {path.name for path in (holdmark.home / "cache").iterdir()} <= {
        f"cache.sqlite{end}" for end in ("", "-wal", "-shm")
    }


def test_rrdp_takes_over(served):
    with Scripted(served.rsync_port, CASES["a parent directory"][0]):
        assert served.verify()["warnings"] == [] and served.fetched() == ["snapshot-1"]


def test_other_repositories_are_not_affected(holdmark, rsync_only):
    world, port = rsync_only.world, rsync_only.rsync_port + 1
    world.registry.child(f"rsync://localhost:{port}/repo/bad/", ["192.0.3.0/24"], [])
    add_roa(world.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(world.registry), reseal(world.holder)
    rsync_only.publish()
    with rsync_only.rsyncd(), Scripted(port, CASES["endless messages"][0]):
        report = holdmark.json("validate", *rsync_only.flags)
    assert report["payloads"] == 1 and [found["problem"]["code"] for found in report["findings"]] == [BAD]


def test_a_trust_anchor_is_the_one_file_that_was_named(holdmark, served):
    world = World(holdmark.folder / "other", f"localhost:{served.rsync_port}").write()
    with Scripted(served.rsync_port, once(CONSENT, frame(entry(b"other.cer") + b"\0" + ints(0)))):
        report = holdmark.json("verify", "checklist.sig", "--tal", world.tal, "--allow-local", exit=3)
    assert codes(report) == [BAD] and "not asked for" in report["problems"][0]["message"]


def test_a_large_download_is_announced_and_can_be_cancelled(holdmark, rsync_only):
    stalls = once(listing(*(entry(b"a%d.roa" % n, 30 << 20) for n in range(4))))
    arguments = ["verify", "checklist.sig", "--json", *rsync_only.flags]
    with (
        Scripted(rsync_only.rsync_port, stalls),
        holdmark.start(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process,
    ):
        line = wait_for(lambda: next((line for line in process.stderr if "MiB" in line), None), "the size")
        assert line == f"Fetching {rsync_only.world.anchor.base}: 120.00 MiB to download\n"
        process.send_signal(signal.SIGINT)
        assert '"cancelled"' in process.stdout.read()


def test_a_module_of_a_million_folders_is_fetched_by_directory(holdmark, rsync_only):
    is_first = [True]

    def script():
        if not (is_first and is_first.pop()):
            return [b"@ERROR: asked for one folder\n"]
        return [
            CONSENT,
            *(frame(b"".join(folder(n) for n in range(at, at + 1000))) for at in range(0, 499_000, 1000)),
            frame(b"\0" + ints(0)),
        ]

    def folder(number):
        return entry(b"%0120d" % number, 0, DIRECTORY) + entry(b"%0120d/a.mft" % number)

    with Scripted(rsync_only.rsync_port, script):
        report = holdmark.json("validate", *rsync_only.flags, exit=None, under=CAPPED)
    assert "asked for one folder" in str(report)
