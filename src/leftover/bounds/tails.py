"""Binomial and hypergeometric tails, as natural logarithms, on arrays.

Both laws are products of Poisson terms over the cells of a table with fixed margins. Writing each
term by its distance from the mean avoids the cancellation that ruins differences of log-gamma
values, so the relative error stays below 1e-8 up to 1e12 rounds.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover._native.tails import sum_series
from leftover.core import validate
from leftover.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_SMALL_REMAINDERS = np.array(
    [0.0] + [math.lgamma(x + 1) - x * math.log(x) + x for x in range(1, 40)]
)
_NEGLIGIBLE_NATS = 38.0
_LONGEST_SUM = 1500
# From here on, floats skip whole numbers.
_TOO_MANY = 2**53
# Below this a tail is its first term, a power of the rate, and the means would soon underflow.
_TINY_RATE = 1e-200
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def log_binomial_above(trials: ArrayLike, rate: float, count: ArrayLike) -> Floats:
    """The upper tail of a binomial law: ln Pr[Binom(trials, rate) > count].

    Args:
        trials: A whole number from 0 and below 2**53, or an array of them.
        rate: The chance of success in each trial: one number, from 0 to 1.
        count: A whole number, or an array that broadcasts with `trials`.

    Returns:
        The natural logarithm, which is -inf for an impossible event.

    Raises:
        InputError: If a number is out of range or not whole, or the shapes do not fit.

    Example:
        >>> np.exp(leftover.bounds.log_binomial_above(3, 0.5, [0, 1, 2, 3])).round(6).tolist()
        [0.875, 0.5, 0.125, 0.0]
    """
    shape, (k, a) = _flat(trials=trials, count=count)
    rate = _checked_rate(rate, k)
    if rate in (0, 1):
        return np.where(k * rate > a, 0.0, -np.inf).reshape(shape)
    if rate < _TINY_RATE:
        powers = np.maximum(a + 1, 0) * math.log(rate / _TINY_RATE)
        return (log_binomial_above(k, _TINY_RATE, a) + powers).reshape(shape)
    result = np.where(a < 0, 0.0, -np.inf)
    inside = (a >= 0) & (a < k)
    k, a = k[inside], a[inside]
    result[inside] = _log_tail(
        cells=np.array([k - a - 1, a + 1]),
        means=np.array([k * (1 - rate), k * rate]),
        gap=a + 1 - k * rate,
        scale=_stirling_remainder(k),
    )
    return result.reshape(shape)


def log_binomial_at_most(trials: ArrayLike, rate: float, count: ArrayLike) -> Floats:
    """ln Pr[Binom(trials, rate) <= count], for 0 < rate < 1."""
    shape, (k, a) = _flat(trials=trials, count=count)
    result = np.where(a < 0, -np.inf, 0.0)
    inside = (a >= 0) & (a < k)
    k, a = k[inside], a[inside]
    result[inside] = _log_tail(
        cells=np.array([a, k - a]),
        means=np.array([k * rate, k * (1 - rate)]),
        gap=k * rate - a,
        scale=_stirling_remainder(k),
    )
    return result.reshape(shape)


def log_hypergeometric_at_most(
    population: ArrayLike, marked: ArrayLike, draws: ArrayLike, count: ArrayLike
) -> Floats:
    """The lower tail of a random sample: ln Pr[Hyper(population, marked, draws) <= count].

    Each argument is a whole number or an array of them, and they broadcast together.

    Args:
        population: All items, fewer than 2**53.
        marked: The marked items among them.
        draws: The items that are drawn, without replacement.
        count: The most marked items in the sample.

    Returns:
        The natural logarithm, which is -inf for an impossible event.

    Raises:
        InputError: If a number is out of range or not whole, or the shapes do not fit.

    Example:
        >>> np.exp(leftover.bounds.log_hypergeometric_at_most(5, 2, 2, [0, 1, 2])).round(6).tolist()
        [0.3, 0.9, 1.0]
    """
    shape, (m, s, k, a) = _flat(population=population, marked=marked, draws=draws, count=count)
    if ((np.minimum(s, k) < 0) | (np.maximum(s, k) > m) | (m >= _TOO_MANY)).any():
        raise InputError("`marked` and `draws` must be from 0 to `population`, itself below 2**53")
    certain = a >= np.minimum(s, k)
    result = np.where(certain, 0.0, -np.inf)
    inside = ~certain & (a >= np.maximum(0, s + k - m))
    m, s, k, a = m[inside], s[inside], k[inside], a[inside]
    n, b = m - k, s - a
    margins = _stirling_remainder(np.array([k, n, s, m - s, m]))
    result[inside] = _log_tail(
        cells=np.array([a, n - b, k - a, b]),
        means=np.array([k * s, n * (m - s), k * (m - s), n * s]) / m,
        gap=((k - a) * b - a * (n - b)) / m,
        scale=margins[:4].sum(axis=0) - margins[4],
    )
    return result.reshape(shape)


def _flat(**counts: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
    checked = [_whole(name, value) for name, value in counts.items()]
    try:
        arrays = np.broadcast_arrays(*checked)
    except ValueError:
        names = ", ".join(f"`{name}`" for name in counts)
        raise InputError(f"the shapes of {names} do not fit together") from None
    return arrays[0].shape, [array.ravel() for array in arrays]


def _whole(name: str, value: ArrayLike) -> Floats:
    if isinstance(value, np.ndarray) and value.dtype.kind == "i":  # the searches' hot path
        return value.astype(np.float64)
    array = validate.numbers(name, value, -_TOO_MANY, _TOO_MANY)
    if (array != np.floor(array)).any():
        raise InputError(f"`{name}` must hold whole numbers")
    return array


def _checked_rate(rate: float, trials: Floats) -> float:
    rate = validate.number("rate", rate)
    if not 0 <= rate <= 1:
        raise InputError(f"`rate` must be from 0 to 1, not {rate:g}")
    if trials.min(initial=0) < 0 or trials.max(initial=0) >= _TOO_MANY:
        raise InputError("`trials` must be at least 0 and below 2**53")
    return rate


def _stirling_remainder(x: Floats) -> Floats:
    """ln x! - x ln x + x."""
    large = np.maximum(x, len(_SMALL_REMAINDERS))
    inverse_square = 1 / (large * large)
    series = (1 / 12 - (1 / 360 - inverse_square / 1260) * inverse_square) / large
    small = _SMALL_REMAINDERS[np.minimum(x, len(_SMALL_REMAINDERS) - 1).astype(np.intp)]
    return np.where(x < large, small, 0.5 * np.log(2 * math.pi * large) + series)


def _log_tail(cells: Floats, means: Floats, gap: Floats, scale: Floats) -> Floats:
    """The mass of this table and of all that are further out.

    Along the tail the first half of the cells fall and the second half rise. `gap` is how far the
    falling cells lie below their means, and `scale` is the margins' share of the logarithm.
    """
    if not gap.size:
        return gap
    half = len(cells) // 2
    step = np.repeat([-1.0, 1.0], half)[:, None]
    # On the near side of the mean, the opposite tail is the one whose terms shrink.
    flip = gap < 0
    if flip.any():
        cells = np.where(flip, np.roll(cells - step, half, axis=0), cells)
        means = np.where(flip, np.roll(means, half, axis=0), means)
        gap = np.where(flip, 1 - gap, gap)

    odds = means[half:].prod(axis=0) / means[:half].prod(axis=0)
    ratio = odds * cells[:half].prod(axis=0) / (cells[half:] + 1).prod(axis=0)
    slope = -np.log(np.maximum(ratio, 1e-300))
    curvature = (1 / (cells + 1)).sum(axis=0)
    reach = (np.sqrt(slope**2 + 2 * _NEGLIGIBLE_NATS * curvature) - slope) / curvature + 15

    result = _log_term(cells, means, step * gap)
    long = reach > _LONGEST_SUM
    if (short := ~long).any():
        result[short] += _log_sum(cells[:, short], odds[short])
    if long.any():
        result[long] = _log_integral(cells[:, long], means[:, long], gap[long], step, reach[long])
    result += scale
    result[flip] = np.log(-np.expm1(result[flip]))
    return result


def _log_term(cells: Floats, means: Floats, excess: Floats) -> Floats:
    log_ratio = np.log1p(np.maximum(excess / np.maximum(means, 1e-290), -1 + 2**-53))
    return -(cells * log_ratio + _stirling_remainder(cells)).sum(axis=0)


def _log_sum(cells: Floats, odds: Floats) -> Floats:
    """The tail in units of its first term. The terms reach zero where the support ends."""
    sums = np.empty_like(odds)
    sum_series(np.ascontiguousarray(cells), odds, sums)
    return np.log1p(sums)


def _log_integral(cells: Floats, means: Floats, gap: Floats, step: Floats, reach: Floats) -> Floats:
    """A slowly varying tail: the midpoint Euler-Maclaurin formula, with its first correction."""
    nodes = np.outer((_NODES + 1) / 2, reach) - 0.5
    offsets = np.vstack([np.full_like(reach, -1), np.zeros_like(reach), nodes])
    step = step[:, None]
    logs = _log_term(cells[:, None] + step * offsets, means[:, None], step * (gap + offsets))
    terms = np.exp(logs - logs[0])
    return logs[0] + np.log(reach / 2 * (_WEIGHTS @ terms[2:]) + (terms[1] - terms[0]) / 24)
