"""Seeds and samples. Every bit comes straight from the source; nothing is stretched."""

import math
import os
from collections.abc import Callable
from typing import Literal

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import Abort, InputError
from leftover.health import check_bits

Randomness = Callable[[int], bytes]
"""Returns that many fresh, uniformly random bytes, as `os.urandom` does."""

_WORDS = 2**32
_MAX_DRAWS = 10_000
_FINGERPRINT_BYTES = 16
_BIT_ORDERS: tuple[Literal["big", "little"], ...] = ("big", "little")


def vetted(source: Randomness, secret: Bits) -> Randomness:
    """A user's source, refusing draws that are plainly not uniform or not independent."""
    if source is os.urandom:
        return source

    def draw(count: int) -> bytes:
        data = _random_bytes(source, count)
        require_fresh(np.unpackbits(np.frombuffer(data, np.uint8)), secret, "source of randomness")
        return data

    return draw


def require_fresh(seed: Bits, secret: Bits, name: str) -> None:
    """Catch gross mistakes, with false alarms below 1e-11. Passing proves nothing."""
    if len(seed) < 8 * _FINGERPRINT_BYTES:
        return
    if not _looks_uniform(seed):
        raise InputError(
            f"the {name} is biased or patterned, and must be raw, uniformly random bits; "
            "nothing has been disclosed"
        )
    if _overlaps(seed, secret):
        raise InputError(
            f"the {name} repeats the secret bits, and must be independent of them; "
            "nothing has been disclosed"
        )


def _looks_uniform(bits: Bits) -> bool:
    try:
        check_bits(bits, "the seed")
    except Abort:
        return False
    # Those checks allow the slight bias of a detector. A seed may have none.
    counts = np.count_nonzero(bits), np.count_nonzero(bits[1:] != bits[:-1])
    return all(abs(count - len(bits) / 2) < 3.7 * math.sqrt(len(bits)) for count in counts)


def _overlaps(seed: Bits, secret: Bits) -> bool:
    """Whether both were cut from one file of random bytes: then one starts inside the other."""
    drawn = np.packbits(seed[: len(seed) // 8 * 8]).tobytes()
    for order in _BIT_ORDERS:
        for shift in range(8 if len(secret) > 8 * (_FINGERPRINT_BYTES + 1) else 0):
            packed = np.packbits(secret[shift:], bitorder=order).tobytes()
            if packed[:_FINGERPRINT_BYTES] in drawn or drawn[:_FINGERPRINT_BYTES] in packed:
                return True
    return False


def _random_bytes(source: Randomness, count: int) -> bytes:
    data = source(count)
    if len(data) != count:
        raise InputError("the source of randomness ran out; nothing has been disclosed")
    return data


def random_bits(source: Randomness, count: int) -> Bits:
    return np.unpackbits(
        np.frombuffer(_random_bytes(source, -(-count // 8)), np.uint8), count=count
    )


def random_subset(source: Randomness, population: int, size: int) -> Bits:
    """A mask that is exactly uniform over the subsets of this size.

    Uniform positions are switched on, or off, until the size is right. No step favours any
    position, so every subset is equally likely.
    """
    if 2 * size > population:
        return 1 - random_subset(source, population, population - size)
    near_half = 3 * size > population
    mask = random_bits(source, population) if near_half else np.zeros(population, dtype=np.uint8)
    for _ in range(_MAX_DRAWS):
        missing = size - int(np.count_nonzero(mask))
        if not missing:
            return mask
        words = np.frombuffer(_random_bytes(source, 4 * abs(missing)), "<u4").astype(np.int64)
        # Words past the last whole multiple would favour the first positions.
        mask[words[words < _WORDS - _WORDS % population] % population] = missing > 0
    raise InputError("the source of randomness keeps repeating itself; nothing has been disclosed")
