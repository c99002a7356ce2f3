"""Seeded random histories of a changing RPKI. After each step the real program is asked, in every way that there is.

The model knows what is true and what the program has certainly been shown. It does not copy the program's rules.
`HOLDMARK_SEEDS=1-200` runs more of them.
"""

import os
import random
from collections import Counter
from datetime import timedelta

import pytest

from fetch.model import ORIGIN, Model
from reviews.desk import Desk
from support.cache import age_cache
from support.forge import der, impersonate, sign
from support.product import Holdmark, codes
from support.served import Served

STEPS = 20
WEIGHTS = {"issue": 2, "recertify": 3, "revoke": 3, "revoke_roa": 2, "revoke_holder": 1, "break_point": 1, "replay": 4}
WEIGHTS |= {"restore": 1, "outage": 1, "wait": 2, "settle": 1, "clear_cache": 2}
WAYS = ["verify", "quick", "evidence", "review", "origin"]
DEEDS = ["revoke_theirs", "certify_their_key", "forge_their_checklist", "send_their_evidence"]


class Reviewer:
    """Asks about the checklists of a model, and holds each answer against it."""

    def __init__(self, model, clock, seed, counts):
        self.model, self.clock, self.counts, self.log = model, clock, counts, [f"seed {seed}"]
        # Apart, so that how a history is asked about does not change the history.
        self.manner = random.Random(-seed - 100)
        self.challenge = model.desk.open("dishonest", "192.2.0.0/24")

    def run(self, *args):
        # The real clock runs on as well, which only makes the program's time a little later than the model's.
        env, served = self.clock.at(f"+{int(self.model.ahead.total_seconds())}"), self.model.served
        report = served.holdmark.json(*args, *served.flags, exit=None, env=env)
        self.log.append(f"  {args}: {report.get('verdict')} {[one['message'] for one in report['problems']]}")
        return report

    def expect(self, kind, is_due, holds):
        if is_due:
            self.counts[kind] += 1
            assert holds, "\n".join([*self.log, kind])

    def verify(self, checklist, flags):
        report = self.run("verify", checklist.name, *flags)
        warnings, path = set(codes(report, "warnings")), [checklist.holder, *checklist.holder.above()]
        assert "--quick" in flags or "path.quick" not in warnings
        # A broken point passes only in a quick check. The full one, also right after it, must use another copy.
        is_broken = "--offline" not in flags and not all(ca.served.is_whole for ca in path)
        self.expect(
            "broken", is_broken and report["verdict"] == "valid", warnings & {"path.quick", "point.earlier-copy"}
        )
        return report

    def review(self, checklist, flags):
        if checklist.is_accepted:
            return self.run("review", "check", checklist.name, *flags)["reviews"][0]
        report = self.run("review", "answer", checklist.name, checklist.name, *flags)
        checklist.is_accepted = report["accepted"]
        return report["review"]

    def ask(self, way, checklist, flags):
        """The verdict by one way of asking, and the state of the route if that was asked too."""
        if way == "review":
            return self.review(checklist, flags)["state"], None
        if way == "evidence":
            return self.run("verify", checklist.evidence, "--offline")["verdict"], None
        more = {"quick": ["--quick"], "origin": ["--require", checklist.prefix, "--origin", ORIGIN]}.get(way, [])
        if not checklist.evidence:
            more += ["--evidence", f"{checklist.serial}.zip", "--force"]
        report = self.verify(checklist, [*flags, *more])
        checklist.evidence = checklist.evidence or (report["evidence"] if report["verdict"] == "valid" else None)
        return report["verdict"], report["routes"] and report["routes"][0]["state"]

    def check(self, way, checklist, is_online):
        model, holder = self.model, checklist.holder
        way = "verify" if way == "evidence" and not checklist.evidence else way
        is_fetched = is_online and way != "evidence"
        # A review that has seen its answer revoked fetches nothing more.
        if is_fetched and not (way == "review" and checklist.is_revoked):
            model.note_shown(checklist)
        is_fooled = is_fetched and model.may_fool()
        verdict, route = self.ask(way, checklist, [] if is_online or not model.is_reachable else ["--offline"])
        if way == "review":
            is_fooled = checklist.was_fooled = verdict != "valid" and (is_fooled or checklist.was_fooled)
            self.expect("review, old data", not is_online, verdict != "valid")

        is_healthy = is_fetched and model.is_shown(holder) and model.is_healthy(holder)
        self.expect(f"{way}, revoked", checklist.is_known_revoked, verdict != "valid")
        self.expect(f"{way}, CA revoked", holder.is_known_revoked, verdict != "valid" and route != "valid")
        self.expect(f"{way}, good", checklist.is_good() and not is_fooled, verdict != "invalid")
        self.expect(f"{way}, healthy", checklist.is_good() and is_healthy, verdict == "valid")
        if way == "origin":
            self.expect("ROA revoked", checklist.is_roa_known_revoked, route != "valid")
            self.expect("ROA healthy", is_healthy and not checklist.is_roa_revoked, route == "valid")

    def revoke_theirs(self, victim):
        self.model.dishonest.forged.revoked += [victim.serial, victim.roa_serial, *victim.holder.serials]

    def certify_their_key(self, victim):
        """For the victim's own point, under a certificate that is then revoked."""
        own, serial = self.model.dishonest.forged, victim.holder.serials[-1]
        change = {"serial": der.integer(serial)}
        self.model.world.certify_again(own, victim.holder.forged, f"{serial}.cer", own.ips, change=change)
        own.revoked += [serial] * (self.manner.random() < 0.5)

    def forge_their_checklist(self, victim):
        ips = self.manner.choice([self.model.dishonest.forged.ips, [victim.prefix]])
        forged = sign(impersonate(victim.holder.forged), {None: self.challenge.encode()}, ips, [], victim.serial)
        return [self.model.served.holdmark.write("forged.sig", forged)]

    def send_their_evidence(self, victim):
        return [victim.evidence, "--offline"] if victim.evidence else [victim.name]

    def meddle(self, victim):
        """Nothing that the dishonest holder publishes or sends changes any answer about the victim."""
        model, own, deed = self.model, self.model.dishonest, self.manner.choice(DEEDS)

        def answers():
            age_cache(model.served.holdmark, 660)
            return [self.ask(way, victim, []) for way in ("origin", "review")]

        victim.was_fooled |= model.may_fool()
        before, sent = answers(), getattr(self, deed)(victim)
        self.log.append(deed)
        model.publish(own)
        if self.manner.random() < 0.5:
            # Its own manifest is on its CRL, so that its point fails with talk of a revocation.
            own.forged.revoked.append(1)
            model.publish(own, manifest_serial=1)
        model.serve()
        age_cache(model.served.holdmark, 660)
        self.run("review", "answer", "dishonest", *(sent or self.forge_their_checklist(victim)))
        versions = [version for ca in model.cas() for version in ca.versions]
        is_calm = all(abs(version.due - model.now()) > timedelta(minutes=5) for version in versions)
        self.expect(deed, is_calm, answers() == before)

    def step(self, name):
        model = self.model
        getattr(model, name)()
        # Past the ten minutes for which a copy is reused.
        model.ahead += timedelta(minutes=11)
        self.log.append(f"{name} at +{model.ahead}")
        model.serve()
        is_online = model.is_reachable and (name == "settle" or self.manner.random() < 0.85)
        count = len(model.checklists) if name == "settle" else min(2, len(model.checklists))
        for checklist in self.manner.sample(model.checklists, count):
            for way in self.manner.sample(WAYS, 2):
                self.check(way, checklist, is_online)
        if is_online and self.manner.random() < 0.2:
            self.meddle(self.manner.choice(model.checklists))


@pytest.mark.slow
def test_random_histories(tmp_path, web, clock):
    (first, last), counts = map(int, os.environ.get("HOLDMARK_SEEDS", "1-6").split("-")), Counter()
    for seed in range(first, last + 1):
        served = Served(Holdmark(tmp_path / str(seed)), web)
        # Reading the system's roots would be most of each run.
        served.holdmark.env["SSL_CERT_FILE"] = str(web.root)
        model = Model(served, Desk(served.holdmark, served.world, served.flags), seed, ["rrdp", "rsync"][seed % 2])
        reviewer, names = (
            Reviewer(model, clock, seed, counts),
            model.random.choices(list(WEIGHTS), WEIGHTS.values(), k=STEPS),
        )
        with model.daemon:
            for name in ["settle", *names, "issue", "settle"]:
                reviewer.step(name)
    print(dict(sorted(counts.items())))
    kinds = {f"{way}, {kind}" for way in WAYS for kind in ("revoked", "CA revoked", "good", "healthy")}
    kinds |= {*DEEDS, "broken", "review, old data", "ROA revoked", "ROA healthy"}
    assert set(counts) == kinds - {"evidence, healthy"}
