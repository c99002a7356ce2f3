"""Verifying through an Erik relay, which is trusted for nothing."""

import gzip
import shutil
import time

import pytest

from ca.imported import take_key
from support import shared_path
from support.forge import LETTER, add_roa, der, erik, file_of, hours, objects, reseal, revoke_ca, sign
from support.office import Erik, widen
from support.product import CAPPED, codes, not_yes
from support.servers import Listener, Web

ASKED = "--require", "192.0.2.0/24"
INDEX = erik.index_path("localhost")
MODES = pytest.mark.parametrize("mode", [[], ["--quick"]], ids=["full", "quick"])


@pytest.fixture
def relay(served, erik_relay):
    served.flags += erik_relay.flags
    return erik_relay


@MODES
@pytest.mark.parametrize("name, exit", [("good.sig", 0), ("revoked.sig", 1)])
def test_a_relay_that_rpkitouch_laid_out(holdmark, tls, mode, name, exit):
    samples = shared_path("samples/erik/relay")
    shutil.copytree(samples / "well-known", holdmark.folder / "relay/.well-known")
    with Web(tls, holdmark.folder / "relay") as web:
        web.files["/test.cer"] = (samples / "test.cer").read_bytes()
        # Its own address is not on loopback, so it is left out.
        tal = holdmark.write(
            "test.tal", f"{web.url}/test.cer\n\n" + (samples / "test.tal").read_text().split("\n\n")[1]
        )
        flags = "--tal", tal, "--relay", web.url, "--allow-local", "--https-root", web.root
        report = holdmark.json("verify", samples / name, samples / "letter.txt", *mode, *flags, exit=exit)
    assert codes(report) == ["certificate.revoked"] * exit and report["relay"] == web.url


@MODES
def test_every_point_comes_from_the_relay_and_counts_as_current(served, relay, mode):
    with Listener(served.rsync_port) as rsync:
        report = served.verify(*mode, *ASKED)
        assert served.web.requests == ["/ta.cer"] and not rsync.was_contacted()
    assert report["checks"]["current"] == {
        "relay": relay.url,
        "state": "yes",
        "message": f"Fetched just now through the relay {relay.url}.",
    }
    assert codes(report, "warnings") == ["path.quick"] * len(mode)
    relay.requests.clear()
    served.verify(*mode)
    assert (relay.requests, relay.not_modified) == ([INDEX], 1)
    served.revoke()
    relay.update()
    assert codes(served.verify(*mode, exit=1)) == ["certificate.revoked"]
    assert len([path for path in relay.requests if path in map(erik.path_of, served.world.objects().values())]) == 2


def test_a_relay_is_neither_asked_nor_read_unless_it_is_named(holdmark, served, erik_relay):
    served.verify(*erik_relay.flags)
    assert served.verify("--offline", later=False)["relay"] == erik_relay.url
    erik_relay.requests.clear()
    assert served.verify(later=False)["relay"] is None and served.fetched() == ["snapshot-1"]
    assert not erik_relay.requests
    assert served.verify(*erik_relay.flags, later=False)["relay"] == erik_relay.url


@pytest.mark.parametrize("neighbours, by_hash, most", [(3000, False, 3), (40, False, 14), (3000, True, 256)])
def test_the_order_of_the_partitions_is_only_a_hint(served, relay, neighbours, by_hash, most):
    relay.update(neighbours, by_hash=by_hash)
    served.verify("--quick")
    own = set(map(erik.path_of, served.world.objects().values()))
    assert 0 < len(set(relay.requests) - own - {INDEX}) <= most and len(set(relay.requests)) == len(relay.requests)
    relay.requests.clear()
    served.verify("--quick")
    assert relay.requests == [INDEX]


def test_gzip_may_come_unasked(served, relay):
    for path, content in relay.files.items():
        relay.files[path] = lambda it, content=content: it.answer(
            200, gzip.compress(content), {"Content-Encoding": "gzip"}
        )
    served.verify()


@MODES
def test_whatever_it_withholds_or_alters_the_verdict_is_undetermined(holdmark, served, relay, mode):
    served.verify(*mode)
    needed, honest = list(relay.requests), dict(relay.files)
    assert len(needed) >= 10
    for path in needed:
        for code, change in (("relay.withheld", None), ("relay.altered", honest[path][:-1] + b"\xff\xff")):
            holdmark.run("cache", "clear", "--forget")
            relay.files = {**honest, path: change}
            report = served.verify(*mode, exit=3)
            assert codes(report) == [code] or path == INDEX
            assert f"The relay {relay.url}" in report["problems"][0]["message"]
    relay.files = honest
    served.verify(*mode, later=False)


