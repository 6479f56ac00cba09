"""The smooth collision divergence of two distributions, in closed form."""

import math

import numpy as np
from numpy.typing import ArrayLike

from leftover.errors import InputError
from leftover.oneshot.inputs import as_fraction_of, as_numbers, checked_trace
from leftover.oneshot.matrices import ZERO, Array


def classical_collision_divergence(p: ArrayLike, q: ArrayLike, smoothing: float = 0.0) -> float:
    """log2 of the least sum(p'**2 / q) over p' <= p that lack at most `smoothing` of p's mass.

    `q` is broadcast to the shape of `p`: for a joint table p[x, e], a vector q[e] is 1_X (x) q.
    """
    masses, reference = _as_weights("p", p), _as_weights("q", q)
    total = min(checked_trace("p", float(masses.sum())), 1.0)
    eta = as_fraction_of("smoothing", smoothing, total, "the sum of p")
    try:
        reference = np.broadcast_to(reference, masses.shape)
    except ValueError:
        raise InputError(f"q's shape {reference.shape} does not fit p's {masses.shape}") from None
    return math.log2(least_collisions(masses.ravel(), reference.ravel(), eta))


def least_collisions(p: Array, q: Array, eta: float) -> float:
    """The optimum caps p/q at the lowest level that costs no more than `eta`."""
    spare = eta - p[q == 0].sum()
    if spare < -ZERO * eta or not q.any():
        return math.inf
    p, q = p[q > 0], q[q > 0]
    ratios = p / q
    order = np.argsort(-ratios)
    level = ((np.cumsum(p[order]) - max(spare, 0)) / np.cumsum(q[order])).max()
    capped = np.minimum(ratios, level)
    return float((capped * q) @ capped)


def _as_weights(name: str, value: ArrayLike) -> Array:
    weights = as_numbers(name, value)
    if np.iscomplexobj(weights) or weights.min() < 0:
        raise InputError(f"{name} must be real and not negative")
    return weights
