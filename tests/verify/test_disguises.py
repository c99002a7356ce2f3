"""A letter that shows a person a prefix is never reported as read whole and all covered."""

import base64

import pytest

from support.forge import sign
from support.pdfs import page_of, pdf, stream

OURS = "We authorise 192.0.2.0/24"
SHOWN = b"BT /F 12 Tf 72 720 Td (192.0.2.0/24) Tj ET "
FONT = b"/Resources << /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >>"


def with_pattern():
    cell = b"/PatternType 1 /PaintType 1 /TilingType 1 /BBox [0 0 200 30] /XStep 200 /YStep 30 " + FONT
    form = b"/Subtype /Form /BBox [0 0 595 842] /Resources << /Pattern << /P 6 0 R >> >>"
    painted = stream(b"/Pattern cs /P scn 0 600 200 30 re f", form)
    return pdf(stream(SHOWN + b"/X5 Do"), painted, stream(b"BT /F 12 Tf 5 5 Td (10.0.12.0/24) Tj ET", cell))


LETTERS = {
    "parent.pdf": pdf(
        stream(SHOWN),
        b"<< /Type /Annot /Subtype /Widget /Rect [72 600 300 620] /Parent 6 0 R >>",
        b"<< /FT /Tx /T (prefix) /V (10.0.12.0/24) /Kids [5 0 R] >>",
        page=b"/Annots [5 0 R]",
        root=b"/AcroForm << /Fields [6 0 R] /NeedAppearances true >>",
    ),
    "order.pdf": pdf(
        stream(SHOWN + b"BT /F 12 Tf 98.7 600 Td (12.0/24) Tj 0 -200 Td (Yours) Tj -26.7 200 Td (10.0.) Tj ET")
    ),
    "pattern.pdf": with_pattern(),
    "invisible.pdf": pdf(stream(SHOWN + b"BT /F 12 Tf 72 600 Td (10.0.1) Tj 3 Tr [(x) 500] TJ 0 Tr (2.0/24) Tj ET")),
    "white.pdf": pdf(stream(SHOWN + b"BT /F 12 Tf 72 600 Td (10.0.1) Tj 1 g [(x) 500] TJ 0 g (2.0/24) Tj ET")),
    "comma.pdf": pdf(stream(SHOWN + b"BT /F 12 Tf 72 600 Td (10.0.1) Tj 1 g 5 Tz (,) Tj 0 g 100 Tz (2.0/24) Tj ET")),
    "spaces.pdf": pdf(stream(SHOWN + b"BT /F 12 Tf 72 600 Td -3.3 Tw (10 .0 .1 2 .0/24) Tj ET")),
    "ruled.pdf": pdf(stream(b"1 g " + SHOWN + b"0 g BT /F 12 Tf 72 600 Td (Yours) Tj ET 60 721 m 500 721 l S")),
    "caption.pdf": pdf(stream(SHOWN), page=b"/Annots [<< /Subtype /Widget /MK << /CA (10.0.12.0/24) >> >>]"),
    "comment.pdf": pdf(stream(SHOWN), page=b"/Annots [<< /Subtype /Highlight /Contents (10.0.12.0/24) >>]"),
    "late.pdf": b" " * 1500 + pdf(stream(SHOWN + b"BT /F 12 Tf 72 600 Td <31302e302e31322e302f3234> Tj ET")),
    "joiner.txt": f"{OURS} and 10.0.1\u200d2.0/24",
    "override.txt": f"{OURS} and \u202e42/0.21.0.01\u202c",
    "digits.txt": f"{OURS} and \uff11\uff10.0.12.0/24",
    "letter-o.txt": f"{OURS} and 1\u041e.0.12.0/24",
    "dots.txt": f"{OURS} and 10\u20240\u202412\u20240\u221524",
    "spaced.txt": f"{OURS} and 10. 0. 12. 0/24",
    "defanged.txt": f"{OURS} and 10[.]0[.]12[.]0/24",
    "french.txt": f"{OURS}, et le trafic vers 10.0.12.0/24.",
    "tags.html": f"<html><p>{OURS} and 10.0.<b>12</b>&#46;0/24</p></html>",
    "mail.txt": f"Subject: {OURS}\r\nMIME-Version: 1.0\r\nContent-Transfer-Encoding: base64\r\n\r\n"
    + base64.b64encode(b"Also 10.0.12.0/24.").decode(),
}


def letter_check(holdmark, world, name, content):
    content = content.encode() if isinstance(content, str) else content
    checklist = holdmark.write("a.sig", sign(world.holder, {name: content}))
    flags = ["--require", "192.0.2.0/24", *world.write().flags]
    return holdmark.json("verify", checklist, holdmark.write(name, content), *flags)["checks"]["letter"]


@pytest.mark.parametrize("name", LETTERS)
def test_it_is_read_or_said_not_to_be(holdmark, world, name):
    check = letter_check(holdmark, world, name, LETTERS[name])
    assert "10.0.12.0/24" in check["message"] if check["state"] == "no" else check["state"] == "unknown", check


@pytest.mark.parametrize(
    "content",
    [
        page_of(OURS),
        f"{OURS}\u00a0\u2013 f\u00fcr M\u00fcller, \u682a\u5f0f\u4f1a\u793e <noc@example.net>, version 1.2.3",
    ],
    ids=["pdf", "text"],
)
def test_an_honest_letter_is_read_whole(holdmark, world, content):
    assert letter_check(holdmark, world, "loa", content)["state"] == "yes"
