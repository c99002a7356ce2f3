"""RFC 8181: each exchange of section 3, with real hashes, and the rules of section 2."""

import base64
import xml.etree.ElementTree as ET

import pytest

from server.harness import assert_jing
from server.publisher import NAMESPACE, message, publish, result, sha256, withdraw

ALICE, BOB, CAROL, DAVE, EVE = (b"Hello, my name is " + name for name in (b"Alice", b"Bob", b"Carol", b"Dave", b"Eve"))


def failed_pdu(reply):
    (pdu,) = reply[0].find(f"{{{NAMESPACE}}}failed_pdu")
    return pdu.tag.split("}")[1], pdu.attrib, base64.b64decode(pdu.text or "")


def as_sent(xml):
    pdu = ET.fromstring(xml)
    return pdu.tag, pdu.attrib, base64.b64decode(pdu.text or "")


def multi_element_query(base):
    return [
        publish(f"{base}Alice/a.cer", ALICE, tag="Alice"),
        withdraw(f"{base}Bob/b.cer", BOB, tag="Bob"),
        publish(f"{base}Carol/c.cer", CAROL, tag="Carol"),
        withdraw(f"{base}Dave/d.cer", DAVE, tag="Dave"),
        publish(f"{base}Eve/e.cer", EVE, tag="Eve"),
    ]


def test_3_1_and_3_4_publish_with_no_existing_object(alice):
    pdu = f'<!-- body --><publish tag="" uri="{alice.base}a.cer">\n SGVsbG8sIG15IG5h\n bWUgaXMgQWxpY2U=\n</publish>'
    reply = alice.query(pdu)
    assert (reply.attrib, result(reply)) == ({"version": "4", "type": "reply"}, "success")
    assert alice.list() == {f"{alice.base}a.cer": sha256(ALICE)}


def test_3_2_publish_over_an_existing_object(alice):
    uri = f"{alice.base}a.cer"
    assert alice.change(publish(uri, BOB)) == "success"
    upper_case = publish(uri, ALICE, replaces=BOB, tag="foo").replace(sha256(BOB), sha256(BOB).upper())
    assert alice.change(upper_case) == "success"
    assert alice.list() == {uri: sha256(ALICE)}


def test_3_3_withdraw(alice):
    assert alice.change(publish(f"{alice.base}a.cer", ALICE)) == "success"
    assert alice.change(withdraw(f"{alice.base}a.cer", ALICE, tag="foo")) == "success"
    assert alice.list() == {}


@pytest.mark.parametrize(
    ("code", "pdu"),
    [
        ("no_object_matching_hash", lambda base, tag: publish(f"{base}a.cer", BOB, replaces=EVE, tag=tag)),
        ("no_object_matching_hash", lambda base, tag: withdraw(f"{base}a.cer", EVE, tag)),
        ("no_object_matching_hash", lambda base, tag: withdraw(f"{base}a.cer", ALICE, tag)[:-51] + '"/>'),
        ("object_already_present", lambda base, tag: publish(f"{base}a.cer", ALICE, tag=tag)),
        ("no_object_present", lambda base, tag: publish(f"{base}b.cer", BOB, replaces=ALICE, tag=tag)),
        ("no_object_present", lambda base, tag: withdraw(f"{base}b.cer", ALICE, tag)),
        ("permission_failure", lambda base, tag: publish("rsync://localhost/other/a.cer", BOB, tag=tag)),
        ("consistency_problem", lambda base, tag: publish(f"{base}a.cer/b.cer", BOB, tag=tag)),
        ("consistency_problem", lambda base, tag: publish(f"{base}dir", BOB, tag=tag)),
        ("consistency_problem", lambda base, tag: publish(f"{base}empty.cer", b"", tag=tag)),
    ],
)
def test_3_5_an_error_has_its_tag_a_text_and_the_failed_pdu(alice, code, pdu):
    assert alice.change(publish(f"{alice.base}a.cer", ALICE), publish(f"{alice.base}dir/b.cer", BOB)) == "success"
    before, tag = alice.list(), "<foo> & 'é\""
    reply = alice.query(pdu(alice.base, tag))
    assert (result(reply), reply[0].get("tag")) == (code, tag)
    assert reply[0].findtext(f"{{{NAMESPACE}}}error_text")
    assert failed_pdu(reply) == as_sent(pdu(alice.base, tag))
    assert alice.list() == before


