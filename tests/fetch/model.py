"""An RPKI of several holders that changes at random, and what is true of it."""

import random
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from support.forge import LETTER, add_roa, authority, der, keys, sign

ORIGIN = 64500
LONGEST = timedelta(hours=24)


@dataclass
class Version:
    issued: datetime
    due: datetime
    files: dict
    revoked: frozenset
    is_whole: bool


class Ca:
    """One CA with every version of its point. `serials` are those of the certificates that it was ever given."""

    def __init__(self, forged, parent):
        self.forged, self.parent, self.number, self.serials = forged, parent, 100, []
        self.versions, self.served, self.is_revoked, self.is_known_revoked = [], None, False, False
        self.file = forged.cert_uri.rsplit("/")[-1]
        # The latest version that the program has been shown, and until when a number that went back may be refused.
        self.shown, self.remembered_until = None, None

    def above(self):
        return [self.parent, *self.parent.above()] if self.parent else []


@dataclass
class Checklist:
    name: str
    holder: Ca
    serial: int
    prefix: str
    roa_serial: int
    is_revoked: bool = False
    is_known_revoked: bool = False
    is_roa_revoked: bool = False
    is_roa_known_revoked: bool = False
    is_accepted: bool = False
    # Whether its review may have been judged on a replay that nobody could have told from the truth.
    was_fooled: bool = False
    evidence: str | None = None

    def is_good(self):
        return not self.is_revoked and not self.holder.is_revoked


