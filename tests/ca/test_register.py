"""The register of letters: what they say, finding them, saving them again and renewing them."""

import pytest

from ca.test_letter import letter, words
from support.peers import RpkiClient
from support.product import codes, not_yes


@pytest.fixture
def practice(holdmark):
    holdmark.run("practice")
    return holdmark


def write(holdmark, to, *args, origin=("64500",), **options):
    parties = ["--holder", "Example Net", "--authorise", to, "--origin", *origin]
    return letter(holdmark, *args, parties=parties, **{"out": f"{to}.pdf", **options})


def listed(holdmark, *search):
    return holdmark.json("checklist", "list", *search)["checklists"]


def test_a_letter_has_origins_lengths_and_a_reference_and_is_found_by_them(practice):
    more = ("--up-to", "26,48", "--reference", "T-4711")
    write(practice, "Alpha", *more, origin=("AS64500", "64501"), resources="192.0.2.0/24 2001:db8::/32")
    write(practice, "Beta", resources="198.51.100.0/24")
    write(practice, "Gamma", "--unsigned", resources="10.0.0.0/8")
    text = words(practice, "Alpha.pdf")
    assert "from AS64500 or AS64501" in text and "192.0.2.0/24 up to /26" in text and "Reference: T-4711" in text
    assert practice.json("verify", "Alpha.pdf.sig", "--practice")["warnings"] == []
    assert sorted((it["label"], it["authorised"], it["origins"], it["unsigned"]) for it in listed(practice))[::-1] == [
        ("Letter to Gamma", "Gamma", ["AS64500"], True),
        ("Letter to Beta", "Beta", ["AS64500"], False),
        ("Letter to Alpha (T-4711)", "Alpha", ["AS64500", "AS64501"], False),
    ]
    for search, found in [
        ("t-4711", "Alpha"),
        ("as64501", "Alpha"),
        ("198.51.100.7", "Beta"),
        ("10.1.0.0/16", "Gamma"),
    ]:
        assert [it["authorised"] for it in listed(practice, search)] == [found]
    for length in ("20", "33", "24,129", "x"):
        assert codes(write(practice, "Delta", "--up-to", length, exit=2)) == ["letter.up-to"]
    assert '"Letter to Beta", for 198.51.100.0/24' in practice.run("ca", "log", "practice").stdout


@pytest.mark.parametrize("flags", [(), ("--unsigned",)])
def test_a_letter_is_a_finding_14_days_before_its_end_until_it_is_renewed(practice, clock, flags):
    serial = write(practice, "Alpha", "--expires", "20d", "--up-to", "25", "--challenge", "c-4711", *flags)["serial"]
    plain = practice.json("sign", "--text", "x", "--resources", "AS64496", "--expires", "1d")["serial"]
    practice.run("status", env=clock.at("+5d"))
    for offset, said in (("+7d", "ends on"), ("+21d", "ended on")):
        (finding,) = practice.json("status", exit=1, env=clock.at(offset))["findings"]
        assert f"The letter to Alpha for 192.0.2.0/24 up to /25 {said}" in finding["message"]
        assert finding["practice"] == (not flags)
    assert codes(practice.json("checklist", "renew", plain, "--out", "no.pdf", exit=1)) == ["letter.not-kept"]

    renewed = practice.json("checklist", "renew", serial, "--out", "again.pdf")
    assert "authorises Alpha" in words(practice, "again.pdf") and "c-4711" not in words(practice, "again.pdf")
    assert (practice.folder / "again.pdf.sig").exists() == (not flags)
    practice.run("status", env=clock.at("+70d"))
    practice.run("status", exit=1, env=clock.at("+80d"))
    if not flags:
        practice.run("checklist", "revoke", renewed["serial"])
        practice.run("status", exit=1, env=clock.at("+7d"))


def test_a_letter_that_the_holders_roas_contradict_says_so_and_offers_the_roa(practice):
    assert write(practice, "Before")["needed_roas"] == []
    practice.run("roa", "add", "AS64496", "192.0.2.0/24")
    for name, flags in (("Origin", ()), ("Length", ("--up-to", "25"))):
        warning = write(practice, name, *flags)["warnings"][0]
        assert warning["code"] == "letter.contradicts-roas"
        practice.run(*warning["remedy"].split("`")[1].split()[1:])
    assert write(practice, "After", "--up-to", "25")["needed_roas"] == []
    assert practice.json("status")["warnings"] == []

    practice.run("roa", "remove", "AS64500", "192.0.2.0/24")
    practice.run("checklist", "revoke", listed(practice, "Origin")[0]["serial"])
    needs = {it["authorised"]: [roa["max_length"] for roa in it["needed_roas"]] for it in listed(practice)}
    assert needs == {"Before": [24], "Origin": [], "Length": [25], "After": [25]}
    assert codes(practice.json("status"), "warnings") == ["letter.contradicts-roas"] * 3
    assert "contradict the practice letter to Before" in practice.run("checklist", "list", "before").stdout


def test_a_letter_under_two_parents_is_one_pdf_and_comes_back_from_a_backup(ca, registry):
    ca.run("ca", "add-parent", ca.name, ca.second_parent())
    both = f"{ca.net}.1.0/24 172.16.0.0/24"
    report = write(ca, "Alpha", "--zip", "all.zip", resources=both)
    write(ca, "Beta", "--unsigned")
    assert [it["resources"] for it in report["checklists"]] == [[prefix] for prefix in both.split()]
    ca.run("ca", "check", ca.name, "--tal", registry.tal, "--wait", 60)
    for given in (("Alpha.pdf.sig", "Alpha.pdf.2.sig", "Alpha.pdf"), ("all.zip",)):
        assert not_yes(ca.json("verify", *given, "--require", both, "--tal", registry.tal, "--strict")) == {}
    with RpkiClient(registry.tal) as client:
        client.payloads()
        assert client.accepts(ca.folder / "Alpha.pdf.sig") and client.accepts(ca.folder / "Alpha.pdf.2.sig")

    new = ca.twin()
    assert [it["label"] for it in listed(new)] == [it["label"] for it in listed(ca)]
    assert not new.status()["backup_outdated"]
    for entry in (listed(new, "Alpha")[0], listed(new, "Beta")[0]):
        assert new.json("checklist", "save", entry["serial"], entry["names"][0])["warnings"] == []
    for name in ("Alpha.pdf", "Alpha.pdf.sig", "Alpha.pdf.2.sig", "Beta.pdf"):
        assert (new.folder / name).read_bytes() == (ca.folder / name).read_bytes()
    new.run("letter", "--authorise", "Gamma", "--origin", "1", "--resources", ca.v6, "--out", "c.pdf")
    assert "Example Net authorises Gamma" in words(new, "c.pdf")
    assert "letter.partly-revoked" in codes(new.json("checklist", "revoke", report["serial"]), "warnings")


def test_a_letter_is_held_against_the_ends_of_roas_and_against_the_roas_that_it_needs(practice):
    practice.run("roa", "add", "AS64500", "192.0.2.0/25", "--until", "7d")
    assert "letter.outlasts-roa" in codes(write(practice, "Alpha", resources="192.0.2.0/25"), "warnings")
    report = write(practice, "Beta", "--up-to", "25", origin=("64500", "64501"), resources="192.0.2.0/24")
    assert sorted(roa["asn"] for roa in report["needed_roas"]) == ["AS64500", "AS64501"]