def test_a_revocation_is_seen_though_another_file_is_withheld(served, relay):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    served.revoke()
    relay.update()
    del relay.files[relay.path(served.holder, "a.roa")]
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]


@MODES
def test_an_older_copy_never_brings_back_what_was_revoked(holdmark, served, erik_relay, mode):
    served.revoke()
    served.verify(exit=1)
    holdmark.run("cache", "clear")
    assert codes(served.verify(*mode, *erik_relay.flags, exit=1)) == ["certificate.revoked"]


@MODES
@pytest.mark.parametrize("has_expired", [False, True])
def test_an_older_copy_never_brings_back_a_withdrawn_ca(holdmark, served, erik_relay, clock, mode, has_expired):
    """Once the later manifest has expired, a repository's older one would be taken as that of a restored CA."""
    del served.world.registry.files[file_of(served.holder)]
    reseal(served.world.registry, hours(-1, 1))
    served.publish()
    assert codes(served.verify(exit=1)) == ["path.no-issuer"]
    holdmark.run("cache", "clear")
    report = served.verify(*mode, *erik_relay.flags, exit=3, env=clock.at("+3h") if has_expired else None)
    assert codes(report) == ["manifest.not-newer"] and erik_relay.url in report["problems"][0]["message"]


@MODES
def test_what_is_absent_there_is_undetermined(holdmark, served, relay, mode):
    newcomer = served.world.add(served.world.registry, ["192.0.2.0/24"], ["64496"])
    holdmark.write("checklist.sig", sign(newcomer, {"letter.txt": LETTER}))
    assert codes(served.verify(*mode, exit=3)) == ["path.not-at-relay"]
    holdmark.write("checklist.sig", sign(served.holder, {"letter.txt": LETTER}, ips=["192.0.3.0/24"]))
    assert codes(served.verify(*mode, exit=3)) == ["path.not-at-relay"]


def test_a_revoked_ca_is_invalid_unless_its_replacement_is_withheld(holdmark, served, relay):
    registry = served.world.registry
    revoke_ca(registry, served.holder, is_withdrawn=False)
    served.world.certify_again(registry, served.holder, "new.cer", change={"serial": der.integer(4242)})
    reseal(registry)
    relay.update()
    del relay.files[relay.path(registry, "new.cer")]
    served.verify(exit=3)
    del registry.files["new.cer"]
    reseal(registry)
    relay.update()
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]


def listing(served, **change):
    listed = erik.Listed.of(
        served.world.anchor.base + (name := served.world.anchor.manifest_name), served.world.anchor.files[name]
    )
    vars(listed).update(change)
    return erik.partition([listed])


def endless(request):
    request.begin(200)
    while True:
        request.wfile.write(bytes(1 << 16))


LIES = {
    "another host's index": (lambda served: ("rpki.example", [listing(served)]), "relay.other-host"),
    "a longer name": (
        lambda served: ("localhost", [listing(served, uri="rsync://localhost.example/a/b.mft")]),
        "relay.other-host",
    ),
    "257 partitions": (lambda served: ("localhost", [listing(served)] * 257), "relay.bad-list"),
    "no partitions": (lambda served: ("localhost", []), "relay.bad-list"),
    "another key": (lambda served: ("localhost", [listing(served, key=bytes(20))]), "relay.withheld"),
    "another CA's manifest": (
        lambda served: (
            "localhost",
            [listing(served, digest=erik.sha256(served.holder.files[served.holder.manifest_name]).digest())],
        ),
        "relay.altered",
    ),
}


@pytest.mark.parametrize("lie, code", LIES.values(), ids=LIES)
def test_its_lists_are_checked(served, relay, lie, code):
    host, partitions = lie(served)
    relay.files |= {erik.path_of(one): one for one in partitions}
    relay.files[INDEX] = erik.index(host, partitions, der.generalized_time(objects.CURRENT[0]))
    report = served.verify(exit=3)
    assert codes(report) == [code] and relay.url in report["problems"][0]["message"]


def test_endless_answers_are_cut_off(served, relay):
    for path in (relay.path(served.world.anchor, served.world.anchor.manifest_name), INDEX):
        relay.files[path] = endless
        assert codes(served.verify(exit=3, under=CAPPED)) == ["limit.download-size"]


