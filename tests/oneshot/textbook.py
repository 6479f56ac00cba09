"""The programs as the definitions read, in CVXPY's complex variables: slow twins of ours."""

import math
import warnings

import cvxpy as cp
import numpy as np


def min_entropy(blocks, smoothing):
    d = blocks.shape[-1]
    cover, missing = cp.Variable((d, d), hermitian=True), cp.Variable()
    constraints, fidelity, weight = [], 0, 0
    for block in blocks:
        nearby, overlap = cp.Variable((d, d), hermitian=True), cp.Variable((d, d), complex=True)
        constraints += [cp.bmat([[block, overlap], [overlap.H, nearby]]) >> 0, cover >> nearby]
        fidelity += _trace(overlap)
        weight += _trace(nearby)
    deficit = max(0, 1 - np.trace(blocks.sum(axis=0)).real)
    constraints += [
        cp.square(missing) + weight <= 1,
        fidelity + math.sqrt(deficit) * missing >= math.sqrt(1 - smoothing**2),
    ]
    return -math.log2(_solve(cp.Minimize(_trace(cover)), constraints))


def collision_divergence(blocks, smoothing, sigma=None):
    """From the dual side: the most of 2 Tr H rho - 2 eta |H| - Tr H^2 sigma over H >= 0."""
    d = blocks.shape[-1]
    peak, cost = cp.Variable(), cp.Variable()
    constraints, mean, squares = [], 0, 0
    for block in blocks:
        test, square = (cp.Variable((d, d), hermitian=True) for _ in range(2))
        constraints += [test >> 0, peak * np.eye(d) >> test]
        constraints.append(cp.bmat([[square, test], [test, np.eye(d)]]) >> 0)
        mean += _trace(test @ block)
        squares += square
    constraints.append(
        cost * np.eye(d) >> squares if sigma is None else cost >= _trace(squares @ sigma)
    )
    return math.log2(_solve(cp.Maximize(2 * mean - 2 * smoothing * peak - cost), constraints))


def _trace(matrix):
    return cp.real(cp.trace(matrix))


def _solve(objective, constraints):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        return cp.Problem(objective, constraints).solve(solver="CLARABEL", max_threads=1)
