"""What stands between the product and an rsync daemon in tests and benchmarks, and what stands in for a hostile one."""

import base64
import queue
import socket
import struct
import threading
import time
from contextlib import suppress

CONSENT = b"@RSYNCD: 31.0\n@RSYNCD: OK\n\x01\x02\x03\x04"
FILE, DIRECTORY, LINK, DEVICE = 0o100644, 0o040755, 0o120777, 0o020666


class Acceptor:
    """Calls `serve` on a thread of its own for each connection to `port` on loopback."""

    def __init__(self, port):
        self.listener, self.port, self.connections = socket.create_server(("127.0.0.1", port)), port, 0
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        with suppress(OSError):
            while True:
                client = self.listener.accept()[0]
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.connections += 1
                threading.Thread(target=self.guarded, args=(client,), daemon=True).start()

    def guarded(self, client):
        with client, suppress(OSError):
            self.serve(client)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()


class Relay(Acceptor):
    """Passes `port` on to `target`, counts the bytes of both directions, and can add a round trip's delay.

    The delay also applies to connecting. Bandwidth is not limited. `on_answer` is given each piece from the daemon
    before it is passed on, and returns what to pass on.
    """

    def __init__(self, port, target, round_trip=0.0):
        self.target, self.round_trip, self.counts, self.on_answer = target, round_trip, [], lambda piece: piece
        super().__init__(port)

    def take(self):
        """The bytes and the connections since the last call."""
        taken, self.counts, self.connections = (sum(self.counts), self.connections), [], 0
        return taken

    def serve(self, client):
        self.pass_on(client, self.target)

    def pass_on(self, client, target):
        connected_at, requests, answers = time.monotonic() + self.round_trip, queue.SimpleQueue(), queue.SimpleQueue()
        start(self.read, client, requests, connected_at, lambda piece: piece)
        time.sleep(1.5 * self.round_trip)
        with socket.create_connection(("127.0.0.1", target)) as daemon:
            daemon.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            start(self.read, daemon, answers, 0, lambda piece: self.on_answer(piece))
            sending = start(self.write, requests, daemon)
            self.write(answers, client)
            sending.join()

    def read(self, source, pieces, not_before, edit):
        with suppress(OSError):
            while piece := source.recv(1 << 20):
                self.counts.append(len(piece))
                pieces.put((max(time.monotonic(), not_before) + self.round_trip / 2, edit(piece)))
        pieces.put((0, None))

    def write(self, pieces, sink):
        with suppress(OSError):
            while (item := pieces.get())[1] is not None:
                time.sleep(max(0, item[0] - time.monotonic()))
                sink.sendall(item[1])
            sink.shutdown(socket.SHUT_WR)


class Proxy(Relay):
    """A web proxy that leads every CONNECT to `target`, or else to the port on loopback that it names."""

    def __init__(self, port, target=None, status="200 Connection established", login=None):
        self.status, self.login, self.heads = status, login, []
        super().__init__(port, target)

    def serve(self, client):
        head = b""
        while not head.endswith(b"\r\n\r\n") and (byte := client.recv(1)):
            head += byte
        self.heads.append(head.decode())
        is_known = not self.login or b" Basic " + base64.b64encode(self.login.encode()) + b"\r\n" in head
        status = self.status if is_known else '407 Proxy Authentication Required\r\nProxy-Authenticate: Basic realm="a"'
        client.sendall(f"HTTP/1.1 {status}\r\nVia: test\r\n\r\n".encode())
        if status.startswith("2"):
            self.pass_on(client, self.target or int(head.split()[1].rsplit(b":")[-1]))


class Scripted(Acceptor):
    """Sends the pieces that `script()` yields, whatever it is asked, and then stays on the line."""

    def __init__(self, port, script):
        self.script = script
        super().__init__(port)

    def serve(self, client):
        for piece in self.script():
            client.sendall(piece)
        while client.recv(1 << 16):
            pass


def start(work, *arguments):
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def ints(*values):
    return struct.pack(f"<{len(values)}i", *values)


def frame(payload, tag=7):
    """Data, or with tags from 8 on a message."""
    return struct.pack("<I", tag << 24 | len(payload)) + payload


def entry(name, size=1, mode=FILE):
    return b"\x40" + ints(len(name)) + name + ints(size, 0, mode)


def listing(*entries):
    """With the directory itself, which sorts before names that start with a letter."""
    return CONSENT + frame(b"".join([entry(b".", 0, DIRECTORY), *entries]) + b"\0" + ints(0))
