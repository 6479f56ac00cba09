"""Parities of public pseudorandom subsets, from which Bob estimates the error rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits


@dataclass(frozen=True)
class Probe:
    """A code that corrects nothing. `groups` holds pairs of subset size and number of subsets."""

    length: int
    groups: tuple[tuple[int, int], ...]
    min_bits: int = 0

    @property
    def max_bits(self) -> int:
        return sum(count for _, count in self.groups)

    def syndrome(self, bits: Bits, count: int) -> Bits:
        parities, drawn = [], 0
        for size, subsets in self.groups:
            positions = _scrambled(drawn, size * subsets) % np.uint64(self.length)
            parities.append(np.bitwise_xor.reduce(bits[positions].reshape(subsets, size), axis=1))
            drawn += size * subsets
        return np.concatenate(parities)[:count]

    def candidates(self, bits: Bits, syndrome: Bits) -> Iterator[Bits]:
        if np.array_equal(self.syndrome(bits, len(syndrome)), syndrome):
            yield bits

    def estimate_qber(self, bits: Bits, syndrome: Bits) -> float:
        """The posterior's geometric mean, under a prior that is flat in the rate's logarithm."""
        sizes, counts = np.array(self.groups).T
        differing = self.syndrome(bits, self.max_bits) != syndrome
        odd = np.add.reduceat(differing, np.cumsum(counts) - counts, dtype=np.int64)
        rates = np.geomspace(0.25 / self.length, 0.499, 2048)
        chance = -np.expm1(np.outer(np.log1p(-2 * rates), sizes)) / 2
        log_likelihood = np.log(chance) @ odd + np.log1p(-chance) @ (counts - odd)
        weights = np.exp(log_likelihood - log_likelihood.max())
        return float(np.exp(np.average(np.log(rates), weights=weights)))


def _scrambled(start: int, count: int) -> NDArray[np.uint64]:
    """Outputs of the SplitMix64 generator, which is the same on every platform and release."""
    x = np.arange(start + 1, start + count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)
