"""Going on checking: revocation, lost resources, expiry, outages, and who is told."""

from collections import Counter

from ca.scheduler import install, run_unit
from reviews.desk import Desk, make_due, query_reviews, reviews_file
from support.forge import hours, reseal, revoke_ca
from support.product import codes
from support.served import Served


def test_a_revocation_of_a_moment_ago_is_found_and_never_taken_back(online, served):
    checklist, _ = online.answered("ended"), online.answered("kept")
    before = served.holdmark.folder / "before"
    online.world.mirror.rename(before)
    online.revoke(checklist)
    served.publish()
    report = online.check(exit=1)
    assert {row["name"]: (row["was"], row["state"]) for row in report["reviews"]} == {
        "ended": ("valid", "invalid"),
        "kept": ("valid", "valid"),
    }
    assert codes(report) == ["certificate.revoked"] and online.owed() == ["The answer to ended was revoked"]
    online.check("kept")

    online.holdmark.run("cache", "clear")
    online.flags = ["--tal", online.world.tal, "--mirror", before]
    assert codes(online.check("ended", exit=1)) == ["certificate.revoked"]
    assert codes(online.answer("ended", checklist, exit=1)) == ["certificate.revoked"]
    assert online.story("ended")[1:] == [("accepted", "valid"), ("changed", "invalid"), ("refused", "invalid")]
    online.answer("ended", online.reply({None: online.show("ended")["challenge"]}))
    online.check(exit=1)


def test_giving_the_accepted_answer_again_can_show_it_revoked(desk):
    checklist = desk.answered("case")
    desk.revoke(checklist)
    assert desk.answer("case", checklist, exit=1)["review"]["state"] == "invalid"


def revoke_the_holder(desk):
    """Gives the flags of a mirror from before."""
    world, before = desk.world, desk.holdmark.folder / "before"
    world.mirror.rename(before)
    revoke_ca(world.registry, world.holder, is_withdrawn=False)
    reseal(world.registry)
    world.write()
    return ["--tal", world.tal, "--mirror", before]


def test_a_revoked_ca_stays_revoked_for_every_review_until_it_is_certified_again(desk):
    world, other = desk.world, desk.reply({None: desk.open("other")})
    desk.answered("case")
    older = revoke_the_holder(desk)
    assert codes(desk.check(exit=1)) == ["certificate.revoked"]
    assert desk.owed() == ["The answer to case rests on a CA that was revoked"]
    desk.flags = older
    assert codes(desk.check(exit=1)) == ["certificate.revoked"]
    replayed = desk.answer("other", other, exit=1)
    assert (codes(replayed), replayed["resources_validated"]) == (["certificate.revoked"], False)

    desk.flags = world.flags
    world.certify_again(world.registry, world.holder, f"{world.holder.key.name}.cer")
    reseal(world.registry)
    world.write()
    desk.check()


def test_the_accepted_answer_given_again_shows_its_ca_revoked_and_an_outage_does_not_undo_that(desk):
    checklist = desk.answered("case")
    revoke_the_holder(desk)
    assert desk.answer("case", checklist, exit=1)["review"]["state"] == "invalid"
    desk.flags = ["--tal", desk.world.tal, "--offline"]
    assert desk.answer("case", checklist, exit=3)["review"]["state"] == "invalid"


def test_each_point_is_fetched_once_for_all_reviews(holdmark, web):
    served = Served(holdmark, web, has_rrdp=False)
    desk, world = Desk(holdmark, served.world, served.flags), served.world
    second = world.add(world.registry, ["192.0.2.0/24"], ["64496"])
    reseal(world.registry)
    world.write()
    with served.rsyncd() as rsyncd:
        for number in range(6):
            desk.answered(f"case {number}", holder=[world.holder, second][number % 2])
        holdmark.run("cache", "clear")
        web.requests.clear()
        earlier = len(rsyncd.sent())
        assert len(desk.check()["reviews"]) == 6
        sent = Counter(rsyncd.sent()[earlier:])
    assert sum(name.endswith(".mft") for name in sent) == 4 and set(sent.values()) == {1}
    assert web.requests == ["/ta.cer"]


def test_resources_that_go_and_come_back_are_told_both_times(desk):
    def certify(prefix):
        world.certify_again(world.registry, world.holder, f"{world.holder.key.name}.cer", ips=[prefix])
        reseal(world.registry)
        world.write()

    world = desk.world
    desk.answered("case")
    certify("192.0.2.0/25")
    assert codes(desk.check(exit=1)) == ["certificate.beyond-issuer"]
    desk.holdmark.run("review", "check", "--tal", world.tal, "--offline", exit=1)
    certify("192.0.2.0/24")
    desk.check()
    assert desk.owed() == ["The answer to case has lost its resources", "The answer to case is valid again"]
    assert [bool(event["evidence"]) for event in desk.show("case")["history"]] == [False, True, True, False]


