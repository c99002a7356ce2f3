"""Harmless breaches of a profile refuse nothing and are named, as long as other validators let them pass too."""

from dataclasses import dataclass

import pytest

from ca.imported import take_key
from support.forge import LETTER, World, add_roa, der, keys, reseal, resources, sign
from support.forge import objects as o
from support.peers import Routinator, RpkiClient, read_payloads
from support.product import codes

PREFIX, ROUTE = "192.0.2.0/24", ("AS64496", "192.0.2.0/24", 24)
LONG_TIMES = b"".join(map(der.generalized_time, o.CURRENT))
HOST_NAME = der.tlv(0x82, b"rpki.example")
COMMON_NAME, SERIAL_NUMBER = "2.5.4.3", "2.5.4.5"


def name(*attributes):
    return der.seq(*(der.set_of(der.seq(der.oid(oid), der.tlv(tag, text))) for oid, tag, text in attributes))


def respelled(ca):
    return name((COMMON_NAME, 0x0C, ca.key.name.encode()))


def locations(oid, *entries):
    return o.extension(oid, der.seq(*(der.seq(der.oid(f"1.3.6.1.5.5.7.48.{arc}"), to) for arc, to in entries)))


def certificate(extensions=lambda ca, parent: {}, **change):
    """The holder's certificate, issued again."""

    def make(world):
        ca, parent = world.holder, world.registry
        every = {**ca._own_extensions(), **parent._issuer_extensions(), **extensions(ca, parent)}
        parent.files[f"{ca.key.name}.cer"] = o.certificate(parent.key, ca.key, o.CURRENT, every, change)
        return ca.cert_uri

    return make


def crl(**change):
    def make(world):
        ca = world.holder
        ca.issues = 1
        ca.issue_crl(change=change)
        ca.issue_manifest()
        return ca.base + ca.crl_name

    return make


def manifest(**ee_change):
    def make(world):
        ca = world.holder
        ca.issues = 1
        ca.issue_crl()
        ca.issue_manifest(ee_change=ee_change)
        return ca.base + ca.manifest_name

    return make


def listing(file):
    def make(world):
        world.holder.files[file] = b"anything"
        reseal(world.holder)
        return world.holder.base + world.holder.manifest_name

    return make


def extra_sia(arc, location):
    def extensions(ca, _):
        usual = [(5, o.uri(ca.base)), (10, o.uri(ca.base + ca.manifest_name))]
        return {"sia": locations("1.3.6.1.5.5.7.1.11", (arc, location), *usual)}

    return certificate(extensions)


def extra_crl_pointer(_, parent):
    names = der.tagged(0, HOST_NAME, o.uri(parent.base + parent.crl_name))
    return {"crldp": o.extension("2.5.29.31", der.seq(der.seq(der.tagged(0, names))))}


def extra_aia(_, parent):
    return {"aia": locations("1.3.6.1.5.5.7.1.1", (2, o.uri("https://a b/")), (2, o.uri(parent.cert_uri)))}


def untrimmed(*_):
    whole = der.seq(der.bits(bytes([192, 0, 2, 0])), der.bits(bytes([192, 0, 4, 255])))
    return {"ips": o.extension("1.3.6.1.5.5.7.1.7", der.seq(der.seq(der.octets(resources.V4), der.seq(whole))), True)}


def long_signing_time(world):
    ca, key = world.holder, keys.fresh()
    time = {"time": o.attribute("1.2.840.113549.1.9.5", der.generalized_time(o.CURRENT[0]))}
    ee = ca.end_entity(key, [PREFIX], [], "a.roa")
    ca.files["a.roa"] = o.signed_object(o.ROA, o.roa_content(64496, [PREFIX]), key, ee, o.CURRENT[0], time)
    return ca.base + "a.roa"


def mapped_address(world):
    ca = world.add(world.anchor, ["::/64"], [])
    add_roa(ca, "mapped.roa", 64496, "::ffff:c000:200/120")
    return ca.base + "mapped.roa"


@dataclass
class Slip:
    code: str
    make: object
    """Changes a world, and returns the address of the object that has the slip."""
    on_path: bool = True
    peers_accept: bool = True


