"""One case for each rule that the corpus leaves out, made with the independent generator."""

from datetime import UTC, datetime
from hashlib import sha256

from cryptography.hazmat.primitives.asymmetric import rsa

from support.forge import corpus, der, keys
from support.forge import objects as o
from support.forge import resources as r

ENTRY = o.checklist_entry("letter.txt", corpus.LETTER)
NAMELESS = o.checklist_entry(None, b"x")
SHA1_WITH_RSA = der.seq(der.oid("1.2.840.113549.1.1.5"), der.NULL)
SHA512 = der.seq(der.oid("2.16.840.1.101.3.4.2.3"))
POLICY, PRIVATE = der.oid("1.3.6.1.5.5.7.14.2"), "1.3.6.1.4.1.32473.1"
IPS, ASNS, SOMEWHERE = "1.3.6.1.5.5.7.1.7", "1.3.6.1.5.5.7.1.8", "rsync://rpki.example/repo/elsewhere/a"
SIGNING_TIME = "1.2.840.113549.1.9.5"


def sign(**options):
    return lambda c: c.sign(**options)


def ee(part, oid, value, critical=False):
    return sign(extensions={part: o.extension(oid, value, critical)})


def issuer(**options):
    return lambda c: c.delegate(**options)


def ca(part, oid, value, critical=False):
    return issuer(extensions={part: o.extension(oid, value, critical)})


def name(*attributes):
    parts = (der.seq(der.oid(oid), der.tlv(tag, text)) for oid, tag, text in attributes)
    return der.seq(*map(der.set_of, parts))


def policy(*qualifiers):
    return ee("policy", "2.5.29.32", der.seq(der.seq(POLICY, der.seq(*qualifiers))), True)


def crldp(*points):
    return ee("crldp", "2.5.29.31", der.seq(*points))


def point(*names, more=b""):
    return der.seq(der.tagged(0, der.tagged(0, *names)), more)


def aia(*locations):
    entries = (der.seq(der.oid(f"1.3.6.1.5.5.7.48.{arc}"), o.uri(uri)) for arc, uri in locations)
    return ee("aia", "1.3.6.1.5.5.7.1.1", der.seq(*entries))


def content_addresses(*families):
    return sign(content={"resources": der.seq(der.tagged(1, der.seq(*families)))})


def v4(*items):
    return der.seq(der.octets(r.V4), der.seq(*items))


def content_asns(*items):
    return sign(content={"resources": der.seq(der.tagged(0, r.as_identifiers(items)))})


def patched(old, new):
    def make(c):
        c.sign()
        assert old in c.signature
        c.signature = c.signature.replace(old, new, 1)

    return make


def reencoded(change):
    def make(c):
        c.sign()
        c.signature = change(c.signature)

    return make


def manifest(**options):
    def make(c):
        c.holder.issue_crl()
        c.holder.issue_manifest(**options)

    return make


def listing(*names):
    def make(c):
        c.holder.files.update(dict.fromkeys(names, b"anything"))
        c.holder.seal()

    return make


def crl(**change):
    def make(c):
        c.holder.issue_crl(change={part: value(c) if callable(value) else value for part, value in change.items()})
        c.holder.issue_manifest()

    return make


def crl_extensions(*more):
    return crl(extensions=lambda c: der.tagged(0, der.seq(o.authority_key(c.holder.key), *more)))


def entries(make_entries):
    def make(c):
        c.holder.issue_crl()
        digest = sha256(c.holder.files[c.holder.crl_name]).digest()
        c.holder.issue_manifest(change={"files": der.seq(*make_entries(der.ia5(c.holder.crl_name), digest))})

    return make


def signed_by_another_key(c):
    """Every name and identifier is the CA's; only the signature is not."""
    real, c.holder.key.private = c.holder.key.private, keys.fresh().private
    return real


def forged_ee(c):
    real = signed_by_another_key(c)
    c.sign()
    c.holder.key.private = real


def forged_crl(c):
    real = signed_by_another_key(c)
    c.holder.issue_crl()
    c.holder.key.private = real
    c.holder.issue_manifest()


