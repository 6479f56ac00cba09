"""Greetings and frames, sealed with HMAC under the gate key.

Seals cost no pad. They keep strangers away from the pool and the blocks, and name a fault at once.
No key's secrecy or correctness rests on them: that is the job of the tags in mac.py.
"""

import hmac
import os
import struct

from leftover.errors import LinkError

WIRE_VERSION = 2
SEAL_BYTES = 16
NONCE_BYTES = 16
HEADER = struct.Struct(">BII")
"""The kind of message, its number among the sender's, and the size of its body."""

_MAGIC = b"leftover"
_PREAMBLE = struct.Struct(">8sH")
PREAMBLE_BYTES = _PREAMBLE.size
GREETING_BYTES = PREAMBLE_BYTES + NONCE_BYTES


def new_greeting() -> bytes:
    return _PREAMBLE.pack(_MAGIC, WIRE_VERSION) + os.urandom(NONCE_BYTES)


def check_preamble(start: bytes) -> None:
    """Refuse the first bytes of a greeting as soon as they are wrong."""
    if not _MAGIC.startswith(start[: len(_MAGIC)]):
        raise LinkError("the peer does not speak leftover's protocol")
    if len(start) >= PREAMBLE_BYTES:
        _, version = _PREAMBLE.unpack_from(start)
        if version != WIRE_VERSION:
            raise LinkError(
                f"the peer speaks wire version {version}, and this side {WIRE_VERSION}; "
                "install the same release on both"
            )


class Seals:
    """Valid for one connection only, since both greetings hold a fresh nonce."""

    def __init__(self, gate_key: bytes, alice_greeting: bytes, bob_greeting: bytes) -> None:
        self.greetings = {"alice": alice_greeting, "bob": bob_greeting}
        self._key = hmac.digest(gate_key, alice_greeting + bob_greeting, "sha256")

    def seal(self, sender: str, *parts: bytes) -> bytes:
        """With no parts, it proves that the sender holds the gate key."""
        state = hmac.new(self._key, sender[0].encode(), "sha256")
        for part in parts:
            state.update(part)
        return state.digest()[:SEAL_BYTES]

    def holds(self, seal: bytes, sender: str, *parts: bytes) -> bool:
        return hmac.compare_digest(seal, self.seal(sender, *parts))

    def frame(self, sender: str, header: bytes, body: bytes) -> bytes:
        """The header has a seal of its own, so that a false size is never waited for."""
        return b"".join((header, self.seal(sender, header), body, self.seal(sender, header, body)))
