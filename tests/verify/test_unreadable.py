"""Stored data that cannot be read is an error. It never passes for being empty."""

import pytest

from reviews.desk import Desk
from support.product import UNPRIVILEGED, codes

COMMANDS = {
    "state.sqlite": [("ca", "list"), ("ca", "sync"), ("checklist", "list")],
    "reviews/reviews.sqlite": [("review", "list"), ("review", "check"), ("schedule", "watch")],
    "anchors": [("anchor", "list")],
    "cache": [("cache", "status")],
}


@pytest.fixture
def used(holdmark, world):
    holdmark.run("practice")
    desk = Desk(holdmark, world.write(), world.flags)
    desk.answered("case")
    holdmark.run("validate", "--offline", "--tal", world.tal, exit=None)
    return holdmark


@pytest.mark.parametrize("mode", [0o000, 0o400])
def test_a_folder_that_cannot_be_entered(used, mode):
    for name, commands in COMMANDS.items():
        for folder in {used.home, (used.home / name.split("/")[0])} - {used.home / "state.sqlite"}:
            folder.chmod(mode)
            try:
                assert all(codes(used.json(*command, exit=2, under=UNPRIVILEGED)) for command in commands)
            finally:
                folder.chmod(0o700)


def test_a_data_folder_on_a_drive_that_is_gone(holdmark):
    holdmark.home.symlink_to("unplugged")
    assert all(codes(holdmark.json(*command, exit=2)) for commands in COMMANDS.values() for command in commands)


@pytest.mark.parametrize("size", [0, 1, 100])
@pytest.mark.parametrize(
    "name, code", [("state.sqlite", "state.damaged"), ("reviews/reviews.sqlite", "review.store-damaged")]
)
def test_a_database_that_was_cut_short(used, name, code, size):
    path = used.home / name
    path.write_bytes(path.read_bytes()[:size])
    assert all(codes(used.json(*command, exit=2)) == [code] for command in COMMANDS[name])
    assert path.stat().st_size == size


def test_reviews_whose_database_is_gone(used):
    (used.home / "reviews/reviews.sqlite").unlink()
    assert codes(used.json("review", "list", exit=2)) == ["review.store-damaged"]


def test_a_servers_database_that_was_cut_short(holdmark):
    init = ("server", "init", "--rsync-base", "rsync://localhost/repo/", "--https-base", "https://localhost/")
    holdmark.run(*init)
    next(holdmark.home.rglob("server.sqlite")).write_bytes(b"")
    assert [codes(holdmark.json(*command, exit=2)) for command in (("server", "list"), init)] == [
        ["server.damaged"]
    ] * 2
