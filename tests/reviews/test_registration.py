"""A hosted holder's proofs. The registry's record comes from ICANN's server, and its faults from a mock."""

import json

import pytest

from support.cases import ORIGIN, PREFIX
from support.forge import add_roa, reseal
from support.product import codes
from support.rdap import autnum, network, rdap_server, registrant

QUERY = f"/ip/{PREFIX}"


def kinds(desk):
    return [proof["kind"] for proof in desk.show("case")["proofs"]]


def test_a_hosted_holders_review_is_decided_and_never_called_valid(desk, tmp_path):
    challenge = desk.open("case", f"{PREFIX} AS64496", "--origin", ORIGIN)
    add_roa(desk.world.holder, "transit.roa", 64500, PREFIX)
    reseal(desk.world.holder)
    desk.world.write()
    desk.check()
    assert kinds(desk) == ["roa"]
    for records, is_found in [
        ([network(PREFIX, challenge)], False),
        ([network("192.0.2.0/25", challenge), network("192.0.0.0/16"), autnum(64496, challenge)], False),
        ([network(PREFIX, entities=[registrant("A", remarks=[{"description": [challenge]}])]), autnum(64496)], False),
        ([network(PREFIX, f"Proof: {challenge}"), autnum(64496, challenge[:40], challenge[40:])], True),
    ]:
        with rdap_server(tmp_path, *records) as base:
            desk.check("case", "--registration", "--rdap", base, "--allow-local")
        assert ("registration" in kinds(desk)) == is_found, desk.show("case")["registration"]

    desk.holdmark.run("review", "note", "case", "Their letter.", "--attach", desk.holdmark.write("loa.txt", "Hello"))
    desk.holdmark.run("review", "decide", "case", "accept")
    shown = desk.holdmark.json("review", "show", "case", "--strict", exit=3)
    assert (shown["state"], shown["decision"]["basis"]) == ("waiting", ["registration", "roa", "other"])
    assert all(proof["shows"] and "eak" in proof["limit"] for proof in shown["proofs"])
    assert codes(desk.check("--registration", exit=2)) == ["rdap.offline"]


@pytest.fixture
def look_up(holdmark, world, web):
    flags = [*world.write().flags, "--registration", "--rdap", web.url, "--https-root", web.root, "--allow-local"]
    return lambda exit=0: holdmark.json("lookup", PREFIX, *flags, exit=exit)


def forms():
    """What sets each registry's answers apart, by its documentation."""
    organisation = registrant("Example Networks")
    maintainer = {"objectClassName": "entity", "handle": "EXAMPLE-MNT", "roles": ["registrant"]}
    abuse = {**registrant("Abuse desk"), "roles": ["abuse"]}
    notices = [{"title": "Terms of Service", "description": ["Not the holder's words."]}]
    return {
        "arin": network(
            PREFIX,
            handle="NET-192-0-2-0-1",
            remarks=[{"title": "Registration Comments", "description": ["Ours"]}],
            entities=[{**organisation, "entities": [abuse]}],
            cidr0_cidrs=[{"v4prefix": "192.0.2.0", "length": 24}],
            notices=notices,
        ),
        "ripe": network(PREFIX, "Ours", type="ASSIGNED PA", entities=[maintainer, organisation, abuse], redacted=[]),
        "apnic": network(PREFIX, remarks=[{"title": "description"}, {"title": "remarks", "description": ["Ours"]}]),
        "lacnic": network(PREFIX, "Ours", handle=PREFIX, name=None, lacnic_legalRepresentative="A", notices=notices),
        "afrinic": network(PREFIX, "Ours", lang="en", startAddress="192.0.2.0/32", entities=[abuse, organisation]),
    }


@pytest.mark.parametrize("registry", forms())
def test_each_registrys_form_is_read(look_up, web, registry):
    web.files[QUERY] = json.dumps(forms()[registry]).encode()
    [record] = look_up()["registration"]
    assert (record["resources"], record["remarks"], record["holders"][-1]) == ([PREFIX], ["Ours"], "Example Networks")
    assert "Abuse desk" not in record["holders"]


def test_redirects_a_missing_record_rationing_and_nonsense(look_up, web):
    def answering(*replies):
        replies = list(replies)
        web.files[QUERY] = lambda request: request.answer(*(replies.pop(0) if len(replies) > 1 else replies[0]))

    web.files["/other"] = record = json.dumps(network(PREFIX)).encode()
    for replies in [[(301, b"", {"Location": f"{web.url}/other"})], [(429, b"", {"Retry-After": 1}), (200, record)]]:
        answering(*replies)
        assert look_up()["registration"][0]["name"] == "EXAMPLE-NET"
    answering((404,))
    assert look_up()["registration"] == []
    for reply, code in [
        ((429, b"", {"Retry-After": 3600}), "rdap.too-many-requests"),
        ((302, b"", {"Location": QUERY}), "rdap.failed"),
        ((302, b"", {"Location": web.url.replace("https", "http")}), "rdap.failed"),
        ((200, b"<html>Sign in to the proxy</html>"), "rdap.failed"),
        ((500,), "rdap.failed"),
    ]:
        answering(reply)
        report = look_up(exit=3)
        assert codes(report) == [code] and report["holders"]
