"""Checks on arguments. A name in backticks becomes the option's name on the command line."""

import math
from collections.abc import Collection
from numbers import Real
from typing import TYPE_CHECKING

from leftover.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_PLANNED_ROUNDS = 10**12
MIN_EPSILON = 1e-120

_BASIS_ALIASES = {"0": "Z", "+": "Z", "RECTILINEAR": "Z", "1": "X", "DIAGONAL": "X"}


class CountOrPair(int):
    """A count written like 500,480, one of whose commas may instead divide two counts."""

    def pairs(self) -> list[tuple[int, int]]:
        groups = f"{self:,}".split(",")
        cuts = (i for i in range(1, len(groups)) if not groups[i].startswith("0"))
        return [(int("".join(groups[:i])), int("".join(groups[i:]))) for i in cuts]

    def doubt(self, name: str) -> InputError:
        first, second = self.pairs()[0]
        return InputError(
            f"`{name}` {self:,} could be one number or two; write {self:d} or {first}/{second}"
        )


def number(name: str, value: object) -> float:
    try:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except OverflowError:
        raise InputError(f"`{name}` is far too large") from None
    raise InputError(f"`{name}` must be a finite number, not {value!r}")


def numbers(name: str, values: object, low: float, high: float) -> "NDArray[np.float64]":
    import numpy as np

    try:
        # NumPy would parse text, and drop an imaginary part or a mask.
        if np.asarray(values).dtype.kind not in "biufO" or np.ma.is_masked(values):
            raise TypeError
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"`{name}` must be a number, or an array of numbers") from None
    if not low <= array.min(initial=low) <= array.max(initial=low) <= high:
        raise InputError(f"`{name}` must be from {low:g} to {high:g}")
    return array


def count(name: str, value: object, low: int, high: int = MAX_PLANNED_ROUNDS) -> int:
    checked = number(name, value)
    if not checked.is_integer() or not low <= checked <= high:
        raise InputError(f"`{name}` must be a whole number from {low:,} to {high:,}, not {value}")
    return int(checked)


def error_rate(name: str, value: object) -> float:
    checked = number(name, value)
    if not 0 <= checked < 0.5:
        guess = f"; did you mean {checked:g}% ({checked / 100:g})?" if 0.5 <= checked < 50 else ""
        raise InputError(f"`{name}` must be at least 0 and below 0.5, not {checked:g}{guess}")
    return checked


def epsilon(name: str, value: object) -> float:
    checked = number(name, value)
    if not MIN_EPSILON <= checked < 1:
        raise InputError(f"`{name}` must be at least {MIN_EPSILON:g} and below 1, not {checked:g}")
    return checked


def overlap(value: object) -> float:
    checked = number("overlap", value)
    if not 0.5 <= checked < 1:
        raise InputError(f"`overlap` must be at least 0.5 (ideal) and below 1, not {checked:g}")
    return checked


def share(name: str, value: object) -> float:
    """The rarer basis's share of the sifted rounds."""
    checked = number(name, value)
    if not 1e-6 <= checked <= 0.5:
        raise InputError(f"`{name}` is the rarer basis's share, from 1e-6 to 0.5, not {checked:g}")
    return checked


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"`{name}` must be {' or '.join(allowed)}, not {value!r}")
    return value


def flag(name: str, value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"`{name}` must be True or False, not {value!r}")
    return bool(value)


def basis(name: str, value: object) -> str:
    spelled = str(value).upper()
    return choice(name, _BASIS_ALIASES.get(spelled, spelled), ("Z", "X"))
