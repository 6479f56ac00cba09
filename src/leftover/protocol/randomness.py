"""Seeds and samples. Every bit comes straight from the source; nothing is stretched."""

from collections.abc import Callable

import numpy as np

from leftover._bits import Bits
from leftover.errors import InputError

Randomness = Callable[[int], bytes]
"""Returns that many fresh, uniformly random bytes, as `os.urandom` does."""

_WORDS = 2**32
_MAX_DRAWS = 10_000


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
