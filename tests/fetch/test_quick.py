"""`verify --quick` fetches only the path. It can find a checklist valid, and decides nothing else."""

import pytest

from support.cache import age_cache
from support.forge import LETTER, der, keys, objects, reseal, sign
from support.product import codes

QUICK = ["path.quick"]


@pytest.fixture
def busy(served):
    """The registry has other members, and the holder has other files."""
    world = served.world
    served.sibling = world.add(world.registry, ["192.0.3.0/24"], [])
    served.holder.files["a.roa"] = b"not on the path"
    reseal(world.registry), reseal(served.holder)
    served.publish()
    with served.rsyncd() as served.daemon:
        yield served


def sent(served, since=0):
    return sorted(name.rsplit("/")[-1] for name in served.daemon.sent()[since:])


def certificate(ca):
    return ca.cert_uri.rsplit("/")[-1]


def lose(served, name):
    """From rsync and RRDP alike."""
    next(served.world.mirror.rglob(name)).unlink()
    served.rrdp.update({uri: data for uri, data in served.world.objects().items() if not uri.endswith(name)})


def signed_by(served, ca, prefix="192.0.2.0/24", **options):
    served.holdmark.write("checklist.sig", sign(ca, {"letter.txt": LETTER}, [prefix], [], **options))
    return served


def test_only_the_path_is_fetched_and_the_warning_says_so(holdmark, busy):
    report = busy.verify("--quick", "--evidence", "evidence.zip")
    assert codes(report, "warnings") == QUICK and "not looked for" in report["warnings"][0]["message"]
    world = busy.world
    path = [name for ca in (world.anchor, world.registry, busy.holder) for name in (ca.manifest_name, ca.crl_name)]
    assert sent(busy) == sorted([*path, certificate(world.registry), certificate(busy.holder)])
    assert busy.web.requests == ["/ta.cer"]
    holdmark.run("verify", "evidence.zip", "--offline", *busy.flags)


@pytest.mark.parametrize("flags", [[], ["--offline"]])
def test_what_it_fetched_is_never_a_whole_point(holdmark, busy, flags):
    lose(busy, "a.roa")
    assert codes(busy.verify("--quick"), "warnings") == QUICK
    expected = "cache.missing" if flags else "manifest.file-missing"
    assert codes(busy.verify(*flags, later=False, exit=3)) == [expected]
    assert holdmark.json("validate", *busy.flags, *flags, exit=None)["counts"]["manifests"] == (0 if flags else 3)


def test_it_does_not_displace_the_last_good_copy(busy):
    busy.verify()
    busy.holder.files["b.roa"] = b"new"
    reseal(busy.holder)
    busy.publish()
    lose(busy, "b.roa")
    assert codes(busy.verify("--quick"), "warnings") == QUICK
    assert codes(busy.verify(), "warnings") == ["point.earlier-copy"]


def test_it_reuses_its_own_copy_and_refreshes_it_for_another_signer(busy):
    busy.verify("--quick")
    before = len(sent(busy))
    for flags in ([], ["--offline"]):
        assert codes(busy.verify("--quick", *flags, later=False), "warnings") == QUICK and not sent(busy, before)
    report = signed_by(busy, busy.sibling, "192.0.3.0/24").verify("--quick", later=False)
    # The letter still names the first holder's prefix.
    assert codes(report, "warnings") == ["letter.not-covered", *QUICK]
    assert [name for name in sent(busy, before) if name.endswith(".cer")] == [certificate(busy.sibling)]


@pytest.mark.parametrize("is_known", [False, True])
def test_two_checklists_cost_their_two_paths(holdmark, busy, is_known):
    registry = busy.world.registry
    registry.files["stranger.cer"] = b"not on either path"
    reseal(registry), busy.publish()
    holdmark.write("other.sig", sign(busy.sibling, {"letter.txt": LETTER}, ["192.0.3.0/24"], []))
    if is_known:
        busy.verify("--quick")
    report = holdmark.json("verify", "other.sig", "checklist.sig", "letter.txt", "--quick", *busy.flags)
    assert codes(report, "warnings") == QUICK
    assert certificate(busy.sibling) in sent(busy) and "stranger.cer" not in sent(busy)


