"""A released server's state opens whole, and a newer one is left alone."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from support import ROOT, free_port, wait_for
from support.product import codes


@pytest.fixture
def database(holdmark):
    shutil.copytree(ROOT / "tests/server/fixtures/version-1", holdmark.home)
    return holdmark.home / "server/server.sqlite"


def test_version_1_unlocks_its_key_and_serves_its_objects(holdmark, database):
    [publisher] = holdmark.json("server", "list")["publishers"]
    assert (publisher["name"], publisher["objects"]) == ("alice", 1)
    arguments = ["server", "run", "--listen", f"127.0.0.1:{free_port()}", "--rsync-dir", "tree"]
    with holdmark.start(*arguments, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout.readline().startswith(b"Listening")
            published = holdmark.folder / "tree/current/alice/a.roa"
            wait_for(published.exists, "the rsync tree")
            assert published.read_bytes() == b"kept"
        finally:
            server.terminate()


def test_a_newer_version_is_refused_untouched(holdmark, database):
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA user_version = 2")
    before = database.read_bytes()
    assert "newer" in codes(holdmark.json("server", "list", exit=1))[0]
    assert database.read_bytes() == before
