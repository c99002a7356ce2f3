"""What stands between an office and the RPKI: a firewall that drops, proxies, and a relay."""

import socket
from contextlib import ExitStack

from support import free_port
from support.forge import der, erik, objects, reseal
from support.rsync import Relay
from support.served import publish
from support.servers import Web

LARGE = 11_000_000


class Dropping(ExitStack):
    """Connecting to `port` hangs, since its queue is full, as when a firewall drops the packets."""

    def __init__(self, port=None):
        super().__init__()
        self.port = port or free_port()
        self.enter_context(socket.create_server(("127.0.0.1", self.port), backlog=0))
        self.enter_context(socket.create_connection(("127.0.0.1", self.port)))


class Erik(Web):
    """A relay for a world, as it was when `update` was last called."""

    def __init__(self, tls, world):
        super().__init__(tls)
        self.world, self.flags = world, ["--relay", self.url]
        self.update()

    def update(self, neighbours=0, **options):
        more = erik.neighbours(self.world.base, neighbours, der.generalized_time(objects.CURRENT[0]))
        self.files = erik.lay_out(self.world.objects(), more, **options)
        self.requests.clear()

    def path(self, ca, name):
        return erik.path_of(ca.files[name])


class Socks(Relay):
    """A SOCKS 5 proxy that leads to any port on loopback, but those in `refused`."""

    def __init__(self, login=None, refused=()):
        self.login, self.refused, self.asked = login, refused, []
        super().__init__(free_port(), None)

    def serve(self, client):
        def read(count):
            return client.recv(count, socket.MSG_WAITALL)

        methods, wanted = read(read(2)[1]), 2 if self.login else 0
        client.sendall(bytes([5, wanted if wanted in methods else 255]))
        if wanted not in methods:
            return
        if self.login:
            is_right = b":".join([read(read(2)[1]), read(read(1)[0])]).decode() == self.login
            client.sendall(bytes([1, not is_right]))
            if not is_right:
                return
        kind = read(4)[3]
        host = read(read(1)[0]).decode() if kind == 3 else read(4 if kind == 1 else 16)
        port = int.from_bytes(read(2))
        self.asked.append((host, port))
        client.sendall(bytes([5, 2 if port in self.refused else 0, 0, 1, *bytes(6)]))
        if port not in self.refused:
            self.pass_on(client, port)


def enlarge(served):
    """Makes the snapshot large enough to be asked about."""
    served.rrdp.serve([" " * (LARGE // 11) + publish(f"{served.world.base}{n}.roa", b"x") for n in range(11)])


def widen(served, relay, count=1100):
    """Gives the registry more members than a quick check asks a relay for."""
    served.world.registry.files.update({f"{n}.cer": b"%d" % n for n in range(count)})
    reseal(served.world.registry)
    relay.update()
