"""Linear algebra on stacks of Hermitian matrices."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

ZERO = 1e-14
"""Eigenvalues below this share of the largest are rounding errors of zero."""


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def hermitian_part(matrices: Array) -> Array:
    return (matrices + dagger(matrices)) / 2


def traces(matrices: Array) -> Array:
    return np.trace(matrices, axis1=-2, axis2=-1).real


def total_trace(matrices: Array) -> float:
    return float(traces(matrices).sum())


def top_eigenvalue(matrices: Array) -> float:
    return float(np.linalg.eigvalsh(matrices).max())


def spectrum(matrices: Array) -> tuple[Array, Array]:
    """Ascending eigenvalues, with the negative and negligible ones set to 0, and eigenvectors."""
    values, vectors = np.linalg.eigh(matrices)
    return np.where(values > ZERO * np.abs(values[..., -1:]), values, 0.0), vectors


def power(matrices: Array, exponent: float) -> Array:
    """A power of the positive part, taken on its support."""
    values, vectors = spectrum(matrices)
    powers = np.power(values, exponent, out=np.zeros_like(values), where=values > 0)
    return (vectors * powers[..., None, :]) @ dagger(vectors)


def missing_amplitude(state: Array) -> float:
    """sqrt(1 - trace), without magnifying the rounding error in a trace of 1."""
    missing = 1 - total_trace(state)
    return math.sqrt(missing) if missing > ZERO else 0.0


def distinct_blocks(blocks: Array) -> tuple[Array, Array, Array]:
    """The different blocks, the index of each x among them, and how often each occurs.

    Every program here is convex and symmetric in equal blocks, so they can share their unknowns.
    """
    distinct, index, counts = np.unique(blocks, axis=0, return_inverse=True, return_counts=True)
    return distinct, index.ravel(), counts  # NumPy 2.0.0 gives the index further axes
