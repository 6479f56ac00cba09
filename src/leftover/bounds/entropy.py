"""Entropies, in bits, and the paper's model of the error-correction leak."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from leftover.bounds.tails import Floats, Ints, log_binomial_above
from leftover.core import validate
from leftover.errors import InputError


def binary_entropy(rate: ArrayLike) -> Floats:
    """The entropy h(rate) of a biased bit.

    Args:
        rate: A probability from 0 to 1, or an array of them.

    Returns:
        The entropy in bits, in the shape of `rate`.

    Raises:
        InputError: If a rate is not a number from 0 to 1.

    Example:
        >>> leftover.bounds.binary_entropy([0, 0.01, 0.5]).round(4).tolist()
        [0.0, 0.0808, 1.0]
    """
    p = validate.numbers("rate", rate, 0, 1)
    p = np.minimum(p, 1 - p)
    return -(p * np.log(np.maximum(p, 1e-320)) + (1 - p) * np.log1p(-p)) / math.log(2)


def log_ball_volume(length: int, weight: ArrayLike) -> Floats:
    """log2 of the number of strings of `length` bits that have fewer than `weight` ones."""
    return length + log_binomial_above(length, 0.5, length - np.asarray(weight)) / math.log(2)


def normal_quantile_above(probability: float) -> float:
    """The z that a standard normal variable exceeds with this probability."""
    return -NormalDist().inv_cdf(probability)


def model_leak(
    length: ArrayLike, qber: float, failure: float = 0.005, xi: tuple[float, float] = (1.13, 3.82)
) -> Ints:
    """The paper's fit to LDPC syndrome lengths.

    Args:
        length: The bits to correct, up to 1e15, or an array of such lengths.
        qber: Their error rate, from 0 to 0.5.
        failure: The chance that decoding fails, above 0 and below 1.
        xi: The factors on the entropy and on its spread; (1, 1) gives the finite-size limit.

    Returns:
        The syndrome's bits, rounded up, in the shape of `length`.

    Raises:
        InputError: If an argument is out of range.

    Example:
        >>> int(leftover.bounds.model_leak(1439, 0.01))
        378
    """
    n = validate.numbers("length", length, 0, validate.MAX_PLANNED_ROUNDS * 1000)
    qber, failure = validate.number("qber", qber), validate.number("failure", failure)
    if not (0 <= qber <= 0.5 and 0 < failure < 1):
        raise InputError(
            f"`qber` must be in [0, 0.5] and `failure` in (0, 1), not {qber:g} and {failure:g}"
        )
    factors = validate.numbers("xi", xi, 0, 1000)
    if factors.shape != (2,):
        raise InputError("`xi` must be two numbers, such as 1.13,3.82")
    variance = qber * (1 - qber) * (math.log2(1 - qber) - math.log2(qber)) ** 2 if qber else 0.0
    spread = np.sqrt(n * variance) * normal_quantile_above(failure)
    leak = factors[0] * n * binary_entropy(qber) + factors[1] * spread
    # The spread is negative where decoding may fail more often than not.
    return np.ceil(np.maximum(leak, 0)).astype(np.int64)
