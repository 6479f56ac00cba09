"""The leftover hash lemmas of Tan, Regula and Tomamichel (arXiv:2609.38306), and their converse.

Entropies and lengths are in bits, and `smoothing` is a purified distance. The arithmetic is
rational, so no bit is lost at a round number, and what cannot be exact is rounded against the key.
"""

import math
from bisect import bisect_right
from fractions import Fraction

from leftover.bounds.lemma_inputs import (
    MAX_BITS,
    Family,
    Lemma,
    as_collisions,
    as_count,
    as_entropy,
    as_smoothing,
    as_target,
)

__all__ = [
    "converse_distance",
    "converse_key_bits",
    "hashing_distance",
    "hashing_key_bits",
    "kappa",
]

# 2**±_FAR is beyond the square of every float, so exponents can be clamped there.
_FAR = 2400
# Four times the error of a `pow` or `log1p` that is good to two units in the last place.
_LIBM_ERROR = Fraction(1, 2**49)


def kappa(smoothing: float) -> float:
    """The coefficient of Theorem 1.

    Args:
        smoothing: A purified distance, at least 0 and below 1.

    Returns:
        A number between 1 and 4/3, rounded up.

    Raises:
        InputError: If `smoothing` is out of range.

    Example:
        >>> leftover.bounds.kappa(0.5)
        1.3125
    """
    return _round_up(_kappa(as_smoothing(smoothing)))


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
    """Bound the trace distance of a hashed key from an ideal one.

    Args:
        key_bits: The key's length.
        min_entropy: A lower bound on the smooth min-entropy, in bits.
        smoothing: That entropy's purified distance, at least 0 and below 1.
        lemma: "new", or "old" for the bound of Tomamichel, Schaffner, Smith and Renner, which
            covers any mu <= 0.
        family: How often two distinct inputs collide, in units of `2**-key_bits`.
            `"2*-universal"` is exactly 1, as for Toeplitz matrices; this is Theorem 1.
            `"2-universal"` is at most 1 + mu. `"constant-collision"` is exactly 1 + mu.
        mu: At least 0 for a 2-universal family, and from -1 to 0 for a constant-collision one.
        input_bits: The length of the hash's input, which the bound needs if mu > 0.

    Returns:
        An upper bound, at most 1, rounded up.

    Raises:
        InputError: If an argument is out of range, or `mu` does not fit the family or the lemma.

    Example:
        >>> f"{leftover.bounds.hashing_distance(900, 1000, 1e-5):.2g}"
        '1e-10'
        >>> f"{leftover.bounds.hashing_distance(900, 1000, 1e-5, lemma='old'):.2g}"
        '2e-05'
    """
    length = as_count("key_bits", key_bits)
    entropy, eps = as_entropy(min_entropy), as_smoothing(smoothing)
    excess, width = as_collisions(lemma, family, mu, input_bits)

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
    """Find the longest key whose `hashing_distance` is at most `eps_sec`.

    Args:
        min_entropy: A lower bound on the smooth min-entropy, in bits.
        eps_sec: The largest distance from an ideal key, above 0 and below 1.
        smoothing: The entropy's purified distance. The other options are those of
            `hashing_distance`.

    Returns:
        The length in bits, or 0 if there is no such key.

    Raises:
        InputError: If `eps_sec` is out of range, and as for `hashing_distance`.

    Example:
        >>> leftover.bounds.hashing_key_bits(1000, 1e-10, smoothing=5e-6)
        934
    """
    target = -_round_up(-as_target(eps_sec))

    def distance(length: int) -> float:
        return hashing_distance(
            length, min_entropy, smoothing, lemma=lemma, family=family, mu=mu, input_bits=input_bits
        )

    # Three bits past the entropy, every bound has reached 1.
    longest = min(max(math.ceil(as_entropy(min_entropy)), 0) + 3, int(MAX_BITS))
    return bisect_right(range(1, longest + 1), target, key=distance)


def converse_distance(key_bits: int, min_entropy: float, smoothing: float) -> float:
    """Bound the distance from an ideal key from below, for every hash family.

    A distance d below `smoothing**2` needs `key_bits <= min_entropy - log2(1 - d)`, since the
    entropy grows with the smoothing.

    Args:
        key_bits: The key's length.
        min_entropy: An upper bound on the smooth min-entropy, in bits.
        smoothing: That entropy's purified distance, at least 0 and below 1.

    Returns:
        A lower bound, rounded down.

    Raises:
        InputError: If an argument is out of range.

    Example:
        >>> leftover.bounds.converse_distance(11, 10, 0.9)
        0.5
    """
    surplus = as_count("key_bits", key_bits) - as_entropy(min_entropy)
    forced = 1 - _power_above(min(-surplus, Fraction(0)))
    return abs(_round_up(-min(forced, as_smoothing(smoothing) ** 2)))


def converse_key_bits(min_entropy: float, eps_sec: float) -> int:
    """Find a length that no hash family exceeds at distance `eps_sec`.

    Args:
        min_entropy: An upper bound on the min-entropy at smoothing sqrt(eps_sec), in bits.
        eps_sec: The distance from an ideal key, above 0 and below 1.

    Returns:
        The length in bits, at least 0.

    Raises:
        InputError: If an argument is out of range.

    Example:
        >>> leftover.bounds.converse_key_bits(1000.5, 1e-10)
        1000
    """
    slack = Fraction(-math.log1p(-as_target(eps_sec)) / math.log(2)) * (1 + _LIBM_ERROR)
    return max(0, math.floor(as_entropy(min_entropy) + slack))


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
