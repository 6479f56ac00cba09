"""Theorem 1, as `leftover.bounds` codes it, against exact distances."""

import itertools
import math
from functools import cache, partial
from types import SimpleNamespace

import numpy as np
import pytest

from leftover.bounds.lemmas import converse_distance, hashing_distance, hashing_key_bits, kappa
from leftover.oneshot import (
    classical_collision_divergence,
    collision_divergence,
    extractable_length,
    min_entropy,
    secrecy_distance,
)
from tests.oneshot.states import (
    classical,
    collision_probabilities,
    probed_qubit,
    random_blocks,
    toeplitz_family,
)

SOLVER = 2e-6
"""Two solves' worth of error, in bits."""

SPIKED = classical([[0.3 + 0.7 / 64]] + [[0.7 / 64]] * 63)


def solved(blocks, eps):
    entropy, divergence = min_entropy(blocks, eps), collision_divergence(blocks, eps**2)
    return SimpleNamespace(blocks=blocks, eps=eps, entropy=entropy, divergence=divergence)


@cache
def random_case(seed):
    rng = np.random.default_rng(seed)
    trace = [1, 0.7, 1, 0.05][seed % 4]
    d, rank, skew = rng.integers(1, 4), rng.integers(1, 3), rng.choice([0, 1, 3])
    blocks = random_blocks(seed, 8, d, trace=trace, rank=rank, skew=skew, real=d == 3)
    return solved(blocks, [0, 1e-3, 0.05, 0.2, 0.4, 0.7, 0.9][seed % 7] * math.sqrt(trace))


@pytest.fixture(params=range(14))
def case(request):
    return random_case(request.param)


def check_comparison(case, coefficient=kappa):
    assert case.divergence <= math.log2(coefficient(case.eps)) - case.entropy + SOLVER


def check_chain(case, key_bits, family=None, bound=hashing_distance):
    exact = secrecy_distance(case.blocks, key_bits, family=family)
    measured = min(1, case.eps**2 + bound(key_bits, -case.divergence, 0))
    theorem = bound(key_bits, case.entropy - SOLVER, case.eps)
    assert exact <= min(measured, theorem) + 1e-12, "the exact distance exceeds a bound"
    assert measured <= theorem


def test_comparison_with_smooth_min_entropy(case):
    check_comparison(case)


def test_toeplitz_hashing(case):
    for key_bits in (1, 2, 3):
        check_chain(case, key_bits)
        old = hashing_distance(key_bits, case.entropy, case.eps, lemma="old")
        assert hashing_distance(key_bits, case.entropy, case.eps) <= old


@pytest.mark.parametrize("key_bits", [1, 2])
def test_a_family_that_is_2_universal_only(case, key_bits):
    """[T | I]: inputs that differ only under the identity never collide."""
    x = np.arange(8)
    family = toeplitz_family(3 - key_bits, key_bits)[:, x >> key_bits] ^ (x % 2**key_bits)
    assert set(collision_probabilities(family)) == {0, 2.0**-key_bits}
    check_chain(case, key_bits, family, partial(hashing_distance, family="2-universal"))


def test_an_almost_2_universal_family(case):
    family = toeplitz_family(3, 1)[[*range(8), *range(8), 0]]
    mu = 2 * collision_probabilities(family).max() - 1
    assert mu > 0
    check_chain(
        case, 1, family, partial(hashing_distance, family="2-universal", mu=mu, input_bits=3)
    )


def test_a_family_of_constant_collision_probability(case):
    family = toeplitz_family(3, 1)[1:]
    (probability,) = set(collision_probabilities(family))
    bound = partial(hashing_distance, family="constant-collision", mu=2 * probability - 1)
    check_chain(case, 1, family, bound)


@pytest.mark.parametrize(("trace", "lengths"), [(1, (2, 3, 4)), (0.3, (5, 7))])
def test_no_function_beats_the_converse(trace, lengths):
    blocks = random_blocks(0, 4, 2, trace=trace, skew=1)
    functions = list(itertools.product(range(4), repeat=3))
    radii = math.sqrt(trace) * np.array([0.3, 0.6, 0.8])
    entropies = {eps: min_entropy(blocks, eps) + SOLVER for eps in radii}
    for key_bits in lengths:
        best = min(secrecy_distance(blocks, key_bits, family=[[0, *f]]) for f in functions)
        floors = [converse_distance(key_bits, h, eps) for eps, h in entropies.items()]
        assert best / 10 < max(floors) <= best


def test_a_hundredth_of_a_bit_too_many_is_caught():
    case = solved(classical([[1], [0]]), 0)
    check_chain(case, 1)
    with pytest.raises(AssertionError, match="exact distance"):
        check_chain(case, 1, bound=lambda bits, h, eps: hashing_distance(bits, h + 0.01, eps))


def test_a_smaller_smoothing_cost_is_caught():
    case = solved(SPIKED, 0.45)
    check_chain(case, 1)
    with pytest.raises(AssertionError, match="exact distance"):
        check_chain(
            case, 1, bound=lambda bits, h, eps: hashing_distance(bits, h, eps) - eps**2 * 0.8
        )


def test_a_smaller_kappa_is_caught():
    case = solved(probed_qubit(0.01), 0.1)
    check_comparison(case)
    with pytest.raises(AssertionError):
        check_comparison(case, lambda eps: kappa(eps) ** 0.5)


def test_a_family_that_is_not_universal_is_caught():
    with pytest.raises(AssertionError, match="exact distance"):
        check_chain(random_case(0), 1, family=[[0] * 8])


@pytest.mark.parametrize(("seed", "trace", "eps_sec"), [(0, 1, 0.3), (2, 0.5, 0.3)])
def test_the_bracket_is_ordered_and_achieved(seed, trace, eps_sec):
    blocks = np.repeat(random_blocks(seed, 4, 2, trace=trace, skew=1), 8, axis=0) / 8
    lengths = extractable_length(blocks, eps_sec)
    assert 0 < lengths.old <= lengths.new <= lengths.measured <= lengths.converse
    assert secrecy_distance(blocks, lengths.measured) <= eps_sec


@pytest.mark.parametrize("eps_sec", [1e-10, 0.03, 0.2])
def test_the_bracket_finds_the_best_smoothing(eps_sec):
    """One likely value among equals: the best smoothing lowers it and raises the others."""
    p = np.array([0.02] + [0.98 / 1023] * 1023)
    tops = np.linspace(1 / 1024, 0.02, 200)
    radii = math.asin(math.sqrt(0.02)) - np.arcsin(np.sqrt(tops.clip(max=0.02)))
    smoothed = list(zip(-np.log2(tops), np.sin(radii).clip(0), strict=True))
    lengths = extractable_length(classical(p[:, None]), eps_sec)
    for lemma, length in (("old", lengths.old), ("new", lengths.new)):
        assert length == max(hashing_key_bits(h, eps_sec, e, lemma=lemma) for h, e in smoothed)
    assert lengths.measured == max(
        hashing_key_bits(-classical_collision_divergence(p, 1, eta), eps_sec - eta)
        for eta in eps_sec * np.arange(50) / 50
    )
    assert lengths.converse == {1e-10: 5, 0.03: 10, 0.2: 10}[eps_sec]
