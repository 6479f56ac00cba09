"""The leftover hash lemmas of Tan, Regula and Tomamichel (arXiv:2609.38306), and their converse.

Entropies and lengths are in bits, and `smoothing` is a purified distance. The arithmetic is
rational, so no bit is lost at a round number, and what cannot be exact is rounded against the key.
"""

import math
from bisect import bisect_right
from fractions import Fraction
from numbers import Real
from typing import Literal, get_args

from leftover.errors import InputError

__all__ = [
    "converse_distance",
    "converse_key_bits",
    "hashing_distance",
    "hashing_key_bits",
    "kappa",
]

Lemma = Literal["new", "old"]
Family = Literal["2*-universal", "2-universal", "constant-collision"]

_MAX_BITS = 1e15
# 2**±_FAR is beyond the square of every float, so exponents can be clamped there.
_FAR = 2400
# Four times the error of a `pow` or `log1p` that is good to two units in the last place.
_LIBM_ERROR = Fraction(1, 2**49)


def kappa(smoothing: float) -> float:
    """The coefficient of Theorem 1, between 1 and 4/3, rounded up."""
    return _round_up(_kappa(_smoothing(smoothing)))


def hashing_distance(
    key_bits: int,
    min_entropy: float,
    smoothing: float = 0.0,
    *,
    lemma: Lemma = "new",
    family: Family = "2*-universal",
    mu: float = 0.0,
    input_bits: int | None = None,
) -> float:
    """An upper bound, at most 1, on the trace distance of a hashed key from an ideal one.

    `min_entropy` is a lower bound on the smooth min-entropy. `family` says how often two distinct
    inputs collide, in units of 2**-key_bits:

    - "2*-universal": exactly 1, as for Toeplitz matrices. This is Theorem 1.
    - "2-universal": at most 1 + mu. With mu > 0 the bound also needs `input_bits`.
    - "constant-collision": exactly 1 + mu, with mu from -1 to 0.

    `lemma="old"` is the bound of Tomamichel, Schaffner, Smith and Renner, for any mu <= 0.
    """
    length = _count("key_bits", key_bits)
    entropy, eps = _entropy(min_entropy), _smoothing(smoothing)
    excess, width = _collisions(lemma, family, mu, input_bits)

    # The size of the output alphabet, less 1 + mu, plus mu |X|, in units of 2**top.
    top = max(length, width)
    alphabet = _power_above(length - top)
    if excess > 0:
        alphabet += excess * _power_above(width - top)
    if lemma == "new" and top <= _FAR:
        alphabet -= (1 + excess) / 2**top

    if lemma == "old":
        cost, factor = 2 * eps, Fraction(1)
    else:
        cost, factor = eps**2, _kappa(eps) * (2 if family == "2-universal" else 1)
    collisions = factor * alphabet * _power_above(min(top - entropy, Fraction(_FAR)))
    return _round_up(min(cost + _root_above(collisions) / 2, Fraction(1)))


def hashing_key_bits(
    min_entropy: float,
    eps_sec: float,
    smoothing: float = 0.0,
    *,
    lemma: Lemma = "new",
    family: Family = "2*-universal",
    mu: float = 0.0,
    input_bits: int | None = None,
) -> int:
    """The longest key whose `hashing_distance` is at most `eps_sec`, or 0 if there is none."""
    target = -_round_up(-_target(eps_sec))

    def distance(length: int) -> float:
        return hashing_distance(
            length, min_entropy, smoothing, lemma=lemma, family=family, mu=mu, input_bits=input_bits
        )

    # Three bits past the entropy, every bound has reached 1.
    longest = min(max(math.ceil(_entropy(min_entropy)), 0) + 3, int(_MAX_BITS))
    return bisect_right(range(1, longest + 1), target, key=distance)


def converse_distance(key_bits: int, min_entropy: float, smoothing: float) -> float:
    """A lower bound on the distance from an ideal key, for every hash family.

    `min_entropy` is an upper bound on the smooth min-entropy. A distance d below smoothing**2
    needs key_bits <= min_entropy - log2(1 - d), since the entropy grows with the smoothing.
    """
    surplus = _count("key_bits", key_bits) - _entropy(min_entropy)
    forced = 1 - _power_above(min(-surplus, Fraction(0)))
    return abs(_round_up(-min(forced, _smoothing(smoothing) ** 2)))


def converse_key_bits(min_entropy: float, eps_sec: float) -> int:
    """A length that no hash family exceeds at distance `eps_sec`.

    `min_entropy` is an upper bound on the min-entropy at smoothing sqrt(eps_sec).
    """
    slack = Fraction(-math.log1p(-_target(eps_sec)) / math.log(2)) * (1 + _LIBM_ERROR)
    return max(0, math.floor(_entropy(min_entropy) + slack))


def _kappa(eps: Fraction) -> Fraction:
    square = min(eps**2, Fraction(1, 3))
    return (1 - square) * (1 + 3 * square)


def _power_above(exponent: Fraction | int) -> Fraction:
    """At least 2**exponent, and equal to it for whole exponents down to -_FAR."""
    whole, part = divmod(max(exponent, -_FAR), 1)
    power = Fraction(2) ** int(whole)
    if part:
        power *= min(Fraction(2.0 ** float(part)) * (1 + _LIBM_ERROR), Fraction(2))
    return power


def _root_above(value: Fraction) -> Fraction:
    if not value:
        return value
    shift = max(0, 128 + (value.denominator.bit_length() - value.numerator.bit_length()) // 2)
    return Fraction(math.isqrt(math.ceil(value * 4**shift) - 1) + 1, 2**shift)


def _round_up(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)


def _number(name: str, value: object) -> Fraction:
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Fraction(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return Fraction(float(value))


def _count(name: str, value: int) -> int:
    count = _number(name, value)
    if count.denominator != 1 or not 0 <= count <= _MAX_BITS:
        raise InputError(f"{name} must be a whole number from 0 to {_MAX_BITS:g}, not {value}")
    return int(count)


def _entropy(value: float) -> Fraction:
    entropy = _number("min_entropy", value)
    if abs(entropy) > _MAX_BITS:
        raise InputError(f"min_entropy must be within {_MAX_BITS:g} bits of 0, not {value}")
    return entropy


def _smoothing(value: float) -> Fraction:
    eps = _number("smoothing", value)
    if not 0 <= eps < 1:
        raise InputError(f"smoothing must be at least 0 and below 1, not {value}")
    return eps


def _target(value: float) -> Fraction:
    target = _number("eps_sec", value)
    if not 0 < target < 1:
        raise InputError(f"eps_sec must be above 0 and below 1, not {value}")
    return target


def _collisions(
    lemma: Lemma, family: Family, mu: float, input_bits: int | None
) -> tuple[Fraction, int]:
    """Checks a family's description. Returns mu, and the input length where the bound uses it."""
    for name, value, kind in (("lemma", lemma, Lemma), ("family", family, Family)):
        if value not in get_args(kind):
            raise InputError(f"{name} must be one of {get_args(kind)}, not {value!r}")
    excess = _number("mu", mu)
    width = None if input_bits is None else _count("input_bits", input_bits)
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
        raise InputError(f"mu = {mu} > 0 needs input_bits, the length of the hash's input")
    return excess, width