def test_an_outage_is_undetermined_and_is_told_only_when_it_lasts(desk):
    def offline():
        return desk.holdmark.json("review", "check", "--offline", exit=3)

    desk.answered("case")
    assert codes(offline()) == ["cache.missing"] and desk.show("case")["state"] == "undetermined"
    forged = desk.reply({None: desk.show("case")["challenge"]})
    refused = desk.holdmark.json("review", "answer", "case", forged, "--tal", desk.world.tal, "--offline", exit=3)
    assert not refused["accepted"]
    desk.check()
    offline()
    assert desk.owed() == []
    query_reviews(desk.holdmark, "UPDATE standing SET changed_at = changed_at - 3 * 86400")
    offline(), offline()
    assert desk.owed() == ["The answer to case cannot be checked"]


def test_an_answer_that_comes_during_an_outage_is_decided_later(desk):
    honest, revoked = (desk.reply({None: desk.open(name)}) for name in ("honest", "revoked"))
    for name, checklist in [("honest", honest), ("revoked", revoked)]:
        report = desk.holdmark.json("review", "answer", name, checklist, "--tal", desk.world.tal, "--offline", exit=3)
        assert report["accepted"] and report["review"]["state"] == "undetermined"
    desk.revoke(revoked)
    desk.check(exit=1)
    assert sorted(desk.owed()) == ["The answer to honest is valid", "The answer to revoked was revoked"]


def test_a_coming_expiry_is_told_once_and_an_expired_answer_is_never_shown_as_valid(desk, clock):
    desk.answered("case", period=hours(-1, 20 * 24))
    assert desk.check()["warnings"] == [] and desk.owed() == []
    for _ in range(2):
        assert codes(desk.check(env=clock.at("+7d")), "warnings") == ["review.expiring"]
    assert desk.owed() == ["The answer to case expires soon"]
    listed = desk.holdmark.json("review", "list", "--attention", env=clock.at("+7d"))
    assert [row["state"] for row in listed["reviews"]] == ["valid"]
    assert desk.show("case", env=clock.at("+21d"))["state"] == "invalid"
    assert codes(desk.check(exit=1, env=clock.at("+21d"))) == ["certificate.expired"]
    assert desk.owed()[1:] == ["The answer to case has expired"]


def test_a_verdict_for_another_time_says_so_and_lasts_only_until_the_next_check(desk):
    checklist = desk.reply({None: desk.open("case")}, period=hours(-48, -24))
    desk.answer("case", checklist, "--at", hours(-30, 0)[0].isoformat())
    review = desk.show("case")
    assert review["state"] == "invalid" and "judged for" in review["history"][-1]["message"]
    assert codes(desk.check(exit=1)) == ["certificate.expired"]


def test_a_closed_review_is_not_checked_and_takes_no_answer_until_it_is_reopened(desk):
    checklist = desk.answered("case")
    for _ in range(2):
        assert desk.holdmark.json("review", "close", "case")["state"] == "closed"
    desk.revoke(checklist)
    assert desk.check()["reviews"] == [] and codes(desk.check("case"), "warnings") == ["review.nothing-to-check"]
    assert codes(desk.answer("case", checklist, exit=1)) == ["review.closed"]
    assert desk.holdmark.json("review", "reopen", "case")["state"] == "undetermined"
    desk.check(exit=1)
    assert [kind for kind, _ in desk.story("case")] == ["opened", "accepted", "closed", "reopened", "changed"]


def test_the_schedule_checks_what_is_due_with_nothing_but_its_unit(online, served):
    holdmark = online.holdmark
    checklist = online.answered("case")
    install(holdmark)
    unit = holdmark.json("schedule", "on", "--allow-local", "--https-root", served.web.root)["files"][0]
    online.revoke(checklist)
    served.publish()
    served.web.requests.clear()
    assert run_unit(unit).returncode == 0 and served.web.requests == []
    make_due(holdmark)
    assert run_unit(unit).returncode == 0 and online.show("case")["state"] == "invalid"
    # There was no desktop to tell, so it waits for the app.
    assert online.owed() == ["The answer to case was revoked"]
    query_reviews(holdmark, "PRAGMA user_version = 99")
    failed = run_unit(unit)
    assert failed.returncode == 2 and "review.newer-format" in failed.stderr


def test_a_scheduled_run_has_not_worked_if_its_checks_failed(online, served):
    holdmark = online.holdmark
    online.answered("case")
    install(holdmark)
    report = holdmark.json("schedule", "on", "--allow-local", "--https-root", served.web.root)
    assert report["unattended"] and "worked" in report["summary"]
    whole = reviews_file(holdmark).read_bytes()
    reviews_file(holdmark).write_bytes(b"no database" * 100)
    assert run_unit(report["files"][0]).returncode == 2
    failed = holdmark.json("schedule", "status")
    assert "not working" in failed["summary"] and codes(failed, "warnings") == ["schedule.checks-failed"]
    reviews_file(holdmark).write_bytes(whole)
    assert run_unit(report["files"][0]).returncode == 0 and holdmark.json("schedule", "status")["unattended"]
