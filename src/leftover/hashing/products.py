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
    """The product over GF(2) of `bits` with the matrix T[i][j] = seed[(i - j) mod len(seed)].

    `bits`, `seed` and the result are arrays of 0 and 1. The seed has exactly
    `len(bits) + out_bits - 1` entries, which must be uniformly random for the hash to be universal.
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

    `data` and `seed` have just enough bytes for `in_bits` and `in_bits + out_bits - 1` bits.
    Spare bits in their last bytes are ignored, and those of the result are 0.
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
