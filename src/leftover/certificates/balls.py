"""Rigorous enclosures in Arb. A comparison of balls is true only if it is certain."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

from flint import arb, fmpq

PRECISION = 256
_BATCH = 24
_NEGLIGIBLE = arb(2) ** -70
_UNIT_INTERVAL = arb(0.5, 0.5)
# Both parties in one process check the same certificate, and a long block's series are slow.
_remembered = lru_cache(maxsize=64)


def log2(x: arb) -> arb:
    return x.log() / arb.const_log2()


def exp2(x: arb | int) -> arb:
    return arb(2) ** x


def binary_entropy(rate: fmpq) -> arb:
    p = arb(rate)
    return -p * log2(p) - (1 - p) * log2(1 - p)


def log_choose(n: int, k: int) -> arb:
    return arb(n + 1).lgamma() - arb(k + 1).lgamma() - arb(n - k + 1).lgamma()


def _shrinking_series(ratios: Iterable[tuple[int, int]]) -> arb:
    """1 + r1 + r1 r2 + ..., for fractions that fall and start below 1."""
    total = term = arb(1)
    remaining = iter(ratios)
    while batch := list(islice(remaining, _BATCH)):
        top, bottom = batch[0]
        # The ratios only fall, so a geometric series bounds all that is left.
        if (rest := term * top / (bottom - top)) < _NEGLIGIBLE:
            return total + rest * _UNIT_INTERVAL
        # A batch is summed in exact integers, which is several times faster than in balls.
        added, last, denominator = 0, 1, 1
        for top, bottom in batch:
            last *= top
            added, denominator = added * bottom + last, denominator * bottom
        total += term * added / denominator
        term = term * last / denominator
    return total


@_remembered
def sampling_failure(n: int, k: int, a: int, b: int, ceiling: float = 1) -> arb:
    """Pr[Hyper(n + k, a + b, k) <= a], for a <= k and b <= n; only loosely if above `ceiling`."""
    if a * (n - b) >= (k - a + 1) * (b + 1):
        return _UNIT_INTERVAL  # past the mode, so no use as a bound
    first = (log_choose(k, a) + log_choose(n, b) - log_choose(n + k, a + b)).exp()
    if first > ceiling:
        return first.union(arb(1))
    return first * _shrinking_series(
        ((a - i) * (n - b - i), (k - a + 1 + i) * (b + 1 + i)) for i in range(min(a, n - b))
    )


@_remembered
def binomial_at_most(trials: int, rate: float, count: int, ceiling: float = 1) -> arb:
    """Pr[Binom(trials, rate) <= count], for count < trials; only loosely if above `ceiling`."""
    top, bottom = rate.as_integer_ratio()
    if count * (bottom - top) >= (trials - count + 1) * top:
        return _UNIT_INTERVAL  # past the mode, so no use as a bound
    p = arb(rate)
    first = (log_choose(trials, count) + count * p.log() + (trials - count) * (1 - p).log()).exp()
    if first > ceiling:
        return first.union(arb(1))
    return first * _shrinking_series(
        (i * (bottom - top), (trials - i + 1) * top) for i in range(count, 0, -1)
    )


@_remembered
def log_ball_volume(n: int, b: int) -> arb:
    """log2 of the sum of C(n, i) over i < b, for b >= 1."""
    if 2 * (b - 1) > n:
        return n - _UNIT_INTERVAL  # between half of all strings and all of them
    series = _shrinking_series((i, n - i + 1) for i in range(b - 1, 0, -1))
    return log_choose(n, b - 1) / arb.const_log2() + log2(series)
