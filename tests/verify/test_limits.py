"""Just past each limit there is a quick refusal that names it, within a cap on memory and processor time."""

import zipfile
from hashlib import sha256

from support.forge import LETTER, der, keys, objects, reseal, sign
from support.product import CAPPED, codes

MIB = 1 << 20


def refusal(holdmark, *args, exit=1):
    report = holdmark.json(*args, under=CAPPED, exit=exit)
    assert "limit" in report["problems"][0]["message"]
    return codes(report)[0]


def sparse(path, size, head=b"\x30\x84"):
    with path.open("wb") as file:
        file.write(head)
        file.truncate(size)
    return path


def test_one_object(holdmark, world):
    for size in (32 * MIB + 1, 20_000 * MIB):
        path = sparse(holdmark.folder / "large.sig", size)
        assert refusal(holdmark, "verify", path, "--offline") == "limit.object-size"
        assert refusal(holdmark, "inspect", path).startswith("limit.")
    holdmark.write("letter.txt", LETTER)
    holdmark.write("a.sig", sign(world.holder, {"letter.txt": LETTER}))
    world.holder.files["large.roa"] = bytes(32 * MIB)
    holdmark.run("verify", "a.sig", *world.write().flags, under=CAPPED)
    world.holder.files["large.roa"] += b"\0"
    reseal(world.holder)
    assert refusal(holdmark, "verify", "a.sig", *world.write().flags, exit=3) == "limit.object-size"


def test_entries_in_a_checklist(holdmark, world):
    entries = [objects.checklist_entry(f"{n}", LETTER) for n in range(100_001)]
    holdmark.write("0", LETTER)
    holdmark.write("a.sig", sign(world.holder, {}, entries=entries[:-1]))
    assert len(holdmark.json("verify", "a.sig", *world.write().flags, under=CAPPED)["files"]) == 100_000
    holdmark.write("a.sig", sign(world.holder, {}, entries=entries))
    assert refusal(holdmark, "verify", "a.sig", *world.flags) == "limit.checklist-entries"


def test_entries_in_a_manifest(holdmark, world):
    digest = der.bits(sha256().digest())
    files = der.seq(*(der.seq(der.ia5(f"{n}.roa"), digest) for n in range(500_001)))
    world.holder.issue_manifest(change={"files": files})
    path = holdmark.write("a.mft", world.holder.files[world.holder.manifest_name])
    assert refusal(holdmark, "inspect", path) == "limit.manifest-entries"


def test_depth_of_a_path(holdmark, world):
    while len(world.cas) < 33:
        world.add(world.cas[-1], ["192.0.2.0/24"], ["64496"])
    holdmark.write("letter.txt", LETTER)
    holdmark.write("a.sig", sign(world.cas[-1], {"letter.txt": LETTER}))
    assert refusal(holdmark, "verify", "a.sig", *world.write().flags, exit=3) == "limit.path-depth"


def test_cas_tried_in_one_search(holdmark, world):
    key = keys.fresh()

    def add_holder():
        ca = world.add(world.registry, ["192.0.2.0/24"], ["64496"])
        ca.seal(key)
        ca.issues = 1

    while len(world.cas) < 1000:
        add_holder()
    holdmark.write("letter.txt", LETTER)
    unknown = {"aki": objects.authority_key(key)}
    holdmark.write("a.sig", sign(world.holder, {"letter.txt": LETTER}, extensions=unknown))
    assert codes(holdmark.json("verify", "a.sig", *world.write().flags, under=CAPPED, exit=1)) == ["path.no-issuer"]
    add_holder()
    reseal(world.registry)
    assert refusal(holdmark, "verify", "a.sig", *world.write().flags, exit=3) == "limit.search"


def test_entries_in_a_zip(holdmark, world):
    with zipfile.ZipFile(holdmark.folder / "a.zip", "w") as archive:
        archive.writestr("a.sig", sign(world.holder, {"0": b""}))
        for n in range(100_099):
            archive.writestr(f"{n}", b"")
    holdmark.run("verify", "a.zip", *world.write().flags, under=CAPPED)
    with zipfile.ZipFile(holdmark.folder / "a.zip", "a") as archive:
        archive.writestr("one more", b"")
    assert refusal(holdmark, "verify", "a.zip", *world.flags) == "limit.zip-entries"


def test_inflation_of_a_zip(holdmark, world):
    def zeros(size):
        with zipfile.ZipFile(holdmark.folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.sig", sign(world.holder, {"zeros": bytes(size)}))
            archive.writestr("zeros", bytes(size))
        return holdmark.folder / "a.zip"

    holdmark.run("verify", zeros(63 * MIB), *world.write().flags, under=CAPPED)
    path = zeros(64 * MIB + 1)
    assert refusal(holdmark, "verify", path, *world.flags) == "limit.zip-inflation"
    path.write_bytes(path.read_bytes().replace((64 * MIB + 1).to_bytes(4, "little"), MIB.to_bytes(4, "little")))
    assert codes(holdmark.json("verify", path, *world.flags, under=CAPPED, exit=1)) == ["zip.damaged"]


def test_a_signed_file_has_no_limit(holdmark, world):
    path, digest = sparse(holdmark.folder / "image", 600 * MIB, b""), sha256()
    for _ in range(600):
        digest.update(bytes(MIB))
    holdmark.write("a.sig", sign(world.holder, {}, entries=[der.seq(der.ia5(path.name), der.octets(digest.digest()))]))
    assert holdmark.json("verify", "a.sig", *world.write().flags, under=CAPPED)["verdict"] == "valid"


def test_looking_for_converted_line_ends_is_cheap(holdmark, world):
    holdmark.write("a.sig", sign(world.holder, {"letter.txt": LETTER}))
    holdmark.write("letter.txt", b"\n" * 8 * MIB)
    assert codes(holdmark.json("verify", "a.sig", *world.write().flags, under=CAPPED, exit=1)) == ["file.changed"]
