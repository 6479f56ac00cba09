"""Checks that what the caller calls a state is one."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from leftover.errors import InputError
from leftover.oneshot.matrices import Array, dagger, hermitian_part, total_trace

TOLERANCE = 1e-10
"""The relative error that is forgiven in an input's symmetry, positivity and trace."""

MAX_ENTRIES = 2**20
MIN_TRACE = 1e-100


def as_numbers(name: str, value: ArrayLike) -> Array:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must be a rectangular array of numbers") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"`{name}` must hold numbers, not {array.dtype} values")
    if not 0 < array.size <= MAX_ENTRIES:
        raise InputError(f"`{name}` has {array.size:,} entries; the range is 1 to {MAX_ENTRIES:,}")
    array = array.astype(complex) if array.imag.any() else array.real.astype(float)
    if np.ma.is_masked(value) or not np.abs(array).max() < 1e100:
        raise InputError(f"`{name}` holds NaN, infinity, a masked entry or a number beyond 1e100")
    return array


def as_hermitian(name: str, value: ArrayLike, ndims: tuple[int, ...]) -> Array:
    array = as_numbers(name, value)
    if array.ndim not in ndims or array.shape[-1] != array.shape[-2]:
        shapes = " or ".join({2: "(d, d)", 3: "(|X|, d, d)"}[ndim] for ndim in ndims)
        raise InputError(f"`{name}` must have shape {shapes}, not {array.shape}")
    skew = np.abs(array - dagger(array)).max(axis=(-2, -1))
    if skew.max() > TOLERANCE * np.abs(array).max():
        raise InputError(
            f"{_worst(name, skew)} is not Hermitian: "
            f"it differs from its conjugate transpose by {skew.max():.3g}"
        )
    return hermitian_part(array)


def as_positive(name: str, value: ArrayLike, ndims: tuple[int, ...]) -> Array:
    array = as_hermitian(name, value, ndims)
    values = np.linalg.eigvalsh(array)
    if values.min() < -TOLERANCE * values.max():
        raise InputError(
            f"{_worst(name, -values[..., 0])} is not positive semidefinite: "
            f"it has the eigenvalue {values.min():.3g}"
        )
    return array


def as_state(name: str, value: ArrayLike, ndims: tuple[int, ...] = (3,)) -> Array:
    state = as_positive(name, value, ndims)
    return state / max(checked_trace(name, total_trace(state)), 1.0)


def as_blocks(blocks: ArrayLike) -> Array:
    """A classical-quantum state that has an entropy."""
    state = as_state("blocks", blocks)
    require_weight("blocks", total_trace(state))
    return state


def require_weight(name: str, trace: float) -> None:
    if trace < MIN_TRACE:
        raise InputError(f"the state is zero: `{name}` has a total trace below {MIN_TRACE:g}")


def as_reference(sigma: ArrayLike, operator: Array) -> Array:
    reference = as_positive("sigma", sigma, (2,))
    if reference.shape != operator.shape[-2:]:
        raise InputError(f"`sigma` must have shape {operator.shape[-2:]}, not {reference.shape}")
    return reference


def checked_trace(name: str, trace: float) -> float:
    if trace > 1 + TOLERANCE:
        raise InputError(f"`{name}` has a total trace of {trace:.12g}, above 1; normalise it")
    return trace


def as_fraction_of(name: str, value: float, limit: float, meaning: str) -> float:
    """A number from 0 up to, but not including, `limit`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value < limit:
        raise InputError(
            f"`{name}` must be at least 0 and below {meaning} ({limit:.6g}), not {value!r}"
        )
    return float(value)


def _worst(name: str, faults: Array) -> str:
    return f"`{name}`[{faults.argmax()}]" if faults.ndim else f"`{name}`"
