"""Kills and a full disk at the write and network steps of each command, against a real Krill. See support/faults.c.

A run tries a seeded sample of the steps; `--all` kills at every one, and fills the disk at every ninth.

One commit is many page writes. A sync or a roll with a registry tries only some of them, since Krill makes a key for
every reply; HOLDMARK_FAULT_PAGES=1 tries them all.
"""

import base64
import hashlib
import itertools
import os
import random
import re
import shutil
import subprocess

import pytest

from ca.harness import is_change, manifest_number, revoked
from support import wait_for
from support.clock import Clock
from support.faults import strike
from support.peers import RpkiClient
from support.product import codes

PAGES = os.environ.get("HOLDMARK_FAULT_PAGES", "1000")
SEED = os.environ.get("HOLDMARK_FAULT_SEED", "9323")

pytestmark = pytest.mark.slow


class Trial:
    def __init__(self, ca, library, variable, stride, chance=None):
        self.ca, self.library, self.variable, self.stride, self.chance = ca, library, variable, stride, chance
        self.manifests, self.revocations, self.count = {}, set(), 0

    def points(self):
        """One of every `stride` steps in a row, so that no long stretch of a command goes untried."""
        for first in itertools.count(1, self.stride):
            yield first + (self.chance.randrange(self.stride) if self.chance else 0)

    def strike(self, point, *args, pages=PAGES):
        """Returns whether the command got as far as that point."""
        is_reached = strike(self.ca, self.library, self.variable, point, args, pages)
        self.count += is_reached
        wait_for(lambda: not self.ca.relay.busy, "the last request to be answered")
        return is_reached

    def converge(self):
        """One sync must put everything right. Returns the CA's status and what the server holds."""
        self.ca.sync()
        status, files = self.ca.status(), self.ca.stored()
        problems = [code for code in codes(status) if code != "ca.resources-gone"]
        assert not (problems or status["pending"] or status["unknown_keys"] or status["unknown_files"]), status
        manifests = b"".join(der for uri, der in files.items() if uri.endswith(".mft"))
        assert all(uri.endswith(".mft") or hashlib.sha256(der).digest() in manifests for uri, der in files.items())
        assert len(files) == sum(2 + key["roas"] for key in status["keys"])
        assert revoked(files) >= self.revocations
        # Every manifest that was ever sent counts, whether or not the server took it.
        while self.ca.relay.requests:
            for uri, text in re.findall(rb'uri="([^"]*\.mft)"[^>/]*>([^<]+)</', self.ca.relay.requests.pop()[1]):
                der = base64.b64decode(text)
                assert self.manifests.setdefault((uri, manifest_number(der)), der) == der
        return status, files


def signing(trial):
    for point in trial.points():
        out = trial.ca.folder / f"{point}.sig"
        reached = trial.strike(point, "sign", "--text", "x", "--resources", trial.ca.asn, "--out", out, pages="1")
        newest = trial.ca.json("checklist", "list")["checklists"][:1]
        if out.exists():
            trial.ca.run("checklist", "save", newest[0]["serial"], "recorded.sig", "--force")
            assert out.read_bytes() == (trial.ca.folder / "recorded.sig").read_bytes()
        if not reached:
            return


def making_practice(trial):
    """A practice CA left half made must not stand in the way of the next."""
    ca, home = trial.ca, ("--home", "practice")
    for point in trial.points():
        shutil.rmtree(ca.folder / "practice", ignore_errors=True)
        reached = trial.strike(point, "practice", *home, pages="1")
        ca.run("practice", *home)
        if not reached:
            return


def revoking_in_practice(trial):
    """The practice CA has nothing but its own state to converge on."""
    ca, home = trial.ca, ("--home", "practice")
    ca.run("practice", *home)
    for point in trial.points():
        ca.run("sign", "--text", "x", "--resources", "AS64496", "--force", *home)
        reached = trial.strike(point, "checklist", "revoke", "checklist.sig", *home, pages="1")
        is_active = ca.json("checklist", "list", *home)["checklists"][0]["status"] == "active"
        ca.run("verify", "checklist.sig", "--text", "x", "--practice", *home, exit=0 if is_active else 1)
        if not reached:
            return


def syncing_in_practice(trial):
    """Each sync finds both manifests lapsed, and must carry a revocation over."""
    ca, home = trial.ca, ("--home", "practice")
    with Clock() as clock:
        earlier = clock.open().at("-30d")
        ca.run("practice", "--home", "lapsed", env=earlier)
        for name in ("kept.sig", "ended.sig"):
            ca.run("sign", "--text", "x", "--resources", "AS64496", "--out", name, "--home", "lapsed", env=earlier)
        ca.run("checklist", "revoke", "ended.sig", "--home", "lapsed", env=earlier)
    for point in trial.points():
        shutil.rmtree(ca.folder / "practice", ignore_errors=True)
        shutil.copytree(ca.folder / "lapsed", ca.folder / "practice")
        reached = trial.strike(point, "ca", "sync", "practice", *home, pages="1")
        ca.run("ca", "sync", "practice", *home)
        ca.run("verify", "kept.sig", "--text", "x", "--practice", *home)
        ended = ca.json("verify", "ended.sig", "--text", "x", "--practice", *home, exit=1)
        assert codes(ended) == ["certificate.revoked"]
        if not reached:
            return


