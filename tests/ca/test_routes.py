"""ROAs and ASPAs as people type and import them, on the practice CA."""

import csv

import pytest

from support.peers import RpkiClient
from support.product import codes

ROWS = [("AS64496", "192.0.2.0/24", 26), ("AS64497", "2001:db8::/32", 32)]
TABLE = "ASN,IP Prefix,Max Length,Remarque\nAS64496,192.0.2.0/24,26,siège\nAS64497,2001:db8::/32,32,été\n"


@pytest.fixture
def practice(holdmark):
    holdmark.run("practice")
    return holdmark


def rows(entries):
    return [(f"AS{roa['asn']}", roa["prefix"], roa["max_length"]) for roa in entries]


def test_risky_changes_are_warned_of(practice):
    for args, expected in [
        (["add", "as 64496", "192.0.2.0/24"], []),
        (["add", "64496", "192.0.2.0/24", "--max-length", "26"], ["roa.loose-max-length"]),
        (["add", "AS0", "192.0.2.0/24"], ["roa.as0"]),
        (["remove", "192.0.2.0/24", "AS0"], []),
        (["remove", "AS64496", "192.0.2.0/24", "--dry-run"], ["roa.last-for-prefix"]),
    ]:
        assert codes(practice.json("roa", *args), "warnings") == expected, args
    assert rows(practice.json("roa", "list")["roas"]) == ROWS[:1]


def test_bad_changes_are_refused(practice):
    for args, exit, code in [
        (["roa", "add", "AS64496", "10.0.0.0/8"], 1, "route.not-held"),
        (["roa", "add", "AS64496", "192.0.2.0/24", "--max-length", "23"], 1, "roa.max-length"),
        (["roa", "add", "AS64496", "192.0.2.1/24"], 2, "input.host-bits"),
        (["roa", "remove", "AS64496", "192.0.2.0/24"], 1, "route.absent"),
        (["aspa", "set", "AS1", "AS2"], 1, "route.not-held"),
        (["aspa", "set", "AS64496", "AS64496"], 1, "aspa.providers"),
        (["aspa", "set", "AS64496", "AS64,500"], 2, "input.ambiguous-resources"),
        (["aspa", "remove", "AS64496"], 1, "route.absent"),
    ]:
        assert codes(practice.json(*args, exit=exit)) == [code], args
    assert practice.json("roa", "list") == {"roas": [], "aspas": []}


def test_a_list_is_read_however_it_was_saved(practice):
    for content in [
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TABLE.encode("utf-16-be"),
        ("Mes ROA;;;\n;;;\n" + TABLE.replace(",", ";") + ";;;\n").encode("cp1252"),
        TABLE.replace("\n", "\r").encode("mac-roman"),
        "\n\n".join(",".join(reversed(line.split(","))) for line in TABLE.splitlines()).encode("cp850"),
    ]:
        assert rows(practice.json("roa", "import", practice.write("list", content), "--dry-run")["added"]) == ROWS


def test_an_import_changes_all_or_nothing(practice):
    practice.write("list.csv", TABLE + "AS64496,10.0.0.0/8,8,\nAS64496,192.0.2.7/24,24,\n")
    report = practice.json("roa", "import", "list.csv", exit=1)
    assert [(row["row"], row["problem"]["code"]) for row in report["unusable"]] == [
        (4, "route.not-held"),
        (5, "input.host-bits"),
    ]
    assert rows(report["rows"]) == ROWS and practice.json("roa", "list")["roas"] == []
    practice.run("roa", "import", "list.csv", "--skip-unusable")
    practice.run("practice", "--export", "tree")
    with RpkiClient(practice.folder / "tree/practice.tal").load(practice.folder / "tree/mirror") as client:
        assert client.payloads(fetch=False) == set(ROWS) and client.warnings == ""


def test_csv_carries_no_formula_and_imports_again(practice):
    practice.run("ca", "create", "--", "-2-3")
    practice.run("roa", "import", practice.write("list.csv", TABLE))
    practice.run("sign", practice.write("-1-1", "x"), "--resources", "AS64496 192.0.2.0/24")
    exported = practice.run("roa", "list", "--csv").stdout
    cells = sum(csv.reader((exported + practice.run("checklist", "list", "--csv").stdout).splitlines()), [])
    assert {"'-2-3", "'-1-1", "AS64496, 192.0.2.0/24"} <= set(cells)
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    assert rows(practice.json("roa", "import", practice.write("again.csv", exported))["rows"]) == ROWS
