"""The measured smooth collision divergence, from its operator form.

2^D is the least squared Bures norm of R = rho - P over P >= 0 with Tr P <= eta.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from leftover.oneshot.classical import least_collisions
from leftover.oneshot.distances import bures_weights
from leftover.oneshot.inputs import as_blocks, as_fraction_of, as_reference
from leftover.oneshot.matrices import (
    ZERO,
    Array,
    dagger,
    distinct_blocks,
    hermitian_part,
    power,
    spectrum,
    top_eigenvalue,
    total_trace,
    traces,
)
from leftover.oneshot.solver import ACCURACY, Estimate, Program, assembled, certified, placed

# Too little to change any state that is accepted, and little enough to overflow the witness.
_NEGLIGIBLE_ETA = 1e-200


@dataclass(frozen=True)
class Collisions(Estimate):
    """Bounds on 2^D at the best sigma."""

    mean: float
    peak: float

    def floor(self, smoothing: float) -> float:
        """What the dual witness proves at any smoothing."""
        return _floor(self.mean, self.peak, smoothing)


def collision_divergence(
    blocks: ArrayLike, smoothing: float = 0.0, *, sigma: ArrayLike | None = None
) -> float:
    """The measured smooth collision divergence D2(rho_XE || 1_X (x) sigma).

    Args:
        blocks: Eve's operator for each x, in an array of shape (|X|, d, d).
        smoothing: A trace distance here, the paper's eta: at least 0 and below the state's trace.
        sigma: A positive matrix of shape (d, d). Without it, the result is the minimum over
            normalised states.

    Returns:
        The divergence in bits. It errs high, by at most 1e-6 bits. It is infinite if the state
        has more weight than `smoothing` on the kernel of `sigma`.

    Raises:
        InputError: If `blocks` is not a state or is too large, or another argument does not fit.
        NumericalError: If the solver's answer cannot be verified.
        ImportError: Without the extra `sdp`.

    Example:
        >>> uniform = np.full((4, 1, 1), 1 / 4)
        >>> round(leftover.oneshot.collision_divergence(uniform, smoothing=0.5), 4)
        -4.0
    """
    state = as_blocks(blocks)
    if sigma is None:
        return math.log2(solve_collisions(state, smoothing).upper)
    return math.log2(_given_sigma(state, _as_eta(state, smoothing), as_reference(sigma, state)))


def solve_collisions(state: Array, smoothing: float, accuracy: float = ACCURACY) -> Collisions:
    eta = _as_eta(state, smoothing)
    guess = (total_trace(state) - eta) ** 2 / len(state)
    return certified(partial(_attempt_best_sigma, state, eta), guess, accuracy)


def _as_eta(state: Array, smoothing: float) -> float:
    return as_fraction_of("smoothing", smoothing, min(total_trace(state), 1.0), "the trace")


def _floor(mean: float, peak: float, eta: float) -> float:
    return max(0.0, mean - eta * peak) ** 2


def _attempt_best_sigma(
    state: Array, eta: float, scale: float, settings: dict[str, Any]
) -> Collisions:
    """The squared norm of R is the least Tr T with [[sigma, Z], [Z*, T]] >= 0 and Re Z = R."""
    blocks, _, counts = distinct_blocks(state)
    program = Program(blocks, settings)
    cp, d = program.cp, blocks.shape[-1]
    hermitian, skew = program.hermitian_basis(d), program.skew_basis(d)
    reference = cp.Variable(len(hermitian))
    cuts, costs = ([cp.Variable(len(hermitian)) for _ in blocks] for _ in range(2))
    # P = eta (rho / Tr rho + step * cut), so that R is never a small difference of large terms.
    total = total_trace(state)
    share, step = counts[:, None, None] * blocks / total, 1 - eta / total
    norms = []
    for block, even, count, cut, cost in zip(blocks, share, counts, cuts, costs, strict=True):
        unit = math.sqrt(scale / count)
        program.require_positive(even, (cut, step * hermitian))
        norms.append(
            program.require_positive(
                placed(step * block / unit, 2 * d, 0, d),
                (cut, placed(-eta * step / count / unit * hermitian, 2 * d, 0, d)),
                (cp.Variable(max(len(skew), 1)), placed(skew, 2 * d, 0, d)),
                (reference, placed(hermitian, 2 * d, 0, 0)),
                (cost, placed(hermitian, 2 * d, d, d)),
            )
        )
    trace = traces(hermitian)
    program.constraints += [trace @ reference == 1, cp.sum(cp.vstack(cuts) @ trace) <= 0]
    program.minimise(cp.sum(cp.vstack(costs) @ trace))

    # A point that is feasible whatever the solver returned. Its sigma has full rank.
    repeats = counts[:, None, None]
    removed = power(share + step * assembled(cuts, hermitian), 1)
    kept = blocks - eta * removed / max(1.0, total_trace(removed)) / repeats
    values, vectors = spectrum(assembled([reference], hermitian)[0])
    values = np.maximum(values, 1e-9)
    weights = bures_weights(values / values.sum())
    upper = float((repeats * weights * np.abs(dagger(vectors) @ kept @ vectors) ** 2).sum())

    # For any H >= 0 with sum H_x^2 <= 1, the norm of R is at least Tr H rho - eta |H|.
    tests = power(-hermitian_part(program.multipliers(norms)[:, :d, d:]) / np.sqrt(repeats), 1)
    tests /= math.sqrt(top_eigenvalue((repeats * tests @ tests).sum(axis=0))) or math.inf
    mean, peak = total_trace(repeats * tests @ blocks), top_eigenvalue(tests)
    return Collisions(upper, _floor(mean, peak, eta), mean, peak)


def _given_sigma(state: Array, eta: float, sigma: Array) -> float:
    values, vectors = spectrum(sigma)
    blocks, _, counts = distinct_blocks(state)
    # Equal blocks merge into one outcome, whose reference is as many times larger.
    blocks = counts[:, None, None] * (dagger(vectors) @ blocks @ vectors)
    nullity, trace = int((values == 0).sum()), total_trace(state)
    outside = total_trace(blocks[:, :nullity, :nullity])
    if outside <= ZERO * trace:
        blocks, values, outside = blocks[:, nullity:, nullity:], values[nullity:], 0.0
    if outside > eta * (1 + ZERO):
        return math.inf
    if outside >= eta * (1 - ZERO) or eta < _NEGLIGIBLE_ETA:
        return float((bures_weights(values) * np.abs(blocks) ** 2 / counts[:, None, None]).sum())
    diagonal = np.einsum("xii->xi", blocks).real.clip(0)
    guess = least_collisions(diagonal.ravel(), np.outer(counts, values).ravel(), eta)
    return certified(partial(_attempt_given_sigma, blocks, counts, values, eta), guess).upper


def _attempt_given_sigma(
    blocks: Array, counts: Array, values: Array, eta: float, scale: float, settings: dict[str, Any]
) -> Estimate:
    """In sigma's eigenbasis, kernel first. P must equal rho on the kernel.

    So P = G Q G, where Q is 1 on the kernel and G holds the roots of rho there and of the spare
    budget elsewhere. That keeps the program strictly feasible.
    """
    program = Program(blocks, settings)
    cp, d, nullity = program.cp, len(values), int((values == 0).sum())
    outside = blocks[:, :nullity, :nullity]
    frames = placed(power(outside, 0.5), d, 0, 0) + np.diag(
        math.sqrt(eta - total_trace(outside)) * (values > 0)
    )
    weights = bures_weights(values) / counts[:, None, None]

    basis = program.hermitian_basis(d)
    basis = basis[~basis[:, :nullity, :nullity].any(axis=(1, 2))]
    kernel = np.diag(values == 0).astype(float)
    cuts = [cp.Variable(len(basis)) for _ in blocks]
    positive = [program.require_positive(kernel, (cut, basis)) for cut in cuts]
    program.constraints.append(cp.sum(cp.vstack(cuts) @ traces(basis)) <= 1)
    residuals = []
    for block, frame, weight, cut in zip(blocks, frames, weights, cuts, strict=True):
        weighted = basis.conj() * np.sqrt(weight / scale)
        slope = np.einsum("kij,lij->kl", weighted, frame @ basis @ frame).real
        residuals.append(np.einsum("kij,ij->k", weighted, block).real - slope @ cut)
    program.minimise(cp.norm(cp.hstack(residuals)))

    # A point that is feasible whatever the solver returned.
    removed = power(kernel + assembled(cuts, basis), 1)
    spent = max(1.0, total_trace(removed[:, nullity:, nullity:]))
    repair = placed(power(removed[:, :nullity, :nullity], -0.5), d, 0, 0)
    repair = frames @ (repair + np.diag(values > 0) / math.sqrt(spent))
    kept = blocks - repair @ removed @ dagger(repair)
    upper = float((weights * np.abs(kept) ** 2).sum())

    # By definition, any measurement gives a lower bound. Both of these bases tend to the best.
    inverses = power(frames, -1)
    lower, roots = 0.0, power(blocks, 0.5)
    for observable in (weights * kept, inverses @ program.multipliers(positive) @ inverses):
        outcomes = np.linalg.eigh(observable)[1]
        p = (np.abs(roots @ outcomes) ** 2).sum(axis=1)
        q = counts[:, None] * (values @ np.abs(outcomes) ** 2)
        lower = max(lower, least_collisions(p.ravel(), q.ravel(), eta))
    return Estimate(upper, lower)
