"""A relay on loopback that reads the wire format by itself, and tampers with one step."""

import hmac
import socket
import struct
import threading
from contextlib import suppress

NAMES = {1: "Hello", 2: "Tag", 3: "Receipt", 4: "Stop", 7: "Listed"} | dict(
    enumerate(
        [
            *("BobLabels", "AliceLabels", "Sample", "SampleAccepted", "Syndrome", "Verified"),
            *("HashSeed", "Split", "Parities", "Requests", "Counts", "HashSeeds"),
            *("Choices", "Witness", "Pulses"),
        ],
        16,
    )
)


def body_of(frame):
    return frame[25:-16]


def flipped(data, index):
    return data[:index] + bytes([data[index] ^ 1]) + data[index + 1 :]


class Relay:
    """`fault(relay, sender, data)` returns what to forward at the first `(sender, name)`."""

    def __init__(self, step=None, fault=None):
        self.step, self.fault, self.struck = step, fault, False
        self.seen, self.held = [], {}
        self._sockets = []

    def start(self, bob_address):
        self._server = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=self._serve, args=(bob_address,), daemon=True).start()
        return self._server.getsockname()

    def cut(self):
        for end in self._sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def names(self):
        return [name for _, name, _ in self.seen]

    def sealed(self, gate_key, sender, kind, number, body, size=None):
        """What an adversary who has broken HMAC could send."""
        greeting = {who: data for who, name, data in self.seen if name == "greeting"}
        key = hmac.digest(gate_key, greeting["alice"] + greeting["bob"], "sha256")
        header = struct.pack(">BII", kind, number, len(body) if size is None else size)
        first, last = (
            hmac.digest(key, sender[0].encode() + part, "sha256")[:16]
            for part in (header, header + body)
        )
        return header + first + body + last

    def resealed(self, gate_key, sender, frame, body):
        return self.sealed(gate_key, sender, *struct.unpack_from(">BI", frame), body)

    def _serve(self, bob_address):
        with self._server:
            alice, _ = self._server.accept()
        with alice, socket.create_connection(bob_address) as bob:
            self._sockets = [alice, bob]
            for end in self._sockets:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            back = threading.Thread(target=self._pump, args=("bob", bob, alice), daemon=True)
            back.start()
            self._pump("alice", alice, bob)
            back.join()

    def _pump(self, sender, source, sink):
        with suppress(OSError), source.makefile("rb") as stream:
            for name, data in _units(stream):
                self.seen.append((sender, name, data))
                late = self.held.pop(sender, b"")
                if (sender, name) == self.step and not self.struck:
                    self.struck = True
                    data = self.fault(self, sender, data)
                sink.sendall(data + late)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_WR)


def _units(stream):
    for name, size in (("greeting", 26), ("proof", 16)):
        if len(data := stream.read(size)) < size:
            return
        yield name, data
    while len(head := stream.read(25)) == 25:
        kind, _, size = struct.unpack_from(">BII", head)
        yield NAMES[kind], head + stream.read(size + 16)


def cut(relay, sender, data):
    relay.cut()
    return b""


def change(relay, sender, data):
    return flipped(data, len(data) - 17 if len(data) > 41 else len(data) - 1)


def drop(relay, sender, data):
    return b""


def repeat(relay, sender, data):
    return data + data


def delay(relay, sender, data):
    """Sends it after the sender's next message."""
    relay.held[sender] = data
    return b""
