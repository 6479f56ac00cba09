"""Fidelity, the Bures norm and the Hermitian approximation. None of them needs a solver."""

import math

import numpy as np
from numpy.typing import ArrayLike

from leftover.errors import InputError
from leftover.oneshot.inputs import as_hermitian, as_reference, as_state
from leftover.oneshot.matrices import (
    Array,
    dagger,
    hermitian_part,
    missing_amplitude,
    power,
    spectrum,
)

_KERNEL_NOISE = 1e-12


def fidelity(state: ArrayLike, other: ArrayLike) -> float:
    """The generalised root fidelity of two matrices, or of two stacks of blocks."""
    return 1 - _align(state, other)[2]


def purified_distance(state: ArrayLike, other: ArrayLike) -> float:
    """sqrt(1 - fidelity**2), computed so that small distances keep their digits."""
    infidelity = _align(state, other)[2]
    return math.sqrt(infidelity * (2 - infidelity))


def hermitian_approximation(state: ArrayLike, nearby: ArrayLike) -> Array:
    """The operator R <= state of the approximation lemma, in the shape of `state`.

    With g the fidelity of the two states, Tr(state - R) <= 1 - g**2, and wherever
    nearby <= c * sigma, bures_norm(R, sigma)**2 <= c * g**2 * (4 - 3 * g**2).
    """
    root, turned, infidelity = _align(state, nearby)
    scaled = (1 - infidelity) * turned
    return hermitian_part((2 * root - dagger(scaled)) @ scaled)


def bures_norm(operator: ArrayLike, sigma: ArrayLike) -> float:
    """The Bures norm (not squared) of a Hermitian matrix, or of blocks against 1_X (x) sigma.

    It is infinite if the operator, compressed to the kernel of `sigma`, is not zero.
    """
    matrices = as_hermitian("operator", operator, (2, 3))
    values, vectors = spectrum(as_reference(sigma, matrices))
    entries = np.abs(dagger(vectors) @ matrices @ vectors)
    weights = bures_weights(values)
    if (entries[..., weights == 0] > _KERNEL_NOISE * entries.max()).any():
        return math.inf
    return math.sqrt((weights * entries**2).sum())


def bures_weights(values: Array) -> Array:
    """What the inverse of B -> (sigma B + B sigma)/2 multiplies by, in sigma's eigenbasis."""
    sums = values[:, None] + values
    return np.divide(2, sums, out=np.zeros_like(sums), where=sums > 0)


def _align(state: ArrayLike, other: ArrayLike) -> tuple[Array, Array, float]:
    """sqrt(state), the U sqrt(other) that lies closest to it, and 1 - fidelity."""
    first = as_state("the first state", state, (2, 3))
    second = as_state("the second state", other, (2, 3))
    if first.shape != second.shape:
        raise InputError(f"the states' shapes differ: {first.shape} and {second.shape}")
    root, other_root = power(first, 0.5), power(second, 0.5)
    left, _, right = np.linalg.svd(root @ other_root)
    turned = left @ right @ other_root
    missing = missing_amplitude(first) - missing_amplitude(second)
    return root, turned, min(1.0, float((np.abs(root - turned) ** 2).sum() + missing**2) / 2)
