import math

import numpy as np
import pytest
import scipy.linalg
from pytest import approx

from leftover.oneshot import bures_norm, fidelity, hermitian_approximation, purified_distance
from tests.oneshot.states import probed_qubit, random_blocks, random_unitary, trace_of


@pytest.mark.parametrize("traces", [(1, 1), (1, 0.4), (0.7, 0.2)])
def test_fidelity_matches_its_definition(traces):
    pair = [random_blocks(seed, 3, 3, trace=trace) for seed, trace in enumerate(traces)]
    full = [scipy.linalg.block_diag(*blocks) for blocks in pair]
    roots = [scipy.linalg.sqrtm(state).astype(complex) for state in full]
    overlap = np.linalg.norm(roots[0] @ roots[1], "nuc")
    expected = overlap + math.sqrt((1 - traces[0]) * (1 - traces[1]))
    assert fidelity(*pair) == approx(expected, abs=1e-12)
    assert fidelity(*full) == approx(expected, abs=1e-12)
    assert purified_distance(*pair) == approx(math.sqrt(1 - expected**2), abs=1e-12)


@pytest.mark.parametrize("angle", [0, 1e-10, 0.3, math.pi / 2])
def test_pure_states_are_a_sine_apart(angle):
    vectors = random_unitary(0, 2) @ [[1, math.cos(angle)], [0, math.sin(angle)]]
    pair = [np.outer(vector, vector.conj()) for vector in vectors.T]
    assert purified_distance(*pair) == approx(math.sin(angle), abs=1e-14)


def test_the_zero_state_is_the_root_of_the_trace_away():
    assert purified_distance(np.eye(2) / 8, np.zeros((2, 2))) == approx(0.5)


def test_bures_norm_solves_the_lyapunov_equation():
    operators = random_blocks(0, 3, 4) - random_blocks(1, 3, 4)
    sigma = random_blocks(2, 1, 4, trace=3)[0]
    squares = [np.trace(r @ scipy.linalg.solve_sylvester(sigma, sigma, 2 * r)) for r in operators]
    assert bures_norm(operators[0], sigma) ** 2 == approx(squares[0].real)
    assert bures_norm(operators, sigma) ** 2 == approx(sum(squares).real)


def test_bures_norm_of_a_singular_reference_is_the_limit():
    u = random_unitary(0, 3)
    sigma, coherent, outside = (
        u @ np.array(matrix) @ u.conj().T
        for matrix in (np.diag([1, 0, 0]), [[3, 2, 0], [2, 0, 0], [0, 0, 0]], np.diag([1, 0, 1e-9]))
    )
    assert bures_norm(coherent, sigma) == approx(5)
    assert bures_norm(coherent, sigma + 1e-9 * np.eye(3)) == approx(5)
    assert bures_norm(outside, sigma) == math.inf
    assert bures_norm(0 * sigma, 0 * sigma) == 0


@pytest.mark.parametrize("seed", range(60))
def test_approximation_lemma(seed):
    rng = np.random.default_rng(seed)
    traces, ranks = rng.choice([1, 1, 0.9, 0.3, 0.01], 2), rng.integers(1, 4, 2)
    state = random_blocks(seed, 2, 3, trace=traces[0], rank=ranks[0])
    other = random_blocks(seed + 100, 2, 3, trace=traces[1], rank=ranks[1])
    nearby = other + rng.choice([0, 0.5, 0.999]) * (state - other)
    sigma = nearby.sum(axis=0) / trace_of(nearby)
    inverse = np.linalg.pinv(sigma, rcond=1e-12, hermitian=True)
    factor = np.linalg.eigvals(inverse @ nearby).real.max()

    r, g = hermitian_approximation(state, nearby), fidelity(state, nearby)
    assert np.linalg.eigvalsh(state - r).min() >= -1e-13
    assert trace_of(state - r) <= 1 - g**2 + 1e-13
    assert bures_norm(r, sigma) ** 2 <= factor * g**2 * (4 - 3 * g**2) * (1 + 1e-9)


@pytest.mark.parametrize("qber", [0.01, 1 / 3, 0.6])
def test_neither_inequality_of_the_lemma_can_be_tightened(qber):
    state, nearby = 2 * probed_qubit(qber)[0], np.diag([1, 0])
    r = hermitian_approximation(state, nearby)
    assert np.linalg.eigvalsh(r)[0] < 0
    assert trace_of(state - r) == approx(qber)
    assert bures_norm(r, nearby) ** 2 == approx((1 - qber) * (1 + 3 * qber))
