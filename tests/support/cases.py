"""What a provider's reviewer is sent: one good letter, and those that have a valid signature and are no good."""

from support.forge import add_roa, hours, reseal, sign
from support.mails import LOGOS, Mail
from support.pdfs import page_of

PREFIX, ORIGIN, PARTY = "192.0.2.0/24", "AS64500", "Example Transit"
QUESTION = ["--require", PREFIX, "--origin", ORIGIN, "--party", PARTY]


def words(party=PARTY, origin=ORIGIN, prefix=PREFIX, more=""):
    return (
        f"Letter of Authority\n\nExample Networks authorises {party}\nto announce {prefix} from {origin}.\n{more}\n"
        "Yours faithfully,\nNetwork Operations"
    )


class Cases:
    """Each method gives a saved mail. Publish the world after making this."""

    def __init__(self, holdmark, world):
        self.holdmark, self.holder = holdmark, world.holder
        self.neighbour = world.add(world.registry, ["192.0.3.0/24"], [])
        add_roa(self.holder, "transit.roa", 64500, PREFIX)
        reseal(self.holder)
        reseal(world.registry)

    def mail(self, name, signed, *unsigned, holder=None, form="eml", **options):
        checklist = sign(holder or self.holder, signed, asns=(), **options)
        mail = Mail(("loa.sig", checklist), *signed.items(), *unsigned, inline=LOGOS)
        return self.holdmark.write(f"{name}.{form}", getattr(mail, form)())

    def good(self, form="eml"):
        return self.mail("good", {"loa.pdf": page_of(words())}, form=form)

    def unsigned_letter(self, form="eml"):
        return self.mail("unsigned", {"note.txt": words().encode()}, ("loa.pdf", page_of(words())), form=form)

    def rival(self):
        return self.mail("rival", {"loa.pdf": page_of(words("Rival Carrier", "AS64511", "192.0.2.0/25"))})

    def neighbours(self):
        return self.mail("neighbour", {"loa.pdf": page_of(words())}, holder=self.neighbour, ips=["192.0.3.0/24"])

    def expired(self):
        """It held until a day ago."""
        return self.mail("expired", {"loa.pdf": page_of(words())}, period=hours(-72, -24))
