"""A run that remembers signatures gives exactly what a run that remembers nothing gives."""

from hashlib import sha256

import pytest

from support.cache import query_cache
from support.forge import add_roa, der, hours, keys, objects, reseal

PREFIX = "192.0.2.0/24"


def holder_certificate(world):
    return f"{world.holder.key.name}.cer"


def revoke(ca, serial):
    ca.revoked.append(serial)
    reseal(ca)


def shrink(world):
    world.certify_again(world.registry, world.holder, holder_certificate(world), ips=["2001:db8::/48"])
    reseal(world.registry)


def shrink_above(world):
    world.certify_again(world.anchor, world.registry, f"{world.registry.key.name}.cer", ips=["192.0.0.0/8"])
    reseal(world.anchor)


def rename(world):
    world.holder.files["c.roa"] = world.holder.files.pop("a.roa")
    reseal(world.holder)


def rename_ca(world):
    """The same key and addresses, with a new subject name that the old ROAs do not have as their issuer."""
    ca, name = world.holder, objects.name("renamed")
    world.certify_again(world.registry, ca, holder_certificate(world), change={"subject": name})
    del ca.files[ca.manifest_name]
    ca.issue_crl(hours(0, 9), {"issuer": name})
    ca.issue_manifest(hours(0, 9), {"number": der.integer(9)}, ee_change={"issuer": name})
    reseal(world.registry)


def forge(world):
    world.holder.files["a.roa"] = world.holder.files["a.roa"][:-4] + b"\0\0\0\0"
    reseal(world.holder)


def same_bytes_under_another_key(world):
    """The new CA has the old one's name and folder, and lists its ROAs."""
    old = world.holder
    del world.registry.files[holder_certificate(world)]
    new = world.registry.child(old.base, old.ips, old.asns, change={"subject": objects.name(old.key.name)})
    new.files = {name: content for name, content in old.files.items() if name.endswith(".roa")}
    new.key.name, world.cas[-1] = old.key.name, new
    reseal(new)
    reseal(world.registry)


def forged_crl(world):
    ca = world.holder
    real, ca.key.private = ca.key.private, keys.fresh().private
    reseal(ca)
    ca.key.private = real


CHANGES = {
    "nothing": (lambda world: None, 3),
    "roa-added": (lambda world: (add_roa(world.holder, "new.roa", 4, PREFIX), reseal(world.holder)), 4),
    "roa-removed": (lambda world: (world.holder.files.pop("a.roa"), reseal(world.holder)), 2),
    "roa-replaced": (lambda world: (add_roa(world.holder, "a.roa", 9, PREFIX), reseal(world.holder)), 3),
    "roa-renamed": (rename, 2),
    "roa-forged": (forge, 2),
    "roa-revoked": (lambda world: revoke(world.holder, 5), 2),
    "ca-revoked": (lambda world: revoke(world.registry, 6), 0),
    "resources-shrink": (shrink, 1),
    "resources-shrink-above": (shrink_above, 0),
    "ca-renamed": (rename_ca, 0),
    "another-key": (same_bytes_under_another_key, 0),
}


@pytest.fixture
def warm(holdmark, served):
    world = served.world
    add_roa(world.holder, "a.roa", 1, PREFIX, serial=5)
    add_roa(world.holder, "b.roa", 2, "2001:db8::/48")
    add_roa(world.holder, "short-lived.roa", 3, PREFIX, period=hours(-1, 2))
    world.certify_again(world.registry, world.holder, holder_certificate(world), change={"serial": der.integer(6)})
    reseal(world.holder)
    reseal(world.registry)
    served.publish()
    assert holdmark.json("validate", *served.flags)["payloads"] == 3
    proofs = b"".join(row[0] for row in query_cache(holdmark, "SELECT proved FROM point"))
    assert all(sha256(content).digest() in proofs for ca in world.cas for content in ca.files.values())
    return served


def outcome(holdmark, *flags, **options):
    report = holdmark.json("validate", *flags, "--vrps", "a.csv", "--force", **options)
    return report["payloads"], (holdmark.folder / "a.csv").read_text(), report["findings"], report["counts"]


@pytest.mark.parametrize("change, payloads", CHANGES.values(), ids=CHANGES)
def test_after_a_change(holdmark, warm, change, payloads):
    change(warm.world)
    warm.publish()
    full = outcome(holdmark, *warm.world.flags)
    assert full[0] == payloads
    assert outcome(holdmark, *warm.flags) == full == outcome(holdmark, *warm.flags, "--offline")


def test_after_time_has_passed(holdmark, warm, clock):
    later = {"env": clock.at("+3h")}
    full = outcome(holdmark, *warm.world.flags, **later)
    assert full[0] == 2 and outcome(holdmark, *warm.flags, **later) == full


def test_new_signatures_are_still_checked(holdmark, warm):
    forged_crl(warm.world)
    warm.publish()
    [finding] = outcome(holdmark, *warm.flags)[2]
    assert finding["kind"] == "earlier-copy" and "not issued by this CA" in finding["problem"]["message"]


def test_a_remembered_roa_must_still_be_there(holdmark, warm):
    del warm.world.holder.files["a.roa"]
    warm.publish()
    [finding] = outcome(holdmark, *warm.flags)[2]
    assert finding["kind"] == "earlier-copy" and "a.roa" in finding["problem"]["message"]


def test_damaged_proofs_prove_nothing(holdmark, warm):
    for row, proved in query_cache(holdmark, "SELECT rowid, proved FROM point"):
        damaged = proved.replace(bytes([192, 0, 2, 0, 24]), bytes([192, 0, 2, 0, 25]))
        query_cache(holdmark, "UPDATE point SET proved = ? WHERE rowid = ?", damaged, row)
    assert query_cache(holdmark, "SELECT count(*) FROM point WHERE instr(proved, x'c000020019')") == [(1,)]
    assert outcome(holdmark, *warm.flags) == outcome(holdmark, *warm.world.flags)