def test_under_a_wide_registry_a_quick_check_stays_quick_whatever_it_finds(holdmark, served, relay):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    other = served.world.add(served.world.registry, ["192.0.2.0/24"], ["64496"])
    reseal(served.holder)
    widen(served, relay)
    assert not_yes(served.verify("--quick", *ASKED, "--origin", "AS64496")) == {}
    assert served.verify("--quick", *ASKED, "--origin", "AS64497")["routes"][0]["state"] == "undetermined"

    holdmark.write("checklist.sig", sign(other, {"letter.txt": LETTER}))
    served.verify("--quick", later=False)
    other.revoked.append(77)
    reseal(other)
    asked = len(relay.requests)
    relay.update()
    assert codes(served.verify("--quick", exit=1)) == ["certificate.revoked"]

    stranger = served.world.add(served.world.registry, ["192.0.2.0/24"], ["64496"])
    holdmark.write("checklist.sig", sign(stranger, {"letter.txt": LETTER}))
    report = served.verify("--quick", exit=3)
    assert codes(report) == ["relay.too-many-requests"] and "1100 requests" in report["problems"][0]["message"]
    assert asked + len(relay.requests) < 40


def test_a_replacement_among_thousands_is_not_taken_for_a_revocation(served, relay):
    revoke_ca(served.world.registry, served.holder, is_withdrawn=False)
    served.world.certify_again(served.world.registry, served.holder, "new.cer", change={"serial": der.integer(4242)})
    widen(served, relay)
    assert codes(served.verify("--quick", exit=3)) == ["path.replacement-unread"]
    assert served.verify()["warnings"] == [] and len(relay.requests) > 1100


def test_the_other_questions_go_through_it_too(holdmark, served, relay):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(served.holder)
    relay.update()
    assert holdmark.json("validate", *served.flags)["payloads"] == 1
    assert (
        holdmark.json("lookup", "192.0.2.0/24", "--origin", "AS64496", *served.flags)["routes"][0]["state"] == "valid"
    )
    holdmark.run("review", "open", "a", *ASKED, "--no-challenge")
    holdmark.run("review", "answer", "a", "checklist.sig", *served.flags)
    served.revoke()
    relay.update()
    holdmark.run("review", "check", *served.flags, exit=1)
    assert set(served.web.requests) == {"/ta.cer"}

    del relay.files[relay.path(served.holder, "a.roa")]
    holdmark.run("cache", "clear")
    report = holdmark.json("lookup", "192.0.2.0/24", "--origin", "AS64496", *served.flags, exit=3)
    assert report["routes"][0]["state"] == "undetermined"


def test_its_address_is_checked_like_any_other(holdmark, served, tls):
    for wrong in ("ftp://localhost", "none"):
        assert codes(served.verify("--relay", wrong, exit=2)) == ["relay.address"]
    with Erik(tls, served.world) as relay:
        served.verify(*relay.flags, "--mirror", served.world.mirror, exit=2)
        served.verify()
        served.flags.remove("--allow-local")
        holdmark.run("cache", "clear")
        assert codes(served.verify(*relay.flags, exit=3)) == ["fetch.local-address"] and not relay.requests


def test_a_revoked_ca_may_have_moved_to_a_parent_that_the_relay_is_behind_for(served, relay):
    world = served.world
    buyer = world.add(world.anchor, ["192.0.0.0/8", "2001:db8::/32"], ["64496"])
    revoke_ca(world.registry, served.holder, is_withdrawn=False)
    reseal(world.anchor), reseal(world.registry), relay.update()
    report = served.verify(exit=3)
    assert codes(report) == ["path.not-at-relay"] and "revoked" in report["problems"][0]["message"]
    world.certify_again(buyer, served.holder, "moved.cer")
    reseal(buyer), relay.update()
    served.verify()


@pytest.mark.parametrize("withheld", ["certificate", "manifest"])
def test_an_earlier_copy_does_not_show_that_a_revoked_ca_has_no_new_parent(holdmark, served, erik_relay, withheld):
    world = served.world
    buyer = world.add(world.anchor, ["192.0.0.0/8", "2001:db8::/32"], ["64496"])
    reseal(world.anchor), served.publish()
    holdmark.run("lookup", "192.0.2.0/24", *served.flags)
    world.certify_again(buyer, served.holder, "moved.cer")
    revoke_ca(world.registry, served.holder, is_withdrawn=False)
    reseal(world.registry), reseal(buyer), erik_relay.update()
    del erik_relay.files[erik_relay.path(buyer, "moved.cer" if withheld == "certificate" else buyer.manifest_name)]
    assert codes(served.verify(*erik_relay.flags, exit=3)) == ["path.old-copy"]

    certificate = buyer.files.pop("moved.cer")
    served.publish()
    assert codes(served.verify(exit=3)) == ["path.old-copy"]
    buyer.files["moved.cer"] = certificate
    served.publish(), served.verify()


