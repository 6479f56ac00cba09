"""How eps_tot is shared, and which bases yield a key. Only the source, target and M decide that."""

import math
from dataclasses import dataclass

import numpy as np

from leftover.analyses.decoy.designs import Designs
from leftover.analyses.decoy.refusals import UNSIFTED_RISK
from leftover.analyses.decoy.solver import solve
from leftover.analyses.decoy.source import Source, middle
from leftover.analyses.target import Target
from leftover.bounds.entropy import binary_entropy
from leftover.errors import InputError

# A typical link, on which a second key must pay for the share of eps_sec that it takes.
_TYPICAL_BACKGROUND, _TYPICAL_ERROR_RATE = 1e-3, 0.015
_TYPICAL_LEAK = 1.2 * float(binary_entropy(_TYPICAL_ERROR_RATE))


@dataclass(frozen=True)
class Budget:
    eps_sec: tuple[float, float]
    """For the keys from Z and X. 0 means that a basis is only the other's test."""
    eps_cor: float
    """The cap on each part's N 2^-t."""

    @classmethod
    def of(
        cls,
        source: Source,
        detections: float,
        dropped: bool,
        target: Target,
        overlap: float,
        *,
        eps_cor: float | None = None,
        only_z: bool = False,
    ) -> "Budget":
        if eps_cor is None:
            # Halving it costs two bits of tag, and halving eps_sec about sqrt(M)/4 bits.
            eps_cor = target.eps_distil / (8 + math.sqrt(detections) / 2)
        rest = target.eps_distil - 4 * eps_cor - 2 * UNSIFTED_RISK * target.eps_tot
        if rest <= 0:
            raise InputError(
                f"the tags alone use up `eps_tot`: they cost {4 * eps_cor:.3g}, which is 4 times "
                "`candidates` times 2 to the power of minus `tag_bits`"
            )
        if only_z:
            return cls((rest, 0.0), eps_cor)
        return cls(secrecy_shares(source, detections, dropped, rest, overlap), eps_cor)

    def tag_bits(self, candidates: int) -> int:
        """The shortest tag within the cap."""
        bits = math.floor(math.log2(candidates / self.eps_cor))
        return bits if candidates * 2.0**-bits <= self.eps_cor else bits + 1


def secrecy_shares(
    source: Source, detections: float, dropped: bool, eps_sec: float, overlap: float
) -> tuple[float, float]:
    """eps_sec for the keys from Z and X, which sum to the one given. 0 means no key.

    Halving a key's share costs it 1/gamma bits, so shares go by 1/gamma. They are rounded to
    sixteenths, so that two machines find the same.
    """
    main = int(middle(source.alice_z) + middle(source.bob_z) < 1)
    costs, gains = [], []
    for basis in (main, 1 - main):
        designs = Designs(source, basis, detections, dropped, eps_sec, overlap)
        typical = np.array([[1e-6], [_TYPICAL_BACKGROUND], [_TYPICAL_ERROR_RATE]])
        kinds = designs.honest(*typical).kinds(basis)[0]
        witness = solve(source, basis, kinds, designs.bits - math.log2(eps_sec), overlap)
        costs.append(1 / witness.gamma)
        gains.append(witness.length(kinds, eps_sec, designs.bits) - _TYPICAL_LEAK * kinds[0].sum())
    second = min(max(round(16 * costs[1] / sum(costs)), 1), 15) / 16
    if gains[1] + costs[0] * math.log2(1 - second) + costs[1] * math.log2(second) <= 0:
        second = 0
    # The margin keeps the rounded products' sum within eps_sec.
    shares = eps_sec * (1 - second) * (1 - 1e-15), eps_sec * second * (1 - 1e-15)
    return shares[main], shares[1 - main]
