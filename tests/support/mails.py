"""Saved mails: `.eml` from Python's own library, and `.msg` written here from MS-CFB and MS-OXMSG."""

import struct
from email import policy
from email.message import EmailMessage

END, FREE, FAT = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD
LOGOS = [(f"image00{number}.png", b"\x89PNG\r\n\x1a\n" + bytes([number]) * 90) for number in range(1, 6)]


class Mail:
    """An attachment is a pair of a name and bytes, or a forwarded Mail. `inline` are such pairs, shown in the text."""

    def __init__(self, *attachments, text="As discussed.", inline=()):
        self.attachments, self.text, self.inline = attachments, text, inline

    def _message(self):
        message = EmailMessage()
        message["From"], message["To"], message["Subject"] = "Mallory <noc@example.net>", "a@example.org", "LOA"
        message.set_content(self.text, cte="quoted-printable")
        if self.inline:
            message.add_alternative("".join(f'<img src="cid:{name}">' for name, _ in self.inline), subtype="html")
        for name, content in self.inline:
            html = message.get_payload()[1]
            html.add_related(content, "image", "png", cid=f"<{name}>", filename=name, disposition="inline")
        for attachment in self.attachments:
            if isinstance(attachment, Mail):
                message.add_attachment(attachment._message())
            else:
                name, content = attachment
                message.add_attachment(content, "application", "octet-stream", filename=name)
        return message

    def eml(self):
        return self._message().as_bytes(policy=policy.SMTP)

    def _storage(self):
        storage = {
            "__properties_version1.0": bytes(32),
            "__substg1.0_0C1A001F": "Mallory".encode("utf-16-le"),
            "__substg1.0_1000001F": self.text.encode("utf-16-le"),
        }
        for number, attachment in enumerate([*self.attachments, *self.inline]):
            if isinstance(attachment, Mail):
                inside = {"__substg1.0_3701000D": attachment._storage()}
            else:
                inside = {
                    "__substg1.0_3707001F": attachment[0].encode("utf-16-le"),
                    "__substg1.0_37010102": attachment[1],
                }
            if number >= len(self.attachments):
                inside["__substg1.0_3712001F"] = attachment[0].encode("utf-16-le")
            storage[f"__attach_version1.0_#{number:08X}"] = inside
        return storage

    def msg(self):
        return compound_file(self._storage())


class Sectors:
    """Chains of sectors of one size, and their table."""

    def __init__(self, size):
        self.size, self.data, self.table = size, b"", []

    def add(self, content):
        first, count = len(self.table), -(-len(content) // self.size)
        self.data += content.ljust(count * self.size, b"\0")
        self.table += [*range(first + 1, first + count), END][:count]
        return first if count else END

    def packed_table(self):
        return struct.pack(f"<{len(self.table)}I", *self.table) + b"\xff" * (-4 * len(self.table) % 512)


def compound_file(root):
    """`root` maps names to bytes or to further storages."""
    large, small, entries = Sectors(512), Sectors(64), []

    def add(name, content, right):
        index, child, start = len(entries), FREE, 0
        entries.append(None)
        if isinstance(content, dict):
            for inner in sorted(content, key=lambda name: (len(name), name.upper()), reverse=True):
                child = add(inner, content[inner], child)
        else:
            start = (small if len(content) < 4096 else large).add(content)
        kind, size = (1, 0) if isinstance(content, dict) else (2, len(content))
        if index == 0:
            kind, start, size = 5, large.add(small.data), len(small.data)
        encoded = name.encode("utf-16-le")
        entries[index] = struct.pack(
            "<64sHBB3I36xIQ", encoded, len(encoded) + 2, kind, 1, FREE, right, child, start, size
        )
        return index

    add("Root Entry", root, FREE)
    entries += [struct.pack("<68x3I48x", FREE, FREE, FREE)] * (-len(entries) % 4)
    directory, small_table = large.add(b"".join(entries)), large.add(small.packed_table())
    own = range(len(large.table), len(large.table) + len(large.table) // 127 + 1)
    large.table += [FAT] * len(own)
    counts = (0, len(own), directory, 0, 4096, small_table, len(small.packed_table()) // 512, END, 0)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x9I", 0x3E, 3, 0xFFFE, 9, 6, *counts)
    return (header + struct.pack(f"<{len(own)}I", *own)).ljust(512, b"\xff") + large.data + large.packed_table()
