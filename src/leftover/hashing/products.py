"""Checks the arguments of a hash and hands them to the native kernel."""

import operator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover._native import hashing as native
from leftover.core.bits import Bits, as_bits
from leftover.errors import InputError

Bytes = NDArray[np.uint8]
BytesLike = bytes | bytearray | memoryview | Bytes

_UINT8 = np.dtype(np.uint8)


def toeplitz(bits: ArrayLike, seed: ArrayLike, out_bits: int) -> Bits:
    """Hash bits with the Toeplitz matrix `T[i][j] = seed[(i - j) mod len(seed)]`, exactly.

    Args:
        bits: An array of 0 and 1.
        seed: Exactly `len(bits) + out_bits - 1` entries of 0 and 1, which must be uniformly
            random for the hash to be universal.
        out_bits: The length of the result.

    Returns:
        The product of T with `bits` over GF(2), as an array of 0 and 1.

    Raises:
        InputError: If an entry is not 0 or 1, a length is out of range, or the seed does not fit.

    Example:
        >>> leftover.toeplitz([1, 0, 1], seed=[1, 1, 0, 0], out_bits=2).tolist()
        [1, 1]
    """
    out_bits = _bit_count(out_bits, "out_bits")
    bits, seed = _unpacked(bits, "bits"), _unpacked(seed, "seed")
    in_bits = _bit_count(len(bits), "the length of bits")
    if len(seed) != (needed := _seed_bits(in_bits, out_bits)):
        raise InputError(
            f"hashing {in_bits} bits to {out_bits} takes a seed of exactly {needed} bits, "
            f"not {len(seed)}"
        )
    hashed = np.empty(out_bits, _UINT8)
    if not native.toeplitz(bits, seed, hashed, in_bits, out_bits, False):
        as_bits(bits, "bits")  # these two name the entry at fault
        as_bits(seed, "seed")
        raise InputError("bits or seed changed while they were being hashed")
    return hashed


def toeplitz_packed(data: BytesLike, seed: BytesLike, in_bits: int, out_bits: int) -> Bytes:
    """`toeplitz` on eight bits per byte, most significant first, as `numpy.packbits` gives them.

    Spare bits in the last bytes of `data` and `seed` are ignored, and those of the result are 0.

    Args:
        data: Just enough bytes for `in_bits` bits, as bytes or a flat uint8 array.
        seed: Just enough bytes for `in_bits + out_bits - 1` bits.
        in_bits: The length of the input.
        out_bits: The length of the result.

    Returns:
        The hash, as a uint8 array of packed bits.

    Raises:
        InputError: If `data` or `seed` is not bytes or does not fit, or a length is out of range.

    Example:
        >>> hashed = leftover.toeplitz_packed(np.packbits([1, 0, 1]), bytes([0b11000000]), 3, 2)
        >>> f"{hashed[0]:08b}"
        '11000000'
    """
    in_bits, out_bits = _bit_count(in_bits, "in_bits"), _bit_count(out_bits, "out_bits")
    data = _packed(data, in_bits, "data")
    seed = _packed(seed, _seed_bits(in_bits, out_bits), "seed")
    hashed = np.empty((out_bits + 7) // 8, _UINT8)
    native.toeplitz(data, seed, hashed, in_bits, out_bits, True)
    return hashed


def _seed_bits(in_bits: int, out_bits: int) -> int:
    return in_bits + out_bits - 1 if in_bits or out_bits else 0


def _bit_count(value: int, name: str) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not 0 <= count <= native.MAX_BITS:
        raise InputError(f"{name} must be between 0 and {native.MAX_BITS}, not {count}")
    return count


def _unpacked(values: ArrayLike, name: str) -> Bytes:
    # The kernel checks bytes as it packs them, which saves a pass over memory.
    if type(values) is np.ndarray and values.dtype is _UINT8 and values.strides == (1,):
        return values
    return as_bits(values, name)


def _packed(values: BytesLike, bit_count: int, name: str) -> Bytes:
    try:
        view = memoryview(values)  # type: ignore[arg-type, unused-ignore]
    except (TypeError, ValueError):
        view = None
    if view is None or view.ndim != 1 or view.format.lstrip("@=<>") != "B":
        raise InputError(f"{name} must be bytes or a flat uint8 array")
    if len(view) != (needed := (bit_count + 7) // 8):
        raise InputError(
            f"{name} must have exactly {needed} bytes for its {bit_count} bits, not {len(view)}"
        )
    return np.ascontiguousarray(view)
