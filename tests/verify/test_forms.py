"""Checklists, zips and TALs as people save and send them."""

import base64
import textwrap
import warnings
import zipfile

import pytest

from support.forge import LETTER, sign
from support.product import codes

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]


@pytest.fixture
def signed(holdmark, world):
    holdmark.write("letter.txt", LETTER)
    world.write()
    return sign(world.holder, {"letter.txt": LETTER})


def pem(der, label="CMS"):
    return f"-----BEGIN {label}-----\n{base64.encodebytes(der).decode()}-----END {label}-----\n"


FORMS = {
    "der": lambda der: der,
    "base64": base64.b64encode,
    "base64-unpadded": lambda der: base64.b64encode(der).rstrip(b"="),
    "pem": pem,
    "pem-from-notepad": lambda der: pem(der, "PKCS7").replace("\n", "\r\n").encode("utf-16"),
    "pem-with-bom": lambda der: pem(der, "RPKI SIGNED CHECKLIST").encode("utf-8-sig"),
    "pem-in-a-reply": lambda der: "On Monday you wrote:\n" + textwrap.indent(pem(der), "> ") + "Regards\n",
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_checklist_is_told_by_its_content(holdmark, world, signed, form):
    path = holdmark.write("Pièce jointe (2).txt", form(signed))
    assert holdmark.json("verify", path, *world.flags)["verdict"] == "valid"
    assert holdmark.json("inspect", path)["type"] == "checklist"


@pytest.mark.parametrize(
    "content, code",
    [
        (b"", "checklist.unrecognised"),
        (b"%PDF-1.7", "checklist.unrecognised"),
        (b"-----BEGIN PGP SIGNATURE-----\n\niQEz\n-----END PGP SIGNATURE-----\n", "checklist.openpgp"),
        (b"\x89\x01\x33\x04\x00\x01\x08" + bytes(300), "checklist.openpgp"),
        (b"PK\x03\x04 cut off", "zip.damaged"),
    ],
)
def test_what_is_no_checklist_is_named(holdmark, content, code):
    path = holdmark.write("file.sig", content)
    assert codes(holdmark.json("verify", path, "--offline", exit=1)) == [code]
    assert codes(holdmark.json("inspect", path, exit=1))


def test_a_pipe_gives_a_checklist_but_not_a_zip(holdmark, world, signed):
    assert holdmark.json("verify", "-", "letter.txt", *world.flags, stdin=signed)["verdict"] == "valid"
    for command in (("verify", "-", "--offline"), ("inspect", "-")):
        assert codes(holdmark.json(*command, stdin=b"PK\x03\x04 and so on", exit=2)) == ["zip.piped"]


def write_zip(holdmark, *members):
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(holdmark.folder / "in.zip", "w", 8) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return "in.zip"


@pytest.mark.parametrize(
    "folder, extras",
    [
        ("", []),
        ("./", []),
        ("Lettre d'autorité/", ["Lettre d'autorité/", "__MACOSX/._letter.txt", "Lettre d'autorité/.DS_Store"]),
        ("LOA\\", ["LOA\\Thumbs.db"]),
    ],
    ids=["plain", "tar", "macos", "windows"],
)
def test_zips_of_other_systems(holdmark, world, signed, folder, extras):
    members = [(name, b"") for name in extras] + [(f"{folder}letter.txt", LETTER), (f"{folder}proof.bin", signed)]
    report = holdmark.json("verify", write_zip(holdmark, *members), *world.flags)
    assert [(file["name"], file["status"]) for file in report["files"]] == [("letter.txt", "matches")]
    assert codes(report, "warnings") == ["file.not-signed"] * bool(extras)


def test_a_listed_file_counts_in_any_folder_and_nothing_is_unpacked(holdmark, world, signed):
    path = write_zip(holdmark, ("a.sig", signed), ("../letter.txt", LETTER), ("x/letter.txt", LETTER))
    before = set(holdmark.folder.parent.rglob("*"))
    report = holdmark.json("verify", path, *world.flags)
    assert ([file["status"] for file in report["files"]], report["warnings"]) == (["matches"], [])
    assert set(holdmark.folder.parent.rglob("*")) == before


def test_a_nameless_entry_is_matched_in_a_zip(holdmark, world):
    path = write_zip(holdmark, ("a.sig", sign(world.holder, {None: b"42"})), ("challenge", b"42"), ("other", b"43"))
    report = holdmark.json("verify", path, *world.write().flags)
    assert [file["name"] for file in report["files"]] == ["challenge"]
    assert codes(report, "warnings") == ["file.name-not-signed", "file.not-signed"]


def test_a_zip_that_could_unpack_differently_is_refused(holdmark, world, signed):
    link = zipfile.ZipInfo("letter.txt")
    link.external_attr = 0o120777 << 16
    for members in (
        [("letter.txt", b"forged"), ("letter.txt", LETTER)],
        [("letter.txt", LETTER), ("./letter.txt", b"forged")],
        [("letter.txt", LETTER), ("../letter.txt", b"forged")],
        [("letter.txt", LETTER), ("letter.txt\\", b"forged")],
        [(link, LETTER)],
    ):
        path = write_zip(holdmark, ("a.sig", signed), *members)
        assert codes(holdmark.json("verify", path, *world.flags, exit=1)) == ["zip.ambiguous"]


def test_a_zip_needs_one_checklist_unless_it_signs_the_others(holdmark, world, signed):
    outer = sign(world.holder, {"a.sig": signed})
    assert holdmark.json("verify", write_zip(holdmark, ("a.sig", signed), ("b.sig", outer)), *world.flags)["files"]
    for members in ([("letter.txt", LETTER)], [("a.sig", signed), ("b.sig", sign(world.holder, {"b.txt": b"b"}))]):
        report = holdmark.json("verify", write_zip(holdmark, *members), *world.flags, exit=1)
        assert codes(report) == ["zip.no-single-checklist"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_tal_is_read_however_it_was_saved(holdmark, world, signed, encoding):
    uri, key = world.tal.read_text().split("\n\n")
    spaced = "\n".join(f"  {line[:20]} {line[20:]}\u00a0" for line in key.splitlines())
    text = f"# Ancre de confiance, été 2026\n\nhttps://rpki.example/absent.cer\n{uri} \n\n\n{spaced}"
    holdmark.write("saved.tal", text.replace("\n", "\r\n").encode(encoding))
    holdmark.write("a.sig", signed)
    assert holdmark.json("verify", "a.sig", "--tal", "saved.tal", "--mirror", world.mirror)["verdict"] == "valid"


def test_a_tal_with_another_key_vouches_for_nothing(holdmark, world, signed):
    key = base64.b64encode(world.holder.key.spki).decode()
    holdmark.write("other.tal", f"{world.anchor.cert_uri}\n\n{key}\n")
    holdmark.write("a.sig", signed)
    report = holdmark.json("verify", "a.sig", "--tal", "other.tal", "--mirror", world.mirror, exit=3)
    assert codes(report) == ["anchor.wrong-certificate"]
