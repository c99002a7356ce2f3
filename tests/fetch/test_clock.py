"""A wrong local clock, or another time, is named as such and costs no snapshots."""

from contextlib import ExitStack

import pytest

from support.forge import hours, reseal
from support.product import Holdmark, codes
from support.served import Served
from support.servers import Web


@pytest.fixture
def registries(served, tls, tmp_path):
    """Three anchors that all hold everything, as the real ones do. The checklist is under the first."""
    with ExitStack() as stack:
        others = [Served(Holdmark(tmp_path / name), stack.enter_context(Web(tls))) for name in ("b", "c")]
        for one in (served, *others):
            for ca in one.world.cas:
                reseal(ca, hours(-1, 24))
            one.publish()
        served.flags += [flag for other in others for flag in ("--tal", other.world.tal)]
        yield [served, *others]


def snapshots(registries):
    return [len(one.fetched()) for one in registries]


def with_rsync(registries):
    stack = ExitStack()
    for one in registries:
        stack.enter_context(one.rsyncd())
    return stack


def test_a_fast_clock_is_named_first_and_fetches_no_snapshot(holdmark, served, registries, clock):
    with with_rsync(registries):
        report = served.verify(exit=3, env=clock.at("+3d"))
        assert snapshots(registries) == [0, 0, 0]
        said = holdmark.run("verify", "checklist.sig", *served.flags, exit=3, env=clock.at("+3d")).stdout
    assert codes(report) == ["clock.wrong"] + ["manifest.stale"] * 3
    assert "3 days ahead of" in report["problems"][0]["message"] and "clock" in said.splitlines()[1]


@pytest.mark.parametrize("is_named", [False, True])
def test_the_roas_cost_no_more_snapshots_at_a_wrong_time(served, registries, clock, is_named):
    at, env = (["--at", hours(72, 72)[0].isoformat()], None) if is_named else ([], clock.at("+3d"))
    report = served.verify("--require", "192.0.2.0/24", "--origin", "AS64500", *at, exit=3, env=env)
    assert snapshots(registries) == [1, 0, 0] and codes(report, "warnings").count("clock.wrong") <= 1


def test_a_slow_clock_is_named_first(served):
    """The servers' certificates are minutes old, so it is their clock and their data that run ahead here."""
    reseal(served.world.anchor, hours(2, 24))
    served.publish()
    served.web.date = hours(3, 3)[0]
    report = served.verify(exit=3)
    assert (
        codes(report) == ["clock.wrong", "manifest.premature"] and "3 hours behind" in report["problems"][0]["message"]
    )


def test_a_clock_that_fails_every_tls_certificate_is_doubted(served, registries, clock):
    with with_rsync(registries):
        assert codes(served.verify(exit=3, env=clock.at("+90d")))[0] == "clock.doubtful"
    served.holdmark.run("cache", "clear")
    assert "clock" in served.verify(exit=3, env=clock.at("+90d"))["problems"][0]["remedy"]


def test_a_fast_clock_is_named_when_only_a_short_lived_manifest_shows_it(served, clock):
    reseal(served.holder, hours(-1, 2))
    served.publish()
    assert codes(served.verify(exit=3, env=clock.at("+3h"))) == ["clock.wrong", "manifest.stale"]


def test_without_rsync_a_wrong_time_costs_one_snapshot_at_most(served, registries, clock):
    served.verify(exit=3, env=clock.at("+3d"))
    assert snapshots(registries) == [1, 0, 0]
    served.verify("--at", hours(72, 72)[0].isoformat(), exit=3)
    assert snapshots(registries) == [1, 0, 0]


def test_a_named_time_fetches_no_snapshot_and_blames_no_clock(served, registries):
    with with_rsync(registries):
        report = served.verify("--at", hours(72, 72)[0].isoformat(), exit=3)
    assert codes(report) == ["manifest.stale"] * 3 and snapshots(registries) == [0, 0, 0]


def test_a_registry_that_really_is_stale_blames_no_clock_and_costs_no_snapshot_elsewhere(served, registries):
    for one in registries:
        reseal(one.world.anchor, hours(-3, -1), 9)
        one.publish()
    with with_rsync(registries):
        assert codes(served.verify(exit=3)) == ["manifest.stale"] * 3
    assert snapshots(registries)[1:] == [0, 0]


def test_validate_names_the_clock_first(holdmark, served, registries, clock):
    late = {"env": clock.at("+3d"), "exit": 1}
    assert codes(holdmark.json("validate", *served.flags, **late))[:2] == ["clock.wrong", "manifest.stale"]
    assert "clock is wrong" in holdmark.run("validate", *served.flags, **late).stdout.splitlines()[0]
