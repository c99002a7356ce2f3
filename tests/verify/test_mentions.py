"""What the signed files say. The PDF files in letters/ are from other programs, and letters/make.py wrote them."""

import zlib
from pathlib import Path

import pytest

from support.forge import sign
from support.pdfs import pdf, stream
from support.product import codes

LETTERS = Path(__file__).parent / "letters"
NAMED = {
    "192.0.2.0/25": True,
    "198.51.100.10-198.51.100.20": False,
    "192.0.2.128/25": True,
    "2001:db8:1000::/36": False,
}
SHOW = b"BT /F 12 Tf 72 720 Td (192.0.2.0/24) Tj ET\n"


@pytest.fixture
def verify(holdmark, world):
    flags = world.write().flags

    def verify(files, *args, run=holdmark.json, **options):
        holdmark.write("in/checklist.sig", sign(world.holder, files))
        for name in filter(None, files):
            holdmark.write(f"in/{name}", files[name])
        return run("verify", "in/checklist.sig", *args, *flags, **options)

    return verify


def sample(name):
    return (LETTERS / f"{name}.pdf").read_bytes()


def mentions(report):
    return {mention["resource"]: mention["covered"] for mention in report["mentions"]}


def unread(report):
    assert all("not read: " in file["message"] for file in report["not_read"])
    return {file["file"]: (file["reason"], file["partly"]) for file in report["not_read"]}


def endless():
    """Each form draws the next one twice."""
    forms = [stream(b"/X%d Do " % (number + 1) * 2, b"/Subtype /Form /BBox [0 0 9 9]") for number in range(5, 45)]
    return pdf(stream(SHOW + b"/X5 Do"), *forms)


@pytest.mark.parametrize("producer", ["libreoffice", "chromium", "reportlab", "cairo", "ghostscript", "locked"])
def test_the_prefixes_in_a_pdf_from_another_program_are_found(verify, producer):
    report = verify({"loa.pdf": sample(producer)})
    assert (mentions(report), report["read"], report["not_read"]) == (NAMED, ["loa.pdf"], [])
    assert (report["verdict"], codes(report, "warnings")) == ("valid", ["letter.not-covered"])
    assert "loa.pdf names 198.51.100.10-198.51.100.20, 2001:db8:1000::/36" in report["warnings"][0]["message"]


def test_spaced_letters_and_outlined_glyphs_are_still_one_word(verify):
    for style in (b"3 Tc", b"2 Tr", b"50 Tz"):
        assert mentions(verify({"a.pdf": pdf(stream(SHOW.replace(b"Tf", b"Tf " + style)))})) == {"192.0.2.0/24": True}


def test_a_filled_in_form_is_read(verify):
    assert mentions(verify({"form": sample("form")})) == {"203.0.113.0/24": False}


def test_text_is_read_in_any_encoding_and_each_prefix_is_listed_once_for_a_file(verify):
    text = "Société: 192.0.2.0 \N{EN DASH} 192.0.2.255,\r\nthat is 192.0.2.0/24."
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    report = verify({name: text.encode(name) for name in encodings})
    assert report["mentions"] == [
        {"file": name, "resource": "192.0.2.0/24", "covered": True} for name in sorted(encodings)
    ]
    assert report["warnings"] == []


def test_a_prefix_that_is_only_partly_covered_is_not_covered(verify):
    assert mentions(verify({"a.txt": b"192.0.2.0/23"})) == {"192.0.2.0/23": False}


def test_nameless_text_and_standard_input_are_read(verify):
    text = "for 203.0.113.0/24"
    for args, stdin, label in [(["--text", text], b"", "(text)"), (["--data", "-"], text.encode(), "(standard input)")]:
        report = verify({None: text.encode()}, *args, stdin=stdin)
        assert report["mentions"] == [{"file": label, "resource": "203.0.113.0/24", "covered": False}]


def test_a_file_that_does_not_match_is_not_read(holdmark, verify):
    forged = holdmark.write("other/a.txt", "203.0.113.0/24")
    report = verify({"a.txt": b"192.0.2.0/24"}, forged, holdmark.write("b.txt", "198.51.100.0/24"), exit=1)
    assert (report["mentions"], report["read"], report["not_read"]) == ([], [], [])


