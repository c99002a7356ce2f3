"""Whether a recipient will accept a checklist, as the signer is told it under a real Krill."""

import shutil
import time
from datetime import UTC, datetime, timedelta

import pytest

from ca.imported import ACCEPTED, REFUSED, UNKNOWN, KrillCa, outage, recipients
from support.product import codes


@pytest.fixture
def krill(holdmark, registry):
    krill = KrillCa(registry, holdmark.folder)
    holdmark.flags = registry.flags
    holdmark.run("ca", "import", krill.name, "--krill", registry.data)
    return krill


def sign(holdmark, resources, *flags, out="a.sig", **options):
    holdmark.write("loa.txt", "We authorise you.\n")
    return holdmark.json("sign", "loa.txt", "--resources", resources, "--out", out, "--force", *flags, **options)


def others_find(holdmark, registry, name="a.sig"):
    return recipients(registry, holdmark.folder / name, holdmark.folder / "loa.txt")


def statuses(holdmark):
    """Oldest first."""
    return [one["status"] for one in reversed(holdmark.json("checklist", "list")["checklists"])]


def check(holdmark, name, registry, *flags, **options):
    return holdmark.json("ca", "check", name, "--tal", registry.tal, *flags, **options)


def test_a_checked_signature_answers_three_questions(holdmark, registry, krill):
    unchecked = sign(holdmark, krill.kept)
    assert unchecked["outlook"]["accepted"] == "unknown" and "sign.irrevocable" in codes(unchecked, "warnings")
    said = holdmark.run("sign", "loa.txt", "--resources", krill.kept, "--check", "--tal", registry.tal).stdout
    assert "Will it verify? Yes" in " ".join(said.split()) and "Until when?" in said and "Krill has no command" in said
    assert others_find(holdmark, registry, "checklist.sig") == ACCEPTED
    assert check(holdmark, krill.name, registry)["verdict"] == "valid"
    assert sign(holdmark, krill.kept)["outlook"]["accepted"] == "unknown"
    letter = ("letter", "--holder", "H", "--authorise", "A", "--origin", "AS1", "--resources", krill.kept)
    assert holdmark.json(*letter, "--out", "l.pdf", "--check", "--tal", registry.tal)["outlook"]["accepted"] == "yes"


def test_a_key_that_krill_rolls_is_followed(holdmark, registry, krill):
    serial = sign(holdmark, krill.kept)["serial"]
    krill.stage()
    assert "krill.rolling" in codes(sign(holdmark, krill.kept, out="b.sig"), "warnings")
    krill.roll()
    assert others_find(holdmark, registry) == REFUSED
    assert statuses(holdmark) == ["ended", "ended"]
    assert codes(holdmark.json("ca", "status", exit=1)) == ["krill.rolled"]

    assert sign(holdmark, krill.kept, "--check", "--tal", registry.tal, out="c.sig", exit=1)["problems"]
    assert codes(sign(holdmark, krill.kept, out="c.sig", exit=1)) == ["ca.certificate-revoked"]
    assert not (holdmark.folder / "c.sig").exists() and len(statuses(holdmark)) == 2

    followed = holdmark.json("ca", "import", krill.name, "--again")
    assert serial in [one["serial"] for one in followed["ended"]] and len(followed["ended"]) == 2
    holdmark.run("ca", "status")
    sign(holdmark, krill.kept, "--check", "--tal", registry.tal, out="c.sig")
    assert others_find(holdmark, registry, "c.sig") == ACCEPTED
    assert statuses(holdmark) == ["ended", "ended", "active"]


def test_a_revoked_ca_signs_nothing_once_that_was_seen(holdmark, registry, krill):
    sign(holdmark, krill.kept)
    krill.be_revoked()
    assert others_find(holdmark, registry) == REFUSED
    assert check(holdmark, krill.name, registry, exit=1)["verdict"] == "invalid"
    assert statuses(holdmark) == ["ended"]
    holdmark.run("practice", "--resources", krill.kept)
    assert codes(sign(holdmark, krill.kept, exit=1)) == ["ca.certificate-revoked"]
    holdmark.run("ca", "import", krill.name, "--krill", registry.data)
    assert sign(holdmark, krill.kept)["outlook"]["accepted"] == "no"


def test_a_lost_block_ends_only_its_own_checklists(holdmark, registry, krill):
    sign(holdmark, krill.kept)
    sign(holdmark, krill.other, out="b.sig")
    krill.entitle(krill.kept)
    assert [others_find(holdmark, registry, name) for name in ("a.sig", "b.sig")] == [ACCEPTED, REFUSED]
    assert statuses(holdmark) == ["active", "resources-lost"]
    assert krill.other in check(holdmark, krill.name, registry, exit=1)["problems"][0]["message"]
    checked = ("--check", "--tal", registry.tal)
    assert krill.other in sign(holdmark, krill.other, *checked, exit=1)["problems"][0]["message"]
    assert sign(holdmark, krill.kept, *checked)["outlook"]["accepted"] == "yes"
    assert sign(holdmark, krill.other)["outlook"]["accepted"] == "no"

    krill.entitle(f"{krill.kept},{krill.other}")
    assert holdmark.json("ca", "import", krill.name, "--again")["ended"] == []
    assert statuses(holdmark) == ["active"] * 4 and others_find(holdmark, registry, "b.sig") == ACCEPTED