EXTRA, SPELLING = "certificate.extra-location", "certificate.issuer-spelling"
SLIPS = {
    "crl-with-empty-list": Slip("crl.empty-list", crl(revoked=der.seq())),
    "generalized-revocation-date": Slip(
        "encoding.generalized-time", crl(revoked=der.seq(der.seq(der.integer(5), der.generalized_time(o.CURRENT[0]))))
    ),
    "generalized-crl-times": Slip("encoding.generalized-time", crl(updates=LONG_TIMES)),
    "generalized-time-before-2050": Slip("encoding.generalized-time", certificate(validity=der.seq(LONG_TIMES))),
    "generalized-signing-time": Slip("encoding.generalized-time", long_signing_time, on_path=False),
    "serial-0": Slip("certificate.serial", certificate(serial=der.integer(0))),
    "ia5-name": Slip("certificate.name-string", manifest(subject=name((COMMON_NAME, 0x16, b"a")))),
    "empty-common-name": Slip("certificate.name-string", manifest(subject=name((COMMON_NAME, 0x13, b"")))),
    "unprintable-serial-number": Slip(
        "certificate.name-string", manifest(subject=name((COMMON_NAME, 0x13, b"a"), (SERIAL_NUMBER, 0x13, b"a_b")))
    ),
    "issuer-name-as-utf8": Slip(SPELLING, lambda w: certificate(issuer=respelled(w.registry))(w)),
    "crl-issuer-in-lower-case": Slip(SPELLING, lambda w: crl(issuer=o.name(w.holder.key.name.lower()))(w)),
    "untrimmed-range-in-a-certificate": Slip("resources.untrimmed-range", certificate(untrimmed)),
    "listed-name-with-upper-case-extension": Slip("manifest.odd-file-name", listing("a.XYZ")),
    "mapped-address": Slip("roa.mapped-address", mapped_address, on_path=False),
    "host-name-beside-crl-pointer": Slip(EXTRA, certificate(extra_crl_pointer), peers_accept=False),
    "host-name-beside-repository": Slip(EXTRA, extra_sia(5, HOST_NAME), peers_accept=False),
    "notification-without-https": Slip(EXTRA, extra_sia(13, o.uri("http://rpki.example/n.xml")), peers_accept=False),
    "unusable-uri-beside-aia": Slip(EXTRA, certificate(extra_aia), peers_accept=False),
}

# Routinator 0.16 refuses these unless it is relaxed, as earlier versions were by default.
ONLY_RELAXED = ("ia5-name", "unprintable-serial-number", "issuer-name-as-utf8")


def slipped(holdmark, slip):
    """A world with one ROA and the slip, and the object's address."""
    world = World(holdmark.folder / ".world")
    add_roa(world.holder, "a.roa", 64496, PREFIX)
    uri = slip.make(world)
    return world.write(), uri


@pytest.mark.parametrize("slip", SLIPS.values(), ids=SLIPS)
def test_a_slip_refuses_nothing_and_is_named(holdmark, slip):
    world, uri = slipped(holdmark, slip)
    inspected = holdmark.json("inspect", world.mirror / uri.removeprefix("rsync://"))
    assert codes(inspected, "warnings") == [slip.code] * (slip.code != SPELLING)

    holdmark.write("letter.txt", LETTER)
    verified = holdmark.json(
        "verify", holdmark.write("a.sig", sign(world.holder, {"letter.txt": LETTER})), *world.flags
    )
    assert codes(verified, "warnings") == [slip.code] * slip.on_path

    validated = holdmark.json("validate", *world.flags, "--vrps", "a.csv")
    assert validated["findings"] == [] and ROUTE in read_payloads(holdmark.folder / "a.csv")
    assert codes(validated, "warnings") == [slip.code] and validated["warnings"][0]["message"].startswith(uri)


def test_a_slip_in_the_checklist_itself_is_named(holdmark, world):
    holdmark.write("letter.txt", LETTER)
    path = holdmark.write("a.sig", sign(world.holder, {"letter.txt": LETTER}, serial=0))
    assert codes(holdmark.json("verify", path, *world.write().flags), "warnings") == ["certificate.serial"]


def test_slips_are_counted_by_kind_and_named_again_from_a_warm_cache(holdmark, served):
    world = served.world
    add_roa(world.holder, "a.roa", 64496, PREFIX)
    long_signing_time(world)
    for ca in (world.anchor, world.registry):
        del ca.files[ca.manifest_name]
        ca.issue_crl(change={"revoked": der.seq()})
        ca.issue_manifest()
    reseal(world.holder)
    served.publish()
    for _ in range(2):
        report = holdmark.json("validate", *served.flags)
        assert codes(report, "warnings") == ["crl.empty-list", "encoding.generalized-time"]
        assert report["warnings"][0]["message"].endswith("Other objects with such a slip: 1.")


@pytest.mark.parametrize("case", [case for case, slip in SLIPS.items() if slip.peers_accept])
def test_other_validators_let_it_pass_too(holdmark, case):
    world, _ = slipped(holdmark, SLIPS[case])
    holdmark.run("validate", *world.flags, "--vrps", "a.csv")
    ours = len(read_payloads(holdmark.folder / "a.csv"))
    with RpkiClient(world.tal).load(world.mirror) as client:
        theirs = client.payloads(fetch=False)
        assert ROUTE in theirs and len(theirs) == ours, client.log
    with Routinator(world.tal).load(world.mirror) as routinator:
        if case in ONLY_RELAXED:
            assert ROUTE not in routinator.payloads()
        theirs = routinator.payloads(*["--relaxed"] * (case in ONLY_RELAXED))
        assert ROUTE in theirs and len(theirs) == ours, routinator.log


@pytest.mark.parametrize(
    "case", ["crl-with-empty-list", *ONLY_RELAXED, *(case for case, slip in SLIPS.items() if not slip.peers_accept)]
)
def test_a_signer_gets_no_yes_on_a_path_that_another_validator_refuses(holdmark, case):
    world, _ = slipped(holdmark, SLIPS[case])
    take_key(holdmark, world)
    outlook = holdmark.json("sign", "--text", "x", "--resources", PREFIX, "--check", *world.flags)["outlook"]
    expected = ("yes", []) if case == "crl-with-empty-list" else ("unknown", ["path.disputed"])
    assert (outlook["accepted"], codes(outlook, "reasons")) == expected
