"""A registry as wide as RIPE NCC's, before and after a change. Run with a folder and a width to make one."""

import json
import random
import shutil
import sys
from datetime import timedelta
from pathlib import Path

from cryptography.hazmat.primitives import serialization

from harness import HTTPS_PORT, RSYNC_PORT
from support.forge import keys, live, objects

# With the manifest and the CRL, 308 files.
CHANGED_CERTIFICATES = 306
LASTS = timedelta(days=3650)


def size(*authorities, ending="") -> int:
    return sum(len(content) for ca in authorities for name, content in ca.files.items() if name.endswith(ending))


def reissue(world, name: str) -> None:
    """As when a member gets another prefix. Its key is not kept, so the certificate is for a new one."""
    key = keys.public_only()
    other = type(world.registry)(f"{world.base}{key.name}/", "", ["10.0.0.0/22"], [], key=key)
    extensions = {**other._own_extensions(), **world.registry._issuer_extensions()}
    world.registry.files[name] = objects.certificate(world.registry.key, key, objects.CURRENT, extensions, {})


def make(folder: Path, width: int) -> None:
    """`before` is the module, `after` the files of the registry's folder that then change."""
    shutil.rmtree(folder, ignore_errors=True)
    world = live.Live(folder, f"localhost:{RSYNC_PORT}", f"https://localhost:{HTTPS_PORT}/rrdp/notification.xml")
    holder = world.holder("holder", "192.0.2.0/24")
    path = world.anchor, world.registry, holder
    own = set(world.registry.files)
    world.crowd(width)
    world.publish(*path, lasts=LASTS)
    world.sign(holder, "192.0.2.0/24", 1)
    form = serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / "ca.key").write_bytes(holder.key.private.private_bytes(*form))
    (folder / "ca.cer").write_bytes(world.registry.files[f"{holder.key.name}.cer"])
    world.module.rename(folder / "before")
    sizes = {"points": size(*path), "manifests_and_crls": size(*path, ending=(".mft", ".crl"))}

    before = dict(world.registry.files)
    for name in random.Random(1).sample(sorted(before.keys() - own), CHANGED_CERTIFICATES):
        reissue(world, name)
    world.publish(world.registry, lasts=LASTS)
    changed = {name: content for name, content in world.registry.files.items() if before[name] != content}
    (folder / "after").mkdir()
    for name in changed:
        (world.module / "members" / name).rename(folder / "after" / name)
    shutil.rmtree(world.mirror)
    (folder / "sizes.json").write_text(json.dumps({**sizes, "changed": sum(map(len, changed.values()))}))


if __name__ == "__main__":
    make(Path(sys.argv[1]), int(sys.argv[2]))
