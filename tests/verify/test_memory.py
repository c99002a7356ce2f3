"""The one memory of revocations: what reads it, what it outlasts, and what it must not hold against an honest CA."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from support.cache import query_cache
from support.forge import LETTER, der, file_of, hours, lose_a_file, objects, reseal, revoke_ca, sign
from support.product import UNPRIVILEGED, codes
from support.served import Served

FIXTURES = Path(__file__).with_name("fixtures")
REVOKED = ["certificate.revoked"]


def memory_file(holdmark):
    return holdmark.home / "revocations.sqlite"


def revoke(served, what):
    if what == "checklist":
        return served.revoke()
    revoke_ca(served.world.registry, served.holder)
    served.world.add(served.world.registry, ["192.0.3.0/24"], [])
    reseal(served.world.registry)
    served.publish()


@pytest.mark.parametrize("what", ["checklist", "withdrawn CA"])
def test_no_older_copy_passes_by_any_way_until_the_memory_is_dropped(holdmark, served, what):
    before, mirror = served.world.objects(), shutil.copytree(served.world.mirror, holdmark.folder / "before")
    served.verify("--evidence", "old.zip")
    revoke(served, what)
    served.verify(exit=1)
    holdmark.run("cache", "clear")
    served.rrdp.update(before)
    assert codes(holdmark.json("verify", "old.zip", "--offline", *served.flags, exit=1))[0] in REVOKED
    assert codes(served.verify("--mirror", mirror, exit=1))[0] in REVOKED
    for flags in ([], ["--quick"], ["--offline"]):
        assert served.verify(*flags, exit=None)["verdict"] != "valid", flags
    holdmark.run("cache", "clear", "--forget")
    served.verify()


def test_a_zip_teaches_the_memory_and_a_mirror_only_its_own_run(holdmark, served):
    before = served.world.objects()
    served.revoke()
    served.verify("--mirror", served.world.mirror, "--evidence", "revoked.zip", exit=1)
    assert not holdmark.home.exists()
    served.rrdp.update(before)
    served.verify()
    holdmark.run("verify", "revoked.zip", "--offline", *served.flags, exit=1)
    assert codes(served.verify(exit=1)) == REVOKED


def test_a_time_before_the_revocation_passes_with_a_warning(holdmark, served):
    served.verify("--evidence", "old.zip")
    served.holder.revoked.append(77)
    reseal(served.holder, hours(-1, 24))
    served.publish()
    served.verify(exit=1)
    replay = ("verify", "old.zip", "--offline", *served.flags, "--at")
    assert "certificate.revoked-later" in codes(holdmark.json(*replay, hours(-2, 0)[0].isoformat()), "warnings")
    assert codes(holdmark.json(*replay, hours(0, 0)[0].isoformat(), exit=1)) == REVOKED


@pytest.mark.parametrize("revoking", ["hinted", "other"])
def test_what_a_key_revokes_at_one_point_of_a_mirror_holds_at_its_other(holdmark, world, revoking):
    holder, twin = world.holder, world.add(world.registry, world.holder.ips, world.holder.asns)
    del world.registry.files[file_of(twin)]
    twin.key = holder.key
    world.certify_again(world.registry, holder, "twin.cer", base=twin.base)
    holdmark.write("letter.txt", LETTER)
    holdmark.write("checklist.sig", sign(holder, {"letter.txt": LETTER}))
    holdmark.run("verify", "checklist.sig", *world.write().flags)
    ca = holder if revoking == "hinted" else twin
    ca.revoked.append(77)
    reseal(ca)
    assert codes(holdmark.json("verify", "checklist.sig", *world.write().flags, exit=1)) == REVOKED


@pytest.mark.parametrize("then", [[], ["--quick"]], ids=["full", "quick"])
def test_the_manifest_that_a_quick_check_took_is_remembered(holdmark, web, then):
    served = Served(holdmark, web, has_rrdp=False)
    older = dict(served.holder.files)
    reseal(served.holder)
    served.publish()
    with served.rsyncd():
        assert "path.quick" in codes(served.verify("--quick"), "warnings")
    served.holder.files = older
    served.publish()
    with served.rsyncd():
        assert codes(served.verify(*then, exit=3)) == ["manifest.not-newer"]


@pytest.mark.parametrize("has_earlier_copy", [True, False])
def test_a_certificate_that_is_not_served_yet_may_replace_a_revoked_one(served, has_earlier_copy):
    world, registry = served.world, served.world.registry
    if has_earlier_copy:
        served.verify()
    revoke_ca(registry, served.holder, is_withdrawn=has_earlier_copy)
    world.certify_again(registry, served.holder, "new.cer")
    reseal(registry)
    new = registry.files.pop("new.cer")
    served.publish()
    served.verify(exit=3)
    registry.files["new.cer"] = new
    served.publish()
    served.verify()


@pytest.mark.parametrize("is_staged", [False, True])
def test_a_zip_whose_ca_was_revoked_to_be_replaced_is_not_invalid(holdmark, served, is_staged):
    world = served.world
    served.verify("--evidence", "old.zip")
    world.certify_again(world.registry, served.holder, "new.cer")
    if is_staged:
        reseal(world.registry)
        served.publish()
        served.verify("--evidence", "old.zip", "--force")
    revoke_ca(world.registry, served.holder)
    reseal(world.registry)
    served.publish()
    served.verify()
    report = holdmark.json("verify", "old.zip", "--offline", *served.flags, exit=3)
    assert codes(report) == ["path.replacement-unread"]


def test_a_serial_that_is_used_again_after_a_restore_revokes_only_the_first_checklist(holdmark, served):
    holder = served.holder
    holder.revoked.append(77)
    reseal(holder, hours(-5, 24))
    served.publish()
    served.verify(exit=1)
    before = shutil.copytree(served.world.mirror, holdmark.folder / "before")
    holder.revoked.clear()
    reseal(holder, hours(-3, 24))
    served.publish()
    assert codes(served.verify(exit=1)) == REVOKED
    holdmark.write("checklist.sig", sign(holder, {"letter.txt": LETTER}, period=hours(-2, 24)))
    served.verify()
    served.verify("--mirror", before)


@pytest.mark.parametrize("lapsing", ["crl", "certificate"])
def test_a_remembered_manifest_ends_with_its_crl_or_its_certificate(served, clock, lapsing):
    holder, long, short = served.holder, (hours(-2, 0)[0], objects.CURRENT[1]), hours(-2, 2)
    del holder.files[holder.manifest_name]
    holder.issue_crl(short if lapsing == "crl" else long)
    holder.issue_manifest(long, {"number": der.integer(900)}, ee_period=long if lapsing == "crl" else short)
    served.publish()
    served.verify()
    reseal(holder, hours(-1, 240), number=1)
    served.publish()
    assert "manifest.went-back" in codes(served.verify(env=clock.at("+3h")), "warnings")


@pytest.mark.parametrize("ending", [".cer", ".mft", ".crl"])
@pytest.mark.parametrize("flags", [[], ["--quick"]], ids=["full", "quick"])
def test_a_flipped_bit_in_the_cache_is_fetched_again_and_loses_no_revocation(holdmark, served, ending, flags):
    holdmark.write("revoked.sig", sign(served.holder, {"letter.txt": LETTER}, serial=78))
    served.holder.revoked.append(78)
    reseal(served.holder)
    served.publish()
    served.verify()
    served.holder.revoked.clear()
    reseal(served.holder)
    served.publish()
    served.verify()
    for row, content in query_cache(holdmark, "SELECT id, bytes FROM object WHERE name LIKE ?", f"%{ending}"):
        query_cache(holdmark, "UPDATE object SET bytes = ? WHERE id = ?", content[:-1] + bytes([content[-1] ^ 1]), row)
    assert set(codes(served.verify(*flags, later=False), "warnings")) <= {"path.quick"}
    assert codes(holdmark.json("verify", "revoked.sig", *served.flags, exit=1)) == REVOKED


def flip_a_bit(path):
    with closing(sqlite3.connect(path)) as db, db:
        for key, content in db.execute("SELECT key, bytes FROM history").fetchall():
            db.execute("UPDATE history SET bytes = ? WHERE key = ?", (content[:-1] + bytes([content[-1] ^ 1]), key))


def flip_the_index(path):
    with closing(sqlite3.connect(path)) as db:
        [(page,)] = db.execute("SELECT rootpage FROM sqlite_schema WHERE name LIKE '%autoindex%'")
        [(key,)] = db.execute("SELECT max(key) FROM history")
    content = bytearray(path.read_bytes())
    content[content.index(key, (page - 1) * 4096)] ^= 0x80
    path.write_bytes(content)


def from_the_future(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    "damage, code",
    [
        (flip_a_bit, "memory.damaged"),
        (flip_the_index, "memory.damaged"),
        (lambda path: path.write_bytes(b""), "memory.damaged"),
        (lambda path: path.write_bytes(b"no database" * 100), "memory.damaged"),
        (lambda path: path.chmod(0), "memory.unusable"),
        (from_the_future, "memory.newer-format"),
    ],
    ids=["flipped", "index", "empty", "overwritten", "closed", "newer"],
)
def test_a_memory_that_cannot_be_read_gives_no_verdict_and_is_left_alone(holdmark, served, damage, code):
    served.verify("--evidence", "old.zip")
    damage(memory_file(holdmark))
    damaged = memory_file(holdmark).stat()
    holdmark.run("cache", "clear")
    for command in (["verify", "checklist.sig"], ["verify", "old.zip", "--offline"], ["validate"]):
        assert codes(holdmark.json(*command, *served.flags, exit=2, under=UNPRIVILEGED)) == [code]
    assert memory_file(holdmark).stat().st_mtime_ns == damaged.st_mtime_ns
    holdmark.run("cache", "clear", "--forget")
    served.verify()


def test_what_cannot_be_remembered_is_a_warning_and_still_counts(holdmark, served):
    served.verify()
    memory_file(holdmark).chmod(0o400)
    served.holder.revoked.append(77)
    lose_a_file(served.holder)
    served.publish()
    report = served.verify(exit=1, under=UNPRIVILEGED)
    assert codes(report) == REVOKED and "memory.not-saved" in codes(report, "warnings")


@pytest.mark.parametrize(
    "stored, place", [("in-cache.sqlite", "cache/cache.sqlite"), ("1.sqlite", "revocations.sqlite")]
)
def test_each_stored_version_still_knows_its_revocation(holdmark, stored, place):
    fixture = FIXTURES / "memory"
    verify = ("verify", fixture / "old.zip", "--offline", "--tal", fixture / "world.tal")
    holdmark.run(*verify, "--home", "elsewhere")
    holdmark.write(holdmark.home / place, (fixture / stored).read_bytes())
    holdmark.run("cache", "clear")
    assert codes(holdmark.json(*verify, exit=1)) == REVOKED


def test_an_earlier_releases_cache_that_cannot_be_read_is_not_taken_for_empty(holdmark):
    fixture = FIXTURES / "memory"
    verify = ("verify", fixture / "old.zip", "--offline", "--tal", fixture / "world.tal")
    cache = holdmark.write(holdmark.home / "cache/cache.sqlite", (fixture / "in-cache.sqlite").read_bytes())
    cache.chmod(0)
    assert codes(holdmark.json(*verify, exit=2, under=UNPRIVILEGED)) == ["cache.unusable"]
    cache.chmod(0o600)
    assert codes(holdmark.json(*verify, exit=1)) == REVOKED


def test_a_memory_that_is_older_than_the_cache_learns_from_it(holdmark, served):
    before = served.world.objects()
    served.verify()
    older = memory_file(holdmark).read_bytes()
    served.revoke()
    served.verify(exit=1)
    memory_file(holdmark).write_bytes(older)
    served.rrdp.update(before)
    assert codes(served.verify(exit=1)) == REVOKED


def test_a_wrong_clock_does_not_age_what_a_validation_has_learnt(holdmark, served, clock):
    served.verify("--mirror", served.world.mirror, "--evidence", "old.zip")
    other = served.world.add(served.world.registry, ["192.0.3.0/24"], [])
    holdmark.write("other.sig", sign(other, {"letter.txt": LETTER}, other.ips, []))
    reseal(served.world.registry)
    served.revoke()
    holdmark.run("validate", *served.flags)
    holdmark.run("verify", "other.sig", "--offline", *served.flags, env=clock.at("+420d"))
    assert codes(holdmark.json("verify", "old.zip", "--offline", *served.flags, exit=1)) == REVOKED
