"""Verdicts while the repositories change, break, go back or cannot be reached."""

import subprocess
import sys
from datetime import datetime, timedelta

import pytest

from support import BINARIES, TOOLS, program
from support.cache import age_cache
from support.forge import LETTER, add_roa, der, file_of, hours, keys, lose_a_file, objects, reseal, sign
from support.product import Holdmark, codes

REVOKED = ["certificate.revoked"]


def test_the_five_stories_of_the_shared_checker_end_rightly():
    program("faketime")
    command = [sys.executable, TOOLS / "check-changing-world", BINARIES / "holdmark"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout.strip(), done.returncode) == ("5 of 5 right", 0), done.stderr


def alter_a_file(ca):
    ca.files["other.roa"] = b"listed"
    reseal(ca)
    ca.files["other.roa"] = b"served"


def go_back(ca):
    reseal(ca, number=0)


BREAKS = {
    "file-missing": lose_a_file,
    "file-altered": alter_a_file,
    "stale": lambda ca: reseal(ca, hours(-3, -1)),
    "premature": lambda ca: reseal(ca, hours(1, 24)),
    "number-went-back": go_back,
}


@pytest.fixture
def numbered(served):
    """The holder's certificate has serial 6 and the registry's 5; the checklist's is 77."""
    world = served.world
    for parent, child, serial in ((world.anchor, world.registry, 5), (world.registry, world.holder, 6)):
        world.certify_again(parent, child, file_of(child), change={"serial": der.integer(serial)})
        reseal(parent)
    served.publish()
    return served


def revoke(world, what):
    ca, serial = {"checklist": (world.holder, 77), "issuer": (world.registry, 6), "registry": (world.anchor, 5)}[what]
    ca.revoked.append(serial)
    return ca


@pytest.mark.parametrize("what", ["checklist", "issuer", "registry"])
@pytest.mark.parametrize("fault", BREAKS.values(), ids=BREAKS)
def test_a_revocation_on_a_failed_point_counts_and_outlasts_a_replay(numbered, what, fault):
    served, before = numbered, numbered.world.objects()
    served.verify()
    fault(revoke(served.world, what))
    served.publish()
    assert codes(served.verify(exit=1)) == REVOKED
    assert codes(served.verify("--offline", exit=1)) == REVOKED
    served.rrdp.update(before)
    assert codes(served.verify(exit=1)) == REVOKED
    served.web.files.clear()
    assert codes(served.verify(exit=1)) == REVOKED


@pytest.mark.parametrize("what", ["checklist", "issuer", "registry"])
def test_it_counts_with_no_earlier_copy_too(holdmark, numbered, what):
    lose_a_file(revoke(numbered.world, what))
    numbered.publish()
    assert codes(holdmark.json("verify", "checklist.sig", *numbered.world.flags, exit=1))[0] == "certificate.revoked"
    assert codes(numbered.verify(exit=1))[0] == "certificate.revoked"


def test_a_revoked_checklist_stays_invalid_when_every_copy_has_gone_stale(served, clock):
    served.holder.revoked.append(77)
    for ca in served.world.cas:
        reseal(ca, hours(-1, 2))
    served.publish()
    served.verify(exit=1)
    assert codes(served.verify("--offline", exit=1, env=clock.at("+3h"))) == REVOKED


def forge_crl(ca):
    real, ca.key.private = ca.key.private, keys.fresh().private
    ca.issue_crl()
    ca.key.private = real
    del ca.files[ca.manifest_name]
    ca.issue_manifest(hours(-1, 24), {"number": der.integer(9)})


def forge_manifest(ca):
    reseal(ca)
    ca.files[ca.manifest_name] = ca.files[ca.manifest_name][:-1] + bytes([ca.files[ca.manifest_name][-1] ^ 1])


@pytest.mark.parametrize("fault", [forge_crl, forge_manifest, lambda ca: ca.issue_crl()], ids=["crl", "mft", "hash"])
def test_a_crl_that_is_forged_or_not_listed_revokes_nothing(served, fault):
    served.verify()
    served.holder.revoked.append(77)
    fault(served.holder)
    served.publish()
    assert codes(served.verify(), "warnings") == ["point.earlier-copy"]


