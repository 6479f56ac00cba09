"""Integer root finding, for many problems at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from leftover.bounds.tails import Floats, Ints
from leftover.errors import NumericalError

_NEWTON_STEPS = 12


def first_nonpositive(
    falling: Callable[[Ints, Ints], Floats], low: ArrayLike, high: ArrayLike, guess: Floats
) -> Ints:
    """For each problem, the least x in [low, high] with `falling(x, problem) <= 0`, or high + 1.

    `falling` must not increase in x. Newton's steps only save time: the bracket decides.
    """
    below = np.full(guess.shape, low, dtype=np.int64) - 1
    above = np.maximum(np.full(guess.shape, high, dtype=np.int64), below) + 1
    guess = guess.astype(np.float64)
    steps = 0
    while (live := np.flatnonzero(above - below > 1)).size:
        first, last = below[live] + 1, above[live] - 1
        usable = np.isfinite(guess[live]) & (steps < _NEWTON_STEPS)
        target = np.where(usable, np.ceil(guess[live]), (first + last + 1) // 2)
        right = np.clip(target, np.minimum(first + 1, last), last).astype(np.int64)
        left = np.maximum(right - 1, first)
        values = falling(np.concatenate([left, right]), np.concatenate([live, live]))
        if np.isnan(values).any():
            raise NumericalError("a tail probability came out as NaN")
        at_left, at_right = values.reshape(2, -1)
        above[live] = np.where(at_left <= 0, left, np.where(at_right <= 0, right, last + 1))
        below[live] = np.where(at_left <= 0, first - 1, np.where(at_right <= 0, left, right))
        with np.errstate(all="ignore"):
            guess[live] = right + at_right / (at_left - at_right)
        steps += 1
    return above
