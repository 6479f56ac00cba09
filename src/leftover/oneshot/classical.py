"""The smooth collision divergence of two distributions, in closed form."""

import math

import numpy as np
from numpy.typing import ArrayLike

from leftover.errors import InputError
from leftover.oneshot.inputs import as_fraction_of, as_numbers, checked_trace, require_weight
from leftover.oneshot.matrices import ZERO, Array

# Below this, p/q can overflow.
_LEAST_WEIGHT = 1e-300


def classical_collision_divergence(p: ArrayLike, q: ArrayLike, smoothing: float = 0.0) -> float:
    """The smooth collision divergence of two distributions, in closed form.

    Args:
        p: Probabilities that sum to at most 1, in any shape.
        q: Weights, broadcast to the shape of `p`: for a joint table `p[x, e]`, a vector `q[e]` is
            1_X (x) q.
        smoothing: The mass that may be taken from `p`, at least 0 and below its sum.

    Returns:
        log2 of the least `sum(r**2 / q)` over r <= p that lack at most `smoothing` of p's mass.
        It is infinite if `p` has more mass than that where `q` is 0.

    Raises:
        InputError: If an entry or `smoothing` is out of range, or the shapes do not fit.

    Example:
        >>> leftover.oneshot.classical_collision_divergence([0.75, 0.25], [1, 0], smoothing=0.5)
        -2.0
    """
    masses, reference = _as_weights("p", p), _as_weights("q", q)
    total = min(checked_trace("p", float(masses.sum())), 1.0)
    require_weight("p", total)
    eta = as_fraction_of("smoothing", smoothing, total, "the sum of p")
    try:
        reference = np.broadcast_to(reference, masses.shape)
    except ValueError:
        raise InputError(
            f"`q` of shape {reference.shape} does not fit `p` of shape {masses.shape}"
        ) from None
    if ((reference > 0) & (reference < _LEAST_WEIGHT)).any():
        raise InputError(f"an entry of `q` must be 0, or at least {_LEAST_WEIGHT:g}")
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
        raise InputError(f"`{name}` must be real and not negative")
    return weights