@pytest.mark.parametrize("name", ["same", "another"])
def test_a_certificate_that_was_revoked_to_be_replaced_refutes_nothing(numbered, name):
    world = numbered.world
    numbered.verify()
    del world.registry.files[file_of(world.holder)]
    world.certify_again(world.registry, world.holder, file_of(world.holder) if name == "same" else "another.cer")
    lose_a_file(revoke(world, "issuer"))
    numbered.publish()
    assert codes(numbered.verify(exit=3)) == ["path.replacement-unread"]
    reseal(world.registry)
    numbered.publish()
    numbered.verify()


def test_the_former_holders_revocation_does_not_refute_the_new_one(holdmark, numbered):
    world = numbered.world
    numbered.verify()
    buyer = world.add(world.registry, world.holder.ips, world.holder.asns)
    holdmark.write("checklist.sig", sign(buyer, {"letter.txt": LETTER}))
    lose_a_file(revoke(world, "issuer"))
    numbered.publish()
    assert codes(numbered.verify(exit=3)) == ["path.old-copy"]


def test_the_evidence_of_such_a_revocation_never_gives_valid(holdmark, served, tmp_path):
    before, other = served.world.objects(), Holdmark(tmp_path / "other")
    served.verify()
    lose_a_file(revoke(served.world, "checklist"))
    served.publish()
    served.verify("--evidence", "seen.zip", exit=1)
    served.rrdp.update(before)
    served.verify("--evidence", "remembered.zip", exit=1)
    for name, exit, code in (("remembered.zip", 3, "manifest.missing"), ("seen.zip", 1, "certificate.revoked")):
        assert codes(other.json("verify", holdmark.folder / name, "--offline", *served.flags, exit=exit)) == [code]


def test_a_time_before_the_revocation_is_judged_without_it(served):
    served.verify()
    served.holder.revoked.append(77)
    served.holder.files["other.roa"] = b"listed, not served"
    reseal(served.holder, hours(-1, 24))
    del served.holder.files["other.roa"]
    served.publish()
    served.verify(exit=1)
    served.verify("--offline", "--at", hours(-2, 0)[0].isoformat())
    served.verify("--offline", "--at", hours(0, 0)[0].isoformat(), exit=1)


def test_validate_keeps_the_last_good_copy_whole_but_tells_verify(holdmark, served):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24", serial=8)
    reseal(served.holder)
    served.publish()
    before = served.world.objects()
    holdmark.run("validate", *served.flags)
    served.holder.revoked += [8, 77]
    lose_a_file(served.holder)
    served.publish()
    report = holdmark.json("validate", *served.flags)
    assert (report["payloads"], [finding["kind"] for finding in report["findings"]]) == (1, ["earlier-copy"])
    served.rrdp.update(before)
    assert codes(served.verify(exit=1)) == REVOKED


def new_holder(world):
    return sign(world.add(world.registry, ["192.0.3.0/24"], []), {"letter.txt": LETTER}, ["192.0.3.0/24"], [])


def new_prefix(world):
    world.holder.ips = ["192.0.2.0/23", "2001:db8::/48"]
    world.certify_again(world.registry, world.holder, file_of(world.holder))
    return sign(world.holder, {"letter.txt": LETTER}, ["192.0.3.0/24"], [])


@pytest.mark.parametrize("change", [new_holder, new_prefix])
def test_old_data_never_shows_that_a_path_is_absent(holdmark, served, change):
    before = served.world.objects()
    served.verify("--evidence", "evidence.zip")
    holdmark.write("checklist.sig", change(served.world))
    age_cache(holdmark, 4 * 3600 - 660)

    offline = served.verify("--offline", exit=3)
    assert codes(offline) == ["path.old-cache"] and "4 hours old" in offline["problems"][0]["message"]
    assert offline["data_age_seconds"] >= 4 * 3600 and "without --offline" in offline["problems"][0]["remedy"]

    served.web.files.clear()
    down = served.verify(exit=3)
    assert codes(down) == ["path.old-copy"] and "404" in down["problems"][0]["message"]

    served.web.files["/ta.cer"] = served.world.anchor_certificate
    lose_a_file(served.world.registry)
    served.publish()
    assert "other.roa" in served.verify(exit=3)["problems"][0]["message"]

    served.rrdp.update(before)
    assert "does not follow" in served.verify(exit=3)["problems"][0]["message"]

    reseal(served.world.registry)
    served.publish()
    served.verify()


def test_an_expired_certificate_in_the_cache_may_have_been_renewed(served, clock):
    world = served.world
    world.certify_again(world.registry, world.holder, file_of(world.holder), period=hours(-1, 2))
    reseal(world.registry)
    served.publish()
    served.verify()
    assert codes(served.verify("--offline", exit=3, env=clock.at("+3h"))) == ["path.old-cache"]


