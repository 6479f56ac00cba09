"""The public choices that make a code, from integers alone. Both parties must agree on them."""

import hashlib
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from leftover._native import polar

Positions = NDArray[np.intp]

# A transformed bit is disclosed once its entropy, in millionths of a nat, reaches this.
_ENTROPY_FLOOR = 25_000
_LAST_QBER_PPM = 400_000


def interleaver(length: int) -> Positions:
    """A fixed pseudorandom permutation, which spreads bursts and drift over the whole code."""
    keys = hashlib.shake_128(b"leftover polar interleaver 1").digest(8 * length)
    # The index in the low bits rules out ties, so every sorting algorithm gives the same order.
    index = np.arange(length, dtype=np.uint64)
    return np.argsort(np.frombuffer(keys, dtype="<u8") << np.uint64(20) | index)


def disclosure_order(length: int, count: int) -> Positions:
    """The first `count` positions of the transform that a syndrome discloses.

    Positions join as they become doubtful on a ladder of rising error rates, so that every prefix
    is a good code for the most errors that it can correct.
    """
    return _ladder(length).first(count)


class _Ladder:
    """The order for one length, worked out only as far as it has been asked for."""

    def __init__(self, length: int) -> None:
        self._length = length
        # One tuple, replaced whole, so that threads may share the ladder.
        self._reached: tuple[Positions, int] = (np.empty(0, np.intp), max(250_000 // length, 1))

    def first(self, count: int) -> Positions:
        order, qber_ppm = self._reached
        while len(order) < count:
            order = np.concatenate([order, self._rung(order, qber_ppm)])
            order.flags.writeable = False
            qber_ppm += qber_ppm // 4 + 1
            self._reached = order, qber_ppm
        return order[:count]

    def _rung(self, order: Positions, qber_ppm: int) -> Positions:
        disclosed = np.zeros(self._length, np.uint8)
        disclosed[order] = 1
        if qber_ppm > _LAST_QBER_PPM:
            return np.flatnonzero(disclosed == 0)
        entropies = polar.entropies(disclosed, qber_ppm, _ENTROPY_FLOOR)
        doubtful = np.flatnonzero(entropies >= _ENTROPY_FLOOR)
        return doubtful[np.argsort(-entropies[doubtful].astype(np.int64), kind="stable")]


_ladder = lru_cache(maxsize=16)(_Ladder)
