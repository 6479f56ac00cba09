"""The usual bound, for comparison: Lim et al., Phys. Rev. A 89, 022307 (2014), with Chernoff tails.

It must never release a key: its square-root term understates the risk when errors are few.
"""

import math

import numpy as np

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Source, middle, setting_chances
from leftover.bounds.entropy import binary_entropy
from leftover.bounds.tails import Floats


def textbook_key_bits(
    source: Source, counts: Counts, leak_bits: float, eps_sec: float, eps_cor: float
) -> int | None:
    """Its key from Z, with intensities exactly mid-interval. `leak_bits` leaves out the tag.

    None where it does not apply: it needs three settings, drawn alike in both bases, with the
    brightest above the sum of the others.
    """
    if len(source.intensities) != 3 or source.probabilities != source.probabilities_x:
        return None
    order = np.argsort(-middle(source.intensities))
    mu, p = middle(source.intensities)[order], setting_chances(source)[0, order]
    if not (mu[0] > mu[1] + mu[2] and mu[1] > mu[2]):
        return None
    beta = math.log(21 / eps_sec)
    empty, single = p @ np.exp(-mu), p @ (mu * np.exp(-mu))

    def limits(seen: Floats) -> tuple[Floats, Floats]:
        c, scale = seen[order], np.exp(mu) / p
        low = c - beta / 2 - np.sqrt(2 * beta * c + beta**2 / 4)
        return scale * low, scale * (c + beta + np.sqrt(2 * beta * c + beta**2))

    def empty_and_single(seen: Floats) -> tuple[float, float]:
        low, high = limits(seen)
        s0 = max(0, empty * (mu[1] * low[2] - mu[2] * high[1]) / (mu[1] - mu[2]))
        spread = mu[1] ** 2 - mu[2] ** 2
        excess = low[1] - high[2] - spread / mu[0] ** 2 * (high[0] - s0 / empty)
        return s0, single * mu[0] * excess / (mu[0] * (mu[1] - mu[2]) - spread)

    (s0, s1), (_, s1_x) = (empty_and_single(seen) for seen in counts.sifted)
    if min(s1, s1_x) <= 0:
        return 0
    low, high = limits(counts.errors[1])
    rate = min(single * (high[1] - low[2]) / (mu[1] - mu[2]), counts.errors[1].sum()) / s1_x
    phase = min(max(rate, 0), 0.5)
    if 0 < phase < 0.5:
        v, variance = 1 / s1 + 1 / s1_x, phase * (1 - phase)
        surprise = max(math.log2(v / variance) + 2 * math.log2(21 / eps_sec), 0)
        phase = min(0.5, phase + math.sqrt(v * variance / math.log(2) * surprise))
    entropy = s0 + s1 * (1 - float(binary_entropy(phase)))
    costs = leak_bits + 6 * math.log2(21 / eps_sec) + math.log2(2 / eps_cor)
    return max(0, math.floor(entropy - costs))
