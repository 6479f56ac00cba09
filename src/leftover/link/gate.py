"""Finds the peer. Nothing here touches the pool or a block, so a stranger can cost neither."""

import selectors
import socket
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from leftover.core.address import Address
from leftover.errors import InputError, LinkError
from leftover.link import seals
from leftover.link.channel import read_exactly
from leftover.link.seals import GREETING_BYTES, PREAMBLE_BYTES, SEAL_BYTES, Seals

DIAL_ADVICE = "; start link bob first, or raise `wait`"
_KNOCK_BYTES = GREETING_BYTES + SEAL_BYTES
_KNOCK_SECONDS = 10.0
_MAX_CALLERS = 128
_MAX_NOTICES = 20
_POLL_SECONDS = 0.1
_WRONG_SECRET = (
    "authentication failed: the peer has a different secret, or its greeting was changed or "
    "replayed"
)


def dial(
    address: Address, gate_key: bytes, wait: float, timeout: float
) -> tuple[socket.socket, Seals]:
    """Try for `wait` seconds, since Bob may start later or be crowded by strangers."""
    started = time.monotonic()
    while True:
        try:
            connection = socket.create_connection(address, min(timeout, _KNOCK_SECONDS))
            try:
                return connection, _knock(connection, gate_key, time.monotonic() + timeout)
            except BaseException:
                connection.close()
                raise
        except (socket.gaierror, UnicodeError):
            raise InputError(f"cannot find the host {address.host!r}; check `connect`") from None
        except OSError as error:
            if time.monotonic() >= started + wait:
                cause = "timed out" if isinstance(error, TimeoutError) else "connection lost"
                raise LinkError(
                    f"no answer from Bob at {address} ({error.strerror or cause}){DIAL_ADVICE}"
                ) from None
        time.sleep(min(0.01 + (time.monotonic() - started) / 20, 1))


def _knock(connection: socket.socket, gate_key: bytes, deadline: float) -> Seals:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    mine = seals.new_greeting()
    connection.sendall(mine)
    theirs = read_exactly(connection, PREAMBLE_BYTES, deadline)
    seals.check_preamble(theirs)
    theirs += read_exactly(connection, GREETING_BYTES - PREAMBLE_BYTES, deadline)
    agreed = Seals(gate_key, mine, theirs)
    connection.sendall(agreed.seal("alice"))
    if not agreed.holds(read_exactly(connection, SEAL_BYTES, deadline), "bob"):
        raise LinkError(_WRONG_SECRET)
    return agreed


@dataclass
class _Caller:
    host: str
    greeting: bytes
    deadline: float
    heard: bytes = b""


class Unanswered(LinkError):
    """Alice has not come in time. The listener still works."""


class Listener:
    """Hears many callers at once, so that none can hold the door against Alice."""

    def __init__(self, address: Address, gate_key: bytes, notify: Callable[[str], None]) -> None:
        self._server = address.listen()
        self.address = Address(*self._server.getsockname()[:2])
        self._gate_key, self._notify = gate_key, notify
        self._callers: dict[socket.socket, _Caller] = {}
        self._reasons: list[str] = []
        self._selector = selectors.DefaultSelector()
        self._server.setblocking(False)
        self._selector.register(self._server, selectors.EVENT_READ)

    def close(self) -> None:
        self._selector.close()
        for connection in (self._server, *self._callers):
            connection.close()

    def accept(self, wait: float | None) -> tuple[socket.socket, Seals]:
        """The first caller who proves that she holds the gate key."""
        started = time.monotonic()
        while wait is None or time.monotonic() < started + wait:
            ready = {key.fileobj for key, _ in self._selector.select(_POLL_SECONDS)}
            for connection, caller in list(self._callers.items()):
                try:
                    if connection in ready and (agreed := self._hear(connection, caller)):
                        del self._callers[connection]
                        self._selector.unregister(connection)
                        return connection, agreed
                    if time.monotonic() > caller.deadline:
                        raise LinkError("it did not prove itself in time")
                except (LinkError, OSError) as error:
                    reason = str(error) if isinstance(error, LinkError) else "it hung up"
                    self._turn_away(connection, reason)
            if self._server in ready:
                self._admit()
        refusals = f"; callers were turned away ({'; '.join(self._reasons)})"
        raise Unanswered(f"Alice did not connect within {wait:g} s{refusals * bool(self._reasons)}")

    def _admit(self) -> None:
        try:
            connection, (host, *_) = self._server.accept()
        except OSError as error:
            if not isinstance(error, BlockingIOError | ConnectionError):
                self._make_room()  # out of descriptors
            return
        if len(self._callers) >= _MAX_CALLERS:
            self._make_room()
        caller = _Caller(host, seals.new_greeting(), time.monotonic() + _KNOCK_SECONDS)
        self._callers[connection] = caller
        self._selector.register(connection, selectors.EVENT_READ)
        with suppress(OSError):  # the next read finds it
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.send(caller.greeting)

    def _make_room(self) -> None:
        """Drop the oldest caller of the host that has the most."""
        crowd = Counter(caller.host for caller in self._callers.values())
        if crowd:
            oldest = max(self._callers, key=lambda each: crowd[self._callers[each].host])
            self._turn_away(oldest, "too many callers were waiting")

    def _hear(self, connection: socket.socket, caller: _Caller) -> Seals | None:
        if not (piece := connection.recv(_KNOCK_BYTES - len(caller.heard))):
            raise ConnectionResetError
        caller.heard += piece
        seals.check_preamble(caller.heard)
        if len(caller.heard) < _KNOCK_BYTES:
            return None
        agreed = Seals(self._gate_key, caller.heard[:GREETING_BYTES], caller.greeting)
        known = agreed.holds(caller.heard[GREETING_BYTES:], "alice")
        connection.send(agreed.seal("bob") if known else bytes(SEAL_BYTES))
        if not known:
            raise LinkError(_WRONG_SECRET)
        return agreed

    def _turn_away(self, connection: socket.socket, reason: str) -> None:
        host = self._callers.pop(connection).host
        self._selector.unregister(connection)
        connection.close()
        # Each reason is told once, or a flood of callers would be a flood of text.
        if reason not in self._reasons and len(self._reasons) < _MAX_NOTICES:
            self._reasons.append(reason)
            self._notify(f"Turned away a caller from {host}: {reason}. Still listening.")
