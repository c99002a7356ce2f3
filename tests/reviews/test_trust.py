"""Nothing but a CA's own word revokes an answer, and nothing but current data confirms one."""

import dataclasses
import fcntl
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from reviews.desk import query_reviews
from support import wait_for
from support.forge import der, file_of, hours, impersonate, lose_a_file, reseal, revoke_ca, sign
from support.product import codes


def forge_anothers_revocation(desk, serial):
    """Answers the review `forger`, from a branch in which a point fails with talk of a revocation."""
    world, own = desk.world, ["198.51.100.0/24"]
    forger = world.add(world.anchor, own, [])
    empty, revoking = world.add(forger, own, []), world.add(forger, own, [])
    empty.issues, revoking.issues, revoking.revoked = 1, 1, [5, serial]
    revoking.issue_crl()
    revoking.issue_manifest(ee_change={"serial": der.integer(5)})
    reseal(world.anchor)
    world.write()
    claimed = dataclasses.replace(impersonate(world.holder), cert_uri=empty.cert_uri)
    forged = sign(claimed, {None: desk.open("forger", own[0]).encode()}, own, [], serial)
    desk.holdmark.write("forged.sig", forged)
    desk.answer("forger", "forged.sig", "--text", "not signed", exit=1)


def test_a_forged_answer_that_names_anothers_issuer_and_serial_harms_no_other_review(desk):
    forge_anothers_revocation(desk, int(desk.answered("honest").parent.name))
    desk.holdmark.run("cache", "clear")
    assert [row["state"] for row in desk.check()["reviews"]] == ["valid"]


@pytest.mark.parametrize("who", ["holder", "registry"])
def test_a_manifest_that_is_on_its_own_crl_revokes_nothing_and_can_be_repaired(desk, who):
    ca = getattr(desk.world, who)
    desk.answered("case")
    ca.revoked.append(5)
    del ca.files[ca.manifest_name]
    ca.issue_crl(hours(-3, 24))
    ca.issue_manifest(hours(-3, 24), {"number": der.integer(2)}, ee_change={"serial": der.integer(5)})
    desk.world.write()
    broken = desk.check(exit=3)
    reseal(ca, hours(-2, 24), number=3)
    desk.world.write()
    desk.check()
    assert codes(broken) == ["manifest.revoked"] and desk.owed() == []


@pytest.mark.parametrize("is_broken", [False, True])
def test_a_ca_that_was_withdrawn_and_revoked_stays_so_for_a_replay_and_for_the_export(online, served, is_broken):
    holdmark, before = online.holdmark, served.world.objects()
    online.answered("case")
    holdmark.run("review", "export", "case", "export.zip")
    revoke_ca(served.world.registry, served.holder)
    (lose_a_file if is_broken else reseal)(served.world.registry)
    served.publish()
    holdmark.run("cache", "clear")
    online.check(exit=1)
    holdmark.run("cache", "clear")
    served.rrdp.update(before)
    online.check(exit=1)
    assert online.answer("case", "export.zip", "--offline", exit=1)["review"]["state"] == "invalid"
    assert online.owed() == ["The answer to case rests on a CA that was revoked"]


def test_a_check_that_fetched_nothing_is_no_check(online, served, clock):
    online.answered("case")
    checked_at, files = online.show("case")["checked_at"], dict(served.web.files)
    served.web.files.clear()
    for flags in ([], ["--offline"]):
        report = online.check(*flags, exit=3, env=clock.at("+6d"))
        assert codes(report) == ["review.old-data"] and report["reviews"][0]["checked_at"] == checked_at
    assert online.owed() == ["The answer to case cannot be checked"]
    served.web.files.update(files)
    assert online.check(env=clock.at("+6d"))["reviews"][0]["checked_at"] > checked_at


def test_a_cache_that_was_just_filled_counts_for_an_offline_check(online, served):
    online.answered("case")
    online.holdmark.run("review", "close", "case")
    online.holdmark.run("review", "reopen", "case")
    online.check("--offline", exit=3)
    time.sleep(1)
    online.holdmark.run("validate", *served.flags)
    online.check("--offline")


@pytest.mark.parametrize("older", ["cache", "mirror", "export"])
def test_older_data_does_not_undo_a_loss_of_resources(online, served, older):
    holdmark, world = online.holdmark, served.world
    online.answered("case")
    holdmark.run("review", "export", "case", "export.zip")
    cache, mirror = (
        shutil.copytree(it, holdmark.folder / f"old-{it.name}") for it in (holdmark.home / "cache", world.mirror)
    )
    world.certify_again(world.registry, world.holder, file_of(world.holder), ips=["192.0.2.0/25"])
    reseal(world.registry)
    served.publish()
    online.check(exit=1)
    shutil.rmtree(holdmark.home / "cache")
    shutil.copytree(cache, holdmark.home / "cache")
    if older == "export":
        assert not online.answer("case", "export.zip", "--offline")["accepted"]
    else:
        online.check(*(["--offline"] if older == "cache" else ["--mirror", mirror]), exit=1)
    assert online.show("case")["state"] == "invalid"


def test_the_renewal_of_an_expired_answer_is_kept_during_an_outage(desk, clock):
    desk.answered("case", period=hours(-1, 24))
    renewal, later = desk.reply({None: desk.show("case")["challenge"]}), clock.at("+2d")
    flags, desk.flags = desk.flags, ["--tal", desk.world.tal, "--offline"]
    assert desk.answer("case", renewal, exit=3, env=later)["accepted"]
    desk.flags = flags
    desk.check(env=later)


