"""Numbered, sealed frames over a socket, with deadlines. All of them enter the tags' hash."""

import socket
import time
from contextlib import suppress
from typing import TypeVar

from leftover.errors import LinkError
from leftover.link import codec
from leftover.link.codec import Content, Stop
from leftover.link.mac import Conversation
from leftover.link.seals import GREETING_BYTES, HEADER, SEAL_BYTES, Seals

T = TypeVar("T")
PEER = {"alice": "bob", "bob": "alice"}
_PARTING_SECONDS = 1.0
_MAX_FRAMES = 1 << 32
_READ_BYTES = 1 << 20


class Stalemate(LinkError):
    """A fault that another connection cannot mend, and might make dearer."""


def read_exactly(connection: socket.socket, size: int, deadline: float) -> bytes:
    """One deadline for all of it, so that a trickle cannot hold the line."""
    pieces = []
    while size:
        connection.settimeout(max(deadline - time.monotonic(), 1e-3))
        if not (piece := connection.recv(min(size, _READ_BYTES))):
            raise ConnectionResetError
        pieces.append(piece)
        size -= len(piece)
        if size and time.monotonic() > deadline:
            raise TimeoutError
    return b"".join(pieces)


class Channel:
    """Starts once the greetings have been exchanged."""

    def __init__(
        self, connection: socket.socket, role: str, seals: Seals, hash_key: bytes, timeout: float
    ) -> None:
        self.role, self.peer, self.seals = role, PEER[role], seals
        self.timeout = timeout
        self.conversation = Conversation(hash_key)
        self.bytes_sent = self.bytes_received = GREETING_BYTES + SEAL_BYTES
        self._connection = connection
        self._next_number = dict.fromkeys(PEER, 0)
        self._flights, self._speaker = 3, "bob"  # the handshake
        for speaker, greeting in seals.greetings.items():
            self.conversation.add(speaker, greeting)

    @property
    def round_trips(self) -> int:
        return self._flights // 2

    def send(self, content: Content) -> None:
        if self._next_number[self.role] >= _MAX_FRAMES:
            raise LinkError("the connection has carried all the messages that it can number")
        kind, body = codec.encode(content)
        header = HEADER.pack(kind, self._next_number[self.role], len(body))
        frame = self.seals.frame(self.role, header, body)
        try:
            self._connection.settimeout(self.timeout)
            self._connection.sendall(frame)
        except OSError as error:
            raise self._broken(error, f"sending {type(content).__name__}") from None
        self.bytes_sent += len(frame)
        self._record(self.role, header, body)

    def receive(self) -> Content:
        try:
            header, body = self._read_frame(time.monotonic() + self.timeout)
        except OSError as error:
            raise self._broken(error, "waiting for a message") from None
        self.bytes_received += len(header) + len(body) + 2 * SEAL_BYTES
        self._record(self.peer, header, body)
        content = codec.decode(header[0], body)
        if isinstance(content, Stop) and content.cause == "link":
            raise LinkError(f"{self.peer.title()} ended the run: {content.reason}")
        return content

    def expect(self, model: type[T], content: Content) -> T:
        if not isinstance(content, model):
            raise LinkError(
                f"{self.peer.title()} sent {type(content).__name__} out of turn, "
                f"in place of {model.__name__}"
            )
        return content

    def close(self, reason: str | None = None) -> None:
        """Tell the peer why, if anything went wrong and the connection still allows it."""
        self.timeout = _PARTING_SECONDS
        with self._connection, suppress(OSError, LinkError):
            if reason:
                self.send(Stop(cause="link", reason=reason))
                self._connection.shutdown(socket.SHUT_WR)
                # Closing with bytes unread would reset the connection, and lose the reason.
                deadline = time.monotonic() + _PARTING_SECONDS
                while time.monotonic() < deadline and self._connection.recv(_READ_BYTES):
                    pass

    def _read_frame(self, deadline: float) -> tuple[bytes, bytes]:
        expected = self._next_number[self.peer]
        name = f"{self.peer.title()}'s message {expected + 1}"

        def sealed(size: int, *before: bytes) -> bytes:
            data = read_exactly(self._connection, size, deadline)
            seal = read_exactly(self._connection, SEAL_BYTES, deadline)
            if not self.seals.holds(seal, self.peer, *before, data):
                raise LinkError(f"authentication failed: {name} was changed on the way")
            return data

        header = sealed(HEADER.size)
        kind, number, size = HEADER.unpack(header)
        if number < expected:
            raise LinkError(f"{self.peer.title()}'s message {number + 1} was repeated on the way")
        if number > expected:
            raise LinkError(f"{name} was dropped or reordered: message {number + 1} came first")
        codec.check_size(kind, size)
        return header, sealed(size, header)

    def _record(self, speaker: str, header: bytes, body: bytes) -> None:
        self._next_number[speaker] += 1
        self._flights += speaker != self._speaker
        self._speaker = speaker
        self.conversation.add(speaker, header)
        self.conversation.add(speaker, body)

    def _broken(self, error: OSError, activity: str) -> LinkError:
        if isinstance(error, TimeoutError):
            return LinkError(
                f"timed out after {self.timeout:.3g} s while {activity}: a message was dropped, "
                f"or {self.peer.title()} is stuck or needs a longer `timeout`"
            )
        return LinkError(f"the connection to {self.peer.title()} was lost while {activity}")
