"""Callers and listeners without the secret cost nothing, and keep nobody out."""

import socket
import struct
import threading
import time
from contextlib import ExitStack, suppress

import pytest

from leftover.errors import InputError, LinkError
from leftover.link import gate
from leftover.link.channel import read_exactly
from leftover.store.pool import Secret
from leftover.store.store import Store
from tests.link.pair import secret_bytes
from tests.link.relay import Relay

GREETING = b"leftover\x00\x02" + bytes(16)


def until_closed(connection):
    with suppress(ConnectionError):
        while connection.recv(4096):
            pass


def test_strangers_neither_stop_the_listener_nor_cost_anything(pair):
    pair.run(relay=(relay := Relay()))
    recording = b"".join(data for sender, _, data in relay.seen if sender == "alice")
    stored = pair.paths["bob"].read_bytes()
    speeches = [b"GET / HTTP/1.1\r\n\r\n", secret_bytes(5000), b"leftover\x00\x09", recording]
    with ExitStack() as held:

        def pester(address):
            def call():
                return held.enter_context(socket.create_connection(address, timeout=60))

            for speech in [*speeches, GREETING + bytes(16)] * 3:
                (stranger := call()).sendall(speech)
                until_closed(stranger)
            call().close()
            (rude := call()).setsockopt(
                socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
            )
            rude.close()
            for count in range(300):
                call().sendall(GREETING[: count % 27])
            assert pair.paths["bob"].read_bytes() == stored

        run = pair.run(before=pester, alice={"wait": 60})
    assert run.bob.blocks[0].key_id.startswith("000001") and pair.spent() == [2, 2]
    pair.assert_in_step()
    notices = " ".join(run.notices)
    assert all(cause in notices for cause in ("not speak", "wire version 9", "different secret"))
    assert len(run.notices) < 8


def test_a_slow_caller_is_dropped(pair, monkeypatch):
    def dawdle(address):
        with monkeypatch.context() as patch, socket.socket() as stranger:
            patch.setattr(gate, "_KNOCK_SECONDS", 0.1)
            stranger.connect(address)
            stranger.sendall(b"left")
            until_closed(stranger)

    run = pair.run(before=dawdle)
    assert "in time" in run.notices[0] and run.bob.error is None


def test_a_different_secret_is_named_on_both_sides(pair, tmp_path):
    other = Secret.parse(secret_bytes(seed=1), "other")

    def call(address):
        with pytest.raises(LinkError, match="different secret"):
            gate.dial(gate.Address(*address), other.gate_key, 0, 60)

    run = pair.run(before=call)
    assert "different secret" in run.notices[0] and run.bob.error is None


@pytest.mark.parametrize(
    ("speech", "cause"),
    [
        (b"", "timed out"),
        (b"SSH-2.0-OpenSSH\r\n", "does not speak"),
        (b"leftover\x00\x01", "wire version 1"),
        (GREETING + bytes(16), "different secret"),
        ("replay", "different secret"),
        ("echo", "different secret"),
    ],
)
def test_an_impostor_learns_and_costs_nothing(pair, speech, cause):
    pair.run(relay=(relay := Relay()))
    if speech == "replay":
        speech = b"".join(data for sender, _, data in relay.seen if sender == "bob")
    stored, heard = pair.paths["alice"].read_bytes(), bytearray()

    class Impostor:
        def start(self, _):
            server = socket.create_server(("127.0.0.1", 0))
            self.thread = threading.Thread(target=self.serve, args=(server,))
            self.thread.start()
            return server.getsockname()

        def serve(self, server):
            with server, server.accept()[0] as alice, suppress(ConnectionError):
                alice.sendall(b"" if speech == "echo" else speech)
                while piece := alice.recv(4096):
                    heard.extend(piece)
                    alice.sendall(piece if speech == "echo" else b"")

    impostor, timeout = Impostor(), 60 if speech else 0.2
    run = pair.run(relay=impostor, alice={"timeout": timeout}, bob={"wait": 0.01})
    impostor.thread.join()
    assert isinstance(run.alice.error, LinkError) and cause in str(run.alice.error)
    assert len(heard) <= 42 and pair.paths["alice"].read_bytes() == stored
    with Store.open(pair.paths["alice"]) as store:
        assert store.status().first_slot == 1


def test_a_trickle_does_not_extend_a_deadline():
    near, far = socket.socketpair()

    def trickle():
        with suppress(OSError):
            while far.send(b"x"):
                time.sleep(0.01)

    with near, far, pytest.raises(TimeoutError):
        threading.Thread(target=trickle, daemon=True).start()
        read_exactly(near, 10_000, time.monotonic() + 0.1)


def test_addresses_default_to_loopback():
    for text in ("7447", ":7447", "127.0.0.1:7447"):
        assert gate.Address.parse("listen", text) == ("127.0.0.1", 7447)
    assert str(gate.Address.parse("listen", "[::1]:1")) == "[::1]:1"
    for text in ("", "localhost", "localhost:65536", "localhost:-1", "localhost:²"):
        with pytest.raises(InputError, match="HOST:PORT"):
            gate.Address.parse("listen", text)
