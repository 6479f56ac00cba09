"""The best witness for given expected counts, by one primal-dual interior-point solve.

In nats, with t = 1/gamma, a term of the table is t (exp((weight - score)/t) - 1). That is the
perspective of an exponential, and the scores are concave in q, so the search is one convex program
in the weights, t and q together. Newton's direction is taken in those variables. The step moves
t exp(weight/t) along a straight line, which keeps the rows for two photons or more exactly linear.

Nothing here is trusted: `repaired` makes the result valid, and the checker verifies it.
"""

import math
from functools import lru_cache

import numpy as np

from leftover.analyses.decoy.source import Source
from leftover.analyses.decoy.witness import MAX_GAMMA, TERM_KIND, Witness, repaired, scores, table
from leftover.bounds.tails import Floats
from leftover.errors import NumericalError

_LN2 = math.log(2)
# Other photon numbers almost never bind, and are left to the repair. 65 is the tail.
_PHOTONS = (0, 1, 2, 3, 4, 5, 7, 10, 16, 65)
# Keeps the weight of a kind that is never expected finite, so that one such round costs little.
_LEAST_COUNT = 0.02
_MAX_STEPS = 100
_TOLERANCE = 1e-7
_TO_BOUNDARY = 0.99


def solve(source: Source, basis: int, kinds: Floats, cost_bits: float, overlap: float) -> Witness:
    """A valid witness for the key from `basis`, with the largest L at the counts `kinds`.

    `cost_bits` is log(1/eps_sec) + design_bits. A witness for a real key must be solved for a
    design's counts, never for the observed ones: see `designs`.

    Raises:
        NumericalError: If no valid witness was found.
    """
    dropped = len(kinds) > 3
    rows, term, weight, used = _program(source, basis, dropped)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            counts = np.maximum(kinds[used], _LEAST_COUNT)
            found, t, q = _maximise(rows, term, weight, counts, cost_bits * _LN2, overlap)
            weights = np.zeros(kinds.shape)
            weights[used] = found / _LN2
            witness = Witness(min(1 / t, MAX_GAMMA), q, weights)
            return repaired(witness, table(source, basis, dropped), overlap)
    except FloatingPointError as error:
        raise NumericalError(f"the search for a decoy-state witness failed: {error}") from None


@lru_cache(maxsize=16)
def _program(source: Source, basis: int, dropped: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """The rows as one matrix on the terms, each term's type and weight, and the weights in use."""
    conditions = table(source, basis, dropped)
    chosen = np.isin(conditions.photons, _PHOTONS)
    factors, least, most = (
        a[chosen] for a in (conditions.factors, conditions.least, conditions.most)
    )
    _, terms, settings = factors.shape
    # The worst case over the intervals is the largest of the sums over all choices of their ends.
    ends = (np.arange(1 << settings)[:, None, None] >> np.arange(settings)) & 1
    rows = (np.where(ends, most, least)[:, :, None, :] * factors).reshape(-1, terms * settings)
    rows = rows[rows.any(axis=1)]
    rows /= rows.sum(axis=1, keepdims=True)
    rows = rows[
        sorted({row.tobytes(): i for i, row in enumerate(rows.astype(np.float32))}.values())
    ]
    live = rows.any(axis=0)
    term, setting = np.divmod(np.flatnonzero(live), settings)
    used = np.zeros((TERM_KIND[terms - 1] + 1, settings), bool)
    used[TERM_KIND[term], setting] = True
    weight = (np.cumsum(used) - 1)[TERM_KIND[term] * settings + setting]
    return np.ascontiguousarray(rows[:, live]), term, weight, used


def _maximise(
    rows: Floats, term: Floats, weight: Floats, counts: Floats, cost: float, overlap: float
) -> tuple[Floats, float, float]:
    """The weights, t and q. The objective is per detection, so slacks and duals are of order 1."""
    from scipy.linalg.lapack import dposv

    total, size = counts.sum(), len(counts)
    least_t = 1 / MAX_GAMMA
    a, t, q = np.zeros(size), least_t + math.sqrt(total / cost), 0.05
    slack, dual = np.ones(len(rows) + 1), np.full(len(rows) + 1, 1 / len(rows))
    slack[-1], dual[-1] = t - least_t, 1 / len(rows) / (t - least_t)
    is_ok, is_err = (term == 2) * 1.0, (term == 3) * 1.0
    slopes = np.zeros((len(term), size + 2))
    slopes[np.arange(len(term)), weight] = 1
    jacobian, values = np.zeros((len(slack), size + 2)), np.zeros(len(slack))
    jacobian[-1, size] = -1
    gain = np.append(counts / total, [0, 0])
    diagonal = np.diag_indices(size + 2)
    for _ in range(_MAX_STEPS):
        exponent = (a[weight] - _LN2 * scores(q, overlap, 8)[term, 0]) / t
        grown = np.expm1(exponent)
        factor = np.exp(exponent)
        slopes[:, size], slopes[:, -1] = -exponent, is_ok / (1 - q) - is_err / q
        gradients = factor[:, None] * slopes
        gradients[:, size] += grown
        jacobian[:-1], values[:-1], values[-1] = rows @ gradients, rows @ grown * t, least_t - t
        gain[size] = -(cost + 2 / t) / total
        residual, gap, unbalanced = values + slack, slack @ dual, gain - dual @ jacobian
        drift = np.abs(unbalanced) @ np.abs(np.append(a, (t, q)))
        if max(gap, values[:-1].max(), drift * 1e-2) < _TOLERANCE:
            break
        mass = dual[:-1] @ rows * factor
        system = (slopes.T * (mass / t)) @ slopes + (jacobian.T * (dual / slack)) @ jacobian
        system[-1, -1] += mass @ slopes[:, -1] ** 2
        # Far from the optimum t and q have little curvature. This damping vanishes at the optimum.
        system[size, size] += abs(unbalanced[size]) / t
        system[-1, -1] += abs(unbalanced[-1]) / q
        system[diagonal] *= 1 + 1e-14

        # Mehrotra's predictor, and then his corrector.
        aim = np.zeros(len(slack))
        for corrector in (False, True):
            _, step, failed = dposv(system, gain - ((aim + dual * residual) / slack) @ jacobian)
            d_slack = -residual - jacobian @ step
            d_dual = (aim - dual * d_slack) / slack - dual
            reach = max(
                1, -(d_slack / slack).min() / _TO_BOUNDARY, -(d_dual / dual).min() / _TO_BOUNDARY
            )
            if not corrector:
                shrink = (slack + d_slack / reach) @ (dual + d_dual / reach) / gap
                aim = max(shrink**2 * gap, _TOLERANCE / 10) / len(slack) - d_slack * d_dual / reach
        if failed:
            break
        d_t, d_q = step[size:]
        d_exponent = (step[:size] - a / t * d_t) / t
        reach = max(
            reach,
            -(d_exponent.min() + d_t / t) / 0.9,
            -d_q / q / 0.7,
            d_q / (1 - q) / 0.5,
            -d_t / t / 0.7,
        )
        new_t = t + d_t / reach
        a = new_t * (a / t + np.log1p(d_exponent / reach * t / new_t))
        t, q = new_t, q + d_q / reach
        slack, dual = slack + d_slack / reach, dual + d_dual / reach
    return a, float(t), float(q)
