"""Stretches that occur twice, at any distance, also through a few percent of noise.

Sorting short keys proposes pairs of positions, and counting the agreements after each pair decides.
The false-alarm bound covers every pair and width, so it does not depend on how pairs are proposed.
"""

import math
from typing import NamedTuple

import numpy as np

from leftover.core.bits import Bits
from leftover.health.model import alarm_level, surprise
from leftover.health.words import (
    Positions,
    Words,
    advanced,
    cleared_from,
    set_positions,
    words_at,
)

_WIDEST = 1024
_MOST_PAIRS = 512
_MOST_EARLY_DIFFERENCES = 10


class Repeat(NamedTuple):
    start: int
    period: int
    length: int
    agreements: int


def repeated_stretch(bits: Bits, words: Words) -> Repeat | None:
    """A stretch that comes again `period` bits later, too faithfully to be chance."""
    level = alarm_level(len(bits) ** 2 * min(len(bits), _WIDEST))
    thinning = min(max(len(bits).bit_length() - 15, 0), 8)
    # A marker in the content finds the same places in both copies, whatever their distance. A short
    # cycle may hold no marker, but it brings the same content back to evenly spaced places.
    samples = [np.arange(0, len(bits), 1 << thinning)]
    if thinning:
        samples.insert(0, _markers(words, len(bits), thinning))
    for positions in samples:
        starts, periods = _similar_pairs(words, positions, thinning)
        if found := _confirmed(bits, starts, periods, level):
            divisors = _divisors(found.period)
            return _confirmed(bits, np.full_like(divisors, found.start), divisors, level)
    return None


def _markers(words: Words, length: int, width: int) -> Positions:
    """Where a one and `width - 1` zeros begin: a pattern that cannot overlap itself."""
    found = words.copy()
    for step in range(1, width):
        found &= ~advanced(words, step)
    return set_positions(cleared_from(found, length))


def _similar_pairs(words: Words, positions: Positions, skip: int) -> tuple[Positions, Positions]:
    """Starts and distances of the pairs of positions whose next 64 bits are most alike."""
    # Short keys survive noise; this length keeps chance pairs to a small share of the positions.
    key_mask = np.uint64((1 << skip + len(positions).bit_length() + 3) - 1)
    shift = (64 * len(words)).bit_length()
    keyed = (words_at(words, positions) & key_mask) << np.uint64(shift)
    keyed |= positions.astype(np.uint64)
    keyed.sort()
    equal = np.flatnonzero((keyed[1:] ^ keyed[:-1]) >> np.uint64(shift) == 0)
    first, second = (
        (keyed[index] & np.uint64((1 << shift) - 1)).astype(np.int64)
        for index in (equal, equal + 1)
    )
    differences = np.bitwise_count(words_at(words, first) ^ words_at(words, second))
    close = np.flatnonzero(differences <= _MOST_EARLY_DIFFERENCES)
    best = close[np.argsort(differences[close], kind="stable")[:_MOST_PAIRS]]
    return first[best], (second - first)[best]


def _confirmed(bits: Bits, starts: Positions, periods: Positions, level: float) -> Repeat | None:
    """Of the pairs that agree too well, the one with the shortest period."""
    if not len(starts):
        return None
    steps = np.arange(min(len(bits), _WIDEST))
    here = starts[:, None] + steps
    there = here + periods[:, None]
    agree = (bits.take(here, mode="clip") == bits.take(there, mode="clip")) & (there < len(bits))
    agreements = np.cumsum(agree, axis=1)
    scores = surprise(agreements, steps + 1)
    peaks = scores.max(axis=1)
    alarming = np.flatnonzero(peaks > level)
    if not len(alarming):
        return None
    pair = alarming[np.lexsort((starts[alarming], periods[alarming]))[0]]
    end = int(scores[pair].argmax())
    return Repeat(int(starts[pair]), int(periods[pair]), end + 1, int(agreements[pair, end]))


def _divisors(number: int) -> Positions:
    small = np.arange(1, math.isqrt(number) + 1)
    small = small[number % small == 0]
    return np.union1d(small, number // small)