@pytest.mark.parametrize(
    "query",
    [
        lambda pdu: message(pdu, version=3),
        lambda pdu: message(pdu, version=5),
        lambda pdu: message(pdu, kind="reply"),
        lambda pdu: message(pdu, "<list/>"),
        lambda pdu: message("<list/>", pdu),
        lambda pdu: message(pdu, '<withdraw tag="" uri="rsync://localhost/repo/a"/>'),
        lambda pdu: message(pdu.replace('tag=""', "")),
        lambda pdu: message(pdu)[:-3],
        lambda pdu: "<!DOCTYPE msg [<!ENTITY a 'b'>]>" + message(pdu),
    ],
)
def test_3_6_an_error_about_the_whole_query_has_no_pdu(alice, query):
    reply = alice.send(alice.identity.sign(query(publish(f"{alice.base}a.cer", ALICE))))
    assert result(reply) == "xml_error"
    assert reply[0].find(f"{{{NAMESPACE}}}failed_pdu") is None
    assert alice.list() == {}


def test_an_invalid_pdu_is_named_by_its_tag_but_not_quoted(alice):
    good, bad = (publish(f"{alice.base}{tag}", ALICE, tag=tag) for tag in ("good", "bad"))
    reply = alice.query(good, bad.replace(">SG", ">S*"))
    assert (result(reply), reply[0].get("tag"), len(reply[0])) == ("xml_error", "bad", 1)
    assert alice.query(good, "<list/>")[0].get("tag") is None


def test_3_7_1_and_3_7_2_a_multi_element_query_succeeds(alice):
    base = alice.base
    assert alice.change(publish(f"{base}Bob/b.cer", BOB), publish(f"{base}Dave/d.cer", DAVE)) == "success"
    assert alice.change(*multi_element_query(base)) == "success"
    assert sorted(alice.list()) == [f"{base}Alice/a.cer", f"{base}Carol/c.cer", f"{base}Eve/e.cer"]


def test_3_7_3_and_3_7_4_a_failure_undoes_it_all_and_errors_come_one_at_a_time(alice):
    base = alice.base
    present = [publish(f"{base}Bob/b.cer", BOB), publish(f"{base}Dave/d.cer", EVE), publish(f"{base}Eve/e.cer", EVE)]
    assert alice.change(*present) == "success"
    before, query = alice.list(), multi_element_query(base)
    for code, tag in (("no_object_matching_hash", "Dave"), ("object_already_present", "Eve")):
        reply = alice.query(*query)
        assert (result(reply), reply[0].get("tag"), failed_pdu(reply)) == (code, tag, as_sent(query.pop(3)))
        assert alice.list() == before


def test_3_8_and_3_9_list(alice):
    assert len(alice.query("<list/>")) == 0
    objects = {f"{alice.base}{name}/a.cer": name.encode() for name in ("Fee", "Fie", "Foe", "Fum")}
    assert alice.change(*(publish(uri, content) for uri, content in objects.items())) == "success"
    assert alice.list() == {uri: sha256(content) for uri, content in objects.items()}


def test_pdus_see_the_effect_of_earlier_ones_and_an_empty_query_succeeds(alice):
    uri = f"{alice.base}a"
    steps = [publish(uri, ALICE), publish(uri, BOB, replaces=ALICE), withdraw(uri, BOB), publish(f"{uri}/b", EVE)]
    assert alice.change(*steps) == alice.change() == "success"
    assert alice.list() == {f"{uri}/b": sha256(EVE)}


def test_every_kind_of_reply_and_response_passes_jing(server, alice, tmp_path):
    uri = f"{alice.base}a.cer"
    for pdus in (
        [publish(uri, ALICE)],
        ["<list/>"],
        [publish(uri, BOB, tag="<é>")],
        [publish("a b\\é", BOB)],
        ["<x/>"],
    ):
        alice.query(*pdus)
    assert_jing(8181, server.replies, tmp_path)
    assert_jing(8183, server.responses, tmp_path)
