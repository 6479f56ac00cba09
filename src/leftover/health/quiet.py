"""Rounds with far fewer errors than the rest, as when something other than outcomes was read."""

import math
from collections.abc import Iterable

import numpy as np

from leftover.bounds.tails import Ints, log_hypergeometric_at_most
from leftover.core.bits import Bits

FALSE_ALARM = 1e-4
"""The chance of a warning where every round is equally likely to be wrong."""

_CELLS, _FEWEST_CELLS = 48, 4
# Public values have no errors at all, while honest rates may differ severalfold.
_FAR_FEWER = 16
# The gaps between a few dozen independent errors seldom vary more than this.
_BURSTY = 2.0
# Fewer lines than this cannot be unlikely enough, however their errors fall.
_FEWEST_LINES = 16
# One column in 16 shows among some 250 errors, so more than this would only cost time.
_ENOUGH_ERRORS = 1024
_WIDTHS = sorted({*range(2, 257), *range(300, 4097, 100), *range(384, 4097, 128)})
# The widths of lines, and how many series take turns. A table's cell is a line of one round.
_TURNS = (([1], [2]), ([1], range(3, 17)), (_WIDTHS, [2]), (_WIDTHS, [3, 4]))
# These, the halves and the stretches share the false alarms evenly.
_SHARE = FALSE_ALARM / (len(_TURNS) + 2)
_ORDINALS = {2: "second", 3: "third", 4: "fourth"}


def quiet_rounds(wrong: Bits) -> str | None:
    """Names the kind of rounds that are too quiet. It gives no place, since errors are private."""
    rounds, errors = len(wrong), np.flatnonzero(wrong.view(bool))
    if not len(errors):
        return None
    if _has_quiet_stretch(errors, rounds):
        return "a long stretch of rounds"
    # The opening depends on the number of errors alone, so they are still evenly spread in it.
    opening = min(rounds, rounds * _ENOUGH_ERRORS // len(errors))
    errors = errors[: np.searchsorted(errors, opening)]
    return next(filter(None, (_quiet_turn(errors, opening, *family) for family in _TURNS)), None)


def _has_quiet_stretch(errors: Ints, rounds: int) -> bool:
    """It must be unlikely both error by error and burst by burst."""
    edges = np.arange(_CELLS + 1) * rounds // _CELLS
    before = np.searchsorted(errors, edges)
    halves = np.array([0, _CELLS // 2]), np.array([_CELLS // 2, _CELLS])
    for first, last in (halves, np.triu_indices(_CELLS + 1, _FEWEST_CELLS)):
        sizes, counts = edges[last] - edges[first], before[last] - before[first]
        subsets = np.array(np.broadcast_arrays(rounds, len(errors), sizes, counts))
        if _quietest(subsets) is not None:
            subsets[1::2] = subsets[1::2] / _dispersion(errors)
            if _quietest(subsets) is not None:
                return True
    return False


def _dispersion(errors: Ints) -> float:
    """How many errors count as one: the relative variance of their gaps, but for the longest."""
    gaps = np.diff(errors)
    gaps = np.delete(gaps, gaps.argmax())
    dispersion = float(gaps.var() / gaps.mean() ** 2)
    return dispersion if dispersion > _BURSTY else 1.0


def _quiet_turn(
    errors: Ints, rounds: int, widths: Iterable[int], periods: Iterable[int]
) -> str | None:
    """It counts the lines that have an error, and not the errors, so a burst is no evidence."""
    # The error before all rounds makes the first real one open a new line.
    subsets, errors = [], np.append(-1, errors)
    for width in widths:
        if (total := rounds // width) < _FEWEST_LINES:
            break
        lines = errors[: np.searchsorted(errors, total * width)] // width
        lines = lines[1:][lines[1:] != lines[:-1]]
        for period in periods:
            for phase, count in enumerate(np.bincount(lines % period, minlength=period).tolist()):
                size = len(range(phase, total, period))
                subsets.append((width, period, total, len(lines), size, count))
    if not subsets or (index := _quietest(np.array(subsets).T[2:])) is None:
        return None
    width, period = subsets[index][:2]
    unit = "round" if width == 1 else f"run of {width:,} rounds"
    return f"every {_ORDINALS.get(period, f'{period}th')} {unit}"


def _quietest(subsets: Ints) -> int | None:
    """Which of one family of subsets has the least likely count, if chance cannot explain it."""
    totals, marked, sizes, counts = subsets
    far = np.flatnonzero(_FAR_FEWER * counts * (totals - sizes) < (marked - counts) * sizes)
    if not len(far):
        return None
    tails = log_hypergeometric_at_most(totals[far], marked[far], sizes[far], counts[far])
    return int(far[tails.argmin()]) if (tails < math.log(_SHARE / len(counts))).any() else None
