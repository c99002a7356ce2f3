"""A reviewer with no CA, keyring or passphrase, and a forged holder who answers."""

import itertools
import sqlite3
from contextlib import closing

from support.forge import reseal, sign


def reviews_file(holdmark):
    return holdmark.home / "reviews/reviews.sqlite"


def query_reviews(holdmark, sql, *values):
    with closing(sqlite3.connect(reviews_file(holdmark), timeout=60)) as connection, connection:
        return connection.execute(sql, values).fetchall()


def make_due(holdmark):
    """As if the last check were two hours ago. A false clock would put the repositories in doubt."""
    query_reviews(holdmark, "UPDATE standing SET checked_at = checked_at - 7200")


class Desk:
    def __init__(self, holdmark, world, flags):
        self.holdmark, self.world, self.flags, self.serials = holdmark, world, flags, itertools.count(100)
        holdmark.env["HOLDMARK_PASSPHRASE_FILE"] = ""
        for anchor in holdmark.json("anchor", "list")["anchors"]:
            holdmark.run("anchor", "remove", anchor["name"])

    def open(self, name, require="192.0.2.0/24", *flags):
        return self.holdmark.json("review", "open", name, "--require", require, *flags)["challenge"]

    def reply(self, files, holder=None, sent=None, **options):
        """Signs `files`, and saves the checklist in a folder of its own with those that have a name, or with `sent`."""
        self.serial = next(self.serials)
        files = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
        for name, content in (files if sent is None else sent).items():
            if name:
                self.holdmark.write(f"{self.serial}/{name}", content)
        checklist = sign(holder or self.world.holder, files, serial=self.serial, **options)
        return self.holdmark.write(f"{self.serial}/answer.sig", checklist)

    def answer(self, name, *args, exit=0, **options):
        return self.holdmark.json("review", "answer", name, *args, *self.flags, exit=exit, **options)

    def answered(self, name, **options):
        """Opens a review and has it validly answered. Gives the checklist."""
        checklist = self.reply({None: self.open(name)}, **options)
        self.answer(name, checklist)
        return checklist

    def revoke(self, checklist):
        self.world.holder.revoked.append(int(checklist.parent.name))
        reseal(self.world.holder)
        self.world.write()

    def check(self, *args, exit=0, **options):
        return self.holdmark.json("review", "check", *args, *self.flags, exit=exit, **options)

    def show(self, name, **options):
        return self.holdmark.json("review", "show", name, **options)

    def story(self, name):
        return [(event["kind"], event["state"]) for event in self.show(name)["history"]]

    def owed(self):
        """The titles of the notifications that have reached nobody."""
        return [title for (title,) in query_reviews(self.holdmark, "SELECT alert FROM event WHERE alert NOT NULL")]
