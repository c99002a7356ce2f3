"""Who may change what: identities, directories, replays and quotas."""

from datetime import timedelta

import pytest

from server.publisher import NAMESPACE, Identity, message, now, publish, result, sha256, withdraw
from support.product import codes


@pytest.fixture(scope="module")
def victim(server):
    victim = server.add("victim", key="second")
    assert victim.change(publish(f"{victim.base}a.roa", b"mine")) == "success"
    return victim


SPELLINGS = [
    "{repo}victim/a.roa", "{own}../victim/a.roa", "{own}./../victim/a.roa", "{own}x/../../victim/a.roa",
    "{own}%2e%2e/victim/a.roa", "{own}..%2fvictim%2fa.roa", "{own}..\\victim\\a.roa", "{own}/../victim/a.roa",
    "{own}．．/victim/a.roa", "{own}.. /victim/a.roa", "{own}.../victim/a.roa", "{own}\t../victim/a.roa",
    "{repo}/victim/a.roa", "{repo}./victim/a.roa", "{repo}VICTIM/a.roa", "{repo}%76ictim/a.roa", "{repo}v*/a.roa",
    "{repo}victim/a.roa?{own}", "{repo}victim/a.roa#{own}", "{REPO}victim/a.roa", "rsync://x@{host}/repo/victim/a.roa",
    "rsync://localhost/repo/victim/a.roa", "https://{host}/repo/victim/a.roa", "victim/a.roa", "../victim/a.roa",
    "{stem}", "{stem}0/a.roa", "{stem}.roa", "{own}", "{own}a/", "{own}c:a.roa", "{repo}a.roa", "",
    "{own}" + "a" * 256, "{own}" + "a/" * 8 + "a",
]  # fmt: skip


def test_no_spelling_reaches_outside_the_own_directory(server, alice, victim):
    host = server.rsync_base.split("/")[2]
    parts = {"repo": server.rsync_base, "REPO": f"RSYNC://{host.upper()}/repo/", "host": host}
    for spelling in SPELLINGS:
        uri = spelling.format(own=alice.base, stem=alice.base[:-1], **parts)
        for pdu in (publish(uri, b"theirs"), publish(uri, b"theirs", replaces=b"mine"), withdraw(uri, b"mine")):
            assert alice.change(pdu) == "permission_failure", uri
    assert alice.list() == {}
    assert victim.list() == {f"{victim.base}a.roa": sha256(b"mine")}


def test_two_spellings_of_an_own_address_are_one_object(alice):
    shouted = alice.base.replace("rsync://localhost", "RSYNC://LocalHost")
    assert alice.change(publish(f"{shouted}a.roa", b"1")) == "success"
    assert alice.change(publish(f"{alice.base}a.roa", b"2")) == "object_already_present"
    assert list(alice.list()) == [f"{alice.base}a.roa"]


def test_no_handle_gives_a_directory_that_overlaps_another(server, victim):
    handles = ["Victim", "vic", "victim0", "victim-", "victim/", "victim/a", "victim_a", "/victim", "/", "v" * 255]
    others = [server.add(handle) for handle in handles]
    bases = [it.base.lower() for it in (victim, *others)]
    assert [a for a in bases for b in bases if a.startswith(b)] == bases
    for other in others:
        assert other.change(publish(f"{other.base}a.roa", b"x")) == "success"
    assert all(list(it.list()) == [f"{it.base}a.roa"] for it in (victim, *others))


def test_only_the_own_identity_is_heard(alice, victim):
    for query in (message("<list/>"), message(withdraw(f"{victim.base}a.roa", b"mine"))):
        reply = victim.send(alice.identity.sign(query))
        assert result(reply) == "bad_cms_signature"
    altered = victim.identity.sign(message(publish(f"{victim.base}b.roa", b"x"))).replace(b"b.roa", b"c.roa")
    assert result(victim.send(altered)) == "bad_cms_signature"
    assert list(victim.list()) == [f"{victim.base}a.roa"]


def test_a_replay_changes_nothing_even_within_one_second_or_after_a_restart(own_server):
    alice = own_server.add("alice")
    uri, at = f"{alice.base}a.roa", now()
    early, add, remove = (
        alice.identity.sign(message(pdu), at=at)
        for pdu in (withdraw(uri, b"1", tag="early"), publish(uri, b"1"), withdraw(uri, b"1"))
    )
    assert [result(alice.send(it)) for it in (early, add)] == ["no_object_present", "success"]
    assert result(alice.send(early)) == "bad_cms_signature"
    assert result(alice.send(remove)) == "success"
    # The same signature, beside another certificate for the same key.
    rewrapped = Identity("first").sign(message(publish(uri, b"1")), at=at)
    own_server.stop(kill=True)
    own_server.start()
    own_server.holdmark.run("server", "remove-publisher", "alice")
    own_server.add("alice")
    assert rewrapped != add
    assert [result(alice.send(it)) for it in (add, rewrapped)] == ["bad_cms_signature"] * 2
    assert alice.list() == {}


def test_a_back_dated_or_post_dated_message_changes_nothing(alice):
    query = message(publish(f"{alice.base}a.roa", b"1"))
    assert alice.list() == {}
    for seconds, says in ((-60, "before the last one"), (3600, "ahead of the clock")):
        reply = alice.send(alice.identity.sign(query, at=now() + timedelta(seconds=seconds)))
        assert result(reply) == "bad_cms_signature"
        assert says in reply[0].findtext(f"{{{NAMESPACE}}}error_text")
    assert alice.list() == {}, "and the message from the future has not locked the publisher out"


def test_the_quota_counts_where_a_query_ends(server):
    small = server.add("small", "--max-objects", 2, "--max-mib", 1)
    a, b, c = (f"{small.base}{name}" for name in "abc")
    assert small.change(publish(a, b"1"), publish(b, b"2")) == "success"
    reply = small.query(publish(c, b"3", tag="third"))
    assert (result(reply), reply[0].get("tag")) == ("other_error", "third")
    assert small.change(publish(c, b"3"), withdraw(a, b"1")) == "success"
    assert small.change(publish(b, bytes(1 << 20), replaces=b"2")) == "other_error"
    assert small.change(publish(b, bytes((1 << 20) - 1), replaces=b"2")) == "success"

    server.add("small", "--max-objects", 1)
    assert small.change(publish(c, b"4", replaces=b"3")) == "success", "a lowered quota still lets it renew"
    (listed,) = (it for it in server.holdmark.json("server", "list")["publishers"] if it["name"] == "small")
    assert [listed[key] for key in ("objects", "bytes", "max_objects", "max_bytes")] == [2, 1 << 20, 1, 1 << 20]


def test_a_name_goes_to_another_identity_only_by_force(server):
    old, request = server.add("moving"), Identity("second").request("moving")
    assert old.change(publish(f"{old.base}a.roa", b"1")) == "success"
    refused = server.holdmark.json("server", "add-publisher", "-", stdin=request.encode(), exit=1)
    assert codes(refused) == ["server.publisher-exists"]
    assert server.add("moving", "--name", "moved", key="second").list() == {}

    new = server.add("moving", "--force", key="second")
    assert list(new.list()) == [f"{old.base}a.roa"]
    assert old.change() == "bad_cms_signature"
