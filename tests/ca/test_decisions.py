"""An urgent roll always brings a new key, and a decision is either refused whole or reported as pending."""

import json
import signal
import subprocess
import threading

import pytest

from ca.harness import seen_by
from support.peers import RpkiClient
from support.product import codes


@pytest.mark.parametrize("under_way", ["a roll", "a move"])
def test_an_urgent_roll_replaces_every_key(ca, registry, under_way):
    ca.add(ca.route(1))
    if under_way == "a roll":
        ca.run("ca", "roll", ca.name)
    else:
        ca.run("ca", "set-repository", ca.name, ca.repository_response(f"{ca.name}-new"))
    exposed = set(ca.keys())
    assert len(exposed) == 2
    effect = ca.json("ca", "roll", ca.name, "--now")["effect"]
    assert len(ca.certified()) == 1 and ca.certified() == set(ca.keys()) and not exposed & ca.certified()
    assert "identity key" in effect
    with RpkiClient(registry.tal) as client:
        assert seen_by(client, ca) == {ca.route(1)}


def test_a_wrong_passphrase_refuses_every_decision_before_it_is_stored(ca):
    ca.add(ca.route(1))
    wrong, before = {"HOLDMARK_PASSPHRASE_FILE": str(ca.write("guess", "guess"))}, ca.stored()
    status = ca.status()
    for verb, *rest in [
        ("remove-parent", "testbed"),
        ("retire",),
        ("roll", "--now"),
        ("configure", "--manifest-days", 2),
        ("add-parent", "parent.xml"),
    ]:
        assert codes(ca.json("ca", verb, ca.name, *rest, env=wrong, exit=1)) == ["passphrase.wrong"]
        assert ca.status() == status, verb
    ca.sync()
    assert ca.stored() == before


@pytest.mark.parametrize("verb", ["retire", "roll"])
def test_a_cancel_after_the_decision_says_that_it_is_pending(ca, relay, verb):
    asked, before = threading.Event(), ca.stored()
    relay.fault = lambda path, body: asked.set() or "silence"
    with ca.start("ca", verb, ca.name, "--json", stdout=subprocess.PIPE) as run:
        assert asked.wait(60)
        run.send_signal(signal.SIGINT)
        report = json.load(run.stdout)
    assert codes(report) == ["ca.pending"] and report["pending"] and "next sync" in report["problems"][0]["message"]
    assert ca.stored() == before and "ca.pending" in codes(ca.json("ca", "status", exit=1))