def forged_manifest_certificate(c):
    c.holder.issue_crl()
    real = signed_by_another_key(c)
    c.holder.issue_manifest()
    c.holder.key.private = real


def forged_issuer(c):
    real, c.registry.key.private = c.registry.key.private, keys.fresh().private
    c.delegate()
    c.registry.key.private = real


def forged_manifest(c):
    key = keys.fresh()
    key.private = keys.fresh().private
    manifest(key=key)(c)


def revoked_manifest(c):
    c.holder.revoked.append(5)
    manifest(ee_change={"serial": der.integer(5)})(c)


def altered_listed_file(c):
    listing("a.roa")(c)
    c.holder.files["a.roa"] = b"something else"


def unsorted_attributes(c):
    real = der.set_of
    der.set_of = lambda *items: der.tlv(0x31, b"".join(sorted(items, reverse=True)))
    try:
        c.sign()
    finally:
        der.set_of = real


def two_certificates(c):
    key = keys.fresh()
    both = [c.holder.end_entity(key, [c.v4("0.0/20"), c.v6(52)], [c.asn(1)], None) for _ in range(2)]
    c.sign(key=key, cms={"certificates": der.tagged(0, *sorted(both))})


def signed_with_a_ca_certificate(c):
    extensions = o.subject_extensions(c.holder.key, [], [], True)
    access = o.sia({5: c.holder.base, 10: c.holder.base + "a.mft"})
    c.sign(extensions={"basic": extensions["basic"], "usage": extensions["usage"], "sia": access})


def self_issued(c):
    c.sign(cert={"subject": o.name(c.holder.key.name)})


def serial_revoked_by_another_ca(c):
    c.registry.revoked.append(77)
    c.sign(cert={"serial": der.integer(77)})


def second_certificate(c, ips, period=o.CURRENT, base=None):
    """Named to sort before the right one."""
    twin = type(c.holder)(base or c.holder.base, "", ips, c.holder.asns, None, c.holder.key)
    extensions = {**twin._own_extensions(), **c.registry._issuer_extensions()}
    c.registry.files = {"0.cer": o.certificate(c.registry.key, twin.key, period, extensions, {}), **c.registry.files}
    aia((2, c.registry.base + "0.cer"))(c)


def failed_sibling(ips):
    def make(c):
        c.delegate(ips=[ips(c), c.v6(52)]).issue_crl()
        unlisted = c.delegate()
        del c.registry.files[f"{unlisted.key.name}.cer"]

    return make


def failed_point_and(fault):
    def make(c):
        c.holder.issue_crl()
        fault(c)

    return make


def wrong_file(c):
    c.sign()
    c.files["letter.txt"] = b"another letter"


def revoked_beside_a_failed_point(c):
    c.delegate().issue_crl()
    c.delegate().revoked.append(77)
    c.sign(cert={"serial": der.integer(77)})


def loop(c):
    first, second = c.holder, c.delegate(c.holder)
    extensions = {**first._own_extensions(), **second._issuer_extensions()}
    second.files["loop.cer"] = o.certificate(second.key, first.key, o.CURRENT, extensions, {})
    unlisted = c.delegate()
    del c.registry.files[f"{unlisted.key.name}.cer"]


def chain(length):
    def make(c):
        for _ in range(length - 3):
            c.delegate(c.holder)

    return make


def deep_twin(c):
    """The hint leads into a chain that meets the issuer's parent at the greatest depth allowed."""
    first = last = c.delegate()
    for _ in range(28):
        last = c.delegate(last)
    parent = c.delegate()
    extensions = {**parent._own_extensions(), **last._issuer_extensions()}
    last.files["twin.cer"] = o.certificate(last.key, parent.key, o.CURRENT, extensions, {})
    c.delegate(parent)
    aia((2, first.base + "a.cer"))(c)


def inherits_too_little(c):
    c.delegate(c.delegate(ips=[c.v4("8.0/24"), c.v6(52)]), ips=r.INHERIT)


def manifest_elsewhere(c):
    base = f"{corpus.HOST}{c.n}-elsewhere/"
    c.delegate(base=base, extensions={"sia": o.sia({5: base, 10: f"{SOMEWHERE}.mft"})})


