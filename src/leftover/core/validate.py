"""Checks on arguments. A name in backticks becomes the option's name on the command line."""

import math
from collections.abc import Collection
from numbers import Real

from leftover.errors import InputError

MAX_PLANNED_ROUNDS = 10**12
MIN_EPSILON = 1e-120


def number(name: str, value: object) -> float:
    try:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except OverflowError:
        raise InputError(f"`{name}` is far too large") from None
    raise InputError(f"`{name}` must be a finite number, not {value!r}")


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


def choice(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"`{name}` must be {' or '.join(allowed)}, not {value!r}")
    return value
