import math

import numpy as np
import pytest
from pytest import approx

from leftover.oneshot import (
    bures_norm,
    classical_collision_divergence,
    collision_divergence,
    min_entropy,
    purified_distance,
    smoothed_state,
)
from tests.oneshot import textbook
from tests.oneshot.states import classical, probed_qubit, random_blocks, random_unitary, trace_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TABLE = np.array([[0.3, 0.02, 0.0], [0.1, 0.2, 0.03], [0.05, 0.1, 0.0], [0.05, 0.1, 0.0]])


def assert_errs_low(found, truth):
    assert -1e-12 <= truth - found <= 1e-6


@pytest.mark.parametrize(("trace", "rank"), [(1, 3), (1, 1), (0.4, 2), (1e-20, 3)])
def test_helstrom(trace, rank):
    blocks = random_blocks(0, 2, 3, trace=trace, rank=rank)
    guess = (trace + np.linalg.norm(blocks[0] - blocks[1], "nuc")) / 2
    assert_errs_low(min_entropy(blocks), -math.log2(guess))


def test_classical_side_information_in_any_basis():
    for basis in (None, random_unitary(0, 3)):
        assert_errs_low(min_entropy(classical(TABLE, basis)), -math.log2(TABLE.max(axis=0).sum()))
        collisions = np.linalg.norm(TABLE, axis=0).sum() ** 2
        assert_errs_low(-collision_divergence(classical(TABLE, basis)), -math.log2(collisions))


@pytest.mark.parametrize("trace", [1, 0.5])
@pytest.mark.parametrize("smoothing", [0, 1e-12, 1e-5, 0.7])
def test_uniform_product_states(trace, smoothing):
    blocks = np.repeat(random_blocks(0, 1, 2, trace=trace), 8, axis=0) / 8
    least = math.sin(math.asin(math.sqrt(trace)) - math.asin(smoothing)) ** 2
    assert_errs_low(min_entropy(blocks, smoothing), 3 - math.log2(least))
    eta = smoothing**2
    assert_errs_low(-collision_divergence(blocks, eta), 3 - 2 * math.log2(trace - eta))


def test_an_independent_eve_changes_nothing():
    alone = classical([[0.6], [0.3], [0.1]])
    product = alone * random_blocks(0, 1, 3)
    assert min_entropy(product, 0.2) == approx(min_entropy(alone, 0.2), abs=1e-6)
    expected = classical_collision_divergence([0.6, 0.3, 0.1], 1, 0.2)
    assert_errs_low(-collision_divergence(product, 0.2), -expected)


def test_min_entropy_adds_over_independent_states():
    first, second = random_blocks(0, 2, 2), random_blocks(1, 3, 2, trace=0.8)
    both = [np.kron(a, b) for a in first for b in second]
    assert min_entropy(both) == approx(min_entropy(first) + min_entropy(second), abs=2e-6)


@pytest.mark.parametrize("smoothing", [1e-6, 1e-3, 0.1])
def test_smoothing_turns_a_probe_back(smoothing):
    angle = math.asin(math.sqrt(0.05)) - math.asin(smoothing)
    # Shrinking the state as well gains only at second order.
    gain = min_entropy(probed_qubit(0.05), smoothing) - (1 - math.log2(1 + math.sin(2 * angle)))
    assert -1e-7 <= gain <= 2 * smoothing**2 + 1e-12


@pytest.mark.parametrize(("trace", "real"), [(1, True), (0.6, False)])
def test_programs_match_their_textbook_twins(trace, real):
    blocks = random_blocks(1, 3, 2, real=real, skew=1)[[0, 1, 2, 2]]
    blocks *= trace / trace_of(blocks)
    sigma = random_blocks(2, 1, 2)[0]
    assert min_entropy(blocks, 0.2) == approx(textbook.min_entropy(blocks, 0.2), abs=1e-5)
    for reference in (None, sigma):
        expected = textbook.collision_divergence(blocks, 0.1, reference)
        assert collision_divergence(blocks, 0.1, sigma=reference) == approx(expected, abs=1e-5)


@pytest.mark.parametrize("trace", [1, 0.3])
def test_the_smoothed_state_attains_the_entropy(trace):
    blocks = random_blocks(3, 3, 3, trace=trace, rank=2)
    nearby, sigma = smoothed_state(blocks, 0.25)
    assert purified_distance(blocks, nearby) <= 0.25 + 1e-12
    assert trace_of(sigma) == approx(1)
    assert np.linalg.eigvalsh(2 ** -min_entropy(blocks, 0.25) * sigma - nearby).min() >= -1e-14


@pytest.mark.parametrize(
    ("smoothing", "collisions"),
    [(0.05, math.inf), (0.1, 1.62), (0.2, 1.18), (0.55, 0.27)],
)
def test_classical_smoothing_caps_the_largest_ratios(smoothing, collisions):
    found = classical_collision_divergence([0.6, 0.3, 0.1, 0], [0.25, 0.5, 0, 0.25], smoothing)
    assert 2**found == approx(collisions)


@pytest.mark.parametrize("q", [[0.5, 0.3, 0.2], [0.5, 0.5, 0], [2, 1e-6, 1e-3], [0, 0, 0]])
@pytest.mark.parametrize("smoothing", [0, 0.02, 0.04, 0.5])
def test_commuting_states_give_the_classical_divergence(q, smoothing):
    basis = random_unitary(1, 3)
    found = collision_divergence(classical(TABLE, basis), smoothing, sigma=classical([q], basis)[0])
    assert found == approx(classical_collision_divergence(TABLE, q, smoothing), abs=1e-6)


def test_no_smoothing_gives_the_bures_norm():
    blocks, sigma = random_blocks(0, 3, 3), random_blocks(1, 1, 3)[0]
    assert 2 ** collision_divergence(blocks, sigma=sigma) == approx(bures_norm(blocks, sigma) ** 2)


def test_a_singular_reference_that_does_not_commute():
    blocks, sigma = probed_qubit(0.1), np.diag([1, 0])
    assert collision_divergence(blocks, 0.09, sigma=sigma) == math.inf
    assert 2 ** collision_divergence(blocks, 0.1, sigma=sigma) == approx(0.9 * 1.3 / 2)
    # The spare 0.1 comes off the first diagonal entries, and sqrt(0.1 * 0.1) off the others.
    assert 2 ** collision_divergence(blocks, 0.2, sigma=sigma) == approx((0.64 + 0.16) / 2)


@pytest.mark.parametrize("seed", range(2))
def test_no_measurement_exceeds_the_divergence(seed):
    blocks, sigma = random_blocks(seed, 2, 2, trace=0.9), random_blocks(9, 1, 2)[0] + np.eye(2) / 2
    sigma /= 2
    divergence = collision_divergence(blocks, 0.1, sigma=sigma)
    measured = []
    for choice in range(200):
        bases = np.array([random_unitary([choice, x], 2) for x in range(2)])
        p, q = (
            np.einsum("xik,xij,xjk->xk", bases.conj(), operators, bases).real
            for operators in (blocks, np.array([sigma, sigma]))
        )
        measured.append(classical_collision_divergence(p, q, 0.1))
    assert divergence - 0.1 < max(measured) <= divergence
    assert collision_divergence(blocks, 0.1) <= divergence
