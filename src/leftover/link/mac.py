"""Wegman-Carter tags: a polynomial hash, then a Toeplitz hash, then a one-time pad.

Two different conversations give tags with any chosen difference with probability at most
2^-tag_bits + 2^64 / 2^254. docs/link.md has the argument.
"""

import copy
import math
import struct

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.hashing import toeplitz
from leftover.store.pool import MAX_TAG_BITS

MIN_EPS_TOT = 1e-34
"""Below this, the largest blocks would need longer tags than the pads allow."""

_PRIME = 2**255 - 19
_DIGEST_BITS = 255
_POINT_BYTES = 32
_CHUNK = struct.Struct("31s")


def tag_length(rounds: int, eps_tot: float) -> int:
    """The shortest tags whose two forgery chances fit authentication's share of `eps_tot`."""
    if eps_tot < MIN_EPS_TOT:
        raise InputError(f"over a link, `eps_tot` must be at least {MIN_EPS_TOT:g}")
    # Halving the share costs two pad bits. Halving the rest costs about this many key bits, and
    # the net key is longest when the shares are in that proportion.
    rest = 8 + 0.2 * math.sqrt(rounds)
    share = eps_tot * 2 / (2 + rest)
    return math.frexp(2 / share)[1]


class Conversation:
    """A running hash of all that each party has said, under the link's lasting hash key."""

    def __init__(self, hash_key: bytes) -> None:
        self._point = int.from_bytes(hash_key[:_POINT_BYTES]) >> 2
        seed = np.unpackbits(np.frombuffer(hash_key[_POINT_BYTES:], np.uint8))
        self._seed = seed[: _DIGEST_BITS + MAX_TAG_BITS - 1]
        # The leading 1 makes the polynomials of unequally long conversations differ.
        self._values = {"alice": 1, "bob": 0}
        self._chunks = {"alice": 0, "bob": 0}

    def add(self, speaker: str, data: bytes) -> None:
        """`data` is padded with zeros, so its length must follow from what was added before."""
        value, point, number = self._values[speaker], self._point, int.from_bytes
        padded = data + bytes(-len(data) % _CHUNK.size)
        for (chunk,) in _CHUNK.iter_unpack(padded):
            value = (value * point + number(chunk)) % _PRIME
        self._values[speaker] = value
        self._chunks[speaker] += len(padded) // _CHUNK.size

    def copy(self) -> "Conversation":
        return copy.deepcopy(self)

    def tag(self, slot: int, pad: Bits) -> bytes:
        """As many bits as `pad` has, over Alice's words, Bob's, where they meet, and the slot."""
        shift = pow(self._point, self._chunks["bob"], _PRIME)
        value = self._values["alice"] * shift + self._values["bob"]
        for last in (self._chunks["alice"], slot):
            value = (value * self._point + last) % _PRIME
        digest = np.unpackbits(np.frombuffer(value.to_bytes(32), np.uint8))[-_DIGEST_BITS:]
        # Always the same matrix, so that a short tag is the start of a long one.
        hashed = toeplitz(digest, self._seed, MAX_TAG_BITS)
        return np.packbits(hashed[: len(pad)] ^ pad).tobytes()