def test_a_repository_that_is_down_is_not_known_whatever_the_cache_has(holdmark, registry, krill):
    checked = ("--check", "--tal", registry.tal)
    assert sign(holdmark, krill.kept, *checked)["outlook"]["accepted"] == "yes"
    with outage(registry):
        report = sign(holdmark, krill.kept, *checked)
        assert report["outlook"]["accepted"] == "unknown" and len(report["warnings"]) > 1
        assert others_find(holdmark, registry) == UNKNOWN
        assert check(holdmark, krill.name, registry, exit=3)["verdict"] == "undetermined"


def test_deleting_an_imported_key_ends_no_checklist(holdmark, registry, krill):
    sign(holdmark, krill.kept)
    holdmark.run("ca", "retire", krill.name)
    assert others_find(holdmark, registry) == ACCEPTED and statuses(holdmark) == ["active"]


def test_an_old_copy_of_krills_folder_ends_nothing(holdmark, registry):
    krill, copy = KrillCa(registry, holdmark.folder), holdmark.folder / "copy"

    def take(target):
        for name in ("ca_objects", "keys"):
            shutil.copytree(registry.data / name, target / name, dirs_exist_ok=True)

    take(holdmark.folder / "old")
    # Certificates are dated to the second.
    time.sleep(1)
    krill.roll()
    take(copy)
    holdmark.run("ca", "import", krill.name, "--krill", copy)
    sign(holdmark, krill.kept)
    shutil.rmtree(copy)
    assert "krill.unread" in codes(holdmark.json("ca", "status")["cas"][0], "warnings")
    (holdmark.folder / "old").rename(copy)
    assert statuses(holdmark) == ["active"]
    holdmark.run("ca", "import", krill.name, "--again", exit=1)


def test_a_checklist_has_not_ended_until_the_parent_has_revoked_its_key(ca):
    ca.write("loa.txt", "x")
    sign(ca, ca.asn)
    ca.relay.fault = lambda path, body: 503 if b'type="revoke"' in body else None
    ca.run("ca", "roll", ca.name, "--now", exit=3)
    ca.settle()
    assert others_find(ca, ca.registry) == ACCEPTED
    assert statuses(ca) == ["revocation-pending"]
    assert not check(ca, ca.name, ca.registry, exit=1)["visible"]
    ca.relay.fault = lambda path, body: None
    ca.sync()
    ca.registry.wait_until_idle()
    assert statuses(ca) == ["ended"] and others_find(ca, ca.registry) == REFUSED
    assert check(ca, ca.name, ca.registry, "--wait", 30)["visible"]


def test_a_checklist_ends_when_its_key_is_due_to_go(ca):
    signed = sign(ca, ca.asn)
    assert signed["ends_at"] == signed["expires_at"]
    ca.run("ca", "roll", ca.name)
    (listed,) = ca.json("checklist", "list")["checklists"]
    left = datetime.fromisoformat(listed["ends_at"]) - datetime.now(UTC)
    assert listed["status"] == "active" and timedelta(hours=23) < left <= timedelta(days=1)
    assert listed["ends_at"][:10] in ca.run("checklist", "list").stdout


def test_the_world_cannot_see_a_revocation_that_is_not_published(ca):
    serial = sign(ca, ca.asn)["serial"]
    ca.settle()
    assert ca.json("ca", "check", ca.name, "--wait", 30)["visible"]
    ca.relay.fault = lambda path, body: 503
    said = ca.run("checklist", "revoke", serial, exit=3).stdout
    assert "Nothing is lost" not in said + ca.run("ca", "status", exit=1).stdout
    assert not ca.json("ca", "check", ca.name, exit=1)["visible"]
    assert "loa.txt" in check(ca, ca.name, ca.registry, exit=1)["problems"][0]["message"]


def test_a_certificate_that_the_parent_has_yet_to_publish_is_not_known(newcomer, registry):
    ca, mirror = newcomer, newcomer.folder / "mirror"
    registry.wait_until_idle()
    host = mirror / f"localhost:{registry.port + 1}"
    shutil.copytree(registry.data / "repo/rsync/current", host / "repo")
    shutil.copytree(registry.folder / "ta", host / "ta")
    ca.enrol()
    report = sign(ca, ca.asn, "--check", "--tal", registry.tal, "--mirror", mirror)
    assert "path.not-published-yet" in codes(report, "warnings") and report["outlook"]["accepted"] == "unknown"
    ca.settle()
    assert sign(ca, ca.asn, "--check", "--tal", registry.tal)["outlook"]["accepted"] == "yes"

    registry.krillc("children", "remove", "--ca", "testbed", "--child", ca.name)
    registry.wait_until_idle()
    assert not check(ca, ca.name, registry, exit=1)["visible"]
    assert statuses(ca) == ["ended", "ended"] and ca.status()["needs_attention"]
    sign(ca, ca.asn)


def test_a_revocation_by_another_copy_is_learnt(ca):
    serial = sign(ca, ca.asn)["serial"]
    ca.settle()
    twin = ca.twin()
    twin.sync()
    twin.run("checklist", "revoke", serial)
    twin.settle()
    check(ca, ca.name, ca.registry, exit=1)
    assert others_find(ca, ca.registry) == REFUSED and statuses(ca) == ["revoked"]
