"""The search over the test size k.

The key length is a sawtooth in k: it drops whenever the threshold a steps up, and is smooth in
between, up to a few bits of rounding. So each k is tried together with the end of its tooth, and
the gaps beside the best points are split until none that could hide a better point is left.
"""

import math
from collections.abc import Callable

import numpy as np

from leftover.bounds.sampling import Threshold
from leftover.bounds.tails import Floats, Ints

_FIRST_GRID = 48
# A pass has a large fixed cost, so each one tries many points.
_POINTS_PER_PASS = 320
_GAPS_PER_PASS = 64
_MOST_CUTS = 15
_MAX_PASSES = 12


def best_test_rounds(
    rounds: int, threshold: Threshold, lengths: Callable[[Ints, Ints], Floats]
) -> int:
    """The k in [1, rounds) with the largest `lengths(k, max_errors)` that the search finds."""
    k = a = np.empty(0, dtype=np.int64)
    length = np.empty(0)
    fresh = _first_grid(rounds)
    for _ in range(_MAX_PASSES):
        fresh_a = threshold.max_errors(fresh)
        ends = threshold.largest_test(fresh, fresh_a, rounds - 1)
        fresh, first = np.unique(np.concatenate([fresh, ends]), return_index=True)
        unseen = ~np.isin(fresh, k)
        fresh, fresh_a = fresh[unseen], np.tile(fresh_a, 2)[first][unseen]
        order = np.argsort(np.concatenate([k, fresh]))
        k = np.concatenate([k, fresh])[order]
        a = np.concatenate([a, fresh_a])[order]
        length = np.concatenate([length, lengths(fresh, fresh_a)])[order]
        fresh = _next_points(k, a, length)
        if not fresh.size:
            break
    return int(k[length.argmax()])


def _first_grid(rounds: int) -> Ints:
    # A test is at its largest where the key vanishes, and is then about half of the block.
    largest = max(int(0.85 * rounds), 1)
    geometric = np.geomspace(1, largest, _FIRST_GRID)
    linear = np.linspace(1, largest, _FIRST_GRID // 2)
    return np.unique(np.rint(np.concatenate([geometric, linear])).astype(np.int64))


def _next_points(k: Ints, a: Ints, length: Floats) -> Ints:
    best = length.argmax()
    if length[best] == -np.inf:
        return k[:0]
    # A gap that starts at a tooth's end may hold whole teeth, as high as the ones on either side.
    new_tooth = np.diff(a, prepend=-1) > 0
    tooth_top = np.maximum.reduceat(length, np.flatnonzero(new_tooth))[np.cumsum(new_tooth) - 1]
    promise = np.where(
        np.diff(a) > 1,
        np.maximum(tooth_top[:-1], tooth_top[1:]),
        np.maximum(np.where(new_tooth[1:], -np.inf, length[:-1]), length[1:]),
    )
    # Rounding b up costs at most log(1/Qtol) bits; the leak and the tag add about two.
    rounding = 2 + math.log2(max(k[best] / (a[best] + 1), 1))
    wanted = math.floor(length[best]) + 1
    gaps = np.flatnonzero((np.diff(k) > 1) & (promise >= wanted - rounding))
    gaps = gaps[np.argsort(-promise[gaps], kind="stable")[:_GAPS_PER_PASS]]
    inner = k[gaps + 1] - k[gaps] - 1
    cuts = min(_POINTS_PER_PASS // max(len(gaps), 1), _MOST_CUTS)
    shares = np.arange(1, cuts + 1) / (cuts + 1)
    return np.unique(k[gaps, None] + 1 + (inner[:, None] * shares).astype(np.int64))
