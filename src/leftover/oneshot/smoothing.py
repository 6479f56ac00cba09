"""The smooth conditional min-entropy, as a semidefinite program in purifications.

Write rho_x = A_x A_x*, and let the unit vector a list the A_x and sqrt(1 - Tr rho). By Uhlmann's
theorem, the states worth trying are B_x B_x* for b = sqrt(1 - eps^2) a + eps delta, with delta
orthogonal to a and no longer than 1. Then 2^-Hmin is the least Tr S with S >= B_x B_x* for all x.
Unlike a constraint on the fidelity, this stays well conditioned however small eps is.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from leftover.oneshot.inputs import as_blocks, as_fraction_of
from leftover.oneshot.matrices import (
    Array,
    dagger,
    distinct_blocks,
    missing_amplitude,
    spectrum,
    top_eigenvalue,
    total_trace,
    traces,
)
from leftover.oneshot.solver import ACCURACY, Estimate, Program, assembled, certified, placed


@dataclass(frozen=True)
class Guessing(Estimate):
    """Bounds on 2^-Hmin, with nearby <= upper * sigma."""

    nearby: Array
    sigma: Array
    along: float
    across: float

    def floor(self, smoothing: float) -> float:
        """What the dual witness proves at any smoothing."""
        return _floor(self.along, self.across, smoothing)


def min_entropy(blocks: ArrayLike, smoothing: float = 0.0) -> float:
    """The smooth conditional min-entropy Hmin(X|E).

    Args:
        blocks: Eve's operator for each x, in an array of shape (|X|, d, d).
        smoothing: A purified distance, at least 0 and below the root of the state's trace.

    Returns:
        The entropy in bits. It errs low, by at most 1e-6 bits.

    Raises:
        InputError: If `blocks` is not a state or is too large, or `smoothing` is out of range.
        NumericalError: If the solver's answer cannot be verified.
        ImportError: Without the extra `sdp`.

    Example:
        >>> blocks = np.array([[[1, 0], [0, 0]], [[0.5, 0.5], [0.5, 0.5]]]) / 2
        >>> round(leftover.oneshot.min_entropy(blocks, smoothing=0.1), 3)
        0.366
    """
    return 0.0 - math.log2(solve_guessing(as_blocks(blocks), smoothing).upper)


def smoothed_state(blocks: ArrayLike, smoothing: float = 0.0) -> tuple[Array, Array]:
    """The states that attain `min_entropy`.

    Args:
        blocks: Eve's operator for each x, in an array of shape (|X|, d, d).
        smoothing: A purified distance, at least 0 and below the root of the state's trace.

    Returns:
        The blocks within `smoothing` of `blocks`, and the normalised state sigma_E.

    Raises:
        InputError: If `blocks` is not a state or is too large, or `smoothing` is out of range.
        NumericalError: If the solver's answer cannot be verified.
        ImportError: Without the extra `sdp`.

    Example:
        >>> nearby, sigma = leftover.oneshot.smoothed_state([[[0.5]], [[0.5]]], smoothing=0.6)
        >>> nearby.ravel().round(3).tolist(), sigma.round(3).tolist()
        ([0.32, 0.32], [[1.0]])
    """
    solution = solve_guessing(as_blocks(blocks), smoothing)
    return solution.nearby, solution.sigma


def solve_guessing(state: Array, smoothing: float, accuracy: float = ACCURACY) -> Guessing:
    trace = min(total_trace(state), 1.0)
    eps = as_fraction_of("smoothing", smoothing, math.sqrt(trace), "the root of the trace")
    # The least trace within reach, shared out between an even and the most uneven distribution.
    least = ((trace - eps**2) / (math.sqrt(trace * (1 - eps**2)) + eps * (1 - trace) ** 0.5)) ** 2
    guess = least * math.sqrt(traces(state).max() / trace / len(state))
    return certified(partial(_attempt, state, eps), guess, accuracy)


def _attempt(state: Array, eps: float, scale: float, settings: dict[str, Any]) -> Guessing:
    blocks, index, counts = distinct_blocks(state)
    program = Program(blocks, settings)
    cp = program.cp
    values, vectors = spectrum(blocks)
    d, rank = blocks.shape[-1], int(np.count_nonzero(values, axis=1).max())
    factors = (vectors * np.sqrt(values)[:, None, :])[:, :, -rank:]
    repeats = np.sqrt(counts)[:, None, None]
    a = np.append(repeats * factors, missing_amplitude(state))
    a /= np.linalg.norm(a)
    g = math.sqrt((1 - eps) * (1 + eps))

    hermitian, general = program.hermitian_basis(d), program.general_basis(d, rank)
    cover, spare = cp.Variable(len(hermitian)), cp.Variable(1)
    moves = [cp.Variable(len(general)) for _ in blocks]
    size, unit = d + rank, math.sqrt(scale)
    covers = [
        program.require_positive(
            placed(g / unit * factor, size, 0, d) + placed(np.eye(rank), size, d, d),
            (cover, placed(hermitian, size, 0, 0)),
            (move, placed(eps / unit / repeat * general, size, 0, d)),
        )
        for factor, repeat, move in zip(factors, repeats, moves, strict=True)
    ]
    coordinates = np.einsum("kij,xij->xk", general.conj(), repeats * factors).real
    step = cp.hstack([*moves, spare])
    program.constraints += [cp.norm(step) <= 1, np.append(coordinates, a[-1].real) @ step == 0]
    program.minimise(traces(hermitian) @ cover)

    # A point that is feasible whatever the solver returned.
    delta = np.append(assembled(moves, general), spare.value)
    delta -= np.vdot(a, delta).real * a
    delta /= max(1.0, float(np.linalg.norm(delta)))
    moved = (g * a + eps * delta)[:-1].reshape(factors.shape) / repeats
    nearby = moved @ dagger(moved)
    sigma = scale * assembled([cover], hermitian)[0]
    sigma += top_eigenvalue(nearby - sigma) * np.eye(d)
    upper = total_trace(sigma)

    # Positive [[M_x, -C_x], [-C_x*, N_x]] give |sum M_x| Tr S sum Tr N_x >= <c, b>^2.
    duals = program.multipliers(covers)
    norm = top_eigenvalue(duals[:, :d, :d].sum(axis=0)) * total_trace(duals[:, d:, d:])
    c = np.append(-duals[:, :d, d:] / repeats, 0) / (math.sqrt(norm) or math.inf)
    along = float(np.vdot(a, c).real)
    across = float(np.linalg.norm(c - along * a))
    return Guessing(upper, _floor(along, across, eps), nearby[index], sigma / upper, along, across)


def _floor(along: float, across: float, eps: float) -> float:
    return max(0.0, math.sqrt((1 - eps) * (1 + eps)) * along - eps * across) ** 2