def revoking(trial):
    serial = None
    for point in trial.points():
        if serial is None or serial in trial.revocations:
            serial = trial.ca.sign(f"{point}.sig")
        reached = trial.strike(point, "checklist", "revoke", serial, pages="1")
        if trial.ca.json("checklist", "list")["checklists"][0]["status"] != "active":
            trial.revocations.add(serial)
        _, files = trial.converge()
        assert (serial in revoked(files)) == (serial in trial.revocations)
        if not reached:
            return


def syncing(trial):
    """Each sync finds the resources changed, and so needs a certificate, and a ROA withdrawn or restored."""
    for point, length in zip(trial.points(), itertools.cycle((17, 16))):
        trial.ca.entitle(f"{trial.ca.net}.0.0/{length}")
        reached = trial.strike(point, "ca", "sync")
        assert trial.converge()[0]["keys"][0]["roas"] == (length == 16)
        if not reached:
            trial.ca.entitle(trial.ca.v4)
            return


def rolling(trial):
    """An urgent roll goes through every step of RFC 6489 in one run."""
    for point in trial.points():
        reached = trial.strike(point, "ca", "roll", trial.ca.name, "--now")
        status, _ = trial.converge()
        assert [(key["stage"], key["roas"]) for key in status["keys"]] == [("current", 1)]
        if not reached:
            return


# The fewest points each must reach, or the library is not seeing its steps. Sign, revoke, sync and roll make over 200.
LEAST = {
    signing: 10,
    making_practice: 50,
    revoking_in_practice: 50,
    syncing_in_practice: 20,
    revoking: 55,
    syncing: 22,
    rolling: 45,
}
# A sample has too few rounds for the state to grow, and with it the number of steps.
LEAST_IN_SAMPLE = {**LEAST, revoking_in_practice: 30}


# For each fault: the stride under --all, and the fewest points of a scenario that a sample has.
FAULTS = {"KILL_AT": (1, 6), "FULL_AT": (9, 2)}


@pytest.mark.parametrize("scenario", LEAST)
@pytest.mark.parametrize("variable", FAULTS, ids=["killed", "disk-full"])
def test_the_next_sync_converges(ca, fault_library, record_property, pytestconfig, scenario, variable):
    ca.add(ca.route(200))
    (stride, sampled), least, chance = FAULTS[variable], LEAST[scenario], None
    if not pytestconfig.getoption("all"):
        least = LEAST_IN_SAMPLE[scenario]
        stride = max(stride, least // sampled)
        chance = random.Random(f"{SEED} {scenario.__name__} {variable}")
    trial = Trial(ca, fault_library, variable, stride, chance)
    scenario(trial)
    record_property("points", trial.count)
    trial.converge()
    assert trial.count >= least // stride and trial.manifests
    with RpkiClient(ca.registry.tal) as client:
        wait_for(lambda: ca.own(client.payloads()) == {ca.route(200)}, "rpki-client to see the ROA")


def test_a_roll_converges_whichever_reply_is_lost(ca, relay):
    ca.add(ca.route(1))
    trial = Trial(ca, None, None, 1)
    for point in trial.points():
        (old,), numbers = ca.status()["keys"], itertools.count(1)
        relay.fault = lambda *_, point=point, numbers=numbers: "lose-reply" if next(numbers) == point else None
        code = ca.run("ca", "roll", ca.name, "--now", exit=None).returncode
        relay.fault = lambda *_: None
        (new,) = trial.converge()[0]["keys"]
        assert new["key_id"] != old["key_id"] and new["roas"] == 1
        assert code in (0, 3)
        if next(numbers) <= point:
            assert code == 0
            break
    assert point > 6


def test_processes_at_once_lose_nothing(ca, relay):
    serials, trial = [ca.sign(f"{number}.sig") for number in range(2)], Trial(ca, None, None, 1)
    commands = [("checklist", "revoke", serial) for serial in serials] + [("ca", "sync")] * 2
    commands += [("roa", "add", *ca.route(third)[:2]) for third in range(2)]
    commands += [("sign", "--text", "x", "--resources", ca.asn, "--out", f"new{number}.sig") for number in range(2)]
    runs = [ca.start(*command, stdout=subprocess.DEVNULL) for command in commands]
    assert [run.wait(180) for run in runs] == [0] * len(commands)
    sent = sum(is_change(body) for _, body in relay.requests)
    trial.revocations = set(serials)
    assert trial.converge()[0]["keys"][0]["roas"] == 2 and len(trial.manifests) == sent
    assert len(ca.json("checklist", "list")["checklists"]) == 4
