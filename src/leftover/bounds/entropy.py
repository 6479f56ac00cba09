"""Entropies, in bits, and the paper's model of the error-correction leak."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from leftover.bounds.tails import Floats, Ints, log_binomial_above
from leftover.core import validate
from leftover.errors import InputError


def binary_entropy(rate: ArrayLike) -> Floats:
    """h(rate), for rates in [0, 1]."""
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
    """The paper's fit to LDPC syndrome lengths; xi = (1, 1) gives the finite-size limit."""
    n = validate.numbers("length", length, 0, validate.MAX_PLANNED_ROUNDS * 1000)
    qber, failure = validate.number("qber", qber), validate.number("failure", failure)
    if not (0 <= qber <= 0.5 and 0 < failure < 1):
        raise InputError(
            f"`qber` must be in [0, 0.5] and `failure` in (0, 1), not {qber:g} and {failure:g}"
        )
    if validate.numbers("xi", xi, 0, 1000).shape != (2,):
        raise InputError("`xi` must be two numbers, such as 1.13,3.82")
    variance = qber * (1 - qber) * math.log2((1 - qber) / qber) ** 2 if qber else 0.0
    spread = np.sqrt(n * variance) * normal_quantile_above(failure)
    return np.ceil(xi[0] * n * binary_entropy(qber) + xi[1] * spread).astype(np.int64)
