"""Bit strings as 64-bit words, first bit lowest, so that one operation covers 64 rounds."""

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits

Words = NDArray[np.uint64]
Positions = NDArray[np.int64]


def to_words(bits: Bits) -> Words:
    """The bits, followed by at least one word of zeros."""
    words = np.zeros(len(bits) // 64 + 2, dtype="<u8")
    packed = np.packbits(bits, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def advanced(words: Words, steps: int) -> Words:
    """The string without its first `steps` bits, for 0 < steps < 64."""
    result = words >> np.uint64(steps)
    result[:-1] |= words[1:] << np.uint64(64 - steps)
    return result


def cleared_from(words: Words, length: int) -> Words:
    """`words`, changed in place to hold zeros from bit `length` on."""
    words[length // 64] &= np.uint64((1 << length % 64) - 1)
    words[length // 64 + 1 :] = 0
    return words


def words_at(words: Words, positions: Positions) -> Words:
    """The 64 bits that start at each position."""
    index = positions >> 6
    offset = (positions & 63).astype(np.uint64)
    return words[index] >> offset | words[index + 1] << np.uint64(1) << (np.uint64(63) - offset)


def set_positions(words: Words) -> Positions:
    """Where the ones are, in order."""
    octets = words.astype("<u8", copy=False).view(np.uint8)
    occupied = np.flatnonzero(octets != 0)
    found = np.flatnonzero(np.unpackbits(octets[occupied], bitorder="little").view(np.bool_))
    return occupied[found >> 3] * 8 + (found & 7)
