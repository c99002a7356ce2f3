#!/usr/bin/env python3
"""Fills fuzz/corpus/ from tests/corpus, and from ../shared, whose files may not be copied into the project."""

import base64
import gzip
import hashlib
import io
import struct
import zipfile
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
SHARED = FUZZ.parents[1] / "shared"
TESTS = FUZZ.parent / "tests"
LARGEST = 16_384

TYPED = [
    "AS64496, as 64500-AS64511; 1.10\n192.0.2.0/24 192.0.2.5 - 192.0.2.77\n2001:db8::/32",
    "inetnum:  192.0.2.0 - 192.0.2.255\nnetname:  EXAMPLE\norigin:   AS64496 # comment",
    "2027-03-01T12:00:00+01:00",
    "1 March 2027 14:00 UTC",
    "30d",
    "Tel. +1.212.555.0100: route6:2001:db8:\n> 1000::/36, 192.0.2.0 mask 255.255.255.0 | 192.0.2.10-20 to v1.2.3.4/5.",
    "rsync://[2001:db8::1]:873/repo/a.roa",
    "https://rrdp.example:8443/notification.xml",
    f"{'0' * 64} *a.txt\n\\{'1' * 64}  b\\nc\nSHA256 (d.txt) = {'2' * 64}\n",
    'ROAs\n\nASN;IP Prefix;Max Length;Trust Anchor\n"AS64496";192.0.2.0/24;24;ripe\n',
    "192.0.2.0/24-28 => 64496\n",
    '{"roas": [{"asn": "AS64496", "prefix": "192.0.2.0/24", "maxLength": 24}]}',
]


def found(*patterns):
    """A few of each kind from each folder."""
    for pattern in patterns:
        top = TESTS if pattern.startswith("corpus/") else SHARED
        paths = [path for path in sorted(top.glob(pattern)) if path.is_file() and path.stat().st_size <= LARGEST]
        yield from (path.read_bytes() for path in paths[:: len(paths) // 150 + 1])


def zipped(folder, method):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.name)
    return buffer.getvalue()


def sessions():
    """A list with a manifest and a ROA, and then both files, with the right checksums for the target's seed."""

    def ints(*values):
        return struct.pack(f"<{len(values)}i", *values)

    listed = b"\x01\x05a.mft" + ints(703, 0, 0o100644) + b"\xa2\x02\x03roa" + ints(3) + bytes(5)
    manifest = ints(0, 3, 700, 8, 100, -1, 3) + b"abc" + ints(0) + bytes.fromhex("be0c997d99efb0d06bdb8491070f9eb0")
    roa = ints(1, 0, 0, 0, 0, 3) + b"abc" + ints(0) + bytes.fromhex("5a07e552f54512f8d0c10b7576adff1d")
    data = listed + manifest + ints(-1) + roa + ints(-1)
    framed = ints(9 << 24 | 3) + b"hi\n" + ints(7 << 24 | len(data)) + data
    bare = [b"@RSYNCD: 31.0\nWelcome\n@RSYNCD: OK\n\1\2\3\4" + framed, b"@RSYNCD: 27\n@ERROR: max connections (1)\n"]
    return [bytes([choice]) + data for choice in (1, 3, 5)] + [b"\0" + session for session in bare]


def seeds():
    kinds = ("cer", "crl", "mft", "roa", "asa", "sig", "gbr")
    objects = [*found(*(f"{top}/**/*.{kind}" for top in ("samples", "corpus") for kind in kinds))]
    xml = [*found("samples/**/*.xml")]
    envelopes = [*found("samples/updown/**/*.der", "samples/updown/**/*.[bc]er")]
    xml += [it[it.find(b"<message") : it.find(b"</message>") + 10] for it in envelopes if b"</message>" in it]
    ccrs = [*found("samples/ccr/*.ccr")]
    text = [*found("**/*.tal"), *(it.encode(encoding) for it in TYPED for encoding in ("utf-8", "utf-16"))]
    cases = sorted((TESTS / "corpus/cases").iterdir())[::8]
    files = [zipped(case, method) for case in cases for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)]
    files += [*objects[::20], *xml[::5], *envelopes[::8], *map(gzip.compress, ccrs + xml[::20]), *text[:3]]
    for checklist in [*found("corpus/cases/*/*.sig")][::8]:
        files += [checklist, b"-----BEGIN CMS-----\n" + base64.encodebytes(checklist) + b"-----END CMS-----\n"]
    return {
        "objects": objects,
        "text": text,
        "xml": xml,
        "envelope": envelopes,
        "ccr": ccrs,
        "files": files,
        "bgp": [*found("samples/bgp/*"), b"{64500,64501}\t2001:db8::/32\t7\r\nAS1.10 192.0.2.0/24 300"],
        "erik": [*found("samples/erik/*.der", "samples/erik/relay/well-known/**/*")],
        "rsync": sessions(),
    }


for target, inputs in seeds().items():
    folder = FUZZ / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    for content in inputs:
        (folder / hashlib.sha1(content).hexdigest()).write_bytes(content)
