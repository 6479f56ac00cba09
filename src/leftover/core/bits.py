"""Bit strings: one-dimensional uint8 arrays of 0 and 1."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover.errors import InputError

Bits = NDArray[np.uint8]
NO_BITS: Bits = np.zeros(0, dtype=np.uint8)


def as_bits(values: ArrayLike, name: str, letters: str = "01") -> Bits:
    """`values` as a contiguous bit string, without a copy where it already is one.

    Text may spell 0 and 1 as themselves, or as the two `letters`.
    """
    array = as_flat(values, name)
    if array.dtype.kind == "U":
        spelled = [
            np.isin(array, [digit, a, a.lower()]) for digit, a in zip("01", letters, strict=True)
        ]
        array = np.select(spelled, [np.uint8(0), np.uint8(1)], np.uint8(2))
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be a flat sequence of the numbers 0 and 1, not {array.dtype}"
        )
    if array.dtype != np.uint8 or array.max(initial=0) > 1:
        stray = (array != 0) & (array != 1)
        if stray.any():
            allowed, first = " and ".join(letters), stray.argmax()
            raise InputError(f"{name} must hold only {allowed}, but entry {first} does not")
    return np.ascontiguousarray(array, dtype=np.uint8)


def as_flat(values: Any, name: str) -> NDArray[Any]:
    """`values` as a one-dimensional array. A string has an entry for each character."""
    if isinstance(values, os.PathLike) or (isinstance(values, str) and _names_file(values)):
        raise InputError(f"{name} looks like a path; read files with leftover.read first")
    if isinstance(values, str):
        return np.frombuffer(values.strip().encode("utf-32-le", "replace"), "<U1")
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; say which rounds count with `detected`")
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and array.ndim == 1:  # as pandas holds text
            array = np.asarray(array.tolist())
    except ValueError:
        raise InputError(f"{name} must be a flat sequence of 0 and 1") from None
    if array.ndim != 1:
        raise InputError(
            f"{name} must be a flat sequence of the numbers 0 and 1, "
            f"not {array.dtype.name} of shape {array.shape}"
        )
    return array


def _names_file(text: str) -> bool:
    return len(text) < 4096 and re.search(r"[/\\]|\.[A-Za-z]|[a-w]{3}", text) is not None


def to_binary(value: int, width: int) -> Bits:
    """Most significant bit first."""
    return np.array([value >> shift & 1 for shift in reversed(range(width))], dtype=np.uint8)


def from_binary(bits: Bits) -> int:
    return sum(int(bit) << shift for shift, bit in enumerate(bits[::-1]))
