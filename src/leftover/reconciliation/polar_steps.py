"""A polar code's nested syndrome, sent in steps that are fixed beforehand. Bob asks nothing."""

import math

import numpy as np

from leftover.codes.polar import PolarCode
from leftover.core.bits import NO_BITS, Bits
from leftover.reconciliation.phase import Phase, Publication, fields

# Where the stages end, in thousandths of the scale. With the part's length as the scale, the steps
# are finest for error rates from 0.5% to 5%, and the 28th stage corrects 11%.
# fmt: off
SHARES = (
    0, 12, 25, 38, 50, 61, 72, 83, 94, 105, 117, 129, 141, 154, 167, 180, 194, 208, 223, 239, 256,
    274, 294, 318, 350, 395, 460, 570,
)
# fmt: on
# A shorter step saves less than its stage adds to the stop code.
SHORTEST_STEP = 4
# Paths times bits in one attempt, which takes about 10 ms. Each doubling saves about 0.6%.
_LIST_WORK, _LONGEST_LIST = 2**21, 512
_LIGHTEST = 32
_CAUTION = 11  # bits; from trials on parts of 200 to 5,000 bits


def stops(length: int, scale: int) -> list[int]:
    """The syndrome's length after each stage, up to where publishing the part loses no key."""
    ends = [scale * share // 1000 for share in SHARES]
    while 4 * ends[-1] < 3 * length:
        ends.append(ends[-1] * 4 // 3 + 1)
    kept = [SHORTEST_STEP]
    for end in ends:
        if end >= kept[-1] + SHORTEST_STEP:
            kept.append(end)
    return [end for end in kept if 5 * end <= 4 * length]


class PolarSteps(Phase):
    def __init__(self, length: int, scale: int | None = None) -> None:
        self._code = PolarCode(length)
        self._ends = [0, *stops(length, scale or length)]
        self._differences = NO_BITS

    def parities(self, bits: Bits) -> Bits:
        return self._code.syndrome(bits, self._ends[1])[self._ends[0] :]

    def search(self, differences: Bits, guesses: int) -> list[Bits]:
        self._differences = syndrome = np.concatenate([self._differences, differences])
        length = self._code.max_bits
        paths = min(_LIST_WORK // length, _LONGEST_LIST)
        # Equally light patterns are common, and a longer syndrome is slow to tell them apart.
        found = self._code.lightest(syndrome, paths, _LIGHTEST)
        # A pattern is no surprise if there are more of its weight than there are syndromes. The
        # fewer guesses are left, the surer Bob must be.
        most = len(syndrome) + 2 * math.log2(guesses + 1) - _CAUTION
        return [e for e in found if log_binomial(length, int(np.count_nonzero(e))) <= most]

    def follow(self, request: Bits) -> Phase:
        fields(request)
        del self._ends[0]
        return self if len(self._ends) > 1 else Publication()


def log_binomial(n: int, k: int) -> float:
    return (math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)) / math.log(2)