def test_an_old_anchor_certificate_does_not_show_that_the_anchor_lacks_resources(holdmark, served):
    anchor = served.world.anchor
    anchor.ips = ["192.0.0.0/8", "2001:db8::/32"]
    served.web.files["/ta.cer"] = anchor.self_signed()
    holdmark.write("checklist.sig", sign(served.holder, {"letter.txt": LETTER}, ["198.51.100.0/24"], []))
    assert codes(served.verify(exit=1)) == ["path.no-issuer"]
    assert codes(served.verify("--offline", exit=3)) == ["path.old-cache"]


def test_a_number_that_went_back_is_taken_once_the_remembered_manifest_has_expired(holdmark, served, clock):
    served.holder.revoked.append(78)
    reseal(served.holder, hours(-2, 2), 100)
    served.publish()
    served.verify()
    served.holder.revoked.clear()
    reseal(served.holder, hours(-1, 48), 1)
    served.publish()
    assert codes(served.verify(), "warnings") == ["point.earlier-copy"]
    later = {"env": clock.at("+3h")}
    for _ in range(2):
        assert codes(served.verify(**later), "warnings") == ["manifest.went-back"]
    assert codes(holdmark.json("validate", *served.flags, **later), "warnings") == ["manifest.went-back"]
    reseal(served.holder, hours(0, 48), 2)
    served.publish()
    assert served.verify(**later)["warnings"] == []
    holdmark.write("checklist.sig", sign(served.holder, {"letter.txt": LETTER}, serial=78))
    assert codes(served.verify(exit=1, **later)) == REVOKED


def test_a_manifest_that_was_dated_years_ahead_does_not_haunt_those_after_it(served):
    reseal(served.holder, hours(20_000, 20_024))
    served.publish()
    served.verify(exit=3)
    reseal(served.holder, hours(-1, 24))
    served.publish()
    assert served.verify()["warnings"] == []


def rename_manifest(world, name, period):
    holder = world.holder
    del holder.files[holder.manifest_name]
    holder.__class__ = type("Renamed", (type(holder),), {"manifest_name": name})
    reseal(holder, period, 1)
    extensions = {**holder._own_extensions(), **world.registry._issuer_extensions()}
    world.registry.files[file_of(holder)] = objects.certificate(
        world.registry.key, holder.key, objects.CURRENT, extensions, {}
    )
    reseal(world.registry)


def test_numbers_start_afresh_under_a_new_name_with_an_alert(holdmark, served):
    first = served.holder.manifest_name
    reseal(served.holder, hours(-5, 48), 100)
    served.publish()
    served.verify()
    for start, name, before in ((-4, "second.mft", first), (-3, first, "second.mft")):
        rename_manifest(served.world, name, hours(start, 48))
        served.publish()
        [alert] = served.verify()["warnings"]
        assert (alert["code"], alert["rule"]) == ("manifest.renamed", "RFC 9981 section 2") and before in alert[
            "message"
        ]
        assert "(manifest.renamed)" in holdmark.run("validate", *served.flags).stdout


@pytest.mark.parametrize(
    "second, wins", [((-2, 48), "second"), ((-2, 96), "first"), ((-1, 96), "second"), ((-3, 48), "first")]
)
def test_of_two_anchor_certificates_the_later_then_the_shorter_lived_wins(served, second, wins):
    anchor, (now, _) = served.world.anchor, hours(0, 0)
    periods = {"first": (-2, 72), "second": second}
    periods = {name: [now + timedelta(hours=n) for n in period] for name, period in periods.items()}
    for period in periods.values():
        served.web.files["/ta.cer"] = objects.certificate(anchor.key, anchor.key, period, anchor._own_extensions(), {})
        expires = served.verify()["path"][0]["expires"]
    assert datetime.fromisoformat(expires) == periods[wins][1]


def test_the_verdict_says_who_vouches_and_a_file_name_cannot_pose_as_a_registry(holdmark, served):
    served.flags[1] = holdmark.write("ripe.tal", served.world.tal.read_text())
    report = served.verify()
    assert report["registry"] is None and "your trust anchor ripe, which is none of the five" in report["summary"]
    said = holdmark.run("verify", "checklist.sig", *served.flags).stdout
    assert "Trust anchor   ripe" in said and "RIPE NCC" not in said
