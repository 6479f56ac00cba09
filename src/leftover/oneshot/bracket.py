"""How many secret bits a state holds: three achievable lengths and the converse."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from leftover.bounds.lemmas import converse_key_bits, hashing_distance
from leftover.errors import InputError
from leftover.oneshot.collision import Collisions, solve_collisions
from leftover.oneshot.inputs import as_blocks, as_fraction_of
from leftover.oneshot.matrices import Array, total_trace
from leftover.oneshot.smoothing import Guessing, solve_guessing
from leftover.oneshot.solver import ACCURACY

_GRID = np.arange(256) / 256
_ROUGH = 0.1
"""An accuracy, in bits, that takes half the time and settles most whole lengths."""


@dataclass(frozen=True)
class LengthBounds:
    """Key lengths in bits. Toeplitz hashing achieves the first three; nothing exceeds the last."""

    old: int
    """By the old leftover hash lemma."""
    new: int
    """By Theorem 1."""
    measured: int
    """By the measured smooth collision divergence."""
    converse: int
    """The most that any family of hashes can give."""


def extractable_length(blocks: ArrayLike, eps_sec: float) -> LengthBounds:
    """Bracket the longest key within `eps_sec` of ideal, each bound at its best smoothing.

    Args:
        blocks: Eve's operator for each x, in an array of shape (|X|, d, d).
        eps_sec: The distance from an ideal key, above 0 and below the state's trace.

    Returns:
        Three lengths that can be achieved, and one that cannot be exceeded.

    Raises:
        InputError: If `blocks` is not a state or is too large, or `eps_sec` is out of range.
        NumericalError: If the solver's answer cannot be verified.
        ImportError: Without the extra `sdp`.

    Example:
        >>> uniform = np.full((256, 1, 1), 1 / 256)
        >>> leftover.oneshot.extractable_length(uniform, 0.1)
        LengthBounds(old=3, new=3, measured=3, converse=8)
    """
    state = as_blocks(blocks)
    target = as_fraction_of("eps_sec", eps_sec, min(total_trace(state), 1.0), "the trace")
    if not target:
        raise InputError("`eps_sec` must be above 0")
    radius = math.sqrt(target)
    guessing = _Search(partial(solve_guessing, state))
    for _ in range(2):
        solution = guessing.solve(radius)
        converse = converse_key_bits(ACCURACY - math.log2(solution.lower), target)
        if converse == converse_key_bits(-math.log2(solution.upper), target):
            break
    old = guessing.longest(partial(hashing_distance, lemma="old"), target / 2 * _GRID, target)
    new = guessing.longest(hashing_distance, radius * _GRID, target)
    measured = _Search(partial(solve_collisions, state)).longest(
        _measured_distance, target * _GRID**2, target
    )
    return LengthBounds(old, new, measured, converse)


def _measured_distance(key_bits: int, entropy: float, eta: float) -> float:
    """The measured lemma has the form of Theorem 1 without smoothing, plus eta."""
    return eta + hashing_distance(key_bits, entropy)


class _Search:
    """Cutting planes: each solve's dual witness caps the entropy at every other smoothing."""

    def __init__(self, solve: Callable[[float, float], Guessing | Collisions]) -> None:
        self._solve = solve
        self._solved: dict[float, Guessing | Collisions] = {}
        self._settled: set[float] = set()

    def solve(self, smoothing: float) -> Guessing | Collisions:
        """Roughly the first time, and to full accuracy the second."""
        again = smoothing in self._solved
        self._solved[smoothing] = self._solve(smoothing, ACCURACY if again else _ROUGH)
        if again:
            self._settled.add(smoothing)
        return self._solved[smoothing]

    def longest(
        self, distance: Callable[[int, float, float], float], grid: Array, target: float
    ) -> int:
        """The longest key that `distance` allows at some smoothing of the grid."""
        untried, length = grid.tolist(), 0
        if not self._solved:
            self.solve(untried[len(untried) // 2])
        while True:
            while any(
                distance(length + 1, -math.log2(solution.upper), smoothing) <= target
                for smoothing, solution in self._solved.items()
            ):
                length += 1
            hopes = {
                smoothing: distance(length + 1, self._entropy_cap(smoothing), smoothing)
                for smoothing in untried
                if smoothing not in self._settled
            }
            untried = [smoothing for smoothing, hope in hopes.items() if hope <= target]
            if not untried:
                return length
            self.solve(min(untried, key=hopes.__getitem__))

    def _entropy_cap(self, smoothing: float) -> float:
        floor = max(solution.floor(smoothing) for solution in self._solved.values())
        return -math.log2(max(floor, math.ulp(0)))