CPS = der.seq(der.oid("1.3.6.1.5.5.7.2.1"), der.ia5("https://rpki.example/cps"))
NUMBER = o.extension("2.5.29.20", der.integer(1))
NOW, LATER = map(der.generalized_time, o.CURRENT)
YEAR_2050 = datetime(2050, 1, 1, tzinfo=UTC)

VALID = {
    "cps-qualifier": policy(CPS),
    "name-with-serial-number": sign(cert={"subject": name(("2.5.4.3", 0x13, b"a"), ("2.5.4.5", 0x13, b"1"))}),
    "utf8-name": sign(cert={"subject": name(("2.5.4.3", 0x0C, b"EE"))}),
    "checklist-with-serial-0": sign(cert={"serial": der.integer(0)}),
    "checklist-with-generalized-times": sign(
        cert={"validity": der.seq(NOW, LATER)}, attributes={"time": o.attribute(SIGNING_TIME, NOW)}
    ),
    "serial-1": sign(cert={"serial": der.integer(1)}),
    "expires-in-2050": sign(period=(o.CURRENT[0], YEAR_2050)),
    "never-expires": sign(period=(o.CURRENT[0], datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC))),
    "unknown-extension": ee("more", PRIVATE, der.NULL),
    "wrong-aia": aia((2, f"{SOMEWHERE}.cer")),
    "https-beside-rsync-aia": aia((2, "https://rpki.example/a.cer"), (2, f"{SOMEWHERE}.cer")),
    "wrong-crl-pointer": crldp(point(o.uri(f"{SOMEWHERE}.crl"))),
    "sha256-with-null": sign(content={"algorithm": der.seq(o.SHA256_OID, der.NULL)}),
    "future-signing-time": sign(attributes={"time": o.attribute(SIGNING_TIME, der.time(YEAR_2050))}),
    "nameless-beside-its-named-twin": sign(entries=[ENTRY, o.checklist_entry(None, corpus.LETTER)]),
    "names-differing-in-case": sign(entries=[o.checklist_entry("LETTER.TXT", b"x"), ENTRY]),
    "serial-revoked-by-another-ca": serial_revoked_by_another_ca,
    "expired-twin-of-the-issuer": lambda c: second_certificate(c, c.holder.ips, o.PAST),
    "smaller-twin-of-the-issuer": lambda c: second_certificate(c, [c.v4("64.0/24")]),
    "twin-of-the-issuer-with-a-failed-point": lambda c: second_certificate(c, c.holder.ips, base=f"{SOMEWHERE}/"),
    "bad-object-beside-the-issuer": lambda c: c.registry.files.update({"bad.cer": b"\x30\x00"}),
    "deep-twin-of-the-registry": deep_twin,
    "path-of-32": chain(32),
    "manifest-number-0": manifest(change={"number": der.integer(0)}),
    "manifest-certificate-outlives-it": manifest(ee_period=o.years(2024, 2045)),
    "manifest-lists-a-new-type": listing("a.xyz"),
    "manifest-names-differing-in-case": listing("a.roa", "A.roa"),
}