def test_many_reviews_ask_for_their_registrys_point_only_a_few_times(holdmark, busy):
    registry = busy.world.registry
    for prefix in (f"192.0.{n}.0/24" for n in range(4, 12)):
        holdmark.write("a.sig", sign(busy.world.add(registry, [prefix], []), {"letter.txt": LETTER}, [prefix], []))
        reseal(registry), busy.publish()
        holdmark.run("review", "open", prefix, "--require", prefix, "--no-challenge")
        holdmark.run("review", "answer", prefix, "a.sig", "letter.txt", *busy.flags)
    before = len(busy.daemon.sent())
    report = holdmark.json("review", "check", "--quick", *busy.flags)
    assert [review["state"] for review in report["reviews"]] == ["valid"] * 8
    assert 1 <= sent(busy, before).count(registry.manifest_name) <= 4


def test_its_copy_is_no_grounds_for_no_path(busy):
    busy.verify("--quick")
    signed_by(busy, busy.sibling, "192.0.3.0/24")
    for flags in ([], ["--quick"]):
        busy.verify("--offline", *flags, later=False, exit=3)


def test_a_wrong_or_hostile_hint_leads_to_the_full_check(busy):
    base = busy.world.registry.base
    wrong = objects.issuer_extensions(keys.fresh(), busy.sibling.cert_uri, busy.holder.base + "a.crl")["aia"]
    assert signed_by(busy, busy.holder, extensions={"aia": wrong}).verify("--quick")["warnings"] == []
    for name in ("*.cer", "../2/a.roa", "a.cer\nrepo/2/a.roa"):
        busy.holdmark.run("cache", "clear")
        before = len(sent(busy))
        location = der.seq(der.oid("1.3.6.1.5.5.7.48.2"), objects.uri(base + name))
        hostile = objects.extension("1.3.6.1.5.5.7.1.1", der.seq(location))
        signed_by(busy, busy.holder, extensions={"aia": hostile}).verify("--quick", exit=None)
        assert "a.roa" not in sent(busy, before)


def test_a_stranger_is_invalid_only_after_the_full_check(busy):
    stranger = busy.world.add(busy.world.registry, ["192.0.2.0/24"], [])
    report = signed_by(busy, stranger).verify("--quick", exit=1)
    assert (codes(report), report["warnings"]) == (["path.no-issuer"], [])
    assert certificate(busy.sibling) in sent(busy)


def test_a_revocation_that_it_saw_is_remembered(holdmark, busy):
    before = busy.world.objects()
    signed = holdmark.write("other.sig", sign(busy.holder, {"letter.txt": LETTER}, serial=78))
    busy.revoke()
    assert codes(holdmark.json("verify", signed, "--quick", *busy.flags), "warnings") == QUICK
    for name in (busy.holder.manifest_name, busy.holder.crl_name):
        next(busy.world.mirror.rglob(name)).write_bytes(before[busy.holder.base + name])
    for flags in (["--quick"], []):
        assert codes(busy.verify(*flags, exit=1)) == ["certificate.revoked"]


def test_a_wide_folder_above_the_signers_parent_is_fetched_whole_and_only_once(holdmark, busy):
    """The checklist names only its issuer's certificate, so nothing tells which one is needed further up."""
    busy.world.anchor.files.update({f"{n}.cer": b"x" for n in range(120)})
    reseal(busy.world.anchor)
    busy.publish()
    for count in (1, 1):
        age_cache(holdmark, 660)
        assert codes(busy.verify("--quick"), "warnings") == QUICK and sent(busy).count("7.cer") == count
    assert "a.roa" not in sent(busy)


def test_without_rsync_it_takes_rrdp(served):
    assert codes(served.verify("--quick"), "warnings") == QUICK and served.fetched() == ["snapshot-1"]


def test_it_works_on_a_mirror_and_at_another_time(holdmark, busy):
    lose(busy, "a.roa")
    for flags in (["--mirror", busy.world.mirror], ["--at", "2030-01-01"]):
        assert codes(busy.verify("--quick", *flags), "warnings") == QUICK
        busy.verify(*flags, exit=3)
    assert not holdmark.home.exists()
