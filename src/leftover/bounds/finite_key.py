"""Key lengths of the fixed-length analysis (Theorem 2), before flooring."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from leftover.bounds.entropy import binary_entropy
from leftover.bounds.tails import Floats, Ints

TAIL_MARGIN = 3e-8
"""Added to the logarithm of every floating-point tail, to cover its error."""


def rounding_margin(rounds: ArrayLike) -> Floats:
    """Bits taken off every floating-point entropy, to cover its error."""
    return 1e-7 + 2e-15 * np.asarray(rounds)


@dataclass(frozen=True)
class Lemma:
    """A hashing lemma as Theorem 2 uses it: sampling_cost + 2^((ell - H - bonus)/2)."""

    weight: float
    power: float
    bonus: float

    def sampling_cost(self, log_eps_pe: Floats) -> Floats:
        return self.weight * np.exp(self.power * log_eps_pe)

    def log_eps_pe_limit(self, budget: Floats) -> Floats:
        """The ln eps_pe that would use up the whole budget."""
        return np.log(budget / self.weight) / self.power

    def hashing_cost(self, eps_pa: ArrayLike) -> Floats:
        """Entropy minus key length; infinite where no budget is left."""
        with np.errstate(divide="ignore"):
            return -2 * np.log2(np.maximum(eps_pa, 0)) - self.bonus

    def eps_pa(self, spare_entropy: float) -> float:
        return 2 ** (-(spare_entropy + self.bonus) / 2)


LEMMAS = {
    "new": Lemma(weight=1, power=1, bonus=math.log2(3)),
    "old": Lemma(weight=2, power=0.5, bonus=2),
}


def entropy_before_leak(n: ArrayLike, phase_error_rate: ArrayLike, overlap: float) -> Floats:
    """The uncertainty relation's n (log 1/overlap - h(Qtol + nu))."""
    return np.asarray(n) * (-math.log2(overlap) - binary_entropy(phase_error_rate))


def best_tag_bits(budget: Floats, candidates: ArrayLike) -> Ints:
    """The tag length that leaves most key, where eps_cor and eps_pa share `budget`.

    The length peaks at eps_cor = budget/3. Of the integers on either side, a tie goes to the
    shorter.
    """
    budget = np.maximum(budget, 1e-200)
    shorter = np.floor(np.log2(3 * np.asarray(candidates) / budget))
    share = candidates * np.exp2(-shorter) / budget
    return (shorter + ((1 - share / 2) ** 2 > 2 * (1 - share) ** 2)).astype(np.int64)
