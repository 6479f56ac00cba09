"""Checks the arguments of the hash lemmas, and turns them into exact fractions."""

from fractions import Fraction
from typing import Literal, get_args

from leftover.core import validate
from leftover.errors import InputError

Lemma = Literal["new", "old"]
Family = Literal["2*-universal", "2-universal", "constant-collision"]

MAX_BITS = 1e15


def _number(name: str, value: object) -> Fraction:
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Fraction(value)
    return Fraction(validate.number(name, value))


def as_count(name: str, value: int) -> int:
    count = _number(name, value)
    if count.denominator != 1 or not 0 <= count <= MAX_BITS:
        raise InputError(f"`{name}` must be a whole number from 0 to {MAX_BITS:g}, not {value}")
    return int(count)


def as_entropy(value: float) -> Fraction:
    entropy = _number("min_entropy", value)
    if abs(entropy) > MAX_BITS:
        raise InputError(f"`min_entropy` must be within {MAX_BITS:g} bits of 0, not {value}")
    return entropy


def as_smoothing(value: float) -> Fraction:
    eps = _number("smoothing", value)
    if not 0 <= eps < 1:
        raise InputError(f"`smoothing` must be at least 0 and below 1, not {value}")
    return eps


def as_target(value: float) -> Fraction:
    target = _number("eps_sec", value)
    if not 0 < target < 1:
        raise InputError(f"`eps_sec` must be above 0 and below 1, not {value}")
    return target


def as_collisions(
    lemma: Lemma, family: Family, mu: float, input_bits: int | None
) -> tuple[Fraction, int]:
    """Checks a family's description. Returns mu, and the input length where the bound uses it."""
    validate.choice("lemma", lemma, get_args(Lemma))
    validate.choice("family", family, get_args(Family))
    excess = _number("mu", mu)
    width = None if input_bits is None else as_count("input_bits", input_bits)
    if family == "2*-universal" and excess:
        raise InputError(f"a 2*-universal family has mu = 0, not {mu}; name another family")
    if family == "2-universal" and excess < 0:
        raise InputError(f"a 2-universal family has mu >= 0, not {mu}")
    if family == "constant-collision" and not -1 <= excess <= 0:
        raise InputError(f"a constant-collision family has mu from -1 to 0, not {mu}")
    if excess <= 0:
        return excess, 0
    if lemma == "old":
        raise InputError(f"the old lemma does not cover mu = {mu} > 0; use lemma='new'")
    if not width:
        raise InputError(f"mu = {mu} > 0 needs `input_bits`, the length of the hash's input")
    return excess, width
