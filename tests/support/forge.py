"""The independent generator in tests/forge, and a small RPKI made with it."""

import copy
import dataclasses
import importlib
import shutil
import sys
from datetime import UTC, datetime, timedelta

from cryptography import x509

from support import FORGE

sys.path.append(str(FORGE))
authority, der, keys, objects, resources, corpus, live, erik = map(
    importlib.import_module, ("authority", "der", "keys", "objects", "resources", "world", "live", "erik")
)

LETTER = b"AS64496 may announce 192.0.2.0/24.\nSigned for testing.\n"
EVERYTHING = ["0.0.0.0/0", "::/0"], ["0-4294967295"]


def hours(first, last):
    """A period counted from now."""
    now = datetime.now(UTC).replace(microsecond=0)
    return now + timedelta(hours=first), now + timedelta(hours=last)


def reseal(ca, period=None, number=None):
    """A new CRL and manifest, numbered and dated after the last unless told otherwise."""
    ca.issues = getattr(ca, "issues", 0) + 1
    period = period or (objects.CURRENT[0] + timedelta(hours=ca.issues), objects.CURRENT[1])
    ca.files.pop(ca.manifest_name, None)
    ca.issue_crl(period)
    ca.issue_manifest(period, {"number": der.integer(ca.issues if number is None else number)})


def sign(ca, files, ips=("192.0.2.0/24",), asns=("64496",), serial=77, extensions=None, entries=None, period=None):
    """`files` maps each name, or None, to its content."""
    key = keys.fresh()
    entries = entries or [objects.checklist_entry(name, content) for name, content in files.items()]
    change = {"serial": der.integer(serial)}
    certificate = ca.end_entity(key, ips, asns, None, period or objects.CURRENT, extensions or {}, change)
    content = objects.checklist_content(ips, asns, entries, {})
    return objects.signed_object(objects.CHECKLIST, content, key, certificate, objects.CURRENT[0])


def add_roa(ca, name, asn, *prefixes, period=objects.CURRENT, serial=None, **options):
    key = keys.fresh()
    options = {"ips": prefixes, "asns": [], "content": objects.roa_content(asn, prefixes), "file": name, **options}
    change = {"serial": der.integer(serial)} if serial else {}
    certificate = ca.end_entity(key, options["ips"], options["asns"], options["file"], period, change=change)
    ca.files[name] = objects.signed_object(
        options.get("kind", objects.ROA), options["content"], key, certificate, period[0]
    )


def file_of(ca):
    return ca.cert_uri.rsplit("/")[-1]


def lose_a_file(ca):
    ca.files["other.roa"] = b"listed, not served"
    reseal(ca)
    del ca.files["other.roa"]


def revoke_ca(parent, ca, is_withdrawn=True):
    """As registries do it, the certificate also leaves the point. Seal the parent afterwards."""
    certificate = parent.files.pop(file_of(ca)) if is_withdrawn else parent.files[file_of(ca)]
    parent.revoked.append(x509.load_der_x509_certificate(certificate).serial_number)


def impersonate(ca):
    """A CA that names the key of `ca` as its own, and signs with another."""
    key = copy.copy(ca.key)
    key.private = keys.fresh().private
    return dataclasses.replace(ca, key=key)


class World:
    """A trust anchor, a registry below it and a holder below that."""

    def __init__(self, folder, host="rpki.example", notify=None, https=None):
        self.folder, self.base, self.https = folder, f"rsync://{host}/repo/", https
        self.mirror, self.tal = folder / "mirror", folder / "world.tal"
        self.anchor = authority.Authority(f"{self.base}ta/", f"{self.base}ta.cer", *EVERYTHING, notify)
        self.anchor_certificate = self.anchor.self_signed()
        self.cas = [self.anchor]
        self.registry = self.add(self.anchor, ["192.0.0.0/8", "2001:db8::/32"], ["64496-64511"])
        self.holder = self.add(self.registry, ["192.0.2.0/24", "2001:db8::/48"], ["64496"])
        self.flags = ["--tal", self.tal, "--mirror", self.mirror]

    def add(self, parent, ips, asns, **options):
        self.cas.append(parent.child(f"{self.base}{len(self.cas)}/", ips, asns, **options))
        return self.cas[-1]

    def certify_again(self, parent, ca, name, ips=None, asns=None, base=None, **options):
        """Another certificate for the key of `ca`."""
        twin = authority.Authority(
            base or ca.base, "", ips or ca.ips, ca.asns if asns is None else asns, ca.notify, ca.key
        )
        extensions = {**twin._own_extensions(), **parent._issuer_extensions()}
        period, change = options.get("period", objects.CURRENT), options.get("change", {})
        parent.files[name] = objects.certificate(parent.key, ca.key, period, extensions, change)

    def objects(self):
        """Every object by its URI. A CA that has no manifest yet gets one."""
        for ca in self.cas:
            if not hasattr(ca, "issues"):
                reseal(ca)
        found = {ca.base + name: content for ca in self.cas for name, content in ca.files.items()}
        return {**found, self.anchor.cert_uri: self.anchor_certificate}

    def write(self):
        shutil.rmtree(self.mirror, ignore_errors=True)
        for uri, content in self.objects().items():
            authority.write_object(self.mirror, uri, content)
        self.tal.write_text(self.anchor.tal(*([f"{self.https}/ta.cer"] if self.https else [])))
        return self