def test_a_check_for_another_time_records_nothing(desk):
    checklist = desk.answered("case", period=hours(-48, 24))
    before = desk.show("case")
    report = desk.check("--at", hours(48, 0)[0].isoformat(), exit=1)
    assert codes(report, "warnings") == ["review.not-recorded"] and desk.show("case") == before
    desk.revoke(checklist)
    desk.check("--at", hours(-1, 0)[0].isoformat(), exit=1)
    assert desk.show("case") == before and len(list(desk.holdmark.home.glob("reviews/*/*"))) == 1


def test_an_overdue_review_needs_attention_and_is_not_called_valid(desk, clock):
    desk.answered("case")
    assert desk.holdmark.json("review", "list", env=clock.at("+23h"))["attention"] == 0
    later = clock.at("+25h")
    assert desk.holdmark.json("review", "list", env=later)["attention"] == 1
    assert codes(desk.show("case", env=later), "warnings") == ["review.overdue"]
    assert "check overdue" in desk.holdmark.run("review", "list", env=later).stdout
    assert not desk.check(env=later)["reviews"][0]["needs_attention"]


def block_the_folder(desk):
    folder = desk.holdmark.home / "reviews" / desk.show("troubled")["challenge"].removeprefix("holdmark-")[:20]
    shutil.rmtree(folder)
    folder.write_text("in the way")


def damage(sql):
    return lambda desk: query_reviews(desk.holdmark, sql)


TROUBLES = {
    "row": damage("UPDATE review SET require = 'nonsense' WHERE name = 'troubled'"),
    "report": damage("UPDATE report SET json = '{' WHERE review = 1"),
    "folder": block_the_folder,
}


@pytest.mark.parametrize("trouble", TROUBLES.values(), ids=TROUBLES)
def test_one_reviews_trouble_does_not_stop_the_others_checks(desk, trouble):
    for checklist in [desk.answered("troubled"), desk.answered("other")]:
        desk.revoke(checklist)
    trouble(desk)
    desk.check(exit=1)
    assert desk.show("other")["state"] == "invalid"


def test_a_review_that_cannot_be_checked_is_not_left_valid(desk):
    desk.answered("troubled"), desk.answered("other")
    query_reviews(desk.holdmark, "UPDATE answer SET circumstances = '{' WHERE review = 1")
    report = desk.check(exit=2)
    assert codes(report) == codes(report, "failures") == ["review.check-failed"]
    assert {row["name"]: row["state"] for row in report["reviews"]} == {"troubled": "undetermined", "other": "valid"}


@pytest.mark.parametrize("what, state", [("answer", "invalid"), ("CA", "undetermined")])
def test_a_revocation_that_verify_has_read_shows_at_once_and_makes_a_check_due(online, served, what, state):
    holdmark, checklist = online.holdmark, online.answered("case")
    if what == "CA":
        revoke_ca(served.world.registry, served.holder)
        reseal(served.world.registry)
    else:
        online.revoke(checklist)
    served.publish()
    served.verify(exit=None)
    [row] = holdmark.json("review", "list", "--attention")["reviews"]
    assert row["state"] == online.show("case")["state"] == state and "revoked" in row["summary"]
    holdmark.run("schedule", "watch", *served.flags[2:])
    assert online.story("case")[-1] == ("changed", "invalid")


def test_a_slow_answer_does_not_undo_what_a_check_has_found_meanwhile(desk):
    holdmark, world = desk.holdmark, desk.world
    checklist = desk.answered("case")
    # Whoever saves evidence waits for this lock, after the verdict and before the record.
    with (holdmark.home / "reviews.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        slow = holdmark.start("review", "answer", "case", checklist, *desk.flags, stdout=subprocess.DEVNULL)
        wait_for(lambda: f"-> FLOCK  ADVISORY  READ {slow.pid} " in Path("/proc/locks").read_text(), "it to wait")
        slow.send_signal(signal.SIGSTOP)
        wait_for(lambda: Path(f"/proc/{slow.pid}/stat").read_text().split()[2] == "T", "it to stop")
    world.certify_again(world.registry, world.holder, file_of(world.holder), ips=["192.0.2.0/25"])
    reseal(world.registry)
    world.write()
    try:
        desk.check(exit=1)
    finally:
        slow.send_signal(signal.SIGCONT)
    assert slow.wait(60) == 0 and desk.show("case")["state"] == "invalid"


def test_a_manifest_that_was_dated_ahead_does_not_make_the_right_one_old(online, served):
    online.answered("case")
    for period, exit in [(hours(20, 44), 3), (hours(-1, 23), 0)]:
        reseal(served.holder, period)
        served.publish()
        online.check(exit=exit)


def test_an_offline_check_recovers_from_a_wrong_clock(online, served, clock):
    online.answered("case", period=hours(-1, 48))
    online.check("--offline", exit=1, env=clock.at("+365d"))
    online.holdmark.run("validate", *served.flags)
    online.check("--offline")


def test_an_answer_for_a_damaged_review_is_not_called_a_strangers(desk):
    checklist = desk.reply({None: desk.open("troubled")})
    TROUBLES["row"](desk)
    assert codes(desk.holdmark.json("review", "receive", checklist, *desk.flags, exit=2)) == ["review.store-damaged"]


@pytest.mark.parametrize("blocked", ["anchors/other.tal", "cache"])
def test_a_check_that_cannot_start_leaves_no_review_valid(online, served, blocked):
    holdmark = online.holdmark
    holdmark.run("anchor", "add", served.world.tal)
    online.flags = served.flags[2:]
    online.answered("case")
    shutil.rmtree(holdmark.home / "cache")
    holdmark.write(holdmark.home / blocked, "")
    assert codes(online.check(exit=2)) == ["review.check-failed"] and online.show("case")["state"] == "undetermined"
    (holdmark.home / blocked).unlink()
    online.check()
