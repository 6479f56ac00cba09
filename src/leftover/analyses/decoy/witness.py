"""A witness, the length that it proves, and the table of conditions that make it valid.

The letters are those of docs/proofs/decoy.md, for the key from Z. A *term* is one `grow(...)` of
the table for one setting. Each row is a sum of terms with factors `w P(j|i)`.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from leftover.analyses.decoy.source import Source, bob_z_range, setting_chances
from leftover.bounds.tails import Floats
from leftover.errors import NumericalError

MAX_GAMMA = 0.25
LAST_PHOTON_NUMBER = 64

# The terms: z against the scores 0, 1, S_ok and S_err, and then x, y, u and v.
TERM_KIND = np.array([0, 0, 0, 0, 1, 2, 3, 4])
OK_TERM, ERR_TERM = 2, 3
# Each row's photon number, and how much of each term it holds.
_FIRST_ROWS = [
    (0, [0, 1, 0, 0, 0.5, 0.5, 1, 1]),
    (1, [0, 0, 1, 0, 1, 0, 1, 1]),
    (1, [0, 0, 0, 1, 0, 1, 1, 1]),
]
_LATER_ROWS = [[1, 0, 0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 1, 0, 0, 1], [0, 0, 0, 0, 0, 1, 0, 1]]
TAIL = LAST_PHOTON_NUMBER + 1

# A hundred times the rounding error of a row in doubles, so that the checker's balls agree.
_MARGIN = 1e-11


@dataclass(frozen=True, eq=False)
class Witness:
    gamma: float
    q: float
    weights: Floats
    """By kind (z, x, y, and u, v if dropped rounds were recorded) and setting."""

    def length(self, kinds: Floats, eps_sec: float, design_bits: int) -> float:
        """L for these counts, a shade low so that its floor is never above the exact one's."""
        parts = self.weights * kinds
        penalty = (design_bits - math.log2(eps_sec)) / self.gamma - 2 * math.log2(self.gamma) + 7
        return float(math.fsum(parts.flat) - penalty - 1e-14 * (np.abs(parts).sum() + penalty))


@dataclass(frozen=True, eq=False)
class Table:
    """Every row at every corner of the basis intervals."""

    photons: Floats
    """Each row's j. The tail rows have 65."""
    factors: Floats
    """w, by row, term and setting. Terms u and v are absent if dropped rounds were not recorded."""
    least: Floats
    most: Floats
    """The ends of P(j|i), by row and setting, scaled for each row."""

    def sums(self, terms: Floats) -> tuple[Floats, Floats]:
        """Each row's worst sum, and the P(j|i) that gives it."""
        brackets = np.einsum("rts,ts->rs", self.factors, terms)
        worst = np.where(brackets > 0, self.most, self.least)
        return (worst * brackets).sum(axis=1), worst


@lru_cache(maxsize=16)
def table(source: Source, basis: int, dropped: bool) -> Table:
    """The conditions on a witness for the key from `basis`."""
    later = [(j, row) for j in range(2, TAIL + 1) for row in _LATER_ROWS]
    photons, uses = (np.array(column) for column in zip(*_FIRST_ROWS, *later, strict=True))
    uses = uses[:, : 8 if dropped else 6]
    in_key, in_test = setting_chances(source)[[basis, 1 - basis]]
    corners = []
    for corner in product(sorted(set(source.alice_z)), sorted(set(bob_z_range(source)))):
        (a, not_a), (b, not_b) = ((1 - z, z) if basis else (z, 1 - z) for z in corner)
        w = [
            a * b * in_key,
            *[not_a * not_b * in_test] * 2,
            a * not_b * in_key,
            not_a * b * in_test,
        ]
        corners.append(uses[:, :, None] * np.array(w)[TERM_KIND[: uses.shape[1]]])
    least, most = _photon_chances(source, photons, occurs=corners[0].any(axis=1))
    photons, least, most = (np.concatenate([a] * len(corners)) for a in (photons, least, most))
    return Table(photons, np.concatenate(corners), least, most)


def _photon_chances(source: Source, photons: Floats, occurs: Floats) -> tuple[Floats, Floats]:
    low, high = np.array(source.intensities).T
    j = np.minimum(photons, LAST_PHOTON_NUMBER)[:, None]

    def log_chance(mu: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.where(occurs, j * np.log(np.where(j, mu, 1)) - mu, -np.inf)

    least = np.minimum(log_chance(low), log_chance(high))
    most = log_chance(np.clip(j, low, high))
    scale = most.max(axis=1, keepdims=True)
    # In the tail, only the brightest setting may count in the witness's favour.
    least[(photons == TAIL)[:, None] & (most < scale)] = -np.inf
    return np.exp(least - scale), np.exp(most - scale)


def scores(q: float, overlap: float) -> Floats:
    """What each term takes from its weight."""
    return np.array([0, 1, math.log2((1 - q) / overlap), math.log2(q / overlap), 0, 0, 0, 0])


def repaired(witness: Witness, conditions: Table, overlap: float) -> Witness:
    """The witness with all weights lowered alike, until every row holds with room to spare.

    Raises:
        NumericalError: If that fails.
    """
    count, gamma = conditions.factors.shape[1], witness.gamma
    taken = scores(witness.q, overlap)[:count, None]
    for _ in range(30):
        grown = np.expm1(gamma * math.log(2) * (witness.weights[TERM_KIND[:count]] - taken))
        margin = _MARGIN * (np.abs(grown) + gamma)
        if np.all(conditions.sums(grown + margin)[0] <= 0):
            return witness
        sums, worst = conditions.sums(grown + 2 * margin)
        mass = (worst * np.einsum("rts,ts->rs", conditions.factors, 1 + grown)).sum(axis=1)
        excess = np.max(sums[sums > 0] / mass[sums > 0], initial=0)
        if not 0 < excess < 1:
            break
        witness = replace(
            witness, weights=witness.weights + math.log1p(-excess) / math.log(2) / gamma
        )
    raise NumericalError("the search for a decoy-state witness found no valid one")