def test_a_roa_that_a_neighbour_lacks_leaves_a_revoked_ca_invalid(holdmark, served):
    neighbour = served.world.add(served.world.anchor, ["192.0.0.0/8", "2001:db8::/32"], ["64496"])
    revoke_ca(served.world.registry, served.holder, is_withdrawn=False)
    reseal(served.world.anchor), reseal(served.world.registry), served.publish()
    served.verify(exit=1)
    add_roa(neighbour, "a.roa", 64496, "192.0.9.0/24"), reseal(neighbour)
    del neighbour.files["a.roa"]
    served.publish()
    assert codes(served.verify(exit=1)) == ["certificate.revoked"]


def test_a_look_up_there_says_neither_yes_nor_no_of_what_is_absent(holdmark, served, relay):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(served.holder), relay.update()
    for flags in (served.flags, ["--tal", served.world.tal, "--offline"]):
        report = holdmark.json("lookup", "192.0.2.0/24", "--origin", "AS64500", *flags, exit=3)
        assert report["headline"] == "No ROA was found that lets AS64500 announce 192.0.2.0/24, but there may be one."
        assert report["relay"] == relay.url
    said = holdmark.run("lookup", "10.0.0.0/8", *served.flags).stdout
    assert "The relay shows no CA that holds 10.0.0.0/8" in said and "none found" in said


def test_a_proof_by_roas_names_it(holdmark, served, relay):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(served.holder), relay.update()
    holdmark.run("review", "open", "a", *ASKED, "--origin", "AS64496")
    holdmark.run("review", "check", *served.flags)
    [proof] = holdmark.json("review", "show", "a")["proofs"]
    assert relay.url in proof["shows"]


def test_a_roa_that_is_absent_there_makes_no_route_invalid(holdmark, served, relay):
    add_roa(served.holder, "a.roa", 64496, "192.0.2.0/24")
    reseal(served.holder), relay.update()
    assert served.verify(*ASKED, "--origin", "AS64496")["warnings"] == []
    report = served.verify(*ASKED, "--origin", "AS64500")
    assert report["checks"]["routes"]["state"] == "unknown" and codes(report, "warnings") == ["roas.through-relay"]
    for command in (["lookup", "192.0.2.0/24"], ["validate"]):
        assert f"through the relay {relay.url}" in " ".join(holdmark.run(*command, *served.flags).stdout.split())


def test_a_signer_checks_through_it_and_learns_of_a_revocation(holdmark, served, relay):
    take_key(holdmark, served.world)
    signing = "sign", "letter.txt", "--resources", "192.0.2.0/24", "--force", "--check", *served.flags
    assert holdmark.json(*signing)["outlook"]["accepted"] == "yes"
    holdmark.run("ca", "check", "mine", *served.flags)
    served.world.certify_again(served.world.registry, served.holder, file_of(served.holder), ["192.0.2.0/25"])
    reseal(served.world.registry), relay.update()
    assert holdmark.json(*signing)["outlook"]["accepted"] == "unknown"
    served.world.registry.files[file_of(served.holder)] = (holdmark.folder / "ca.cer").read_bytes()
    revoke_ca(served.world.registry, served.holder)
    reseal(served.world.registry), relay.update()
    assert codes(holdmark.json(*signing, exit=1)) == ["ca.certificate-revoked"]
    assert set(served.web.requests) == {"/ta.cer"}


def test_many_large_answers_at_once_do_not_fill_the_memory(served, relay):
    widen(served, relay, 200)
    bomb = gzip.compress(bytes(31 << 20))

    def linger(request):
        request.begin(200, {"Content-Encoding": "gzip", "Content-Length": len(bomb)})
        request.wfile.write(bomb[:-8]), request.wfile.flush(), time.sleep(0.3), request.wfile.write(bomb[-8:])

    relay.files |= {relay.path(served.world.registry, f"{n}.cer"): linger for n in range(200)}
    assert codes(served.verify(exit=3, under=CAPPED)) == ["relay.altered"]
