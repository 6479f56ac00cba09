"""At the edge of its range, a public formula is right or names the argument that it refuses."""

import math
from fractions import Fraction

import numpy as np
import pytest

import leftover
from leftover import bounds, oneshot

COIN = np.array([[[0.5]], [[0.5]]])


@pytest.mark.parametrize(
    "rate", [0, 1, 5e-324, 1e-250, 1 - 2**-53, np.float32(0.1), Fraction(1, 3)]
)
def test_binomial_tails_at_any_rate(rate):
    p = Fraction(float(rate))
    for count in range(-2, 12):
        terms = range(max(count + 1, 0), 11)
        exact = Fraction(sum(math.comb(10, i) * p**i * (1 - p) ** (10 - i) for i in terms))
        wanted = math.log(exact.numerator) - math.log(exact.denominator) if exact else -math.inf
        assert bounds.log_binomial_above(10, rate, count) == pytest.approx(wanted, abs=1e-10)


def test_a_modelled_leak_is_never_negative():
    assert bounds.model_leak(10, 0.01, failure=0.999) == 0
    assert bounds.model_leak(1000, 5e-324) == 1


def test_states_in_single_precision():
    assert oneshot.secrecy_distance(COIN.astype(np.float32), 1) == 0.25


def test_the_least_smoothing_changes_nothing():
    assert oneshot.collision_divergence(COIN, 5e-324, sigma=[[1]]) == -1


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: bounds.log_binomial_above(np.array([2**53 + 1]), 0.5, 3), "`trials`"),
        (lambda: bounds.log_hypergeometric_at_most(np.array([2**60]), 1, 1, 0), "`population`"),
        (lambda: bounds.hashing_distance(1, 9, lemma=np.array([1, 2])), "`lemma`"),
        (lambda: bounds.binary_entropy(np.array([0.1 + 1j])), "`rate`"),
        (lambda: bounds.model_leak("1000", 0.01), "`length`"),
        (lambda: bounds.model_leak(9, 0.01, xi=np.ma.masked_equal([1, 2], 2)), "`xi`"),
        (lambda: bounds.kappa(1), "`smoothing`"),
        (lambda: oneshot.fidelity(COIN, math.nan), "`other`"),
        (lambda: oneshot.hermitian_approximation(COIN, COIN[0]), "`nearby`"),
        (lambda: oneshot.fidelity(np.ma.masked_equal(COIN, 0.5), COIN), "`state`"),
        (lambda: oneshot.extractable_length(0 * COIN, 0.1), "`blocks`"),
        (lambda: oneshot.classical_collision_divergence([0, 0], 1), "`p`"),
        (lambda: oneshot.classical_collision_divergence([0.5, 0.5], 5e-324), "`q`"),
        (lambda: leftover.check("a\0b"), "path of a certificate"),
        (lambda: leftover.check("a" * 5000), "cannot read"),
    ],
)
def test_a_refusal_names_the_argument(call, named):
    with pytest.raises(leftover.InputError, match=named):
        call()
