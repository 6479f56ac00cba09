"""The trivial code, for the two extremes: send nothing, or publish everything."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from leftover.core.bits import Bits


@dataclass(frozen=True)
class PlainCode:
    """The syndrome is the string itself, from its start."""

    max_bits: int
    min_bits: int = 0

    def syndrome(self, bits: Bits, count: int) -> Bits:
        return bits[:count].copy()

    def candidates(self, bits: Bits, syndrome: Bits) -> Iterator[Bits]:
        yield np.concatenate([syndrome, bits[len(syndrome) :]])
