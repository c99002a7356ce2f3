"""Writes CCRs in any layout, from the format's description alone."""

import hashlib
import itertools
from datetime import UTC, datetime
from typing import NamedTuple

from protocol.der import der

NOON = int(datetime(2026, 1, 1, 12, tzinfo=UTC).timestamp())
PRIVATE, IETF = bytes.fromhex("2b0601040182c75c86"), bytes.fromhex("2a864886f70d0109100136")
IDENTIFIERS = [PRIVATE + b"\x39", PRIVATE + b"\x39", PRIVATE + b"\x3c", IETF, IETF, IETF]
SHA256, SIGNED_OBJECT = der(6, bytes.fromhex("608648016503040201")), der(6, bytes.fromhex("2b0601050507300b"))


class Manifest(NamedTuple):
    key: int
    number: int
    time: int = NOON
    name: str = "a.mft"
    children: tuple = ()
    salt: int = 0

    @property
    def hash(self):
        return hashlib.sha256(repr(self._replace(children=())).encode()).digest()


def sequence(*parts):
    return der(0x30, *parts)


def integer(number):
    return der(2, number.to_bytes(number.bit_length() // 8 + 1, "big"))


def time(seconds):
    return der(0x18, f"{datetime.fromtimestamp(seconds, UTC):%Y%m%d%H%M%S}Z".encode())


def key_id(number):
    return der(4, number.to_bytes(20, "big"))


def manifest(it, layout):
    location = sequence(
        sequence(SIGNED_OBJECT, der(0x86, f"rsync://rpki.example/repo/{it.key:040x}/{it.name}".encode()))
    )
    children = sequence(*map(key_id, it.children)) if it.children and layout >= 2 else b""
    this_update = time(it.time) if layout >= 1 else b""
    return sequence(der(4, it.hash), integer(2000), key_id(it.key), integer(it.number), this_update, location, children)


def payload_sets(payloads, layout):
    """Payloads are `(asn, address bytes, length, max length)`."""

    def address(_, octets, length, longest):
        bits = der(3, bytes([-length % 8]), octets[: (length + 7) // 8])
        return sequence(bits, integer(longest) if longest != length else b"")

    def family(size, same):
        return sequence(der(4, b"\0\1" if size == 4 else b"\0\2"), sequence(*itertools.starmap(address, same)))

    way = 1 if layout == 5 else -1
    ordered = sorted(payloads, key=lambda it: (it[0], len(it[1]), it[1], way * it[2], way * it[3]))
    for asn, same in itertools.groupby(ordered, lambda it: it[0]):
        families = itertools.starmap(family, itertools.groupby(same, lambda it: len(it[1])))
        yield sequence(integer(asn), sequence(*families))


def build(layout=5, manifests=None, payloads=None, aspas=None, anchors=None, router_keys=None):
    def state(number, items, between=b""):
        listed = sequence(*items)
        return der(0xA0 + number, sequence(listed, between, der(4, hashlib.sha256(listed).digest())))

    def router_key_set(asn, number):
        spki = sequence(sequence(der(6, b"\x2a")), der(3, bytes([0, number])))
        return sequence(integer(asn), sequence(sequence(key_id(number), spki)))

    parts = [sequence(SHA256) if layout >= 4 else SHA256, time(NOON + 86400)]
    if manifests is not None:
        latest = time(max((it.time for it in manifests), default=0))
        parts.append(state(1, (manifest(it, layout) for it in sorted(manifests, key=lambda it: it.hash)), latest))
    if payloads is not None:
        parts.append(state(2, payload_sets(payloads, layout)))
    if aspas is not None:
        parts.append(state(3, (sequence(integer(asn), sequence(*map(integer, aspas[asn]))) for asn in sorted(aspas))))
    if anchors is not None:
        parts.append(state(4, map(key_id, anchors)))
    if router_keys is not None:
        parts.append(state(5, itertools.starmap(router_key_set, router_keys)))
    content = sequence(*parts)
    return sequence(der(6, IDENTIFIERS[layout]), der(0xA0, content if layout >= 4 else der(4, content)))
