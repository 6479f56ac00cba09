"""Runs, bias and correlation between near neighbours."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits
from leftover.health.model import PREDICTABILITY, alarm_level, surprise
from leftover.health.words import Words, advanced, cleared_from

MAX_LAG = 16


class Stretch(NamedTuple):
    start: int
    length: int
    ones: int


def refused_run_length(length: int) -> int:
    """The shortest run of equal bits that is refused in a string of this length."""
    return 1 + math.ceil(alarm_level(length) / -math.log(PREDICTABILITY))


def long_run(bits: Bits, words: Words) -> Stretch | None:
    """The first run of equal bits that is too long to be chance."""
    needed = refused_run_length(len(bits)) - 1
    # Bit i of `steady` says that the `span` bits after bit i all equal it.
    steady = cleared_from(~(words ^ advanced(words, 1)), len(bits) - 1)
    span = 1
    while span < needed:
        step = min(span, needed - span, 63)
        steady &= advanced(steady, step)
        span += step
    if not steady.any():
        return None
    index = int(np.argmax(steady != 0))
    word = int(steady[index])
    start = 64 * index + (word & -word).bit_length() - 1
    length = int(np.argmax(bits[start:] != bits[start])) or len(bits) - start
    return Stretch(start, length, length * int(bits[start]))


def biased_stretch(words: Words, length: int) -> Stretch | None:
    """A stretch with far too many zeros or ones."""
    found = _lopsided([words], length)
    return found[1] if found else None


def correlated_stretch(words: Words, length: int) -> tuple[int, Stretch] | None:
    """A lag, and a stretch whose bits follow those that far on; `ones` counts differences."""
    length -= MAX_LAG
    if length < 1:
        return None
    lags = range(1, MAX_LAG + 1)
    found = _lopsided((cleared_from(words ^ advanced(words, lag), length) for lag in lags), length)
    return (lags[found[0]], found[1]) if found else None


def _lopsided(strings: Iterable[Words], length: int) -> tuple[int, Stretch] | None:
    """The string with the least likely aligned window of 256, 512, ... bits, if too unlikely."""
    ones = np.array([_pair_sums(_pair_sums(np.bitwise_count(words))) for words in strings])
    ones = ones[:, : -(-length // 256)]
    rows, windows = ones.shape
    level = alarm_level(2 * rows * (2 * windows + 64))
    row = np.arange(rows)[:, None]
    widths = 256 << np.arange((windows - 1).bit_length() + 1)[:, None, None]
    suspects, counts = np.empty((2, len(widths), rows, 3), np.int64)
    for chosen, found in zip(suspects, counts, strict=True):
        # Only the last window can be short; of the others, the two extremes are least likely.
        last = ones.shape[1] - 1
        full = ones[:, : max(last, 1)]
        chosen[:, 0], chosen[:, 1], chosen[:, 2] = full.argmin(axis=1), full.argmax(axis=1), last
        found[:] = ones[row, chosen]
        ones = _pair_sums(ones)
    starts = suspects * widths
    sizes = np.minimum(widths, length - starts)
    scores = surprise(np.maximum(counts, sizes - counts), sizes)
    worst = np.unravel_index(scores.argmax(), scores.shape)
    if scores[worst] <= level:
        return None
    return int(worst[1]), Stretch(int(starts[worst]), int(sizes[worst]), int(counts[worst]))


def _pair_sums(counts: NDArray[np.integer]) -> NDArray[np.int32]:
    sums = counts[..., 0::2].astype(np.int32)
    sums[..., : counts.shape[-1] // 2] += counts[..., 1::2]
    return sums