INVALID = {
    "encoding.not-der": {
        "padded-length": reencoded(lambda signed: b"\x30\x83\x00" + signed[2:]),
        "padded-serial": sign(cert={"serial": der.tlv(0x02, b"\x00\x01")}),
        "padded-oid": sign(extensions={"more": der.seq(der.tlv(0x06, b"\x2b\x80\x01"), der.octets(der.NULL))}),
        "critical-false": sign(extensions={"more": der.seq(der.oid(PRIVATE), b"\x01\x01\x00", der.octets(b""))}),
        "unsorted-attributes": unsorted_attributes,
        "set-padding-bits": content_addresses(v4(der.bits(b"\x0b", 1))),
    },
    "encoding.malformed": {
        "trailing-byte": reencoded(lambda signed: signed + b"\x00"),
        "trailing-content": sign(after_content=der.NULL),
        "negative-serial": sign(cert={"serial": der.tlv(0x02, b"\x80")}),
        "as-number-of-33-bits": content_asns(str(2**32)),
        "utf8-file-name": sign(entries=[der.seq(der.tlv(0x0C, b"letter.txt"), der.octets(bytes(32)))]),
        "no-content": sign(cms={"content": der.seq(o.CHECKLIST)}),
        "no-signer": sign(cms={"signers": der.set_of()}),
    },
    "encoding.number-too-long": {"serial-of-21-octets": sign(cert={"serial": der.integer(2**159)})},
    "encoding.time": {
        "time-without-seconds": sign(cert={"validity": der.seq(der.tlv(0x17, b"2601010000Z"), der.time(YEAR_2050))}),
        "february-30": sign(cert={"validity": der.seq(der.tlv(0x17, b"260230000000Z"), der.time(YEAR_2050))}),
    },
    "signed-object.not-signed-data": {
        "enveloped-data": patched(der.oid("1.2.840.113549.1.7.2"), der.oid("1.2.840.113549.1.7.3")),
    },
    "signed-object.version": {
        "signed-data-version-1": sign(cms={"version": der.integer(1)}),
        "signer-version-1": sign(signer={"version": der.integer(1)}),
    },
    "signed-object.wrong-type": {"roa-type": sign(kind=o.ROA)},
    "signed-object.certificate": {"two-certificates": two_certificates, "ca-certificate": signed_with_a_ca_certificate},
    "signed-object.signer": {
        "another-key-identifier": sign(signer={"sid": der.tlv(0x80, bytes(20))}),
        "issuer-and-serial": sign(signer={"sid": der.seq(o.name("a"), der.integer(1))}),
        "unsigned-attributes": sign(signer={"more": der.tagged(1, o.attribute(PRIVATE, der.NULL))}),
        "two-signers": sign(cms={"signers": der.set_of(der.seq(), der.seq())}),
    },
    "signed-object.attributes": {
        "no-attributes": sign(signer={"attributes": b""}),
        "no-content-type": sign(attributes={"type": b""}),
        "no-message-digest": sign(attributes={"digest": b""}),
        "binary-signing-time": sign(attributes={"more": o.attribute("1.2.840.113549.1.9.16.2.46", der.integer(1))}),
        "attribute-twice": sign(attributes={"more": o.attribute(SIGNING_TIME, der.time(YEAR_2050))}),
        "attribute-with-two-values": sign(attributes={"time": o.attribute(SIGNING_TIME, *map(der.time, o.CURRENT))}),
    },
    "algorithm.unsupported": {
        "two-digest-algorithms": sign(cms={"digests": der.set_of(o.SHA256, SHA512)}),
        "signer-digest-sha512": sign(signer={"digest": SHA512}),
        "signer-sha1-with-rsa": sign(signer={"algorithm": SHA1_WITH_RSA}),
        "certificate-algorithms-differ": sign(cert={"algorithm": SHA1_WITH_RSA}),
        "issuer-algorithms-differ": issuer(change={"algorithm": SHA1_WITH_RSA}),
    },
    "key.unsupported": {
        "key-of-3072-bits": lambda c: c.sign(key=keys.Key(rsa.generate_private_key(65537, 3072))),
        "exponent-3": lambda c: c.sign(key=keys.Key(rsa.generate_private_key(3, 2048))),
    },
    "certificate.version": {"version-2": sign(cert={"version": der.tagged(0, der.integer(1))})},
    "certificate.validity": {"ends-before-it-starts": sign(period=o.years(2040, 2026))},
    "certificate.name": {
        "name-with-organisation": sign(cert={"subject": name(("2.5.4.3", 0x13, b"a"), ("2.5.4.10", 0x13, b"b"))}),
        "two-common-names": sign(cert={"subject": name(("2.5.4.3", 0x13, b"a"), ("2.5.4.3", 0x13, b"b"))}),
        "no-common-name": sign(cert={"subject": name(("2.5.4.5", 0x13, b"1"))}),
        "unprintable-name": sign(cert={"subject": name(("2.5.4.3", 0x13, b"a_b"))}),
    },
    "certificate.self-issued": {"self-issued": self_issued},
    "certificate.extra-field": {
        "unique-identifier": lambda c: c.sign(key=(key := keys.fresh()), cert={"spki": key.spki + b"\x82\x01\x00"}),
    },
    "certificate.duplicate-extension": {"policy-twice": ee("more", "2.5.29.32", der.seq(der.seq(POLICY)), True)},
    "certificate.key-identifier": {
        "no-ski": sign(extensions={"ski": b""}),
        "ski-is-not-the-hash": ee("ski", "2.5.29.14", der.octets(bytes(20))),
        "critical-ski": ee("ski", "2.5.29.14", der.octets(bytes(20)), True),
    },
    "certificate.authority-key": {
        "no-aki": sign(extensions={"aki": b""}),
        "aki-with-serial": ee("aki", "2.5.29.35", der.seq(der.tlv(0x80, bytes(20)), der.tlv(0x82, b"\x01"))),
        "issuer-without-aki": issuer(extensions={"aki": b""}),
    },
    "certificate.key-usage": {
        "no-key-usage": sign(extensions={"usage": b""}),
        "key-usage-not-critical": ee("usage", "2.5.29.15", der.bits(b"\x80", 7)),
        "two-key-usages": ee("usage", "2.5.29.15", der.bits(b"\xc0", 6), True),
        "key-usage-with-trailing-zeros": ee("usage", "2.5.29.15", der.bits(b"\x80"), True),
        "issuer-without-crl-sign": ca("usage", "2.5.29.15", der.bits(b"\x04", 2), True),
        "issuer-without-basic-constraints": issuer(extensions={"basic": b""}),
    },
    "certificate.basic-constraints": {
        "ee-with-empty-basic-constraints": ee("basic", "2.5.29.19", der.seq(), True),
        "issuer-with-path-length": ca("basic", "2.5.29.19", der.seq(der.TRUE, der.integer(3)), True),
        "issuer-constraints-not-critical": ca("basic", "2.5.29.19", der.seq(der.TRUE)),
    },
    "certificate.extended-usage": {
        "ee-with-eku": ee("more", "2.5.29.37", der.seq(der.oid(PRIVATE))),
        "issuer-with-eku": ca("more", "2.5.29.37", der.seq(der.oid(PRIVATE))),
    },
    "certificate.crl-pointer": {
        "https-only-crl-pointer": crldp(point(o.uri("https://rpki.example/a.crl"))),
        "two-distribution-points": crldp(point(o.uri(f"{SOMEWHERE}.crl")), point(o.uri(f"{SOMEWHERE}.crl"))),
        "crl-pointer-with-reasons": crldp(point(o.uri(f"{SOMEWHERE}.crl"), more=b"\x81\x02\x06\x40")),
        "crl-pointer-is-a-host-name": crldp(point(der.tlv(0x82, b"rpki.example"))),
    },
    "certificate.aia": {
        "no-aia": sign(extensions={"aia": b""}),
        "https-only-aia": aia((2, "https://rpki.example/a.cer")),
        "aia-with-ocsp": aia((2, f"{SOMEWHERE}.cer"), (1, "https://rpki.example/ocsp")),
    },
    "certificate.sia": {
        "issuer-without-sia": issuer(extensions={"sia": b""}),
        "issuer-without-manifest": issuer(extensions={"sia": o.sia({5: f"{SOMEWHERE}/"})}),
    },
    "uri.rsync": {
        "issuer-folder-with-dots": issuer(extensions={"sia": o.sia({5: f"{SOMEWHERE}/../", 10: f"{SOMEWHERE}.mft"})}),
    },
    "certificate.policy": {
        "policy-not-critical": ee("policy", "2.5.29.32", der.seq(der.seq(POLICY))),
        "another-policy": ee("policy", "2.5.29.32", der.seq(der.seq(der.oid("1.3.6.1.5.5.7.14.3"))), True),
        "two-policies": ee("policy", "2.5.29.32", der.seq(der.seq(POLICY), der.seq(der.oid(PRIVATE))), True),
        "user-notice": policy(der.seq(der.oid("1.3.6.1.5.5.7.2.2"), der.seq())),
    },
    "certificate.resources": {
        "ee-without-resources": sign(ee_ips=[], ee_asns=[]),
        "addresses-not-critical": ee("ips", IPS, r.ip_blocks(["10.0.0.0/8"])),
    },
    "resources.routing-domain": {"rdi": ee("asns", ASNS, der.seq(der.tagged(1, der.NULL)), True)},
    "resources.safi": {"ee-with-safi": ee("ips", IPS, der.seq(r.family(r.V4 + b"\x01", ["10.0.0.0/8"])), True)},
    "resources.address-family": {
        "family-3": content_addresses(r.family(b"\x00\x03", ["10.0.0.0/8"])),
        "family-twice": content_addresses(r.family(r.V4, ["10.0.0.0/24"]), r.family(r.V4, ["10.0.2.0/24"])),
    },
    "resources.empty": {
        "no-families": content_addresses(),
        "empty-family": content_addresses(v4()),
        "empty-as-list": content_asns(),
    },
    "resources.address": {
        "prefix-as-a-range": content_addresses(v4(r.address_item("10.0.0.0-10.0.0.255"))),
        "backward-range": content_addresses(v4(r.address_item("10.0.0.9-10.0.0.2"))),
        "untrimmed-range": content_addresses(v4(der.seq(der.bits(b"\x0a\0\0\0"), der.bits(b"\x0a\0\0\x02")))),
        "ipv4-of-40-bits": content_addresses(v4(der.bits(bytes(5)))),
    },
    "resources.not-canonical": {
        "overlapping-prefixes": content_addresses(r.family(r.V4, ["10.0.0.0/16", "10.0.1.0/24"])),
        "unsorted-as-numbers": content_asns("9", "5"),
        "unmerged-as-numbers": content_asns("5", "6"),
        "as-range-of-one": content_asns("5-5"),
        "ee-unmerged": lambda c: c.sign(ee_ips=[c.v4("0.0/24"), c.v4("1.0/24"), c.v6(56)]),
    },
    "checklist.resources": {"content-inherits-as-numbers": content_asns("inherit")},
    "checklist.digest": {"short-digest": sign(entries=[ENTRY, der.seq(der.octets(bytes(31)))])},
    "checklist.file-name": {
        "empty-name": sign(entries=[ENTRY, o.checklist_entry("", b"")]),
        "name-with-space": sign(entries=[ENTRY, o.checklist_entry("a b", b"")]),
        "name-with-nul": sign(entries=[ENTRY, o.checklist_entry("a\0", b"")]),
    },
    "checklist.duplicate-digest": {"nameless-twice": sign(entries=[ENTRY, NAMELESS, NAMELESS])},
    "checklist.certificate-inherits": {
        "ee-inherits-as-numbers": sign(ee_asns=r.INHERIT),
        "ee-inherits-what-is-not-named": sign(asns=[], ee_asns=r.INHERIT),
    },
    "checklist.beyond-certificate": {
        "as-number-beyond-ee": lambda c: c.sign(asns=[c.asn(1, 2)], ee_asns=[c.asn(1)]),
        "ee-lacks-addresses": sign(ee_ips=[]),
    },
    "certificate.not-yet-valid": {"ee-not-yet-valid": sign(period=o.FUTURE), "future-issuer": issuer(period=o.FUTURE)},
    "certificate.bad-signature": {"forged-ee": forged_ee, "forged-issuer": forged_issuer},
    "certificate.wrong-issuer": {
        "another-issuer-name": sign(cert={"issuer": o.name("other")}),
        "issuer-with-another-issuer-name": issuer(change={"issuer": o.name("other")}),
    },
    "certificate.beyond-issuer": {
        "ee-beyond-issuer-in-what-is-not-named": lambda c: c.sign(ee_asns=[c.asn(1, 60)]),
    },
    "certificate.other-crl": {"issuer-names-another-crl": ca("crldp", "2.5.29.31", der.seq(point(o.uri(SOMEWHERE))))},
    "certificate.revoked": {"revoked-beside-a-failed-point": revoked_beside_a_failed_point},
    "certificate.expired": {"expired-ee-and-a-failed-point": failed_point_and(sign(period=o.PAST))},
    "certificate.loop": {"loop": loop},
    "file.changed": {"wrong-file-and-a-failed-point": failed_point_and(wrong_file)},
    "path.no-issuer": {
        "issuer-inherits-too-little": inherits_too_little,
        "unknown-issuer": sign(extensions={"aki": o.authority_key(keys.fresh())}),
        "failed-sibling-without-the-resources": failed_sibling(lambda c: c.v4("128.0/20")),
    },
}

