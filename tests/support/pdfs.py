"""PDF files written by hand, object by object."""


def stream(content, keys=b""):
    return b"<< %s /Length %d >>\nstream\n%s\nendstream" % (keys, len(content), content)


def pdf(content, *more, font=b"/Subtype /Type1 /BaseFont /Helvetica", page=b"", kids=b"3 0 R", root=b""):
    """One page. `more` are the objects from number 5 on, which it can draw as /X5 and so on."""
    forms = b" ".join(b"/X%d %d 0 R" % (number, number) for number in range(5, 5 + len(more)))
    resources = b"/Resources << /Font << /F << /Type /Font %s >> >> /XObject << %s >> >>" % (font, forms)
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R %s >>" % root,
        b"<< /Type /Pages /Count %d /Kids [%s] >>" % (kids.count(b"R"), kids),
        b"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R %s %s >>" % (resources, page),
        content,
        *more,
    ]
    body, table = b"%PDF-1.7\n", b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, value in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%s\nendobj\n" % (number, value)
    return (
        body + table + b"trailer\n<< /Root 1 0 R /Size %d >>\nstartxref\n%d\n%%%%EOF\n" % (len(objects) + 1, len(body))
    )


def page_of(text):
    """A plain letter, with a line for each of `text`."""
    lines = b" ".join(b"(%s) '" % line.encode() for line in text.splitlines())
    return pdf(stream(b"BT /F 13 Tf 20 TL 72 770 Td %s ET" % lines))
