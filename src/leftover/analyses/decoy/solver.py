"""The best witness for given expected counts.

Nothing here is trusted: `repaired` makes the result valid, and the checker verifies it.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.decoy.newton import Program, maximise
from leftover.analyses.decoy.source import Source
from leftover.analyses.decoy.witness import MAX_GAMMA, TAIL, TERM_KIND, Witness, repaired, table
from leftover.bounds.tails import Floats
from leftover.errors import NumericalError

# Other photon numbers almost never bind, and are left to the repair.
_PHOTONS = (0, 1, 2, 3, 4, 5, 7, 10, 16, TAIL)
# Keeps the weight of a kind that is never expected finite, so that one such round costs little.
_LEAST_COUNT = 0.02


def solve(source: Source, basis: int, kinds: Floats, cost_bits: float, overlap: float) -> Witness:
    """A valid witness for the key from `basis`, with the largest L at the counts `kinds`.

    `cost_bits` is log(1/eps_sec) + design_bits. A witness for a real key must be solved for a
    design's counts, never for the observed ones: see `designs`.

    Raises:
        NumericalError: If no valid witness was found.
    """
    dropped = len(kinds) > 3
    program, used = _program(source, basis, dropped)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            counts = np.maximum(kinds[used], _LEAST_COUNT)
            nats, t, q = maximise(program, counts, cost_bits * math.log(2), overlap)
            weights = np.zeros(kinds.shape)
            weights[used] = nats / math.log(2)
            witness = Witness(min(1 / t, MAX_GAMMA), q, weights)
            return repaired(witness, table(source, basis, dropped), overlap)
    except FloatingPointError as error:
        raise NumericalError(f"the search for a decoy-state witness failed: {error}") from None


@lru_cache(maxsize=16)
def _program(source: Source, basis: int, dropped: bool) -> tuple[Program, NDArray[np.bool_]]:
    """The rows as one matrix on the terms, and which kinds of round can occur."""
    conditions = table(source, basis, dropped)
    chosen = np.isin(conditions.photons, _PHOTONS)
    _, terms, settings = conditions.factors.shape
    # The worst case over the intervals is the largest of the sums over all choices of their ends.
    ends = (np.arange(1 << settings)[:, None, None] >> np.arange(settings)) & 1
    chances = np.where(ends, conditions.most[chosen], conditions.least[chosen])
    rows = (chances[:, :, None, :] * conditions.factors[chosen]).reshape(-1, terms * settings)
    rows = rows[rows.any(axis=1)]
    rows /= rows.sum(axis=1, keepdims=True)
    distinct = {row.tobytes(): i for i, row in enumerate(rows.astype(np.float32))}
    live = rows.any(axis=0)
    term, setting = np.divmod(np.flatnonzero(live), settings)
    used = np.zeros((TERM_KIND[terms - 1] + 1, settings), bool)
    used[TERM_KIND[term], setting] = True
    weight = (np.cumsum(used) - 1)[TERM_KIND[term] * settings + setting]
    return Program(rows[:, live][sorted(distinct.values())], term, weight), used