UNDETERMINED = {
    "manifest.missing": {"failed-sibling-with-the-resources": failed_sibling(lambda c: c.v4("0.0/20"))},
    "limit.path-depth": {"path-of-33": chain(33)},
    "manifest.elsewhere": {"manifest-in-another-folder": manifest_elsewhere},
    "manifest.premature": {"future-manifest": manifest(period=o.FUTURE, ee_period=o.CURRENT)},
    "manifest.file-altered": {"altered-listed-file": altered_listed_file},
    "manifest.malformed": {
        "manifest-version-1": manifest(change={"version": der.tagged(0, der.integer(1))}),
        "manifest-ends-as-it-starts": manifest(change={"updates": NOW + NOW}),
        "manifest-with-sha512": manifest(change={"algorithm": der.oid("2.16.840.1.101.3.4.2.3")}),
        "manifest-short-hash": entries(lambda name, digest: [der.seq(name, der.bits(digest[:31]))]),
        "manifest-entry-twice": entries(lambda name, digest: [der.seq(name, der.bits(digest))] * 2),
    },
    "encoding.number-too-long": {"manifest-number-of-21-octets": manifest(change={"number": der.integer(2**159)})},
    "encoding.malformed": {
        "negative-manifest-number": manifest(change={"number": der.tlv(0x02, b"\xff")}),
        "manifest-with-utc-time": manifest(change={"updates": b"".join(map(der.time, o.CURRENT))}),
        "crl-without-next-update": crl(updates=der.time(o.CURRENT[0])),
    },
    "manifest.file-name": {
        "listed-name-with-two-dots": listing("a.b.roa"),
        "listed-name-without-stem": listing(".roa"),
        "listed-name-without-extension": listing("roa"),
    },
    "manifest.crl": {"two-crls": listing("other.crl")},
    "manifest.certificate-lists-resources": {
        "manifest-ee-lists-resources": lambda c: manifest(
            ee_extensions={"ips": o.extension(IPS, r.ip_blocks([c.v4("0.0/24")]), True)}
        )(c),
    },
    "certificate.sia": {"manifest-ee-without-sia": manifest(ee_extensions={"sia": b""})},
    "signed-object.moved": {"manifest-ee-names-another": manifest(ee_extensions={"sia": o.sia({11: SOMEWHERE})})},
    "certificate.expired": {"manifest-ee-expired": manifest(ee_period=o.PAST)},
    "manifest.revoked": {"manifest-ee-revoked": revoked_manifest},
    "certificate.bad-signature": {"forged-manifest-ee": forged_manifest_certificate},
    "signed-object.bad-signature": {"forged-manifest": forged_manifest},
    "crl.wrong-issuer": {"forged-crl": forged_crl, "crl-with-another-name": crl(issuer=o.name("other"))},
    "crl.premature": {"future-crl": crl(updates=b"".join(map(der.time, o.FUTURE)))},
    "crl.malformed": {"crl-ends-before-it-starts": crl(updates=b"".join(map(der.time, reversed(o.CURRENT))))},
    "crl.profile": {
        "crl-version-1": crl(version=b""),
        "crl-without-number": crl_extensions(),
        "delta-crl": crl_extensions(NUMBER, o.extension("2.5.29.27", der.integer(1), True)),
        "crl-entry-extension": crl(revoked=der.seq(der.seq(der.integer(5), der.time(o.CURRENT[0]), der.seq(NUMBER)))),
    },
}

CASES = [(name, "valid", None, make) for name, make in VALID.items()] + [
    (name, verdict, code, make)
    for verdict, table in (("invalid", INVALID), ("undetermined", UNDETERMINED))
    for code, cases in table.items()
    for name, make in cases.items()
]
