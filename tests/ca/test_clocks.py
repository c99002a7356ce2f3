"""A clock that is a little slow, or a day fast."""

from ca.harness import crls, revoked, seen_by
from support.peers import RpkiClient
from support.product import codes


def test_a_slow_clock_does_not_take_the_manifests_time_back(ca, registry, clock):
    ca.add(ca.route(1))
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, ca) == {ca.route(1)}
        (before,), roas = crls(ca.stored()), {der for uri, der in ca.stored().items() if uri.endswith(".roa")}
        ca.add(ca.route(2), env=clock.at("-7m"))
        (after,) = crls(ca.stored())
        assert after.last_update_utc > before.last_update_utc and roas < set(ca.stored().values())
        assert seen_by(client, ca) == {ca.route(1), ca.route(2)}


def test_a_revocation_is_stored_whatever_the_clock_says(ca, registry, clock):
    serial = ca.json("sign", "--text", "x", "--resources", ca.asn, "--expires", "2h", "--out", "a.sig")["serial"]
    report = ca.json("checklist", "revoke", serial, env=clock.at("+1d"), exit=1)
    assert set(codes(report)) == {"clock.skew"} and report["checklist"]["status"] == "revocation-pending"
    ca.sync()
    (crl,) = crls(ca.stored())
    assert serial in revoked(ca.stored()) and all(entry.revocation_date_utc < crl.next_update_utc for entry in crl)
    with RpkiClient(registry.tal) as client:
        seen_by(client, ca)
        assert not client.accepts(ca.folder / "a.sig")
    assert "certificate.revoked" in codes(ca.verify("a.sig", exit=1))


def test_so_is_one_of_the_practice_ca(holdmark, clock):
    holdmark.run("practice")
    holdmark.run("sign", "--text", "x", "--resources", "AS64496", "--expires", "2h")
    holdmark.run("checklist", "revoke", "checklist.sig", env=clock.at("+1d"))
    assert holdmark.json("verify", "checklist.sig", "--text", "x", "--practice", exit=1)["verdict"] == "invalid"
