"""A polar code's syndromes, and its list decoder."""

import math
from collections.abc import Iterator

import numpy as np

from leftover._native import polar
from leftover.bounds.entropy import binary_entropy
from leftover.codes.polar.construction import disclosure_order, interleaver
from leftover.core.bits import Bits, as_bits
from leftover.errors import InputError

MAX_LENGTH = polar.MAX_LENGTH

# The most words that one call of `candidates` yields. The tag must be longer by its logarithm.
CANDIDATES = 32

# The lists tried before the longest: each one's size, and how many of its words are offered.
_SHORT_LISTS = ((16, 1), (256, 3))


class PolarCode:
    """The polar code of one length. Each syndrome length is tuned to what it can correct."""

    min_bits = 0

    def __init__(self, length: int) -> None:
        if not 1 <= length <= MAX_LENGTH:
            raise InputError(f"a polar code holds 1 to {MAX_LENGTH} bits, not {length}")
        self.max_bits = self._length = int(length)
        self._interleaver = interleaver(self._length)

    def syndrome(self, bits: Bits, count: int) -> Bits:
        """The first `count` syndrome bits of `bits`."""
        bits = as_bits(bits, "the block")
        if len(bits) != self._length:
            raise InputError(f"this code is for blocks of {self._length} bits, not {len(bits)}")
        if not 0 <= count <= self._length:
            raise InputError(f"this code's syndromes have 0 to {self._length} bits, not {count}")
        return polar.transform(bits[self._interleaver])[disclosure_order(self._length, count)]

    def candidates(self, bits: Bits, syndrome: Bits) -> Iterator[Bits]:
        """At most `CANDIDATES` different strings that have `syndrome` and are near `bits`.

        A longer list is decoded only when the caller asks for more than the shorter ones gave.
        """
        bits, syndrome = as_bits(bits, "the block"), as_bits(syndrome, "the syndrome")
        count = len(syndrome)
        transformed = self._transformed(syndrome ^ self.syndrome(bits, count))
        return (self._corrected(bits, errors) for errors in _error_patterns(transformed, count))

    def lightest(self, syndrome: Bits, list_size: int, count: int) -> list[Bits]:
        """The `count` strings with the fewest ones that a list of this size finds for it."""
        ratio = _likelihood_ratio(self._length, len(syndrome))
        found = polar.decode(self._transformed(syndrome), ratio, list_size, count)
        return [self._corrected(np.zeros(self._length, np.uint8), errors) for errors in found]

    def _transformed(self, syndrome: Bits) -> Bits:
        transformed = np.full(self._length, polar.UNKNOWN, np.uint8)
        transformed[disclosure_order(self._length, len(syndrome))] = syndrome
        return transformed

    def _corrected(self, bits: Bits, errors: Bits) -> Bits:
        word = bits.copy()
        word[self._interleaver[errors.view(np.bool_)]] ^= 1
        return word


def _error_patterns(transformed: Bits, count: int) -> Iterator[Bits]:
    length = len(transformed)
    ratio = _likelihood_ratio(length, count)
    seen: set[bytes] = set()
    for list_size, offered in (*_SHORT_LISTS, (_longest_list(length, count), CANDIDATES)):
        for errors in polar.decode(transformed, ratio, list_size, offered):
            key = errors.tobytes()
            if key not in seen and len(seen) < CANDIDATES:
                seen.add(key)
                yield errors


def _longest_list(length: int, count: int) -> int:
    """As long a list as pays, within a fixed budget of time and memory."""
    return max(256, min(8192, 8 * length, 5 * 2**23 // (length + 2 * count)))


def _likelihood_ratio(length: int, count: int) -> int:
    """For the error rate that `count` syndrome bits barely correct; fewer errors are easy."""
    entropy = min(0.65 * (count + 4) / length, 0.6)  # in nats
    rate = entropy / 2
    for _ in range(8):
        rate *= entropy / (math.log(2) * float(binary_entropy(rate)))
    return round(polar.NAT * math.log(1 / rate - 1))
