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
    """The generalised root fidelity of two states.

    Args:
        state: A matrix of shape (d, d) or blocks of shape (|X|, d, d), with a trace of at most 1.
        other: A state of the same shape.

    Returns:
        A number from 0 to 1.

    Raises:
        InputError: If either is not a state, or their shapes differ.

    Example:
        >>> round(leftover.oneshot.fidelity(np.diag([1, 0]), np.diag([0.64, 0.36])), 6)
        0.8
    """
    return 1 - _align(state, other)[2]


def purified_distance(state: ArrayLike, other: ArrayLike) -> float:
    """The purified distance of two states.

    Args:
        state: A matrix of shape (d, d) or blocks of shape (|X|, d, d), with a trace of at most 1.
        other: A state of the same shape.

    Returns:
        `sqrt(1 - fidelity**2)`, computed so that small distances keep their digits.

    Raises:
        InputError: If either is not a state, or their shapes differ.

    Example:
        >>> round(leftover.oneshot.purified_distance(np.diag([1, 0]), np.diag([0.64, 0.36])), 6)
        0.6
    """
    infidelity = _align(state, other)[2]
    return math.sqrt(infidelity * (2 - infidelity))


def hermitian_approximation(state: ArrayLike, nearby: ArrayLike) -> Array:
    """The operator R <= state of the approximation lemma.

    With g the fidelity of the two states, `Tr(state - R) <= 1 - g**2`, and wherever
    `nearby <= c * sigma`, `bures_norm(R, sigma)**2 <= c * g**2 * (4 - 3 * g**2)`.

    Args:
        state: A matrix of shape (d, d) or blocks of shape (|X|, d, d), with a trace of at most 1.
        nearby: The smoothed state, of the same shape.

    Returns:
        R, in the shape of `state`. It is Hermitian, but need not be positive.

    Raises:
        InputError: If either is not a state, or their shapes differ.

    Example:
        >>> operator = leftover.oneshot.hermitian_approximation(np.diag([1, 0]), np.eye(2) / 2)
        >>> operator.diagonal().round(6).tolist()
        [0.75, -0.25]
    """
    root, turned, infidelity = _align(state, nearby, "nearby")
    scaled = (1 - infidelity) * turned
    return hermitian_part((2 * root - dagger(scaled)) @ scaled)


def bures_norm(operator: ArrayLike, sigma: ArrayLike) -> float:
    """The Bures norm of a Hermitian matrix, or of blocks against 1_X (x) sigma.

    Args:
        operator: A Hermitian matrix of shape (d, d), or blocks of shape (|X|, d, d).
        sigma: A positive matrix of shape (d, d).

    Returns:
        The norm, not squared. It is infinite if the operator, compressed to the kernel of
        `sigma`, is not zero.

    Raises:
        InputError: If `operator` is not Hermitian, `sigma` is not positive, or their d differ.

    Example:
        >>> round(leftover.oneshot.bures_norm(np.diag([1, -1]), np.eye(2) / 2), 6)
        2.0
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


def _align(state: ArrayLike, other: ArrayLike, name: str = "other") -> tuple[Array, Array, float]:
    """sqrt(state), the U sqrt(other) that lies closest to it, and 1 - fidelity."""
    first = as_state("state", state, (2, 3))
    second = as_state(name, other, (2, 3))
    if first.shape != second.shape:
        raise InputError(f"shapes differ: `state` has {first.shape} and `{name}` {second.shape}")
    root, other_root = power(first, 0.5), power(second, 0.5)
    left, _, right = np.linalg.svd(root @ other_root)
    turned = left @ right @ other_root
    missing = missing_amplitude(first) - missing_amplitude(second)
    return root, turned, min(1.0, float((np.abs(root - turned) ** 2).sum() + missing**2) / 2)
