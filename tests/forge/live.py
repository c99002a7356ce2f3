"""A small RPKI that changes while a test watches: an anchor, a registry and its holders."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from ipaddress import ip_network
from pathlib import Path

import der
import keys
import objects
from authority import Authority, write_object
from objects import CURRENT, Parts

EVERYTHING = ["0.0.0.0/0", "::/0"], ["0-4294967295"]
LETTER = b"AS64496 may announce this prefix.\n"


class Live:
    """Writes `folder/test.tal`, and under `module` what an rsync daemon should serve as `repo`."""

    def __init__(self, folder: Path, host: str, notify: str | None = None) -> None:
        self.folder, self.base = folder, f"rsync://{host}/repo/"
        self.mirror, self.tal = folder / "mirror", folder / "test.tal"
        self.module = self.mirror / host / "repo"
        self.issued, self.started = 0, datetime.now(UTC) - timedelta(hours=1)
        self.anchor = Authority(f"{self.base}ta/", f"{self.base}test.cer", *EVERYTHING, notify)
        self.registry = self.anchor.child(f"{self.base}members/", *EVERYTHING)
        write_object(self.mirror, self.anchor.cert_uri, self.anchor.self_signed())
        self.tal.write_text(self.anchor.tal())
        self.publish(self.anchor, self.registry)

    def holder(self, name: str, *prefixes: str) -> Authority:
        holder = self.registry.child(f"{self.base}{name}/", list(prefixes), ["64496"])
        self.publish(holder, self.registry)
        return holder

    def crowd(self, count: int) -> None:
        """Widens the registry, as RIPE NCC's is with 21,000. These CAs have no private keys and publish nothing."""
        for _ in range(count):
            key = keys.public_only()
            prefix = str(ip_network(((16 << 24) + (len(self.registry.files) << 10), 22)))
            other = Authority(f"{self.base}{key.name}/", "", [prefix], [], key=key)
            extensions = {**other._own_extensions(), **self.registry._issuer_extensions()}
            self.registry.files[f"{key.name}.cer"] = objects.certificate(
                self.registry.key, key, CURRENT, extensions, {}
            )
        self.publish(self.registry)

    def recertify(self, holder: Authority, *prefixes: str) -> None:
        """The registry issues a new certificate for the same key, under the same name."""
        holder.ips = list(prefixes)
        extensions = {**holder._own_extensions(), **self.registry._issuer_extensions()}
        self.registry.files[f"{holder.key.name}.cer"] = objects.certificate(
            self.registry.key, holder.key, CURRENT, extensions, {}
        )
        self.publish(self.registry)

    def publish(
        self,
        *authorities: Authority,
        lasts: timedelta = timedelta(days=7),
        number: int | None = None,
        crl: Parts = {},
        without: Sequence[str] = (),
    ) -> None:
        """Issues the next CRL and manifest of each. Files named in `without` are listed but not served."""
        for authority in authorities:
            self.issued += 1
            start = self.started + timedelta(seconds=10 * self.issued)
            period = start, start + lasts
            authority.files.pop(authority.manifest_name, None)
            crl_number = objects.extension("2.5.29.20", der.integer(self.issued))
            authority.issue_crl(
                period, {"extensions": der.tagged(0, der.seq(objects.authority_key(authority.key), crl_number)), **crl}
            )
            authority.issue_manifest(period, {"number": der.integer(number or 100 + self.issued)})
            point = self.mirror / authority.base.removeprefix("rsync://")
            point.mkdir(parents=True, exist_ok=True)
            for name, data in authority.files.items():
                if name in without:
                    (point / name).unlink(missing_ok=True)
                elif not (point / name).exists() or (point / name).read_bytes() != data:
                    (point / name).write_bytes(data)
                    os.utime(point / name, (start.timestamp(),) * 2)

    def sign(
        self, holder: Authority, prefix: str, serial: int, files: dict[str, bytes] = {"letter.txt": LETTER}
    ) -> Path:
        """Returns a checklist, with its files beside it."""
        key, case = keys.fresh(), self.folder / f"case-{serial}"
        shutil.rmtree(case, ignore_errors=True)
        case.mkdir()
        cert = holder.end_entity(key, [prefix], [], None, change={"serial": der.integer(serial)})
        content = objects.checklist_content(
            [prefix], [], [objects.checklist_entry(*file) for file in files.items()], {}
        )
        for name, data in {
            **files,
            "checklist.sig": objects.signed_object(objects.CHECKLIST, content, key, cert, CURRENT[0]),
        }.items():
            (case / name).write_bytes(data)
        return case / "checklist.sig"