class Model:
    def __init__(self, served, desk, seed, transport):
        self.served, self.desk, self.random, self.transport = served, desk, random.Random(seed), transport
        self.world, self.start, self.ahead = served.world, datetime.now(UTC).replace(microsecond=0), timedelta()
        self.key, self.serial, self.is_reachable = keys.fresh(), 1000, True
        self.anchor = Ca(self.world.anchor, None)
        self.registry = Ca(self.world.registry, self.anchor)
        self.holders, self.checklists, self.daemon = [], [], ExitStack()
        self.publish(self.anchor)
        self.dishonest = self.add_holder("192.2.0.0/24")
        self.publish(self.dishonest)
        self.issue()

    def now(self):
        return self.start + self.ahead

    def cas(self):
        return [self.anchor, self.registry, self.dishonest, *self.holders]

    def next_serial(self):
        self.serial += 1
        return self.serial

    def publish(self, ca, is_whole=True, lost="other.roa", manifest_serial=None):
        self.ahead += timedelta(seconds=2)
        forged, period = ca.forged, (self.now(), self.now() + LONGEST / self.random.choice([1, 1, 1, 4]))
        ca.number += 1
        forged.files.pop(forged.manifest_name, None)
        forged.files["other.roa"] = str(self.next_serial()).encode()
        forged.issue_crl(period)
        serial = {"serial": der.integer(manifest_serial)} if manifest_serial else {}
        forged.issue_manifest(period, {"number": der.integer(ca.number)}, key=self.key, ee_change=serial)
        files = {name: content for name, content in forged.files.items() if is_whole or name != lost}
        ca.served = Version(*period, files, frozenset(forged.revoked), is_whole)
        ca.versions.append(ca.served)

    def maybe_broken(self, ca, lost="other.roa"):
        self.publish(ca, self.random.random() < 0.5, lost)

    def certify(self, holder):
        holder.serials.append(self.next_serial())
        change = {"serial": der.integer(holder.serials[-1])}
        self.world.certify_again(self.registry.forged, holder.forged, holder.file, change=change)

    def sign(self, holder):
        """A checklist that answers a review of its own, and a ROA, for the holder's newest prefix."""
        serial, roa_serial, prefix = self.next_serial(), self.next_serial(), holder.forged.ips[-1]
        files = {"letter.txt": LETTER, None: self.desk.open(f"{serial}.sig", prefix).encode()}
        self.served.holdmark.write(f"{serial}.sig", sign(holder.forged, files, [prefix], [], serial))
        self.checklists.append(Checklist(f"{serial}.sig", holder, serial, prefix, roa_serial))
        add_roa(holder.forged, f"{serial}.roa", ORIGIN, prefix, serial=roa_serial)
        self.publish(holder)

    def add_holder(self, prefix):
        holder = Ca(self.world.add(self.registry.forged, [prefix], []), self.registry)
        self.certify(holder)
        return holder

    def living_holder(self):
        return self.random.choice([holder for holder in self.holders if not holder.is_revoked] or [None])

    def new_prefix(self):
        return f"192.1.{2 * len(self.checklists)}.0/24"

    def issue(self):
        holder = self.add_holder(self.new_prefix())
        self.holders.append(holder)
        self.publish(self.registry, is_whole=len(self.holders) == 1 or self.random.random() < 0.7)
        self.sign(holder)

    def recertify(self):
        if holder := self.living_holder():
            self.registry.forged.revoked += holder.serials[-1:] if self.random.random() < 0.6 else []
            holder.forged.ips = [*holder.forged.ips, self.new_prefix()]
            if self.random.random() < 0.5:
                del self.registry.forged.files[holder.file]
                holder.file = f"{self.next_serial()}.cer"
            self.certify(holder)
            self.maybe_broken(self.registry, self.random.choice(["other.roa", holder.file]))
            self.sign(holder)

    def revoke(self):
        checklist = self.random.choice(self.checklists)
        checklist.is_revoked = True
        checklist.holder.forged.revoked.append(checklist.serial)
        self.maybe_broken(checklist.holder)

    def revoke_roa(self):
        checklist = self.random.choice(self.checklists)
        checklist.is_roa_revoked = True
        checklist.holder.forged.revoked.append(checklist.roa_serial)
        checklist.holder.forged.files.pop(f"{checklist.serial}.roa", None)
        self.maybe_broken(checklist.holder)

    def revoke_holder(self):
        if holder := self.living_holder():
            holder.is_revoked = True
            self.registry.forged.revoked += holder.serials
            if self.random.random() < 0.5:
                del self.registry.forged.files[holder.file]
            self.maybe_broken(self.registry)

    def break_point(self):
        self.publish(self.random.choice(self.cas()), is_whole=False)

    def replay(self):
        ca = self.random.choice([ca for ca in self.cas() if len(ca.versions) > 1] or self.cas())
        ca.served = self.random.choice(ca.versions[:-1] or ca.versions)

    def restore(self):
        """From a backup that has lost the numbers and the revocations."""
        ca = self.random.choice(self.cas()[1:])
        ca.number, ca.remembered_until = self.random.randrange(50), self.now() + LONGEST
        ca.forged.revoked.clear()
        self.publish(ca)

    def clear_cache(self):
        self.served.holdmark.run("cache", "clear")

    def outage(self):
        self.is_reachable = not self.is_reachable

    def wait(self):
        self.ahead += timedelta(hours=self.random.choice([3, 7, 13]))
        for ca in self.cas():
            if self.random.random() < 0.7:
                self.publish(ca)

    def settle(self):
        self.ahead += LONGEST + timedelta(hours=1)
        self.is_reachable = True
        for ca in self.cas():
            self.publish(ca)

    def serve(self):
        found = {ca.forged.base + name: content for ca in self.cas() for name, content in ca.served.files.items()}
        self.served.web.files.clear()
        self.served.web.date = self.now()
        self.daemon.close()
        if not self.is_reachable:
            return
        self.served.web.files["/ta.cer"] = self.world.anchor_certificate
        if self.transport == "rrdp":
            return self.served.rrdp.update(found)
        for path in self.world.mirror.rglob("*.*"):
            if path.is_file():
                path.unlink()
        for uri, content in found.items():
            authority.write_object(self.world.mirror, uri, content)
        self.daemon.enter_context(self.served.rsyncd())

    def is_healthy(self, ca):
        has_forgotten = ca.remembered_until is None or ca.remembered_until < self.now()
        is_in_date = self.now() + timedelta(minutes=10) < ca.served.due
        return ca.served is ca.versions[-1] and ca.served.is_whole and is_in_date and has_forgotten

    def is_shown(self, ca):
        return not ca.is_revoked and all(self.is_healthy(above) for above in ca.above())

    def note_shown(self, checklist):
        """The program has just verified this checklist online."""
        holder, registry = checklist.holder, self.registry
        if self.is_shown(registry):
            registry.shown = max(registry.shown or registry.served, registry.served, key=lambda version: version.issued)
            holder.is_known_revoked |= holder.is_revoked and set(holder.serials) <= registry.served.revoked
        if self.is_shown(holder):
            checklist.is_known_revoked |= checklist.serial in holder.served.revoked
            checklist.is_roa_known_revoked |= checklist.roa_serial in holder.served.revoked

    def may_fool(self):
        """Nobody can tell a replay from the truth before having seen something later."""
        registry = self.registry
        is_replay = registry.served is not registry.versions[-1]
        return is_replay and (registry.shown is None or registry.shown.issued <= registry.served.issued)
