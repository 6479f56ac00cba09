"""Bit strings: one-dimensional uint8 arrays of 0 and 1."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover.errors import InputError

Bits = NDArray[np.uint8]


def as_bits(values: ArrayLike, name: str) -> Bits:
    """`values` as a contiguous bit string, without a copy where it already is one."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a flat sequence of 0 and 1") from None
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be a flat sequence of the numbers 0 and 1, "
            f"not {array.dtype.name} of shape {array.shape}"
        )
    if array.dtype != np.uint8 or array.max(initial=0) > 1:
        stray = (array != 0) & (array != 1)
        if stray.any():
            raise InputError(f"{name} must hold only 0 and 1, but entry {stray.argmax()} does not")
    return np.ascontiguousarray(array, dtype=np.uint8)
