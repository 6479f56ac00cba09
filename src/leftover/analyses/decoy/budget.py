"""Which bases yield a key, and at what eps_sec. Only the source, the target and M decide that."""

import math

import numpy as np

from leftover.analyses.decoy.designs import Designs
from leftover.analyses.decoy.solver import solve
from leftover.analyses.decoy.source import Source, middle
from leftover.bounds.entropy import binary_entropy

# A typical link, on which a second key must pay for the share of eps_sec that it takes.
_TYPICAL_BACKGROUND, _TYPICAL_ERROR_RATE = 1e-3, 0.015
_TYPICAL_LEAK = 1.2 * float(binary_entropy(_TYPICAL_ERROR_RATE))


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
