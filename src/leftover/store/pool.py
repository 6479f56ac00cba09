"""How the shared secret is divided, and how a block's key pays for its pads.

The pool is a queue of numbered slots. A slot has one pad for each direction, and serves one block.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import Abort, InputError
from leftover.health import check_bits

MAX_TAG_BITS = 128
HASH_KEY_BYTES = 80
SLOT_BITS = 2 * MAX_TAG_BITS
SLOT_BYTES = SLOT_BITS // 8
_GATE_KEY_BYTES = 16
_KEY_BYTES = _GATE_KEY_BYTES + HASH_KEY_BYTES
MIN_SECRET_BYTES = _KEY_BYTES + SLOT_BYTES
MAX_SECRET_BYTES = 1 << 24
_REMEDY = "make one with: head -c 1024 /dev/random > secret"


@dataclass(frozen=True, repr=False)
class Secret:
    """Three disjoint pieces, so that learning the gate key tells nothing about the others."""

    gate_key: bytes
    hash_key: bytes
    pads: bytes

    @classmethod
    def read(cls, path: Path) -> "Secret":
        try:
            with path.open("rb") as file:
                return cls.parse(file.read(MAX_SECRET_BYTES + 1), str(path))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None

    @classmethod
    def parse(cls, content: bytes, name: str) -> "Secret":
        """From raw bytes, or from the same written as hex or as 0 and 1."""
        if len(content) > MAX_SECRET_BYTES:
            raise InputError(f"{name} has over {MAX_SECRET_BYTES:,} bytes; {_REMEDY}")
        data = _decoded(content, name)
        if len(data) < MIN_SECRET_BYTES:
            raise InputError(
                f"{name} holds {len(data)} bytes of secret, and a link needs at least "
                f"{MIN_SECRET_BYTES}; {_REMEDY}"
            )
        try:
            check_bits(_unpack(data), "the secret")
        except Abort:
            raise InputError(f"{name} is not uniformly random; {_REMEDY}") from None
        if _has_header(data):
            raise InputError(f"{name} starts with a header, which is not secret; {_REMEDY}")
        end = len(data) - (len(data) - _KEY_BYTES) % SLOT_BYTES
        return cls(data[:_GATE_KEY_BYTES], data[_GATE_KEY_BYTES:_KEY_BYTES], data[_KEY_BYTES:end])


def _has_header(data: bytes) -> bool:
    """The first bytes become the keys, and are too few to sway a check of the whole secret.

    Finds text, binary fields and gzip. Random bytes pass for one of them once in three million.
    """
    is_text = re.match(rb"[ -~\t\r\n]{16}", data) is not None
    return is_text or data[:48].count(0) >= 6 or data.startswith(b"\x1f\x8b\x08")


def _decoded(content: bytes, name: str) -> bytes:
    try:
        text = "".join(content.decode("utf-8-sig").split())
    except UnicodeDecodeError:
        return content
    if set(text) <= {"0", "1"}:
        whole = text[: len(text) // 8 * 8].encode()
        return np.packbits(np.frombuffer(whole, np.uint8) - ord("0")).tobytes()
    try:
        return bytes.fromhex(text)
    except ValueError:
        raise InputError(
            f"{name} is text, but neither hex nor 0 and 1, and a password will not do; {_REMEDY}"
        ) from None


@dataclass(frozen=True)
class Slot:
    number: int
    content: bytes = field(repr=False)

    def pad(self, sender: str, tag_bits: int) -> Bits:
        return self._halves()[int(sender == "bob"), :tag_bits]

    def refill(self, key: Bits, tag_bits: int, lost_slots: int) -> tuple[bytes, Bits]:
        """New slots for the pool, and the rest of the key.

        This slot returns with only its used bits replaced. Slots that broken runs lost are
        replaced whole, from at most half of what is then left.
        """
        halves, used = self._halves(), 2 * tag_bits
        halves[:, :tag_bits] = key[:used].reshape(2, tag_bits)
        end = used + SLOT_BITS * min(lost_slots, (len(key) - used) // (2 * SLOT_BITS))
        return np.packbits(np.concatenate([halves.ravel(), key[used:end]])).tobytes(), key[end:]

    def _halves(self) -> Bits:
        return _unpack(self.content).reshape(2, MAX_TAG_BITS)


def _unpack(data: bytes) -> Bits:
    return np.unpackbits(np.frombuffer(data, np.uint8))
