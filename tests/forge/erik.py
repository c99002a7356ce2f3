"""Lays out an Erik relay (draft-ietf-sidrops-rpki-erik-protocol-07) for some objects."""

from __future__ import annotations

import base64
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from urllib.parse import urlsplit

import der

INDEX, PARTITION = "1.2.840.113549.1.9.16.1.55", "1.2.840.113549.1.9.16.1.56"
SHA256 = der.seq(der.oid("2.16.840.1.101.3.4.2.1"))
SIGNED_OBJECT = der.oid("1.3.6.1.5.5.7.48.11")
AUTHORITY_KEY = der.oid("2.5.29.35")


@dataclass
class Listed:
    """What a partition says of one manifest."""

    uri: str
    digest: bytes
    size: int
    key: bytes
    number: bytes
    time: bytes

    @classmethod
    def of(cls, uri: str, manifest: bytes) -> Listed:
        signed_data = inside(inside(inside(manifest)[1])[0])
        number, time, *_ = inside(inside(inside(inside(signed_data[2])[1])[0])[0])
        # The extension's value is an OCTET STRING around a SEQUENCE around the identifier.
        key = signed_data[3].partition(AUTHORITY_KEY)[2][6:26]
        return cls(uri, sha256(manifest).digest(), len(manifest), key, number, time)

    def encode(self) -> bytes:
        location = der.seq(der.seq(SIGNED_OBJECT, der.tlv(0x86, self.uri.encode())))
        fields = der.octets(self.digest), der.integer(self.size), der.octets(self.key), self.number, self.time
        return der.seq(*fields, location)


def inside(value: bytes) -> list[bytes]:
    """The values within one, each with its tag and length."""

    def bounds(at: int) -> tuple[int, int]:
        count = value[at + 1] & 0x7F if value[at + 1] > 0x7F else 0
        start = at + 2 + count
        return start, start + (int.from_bytes(value[at + 2 : start]) if count else value[at + 1])

    def each(at: int, end: int) -> Iterator[bytes]:
        while at < end:
            yield value[at : (at := bounds(at)[1])]

    return list(each(*bounds(0)))


def path_of(content: bytes) -> str:
    return "/.well-known/ni/sha-256/" + base64.urlsafe_b64encode(sha256(content).digest()).decode().rstrip("=")


def index_path(host: str) -> str:
    return f"/.well-known/erik/index/{host}"


def partition(listed: Iterable[Listed]) -> bytes:
    listed = sorted(listed, key=lambda one: one.digest)
    fields = max(one.time for one in listed), SHA256, der.seq(*(one.encode() for one in listed))
    return der.seq(der.oid(PARTITION), der.tagged(0, der.seq(*fields)))


def index(host: str, partitions: Iterable[bytes], time: bytes) -> bytes:
    named = (der.seq(der.octets(sha256(one).digest()), der.integer(len(one))) for one in partitions)
    return der.seq(der.oid(INDEX), der.tagged(0, der.seq(der.ia5(host), time, SHA256, der.seq(*named))))


def lay_out(objects: Mapping[str, bytes], more: Iterable[Listed] = (), by_hash: bool = False) -> dict[str, bytes]:
    """Every file by its path. `more` are listed and not served. The draft's order is `by_hash`; relays' is not."""
    files = {path_of(content): content for content in objects.values()}
    hosts: dict[str, dict[int, list[Listed]]] = defaultdict(lambda: defaultdict(list))
    for one in [*(Listed.of(uri, content) for uri, content in objects.items() if uri.endswith(".mft")), *more]:
        hosts[urlsplit(one.uri).hostname][one.key[0]].append(one)
    for host, groups in hosts.items():
        partitions = [partition(groups[byte]) for byte in sorted(groups)]
        files |= {path_of(one): one for one in partitions}
        if by_hash:
            partitions.sort(key=lambda one: sha256(one).digest())
        files[index_path(host)] = index(host, partitions, max(one.time for group in groups.values() for one in group))
    return files


def neighbours(base: str, count: int, time: bytes) -> list[Listed]:
    """Manifests of other CAs on the same host, which fill its partitions."""
    digests = (sha256(f"{base}{number}".encode()).digest() for number in range(count))
    return [
        Listed(f"{base}{it.hex()[:40]}/{it.hex()[:27]}.mft", it, 2200, it[:20], der.integer(1), time) for it in digests
    ]
