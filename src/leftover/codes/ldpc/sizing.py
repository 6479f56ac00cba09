"""How long a syndrome must be, by a scaling law fitted to simulated frames.

A frame whose errors have H bits of entropy decodes once its syndrome reaches a length that is
close to normal, with mean (1 + slope) H + backoff sqrt(H) and deviation spread (H + 1000)^0.6.
The coefficients depend on the error rate, and come from calibration.json.
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover.bounds.entropy import binary_entropy
from leftover.codes.ldpc.tables import load_table
from leftover.errors import InputError

Floats = NDArray[np.float64]
Law = dict[str, list[float]]
COEFFICIENTS = ("slope", "backoff", "spread")

# A block of twice this length or more is cut into frames of at least this length.
FRAME_LENGTH = 2_000_000
MAX_LENGTH = 200_000_000

MIN_QBER = 0.0005
MAX_QBER = 0.15
MIN_BITS = 1024
MIN_FAILURE = 1e-3

# The law aims at this share of the failure probability. The rest covers its own error.
AIM = 0.5
# Relative, for long frames, whose deviation is hardly more than the error of the fit.
MARGIN = 0.0015
# Simulations do not reach far into the tail, so it is taken to widen by this much a decade.
TAIL_WIDENING = 0.08


def frame_count(length: int) -> int:
    return max(1, length // FRAME_LENGTH)


def entropy(length: ArrayLike, qber: ArrayLike) -> Floats:
    return np.multiply(length, binary_entropy(np.clip(qber, 1e-300, 0.5)))


def syndrome_bits(length: ArrayLike, qber: float, failure: float) -> NDArray[np.int64]:
    """The syndrome length at which decoding fails with probability at most `failure`.

    It is `length` itself where no shorter syndrome serves.
    """
    if not (0 <= qber <= 1 and 0 < failure < 1):
        raise InputError(f"no code has a QBER of {qber} and a failure probability of {failure}")
    lengths = np.asarray(length, dtype=np.int64)
    if qber > MAX_QBER:
        return lengths.copy()
    frames = np.maximum(lengths / FRAME_LENGTH, 1)
    frame_length = np.clip(lengths, 1, FRAME_LENGTH)
    frame_failure = np.maximum(min(failure, 0.5) / frames, 1e-300)
    bits = _waterfall_bits(frame_length, max(qber, MIN_QBER), frame_failure)
    bits = np.maximum(np.maximum(bits, _floor_bits(bits, qber, frame_failure)), MIN_BITS)
    return np.minimum(np.ceil(frames * bits), lengths).astype(np.int64)


def is_calibrated(length: int, qber: float, failure: float) -> bool:
    """Whether `syndrome_bits` rests on simulations here, and not on a cautious extrapolation."""
    in_range = MIN_QBER <= qber <= MAX_QBER and failure >= MIN_FAILURE
    return bool(in_range and length <= MAX_LENGTH)


def median_bits(length: int, errors: float) -> int:
    """The base syndrome length at which a block with this many errors decodes half of the time."""
    if length <= MIN_BITS or errors > 0.2 * length:
        return length
    frames = frame_count(length)
    mean, deviation = critical_bits(length / frames, max(errors / length, MIN_QBER))
    if frames > 1:
        # The worst frame decides, and the frames' shares of the errors vary.
        shares = _count_deviation(length / frames, max(errors / length, MIN_QBER))
        worst = NormalDist().inv_cdf(0.5 ** (1 / frames))
        mean = mean + worst * np.hypot(deviation, shares * np.sqrt(1 - 1 / frames))
    return min(length, frames * max(MIN_BITS, int(np.ceil(mean))))


@lru_cache(maxsize=64)
def median_errors(length: int, bits: int) -> float:
    """The error count at which one frame decodes half of the time from this many bits."""
    qbers = np.geomspace(1e-9, 0.5, 256)
    return length * float(np.interp(bits, critical_bits(length, qbers)[0], qbers))


def critical_bits(
    length: ArrayLike, qber: ArrayLike, law: Law | None = None
) -> tuple[Floats, Floats]:
    """Mean and deviation of the shortest syndrome that corrects exactly `length * qber` errors."""
    law = law or load_table("calibration")
    slope, backoff, spread = (
        np.interp(np.log(qber), np.log(law["qber"]), law[name]) for name in COEFFICIENTS
    )
    bits = entropy(length, qber)
    return (1 + slope) * bits + backoff * np.sqrt(bits), spread * (bits + 1000) ** 0.6


def _count_deviation(length: ArrayLike, qber: float) -> Floats:
    """What one standard deviation of a binomial error count adds to the syndrome."""
    more = qber + np.sqrt(qber * (1 - qber) / np.asarray(length))
    return critical_bits(length, more)[0] - critical_bits(length, qber)[0]


def _waterfall_bits(length: NDArray[np.int64], qber: float, failure: Floats) -> Floats:
    """The syndrome at the likeliest way to fail: some excess of errors, on an unlucky pattern."""
    from scipy.special import ndtri

    decades = np.maximum(np.log10(MIN_FAILURE / failure), 0)
    z = -ndtri(AIM * failure)
    from_count = _count_deviation(length, qber)
    angle = np.arctan2(critical_bits(length, qber)[1], from_count)
    z_count, z_pattern = z * np.cos(angle), z * np.sin(angle) * (1 + TAIL_WIDENING * decades)
    # The binomial quantile, with its skew (Cornish-Fisher).
    excess = z_count * np.sqrt(length * qber * (1 - qber)) + (z_count**2 + 2) / 6
    mean, deviation = critical_bits(length, qber + excess / length)
    return (1 + MARGIN) * (mean + z_pattern * deviation)


def _floor_bits(bits: Floats, qber: float, failure: Floats) -> Floats:
    """The syndrome that brings the error floor of a code designed for `bits` down to `failure`.

    The floor comes from sets of four degree-3 columns that share six checks, or nearly so. Their
    number goes as length^4 / checks^6.
    """
    floor = max(40_000 * qber, 500) / bits**2
    return bits * floor ** (1 / 6) / failure ** (1 / 6)
