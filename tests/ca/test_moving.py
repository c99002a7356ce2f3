"""Moving a CA to another computer, or to another repository."""

from ca.harness import intended, seen_by
from support.peers import RpkiClient
from support.product import codes
from support.terminal import converse

PASSPHRASE = "correct horse battery staple"


def test_a_ca_is_handed_over_with_its_history_and_then_forgotten(ca, registry):
    ca.add(ca.route(1))
    serial, new = ca.sign("a.sig"), ca.elsewhere("new")
    ca.run("ca", "backup", ca.name, "ca.backup", "--hand-over")
    assert codes(ca.sync(exit=1)) == ["ca.handed-over"]
    new.run("ca", "restore", ca.folder / "ca.backup")
    assert "Made the CA and its identity" in new.run("ca", "log", ca.name).stdout
    assert codes(ca.sync(exit=1)) == ["ca.moved-away"]

    ca.relay.requests.clear()
    ca.run("ca", "forget", ca.name)
    assert ca.json("ca", "list")["cas"] == ca.json("keys", "status")["owners"] == ca.relay.requests == []
    (kept,) = ca.json("checklist", "list")["checklists"]
    assert (kept["status"], kept["can_revoke"]) == ("active", False)
    assert codes(ca.json("checklist", "revoke", serial, exit=1)) == ["checklist.not-ours"]
    new.run("ca", "status")
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, new) == {ca.route(1)} and client.accepts(ca.folder / "a.sig")


def test_forgetting_needs_force_while_something_is_only_here(ca, relay):
    def refused():
        return codes(ca.json("ca", "forget", ca.name, exit=1)) == ["ca.only-copy"]

    assert refused()
    ca.back_up("early.backup")
    ca.run("sign", "--text", "x", "--resources", ca.asn)
    assert refused()
    ca.back_up()
    relay.fault = lambda path, body: 503
    ca.add(ca.route(1), exit=3)
    assert refused() and ca.route(1)[1] in ca.run("ca", "forget", ca.name, "--dry-run").stdout
    backup = ca.back_up("second.backup")
    relay.fault = lambda path, body: None
    ca.run("ca", "forget", ca.name)
    assert ca.route(1)[1] in ca.json("ca", "restore", backup)["plan"]["pending"][0]
    assert intended(ca) == {ca.route(1)} and len(ca.stored()) == 3


def test_at_a_terminal_a_restore_shows_the_backup_and_asks_first(ca):
    backup, new, base = ca.back_up(), ca.elsewhere("new"), ca.status()["repository"]["name"]
    before, restore = ca.stored(), ("ca", "restore", backup, "--stop-other")
    code, said = converse(new, restore, ("of the backup", PASSPHRASE), ("Go ahead?", "n"))
    assert code == 1 and base in said and "Made" in said and "any other computer stops" in said
    assert new.json("ca", "list")["cas"] == [] and ca.stored() == before
    chosen = [("choose a passphrase", PASSPHRASE), ("again", PASSPHRASE)]
    assert converse(new, restore, ("of the backup", PASSPHRASE), ("Go ahead?", "y"), *chosen)[0] == 0
    assert codes(ca.sync(exit=1)) == ["ca.another-copy"]


def test_a_backup_from_before_a_move_says_so_and_does_not_go_back(ca, registry):
    ca.add(ca.route(1))
    backup, response, new = ca.back_up(), ca.repository_response(f"{ca.name}-new"), ca.elsewhere("new")
    ca.run("ca", "set-repository", ca.name, response)
    ca.run("ca", "roll", ca.name, "--now")
    ca.add(ca.route(2))
    ca.sync()
    report = new.json("ca", "restore", backup)
    assert ca.stored(ca.name) == {} and report["ca"]["needs_attention"]
    assert codes(report, "warnings")[0] == "restore.moved" and f"/{ca.name}-new/" in report["warnings"][0]["message"]

    registry.krillc("pubserver", "publishers", "remove", "--publisher", ca.name)
    new.run("ca", "set-repository", ca.name, response)
    new.sync("--withdraw-unknown", "--revoke-key", *new.status()["unknown_keys"])
    assert "repository.old-unreachable" in codes(new.sync(), "warnings")
    assert new.json("ca", "move", ca.name, "--drop-old")["move"] is None
    assert new.sync()["warnings"] == [] and len(new.certified()) == 1
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, new) == {ca.route(1), ca.route(2)}


def test_nor_does_one_that_is_restored_while_the_move_is_under_way(ca):
    ca.add(ca.route(1))
    backup, new = ca.back_up(), ca.elsewhere("new")
    ca.run("ca", "set-repository", ca.name, ca.repository_response(f"{ca.name}-new"))
    new.run("ca", "restore", backup, "--stop-other")
    assert codes(new.json("ca", "status", exit=1)) == ["restore.moved"]
    ca.sync()
    ca.settle()
    new.sync("--take-over")
    assert codes(new.json("ca", "status", exit=1)) == ["restore.other-key"]
    new.sync("--revoke-key", *new.status()["unknown_keys"])
    new.run("ca", "status")


def test_a_move_shows_its_steps_and_can_be_called_off(ca, registry):
    ca.add(ca.route(1))
    serial, keys, home = ca.sign("a.sig"), ca.keys(), ca.status()["repository"]["name"]
    assert codes(ca.json("ca", "move", ca.name, "--call-off", exit=1)) == ["ca.no-such-move"]
    ca.run("ca", "set-repository", ca.name, ca.repository_response(f"{ca.name}-new"))
    move = ca.json("ca", "move", ca.name)["move"]
    assert (move["from"], move["to"]) == (home, ca.status()["repository"]["name"]) and home in ca.run(
        "ca", "status"
    ).stdout
    assert [step["done"] for step in move["steps"]] == [True, True, False, False, False]
    assert [one["serial"] for one in move["checklists"]] == [serial]

    assert ca.json("ca", "move", ca.name, "--call-off")["move"] is None
    assert ca.stored() == {} and ca.keys() == keys and ca.certified() == set(keys)
    assert ca.status()["repository"]["name"] == home
    ca.publisher = ca.name
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, ca) == {ca.route(1)} and client.accepts(ca.folder / "a.sig")
