"""How long a syndrome must be: the fitted law for each error count, averaged over the counts."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from leftover.codes.polar.code import MAX_LENGTH
from leftover.codes.polar.model import Floats, shipped_model
from leftover.errors import InputError

_MAX_QBER = 0.15
_CALIBRATED_ERRORS = 1500
_CALIBRATED_FAILURE = 1e-3

# Margins for the fit's error: the share of the allowed failures that is planned for, spare bits,
# and the share of the excess that is added again, inside and outside the calibrated error counts.
_FAILURE_SHARE = 0.6
_SPARE_BITS = 1.0
_EXCESS_MARGIN, _WIDE_EXCESS_MARGIN = 0.03, 0.15

_COUNTS = 96  # error counts at which the binomial law is sampled


def syndrome_bits(length: NDArray[np.int64], qber: float, failure: float) -> NDArray[np.int64]:
    """The syndrome lengths at which the candidates miss the true word with at most this chance.

    Errors are independent, at rate `qber`. A block that no polar code serves gets its own length.
    """
    if not (0 <= qber <= 1 and 0 < failure < 1):
        raise InputError(
            f"the QBER ({qber}) and the failure probability ({failure}) must lie between 0 and 1"
        )
    length = np.asarray(length, dtype=np.int64)
    if qber > _MAX_QBER or (length > MAX_LENGTH).all():
        return length.copy()
    bits = np.ceil(np.interp(length, *_curve(float(qber), float(failure)))).astype(np.int64)
    return np.where(length > MAX_LENGTH, length, np.minimum(bits, length))


def is_calibrated(length: int, qber: float, failure: float) -> bool:
    """Whether `syndrome_bits` rests on measurements here, and not on a cautious extrapolation."""
    return bool(
        1 <= length <= MAX_LENGTH
        and 0 <= qber <= _MAX_QBER
        and length * qber <= _CALIBRATED_ERRORS
        and failure >= _CALIBRATED_FAILURE
    )


def median_bits(length: int, errors: float) -> int:
    """The syndrome length at which a block with this many errors decodes half of the time."""
    if not errors >= 0:
        raise InputError(f"an error count cannot be {errors}")
    if not 1 <= length <= MAX_LENGTH:
        return length
    median = float(shipped_model().law(length, errors).median)
    return min(max(round(median), 0), length)


@lru_cache(maxsize=256)
def _curve(qber: float, failure: float) -> tuple[Floats, Floats]:
    """A grid of lengths, and the syndrome that each needs."""
    grid = np.geomspace(1, MAX_LENGTH, 601).round()
    # With few errors the curve rises in steps, and needs the whole grid; with more it is smooth.
    lengths = np.unique(np.concatenate([grid[grid * qber < 10], grid[::6]]))
    errors, chances = _error_counts(lengths[:, None], qber, failure)
    # Most counts are too unlikely to be worth evaluating, and are simply taken to fail.
    likely = chances > 1e-6 * failure
    unlikely = np.where(likely, 0, chances).sum(axis=1)
    rows, errors = np.nonzero(likely)[0], errors[likely]
    law = shipped_model().law(lengths[rows], errors)

    beyond = np.clip(errors / _CALIBRATED_ERRORS - 1, 0, 1)
    margin = _EXCESS_MARGIN + beyond * (_WIDE_EXCESS_MARGIN - _EXCESS_MARGIN)
    # The trials do not reach far into the tail, so it is stretched by a tenth for each decade.
    stretch = 1 + max(math.log10(_CALIBRATED_FAILURE) - math.log10(failure), 0) / 10
    law = replace(
        law,
        median=law.median + margin * law.excess + _SPARE_BITS,
        scale=law.scale * stretch,
        wide_scale=law.wide_scale * stretch,
    )

    low, high = np.zeros_like(lengths), lengths.copy()
    weights = chances[likely]
    for _ in range(20):
        middle = (low + high) / 2
        missed = unlikely + np.bincount(rows, weights * law.failure(middle[rows]), len(lengths))
        enough = missed <= _FAILURE_SHARE * failure
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    # A block that is almost surely free of errors needs no syndrome.
    high[chances.sum(axis=1) <= _FAILURE_SHARE * failure] = 0
    return lengths, np.maximum.accumulate(high)


def _error_counts(lengths: Floats, qber: float, failure: float) -> tuple[Floats, Floats]:
    """Evenly spaced counts of one error or more, and the chance that each stands for."""
    from scipy.special import gammaln, xlog1py, xlogy

    mean = lengths * qber
    # By Bernstein's inequality, the counts left out have under a thousandth of `failure`.
    exponent = 8 - math.log(failure)
    reach = np.sqrt(2 * exponent * mean)
    first = np.maximum(np.floor(mean - reach), 1)
    stride = np.maximum(np.ceil((mean + reach + exponent - first) / (_COUNTS - 1)), 1)
    errors = first + stride * np.arange(_COUNTS, dtype=np.float64)
    possible = errors <= lengths
    errors = np.minimum(errors, lengths)
    log_chances = (
        gammaln(lengths + 1)
        - gammaln(errors + 1)
        - gammaln(lengths - errors + 1)
        + xlogy(errors, qber)
        + xlog1py(lengths - errors, -qber)
    )
    return errors, possible * stride * np.exp(log_chances)
