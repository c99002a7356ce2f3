"""Kills the server at random moments under load, and fills its disk."""

import http.client
import random
import resource
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from server.harness import RelyingParty
from server.publisher import message, publish, sha256, withdraw
from support import wait_for

KILLS = 100


class Writer:
    """Each query replaces all of a publisher's objects by their next generation, so half of one would show."""

    def __init__(self, publisher):
        self.publisher, self.acknowledged, self.sent, self.attempts = publisher, 0, 0, 0

    def generation(self, number):
        names = ("a.mft", "a.crl", f"roas/{number}.roa") if number else ()
        return {self.publisher.base + name: f"{number} {name} ".encode() * 20 for name in names}

    def shown_in(self, objects):
        own = {uri: content for uri, content in objects.items() if uri.startswith(self.publisher.base)}
        number = int(own.get(f"{self.publisher.base}a.mft", b"0").split()[0])
        assert own == self.generation(number) and number <= self.sent
        return number

    def work(self):
        try:
            while True:
                old, new = self.generation(self.acknowledged), self.generation(self.acknowledged + 1)
                self.attempts += 1
                pdus = [publish(uri, content, old.get(uri), tag=str(self.attempts)) for uri, content in new.items()]
                pdus += [withdraw(uri, content) for uri, content in old.items() if uri not in new]
                self.sent = self.acknowledged + 1
                assert self.publisher.change(*pdus) == "success"
                self.acknowledged += 1
        except (OSError, http.client.HTTPException):
            return

    def recover(self, public):
        """The query that was under way is there whole or not at all."""
        number = self.shown_in(public)
        assert number >= self.acknowledged, "an acknowledged change was lost"
        assert self.publisher.list() == {uri: sha256(content) for uri, content in self.generation(number).items()}
        self.acknowledged = number


@pytest.mark.slow
def test_no_acknowledged_change_is_lost_and_the_public_files_are_always_whole(own_server):
    server, party, chance = own_server, RelyingParty(own_server), random.Random(8181)
    ballast = server.add("ballast")
    assert ballast.change(*(publish(f"{ballast.base}{n}", chance.randbytes(2000)) for n in range(30))) == "success"
    writers = [Writer(server.add(f"writer{number}")) for number in range(4)]
    party.look()
    session, interrupted = party.session, 0

    def check_public():
        for objects in (party.look(), server.tree()):
            assert sum(uri.startswith(ballast.base) for uri in objects) == 30
            for writer in writers:
                writer.shown_in(objects)

    with ThreadPoolExecutor(len(writers)) as pool:
        for _ in range(KILLS):
            load = [pool.submit(writer.work) for writer in writers]
            killer = threading.Timer(chance.uniform(0.02, 0.3), server.process.kill)
            killer.start()
            while killer.is_alive():
                check_public()
                time.sleep(0.02)
            server.stop(kill=True)
            for work in load:
                work.result()
            check_public()
            behind = any(writer.shown_in(party.objects) < writer.acknowledged for writer in writers)
            interrupted += behind or (server.rsync_dir / ".partial").exists()

            server.start()
            assert party.look() == server.tree()
            for writer in writers:
                writer.recover(party.objects)

    acknowledged = sum(writer.acknowledged for writer in writers)
    print(f"{acknowledged} queries, {party.serial} serials, {interrupted} kills in the middle of an export")
    assert party.session == session, "a crash must not cost relying parties a snapshot"
    assert acknowledged > KILLS and party.deltas_applied > KILLS / 2 and interrupted > 0


def test_a_full_disk_is_never_a_success_and_leaves_the_public_files_whole(own_server):
    def limit_files(size):
        resource.prlimit(own_server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    own_server.stop()
    own_server.flags = ["--max-object-bytes", 8 << 20]
    party, alice = RelyingParty(own_server.start()), own_server.add("alice")
    uri, fits_only_the_database = f"{alice.base}a", bytes(4 << 20)
    limit_files(5 << 20)
    status, _, said = alice.post(alice.identity.sign(message(publish(uri, bytes(6 << 20)))))
    assert (status, said, alice.list()) == (500, b"The server has failed.\n", {})

    assert alice.change(publish(uri, fits_only_the_database)) == "success"
    wait_for(lambda: "could not be updated" in own_server.log.read_text(), "the snapshot to fail")
    assert party.look() == own_server.tree() == {}
    limit_files(resource.RLIM_INFINITY)
    wait_for(lambda: party.look() == own_server.tree() == {uri: fits_only_the_database}, "the next attempt")
    assert party.serial == 2