def test_what_cannot_be_read_is_never_shown_as_nothing_found(holdmark, verify):
    whole, flate = zlib.compress(SHOW + bytes(range(65, 91)) * 9), b"/Filter /FlateDecode"
    no_map = b"/Subtype /Type1 /BaseFont /Own /Encoding << /Differences [46 /g1 /g2 /g3 /g4 /g5] >>"
    redraw = b"/AcroForm << /NeedAppearances true >>"
    cases = {
        "scan": (sample("scan"), "picture", False),
        "outlines": (sample("outlines"), "picture", False),
        "partly-scanned": (sample("partly-scanned"), "picture", True),
        "encrypted": (sample("encrypted"), "encrypted", False),
        "header-only": (b"%PDF-1.7\n192.0.2.0/24", "broken", False),
        "cut-short": (pdf(stream(SHOW))[:-30], "broken", True),
        "damaged-stream": (pdf(stream(whole[:-6], flate)), "broken", True),
        "damaged-form": (pdf(stream(SHOW + b"/X5 Do"), stream(b"x", flate + b"/BBox [0 0 9 9]")), "broken", True),
        "lost-page": (pdf(stream(SHOW), kids=b"3 0 R 9 0 R"), "broken", True),
        "page-loop": (pdf(stream(SHOW), kids=b"2 0 R"), "broken", False),
        "no-characters": (pdf(stream(SHOW), font=no_map), "font", True),
        "undrawn-field": (pdf(stream(SHOW), page=b"/Annots [<< /V (203.0.113.0/24) >>]"), "not-on-pages", True),
        "sticky-note": (pdf(stream(SHOW), page=b"/Annots [<< /Subtype /Text /Contents (x) >>]"), "not-on-pages", True),
        "attachment": (pdf(stream(SHOW), root=b"/Names << /EmbeddedFiles << >> >>"), "not-on-pages", True),
        "redrawn-field": (
            pdf(stream(SHOW), page=b"/Annots [<< /V (x) /AP << >> >>]", root=redraw),
            "not-on-pages",
            True,
        ),
        "photo.png": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "other-format", False),
        "letter.rtf": (rb"{\rtf1 192.0.{\b 2}.0/24}", "other-format", False),
        "large.txt": (b"192.0.2.0/24".ljust((32 << 20) + 1), "too-large", False),
    }
    files = {name: case[0] for name, case in cases.items()} | {"plain.txt": b"Nothing to see."}
    report = verify(files)
    assert unread(report) == {name: case[1:] for name, case in cases.items()}
    assert (report["verdict"], report["read"]) == ("valid", ["plain.txt"])
    assert [found["resource"] for found in report["mentions"] if found["file"] == "partly-scanned"] == list(NAMED)

    shown = verify(
        {name: files[name] for name in ("encrypted", "partly-scanned", "plain.txt")}, run=holdmark.run
    ).stdout
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    assert "unknown encrypted: not read: it is encrypted" in lines
    assert "not covered 2001:db8:1000::/36 in partly-scanned" in lines
    assert [line for line in lines if "none found" in line] == ["none found plain.txt"]


def test_a_pdf_cannot_exhaust_or_crash_the_verifier(holdmark, verify):
    packer = zlib.compressobj(1)
    block = packer.compress(b" " * (16 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    bomb = stream(zlib.compress(block + block[2:] * 255), b"/Filter [/FlateDecode /FlateDecode]")
    files = {"bomb.pdf": pdf(bomb), "deep.pdf": pdf(b"[" * 1_000_000), "good.pdf": pdf(stream(SHOW))}
    report = verify(files, under=["time", "--format=%M", "--output=peak"])
    assert unread(report) == {"bomb.pdf": ("too-much-memory", False), "deep.pdf": ("broken", False)}
    assert mentions(report) == {"192.0.2.0/24": True}
    assert int((holdmark.folder / "peak").read_text()) < 400 << 10


@pytest.mark.slow
def test_endless_pdfs_share_one_limit(verify):
    report = verify({f"{number}.pdf": endless() for number in range(50)})
    assert [file["reason"] for file in report["not_read"]] == ["too-slow"] * 2 + ["too-many"] * 48


def test_of_very_many_files_the_pdf_is_read_first(verify):
    report = verify({f"{number}.txt": b"x" for number in range(1001)} | {"z.pdf": pdf(stream(SHOW))})
    assert (mentions(report), len(report["read"])) == ({"192.0.2.0/24": True}, 1000)
    assert list(unread(report).values()) == [("too-many", False)] * 2
