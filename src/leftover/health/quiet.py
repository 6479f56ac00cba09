"""Rounds with far fewer errors than the rest, as when something other than outcomes was read."""

import math

import numpy as np

from leftover.bounds.tails import Ints, log_hypergeometric_at_most
from leftover.core.bits import Bits

FALSE_ALARM = 1e-4
"""The chance of a warning where every round is equally likely to be wrong."""

_CELLS, _FEWEST_CELLS = 48, 4
# Drift moves an honest rate by more than chance, but seldom by this factor.
_FAR_FEWER = 4
_STRIDES = {2: "second", 3: "third", 4: "fourth"}


def quiet_rounds(wrong: Bits) -> str | None:
    """Names the kind of rounds that are too quiet. It gives no place, since errors are private."""
    rounds, errors = len(wrong), np.flatnonzero(wrong.view(bool))
    for stride, ordinal in _STRIDES.items():
        sizes = np.array([len(range(phase, rounds, stride)) for phase in range(stride)])
        if _too_few(np.bincount(errors % stride, minlength=stride), sizes, len(errors), rounds):
            return f"every {ordinal} round"
    edges = np.arange(_CELLS + 1) * rounds // _CELLS
    before = np.searchsorted(errors, edges)
    halves = np.array([0, _CELLS // 2]), np.array([_CELLS // 2, _CELLS])
    for first, last in (halves, np.triu_indices(_CELLS + 1, _FEWEST_CELLS)):
        if _too_few(before[last] - before[first], edges[last] - edges[first], len(errors), rounds):
            return "a long stretch of rounds"
    return None


def _too_few(counts: Ints, sizes: Ints, errors: int, rounds: int) -> bool:
    """One family of subsets. The strides, the halves and the stretches share the alarm evenly."""
    level = FALSE_ALARM / (len(_STRIDES) + 2) / len(counts)
    far = _FAR_FEWER * counts * (rounds - sizes) < (errors - counts) * sizes
    tails = log_hypergeometric_at_most(rounds, errors, sizes[far], counts[far])
    return bool((tails < math.log(level)).any())
