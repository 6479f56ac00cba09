import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from leftover.bounds import model_leak, sampling
from leftover.bounds.finite_key import best_tag_bits


def arrays(*values):
    return [np.array([value]) for value in values]


def sampled_errors(m, k):
    """The test errors of every error pattern under every subset, and each pattern's weight."""
    patterns = np.array(list(itertools.product((0, 1), repeat=m)))
    return patterns @ patterns[patterns.sum(axis=1) == k].T, patterns.sum(axis=1, keepdims=True)


@pytest.mark.parametrize(("m", "k"), [(7, 1), (9, 4), (10, 7), (11, 5)])
def test_the_sampling_bound_is_the_maximum_over_all_error_patterns(m, k):
    tested, weights = sampled_errors(m, k)
    for a, b in itertools.product(range(k), range(1, m - k + 1)):
        worst = ((tested <= a) & (weights - tested >= b)).mean(axis=1).max()
        bound = np.exp(sampling.log_sampling_failure(*arrays(m - k, k, a, b)))[0]
        assert bound == pytest.approx(worst, rel=1e-12)


@pytest.mark.parametrize("eps_pe", [0.31, 0.07, 0.011])
@pytest.mark.parametrize(("m", "k"), [(10, 5), (11, 4), (11, 7)])
def test_the_adaptive_bound_covers_every_error_pattern(m, k, eps_pe):
    tested, weights = sampled_errors(m, k)
    counts = np.arange(k + 1)
    bound = sampling.phase_error_bound(m - k, k, counts, np.full(k + 1, np.log(eps_pe)))

    def worst(b):
        return (weights - tested >= b[tested]).mean(axis=1).max()

    assert 0 < worst(bound) <= eps_pe
    # No count's bound can be lowered: that would break coverage.
    for count in counts:
        assert worst(np.minimum(bound, np.where(counts <= count, bound[count] - 1, m))) > eps_pe


@pytest.mark.parametrize("qber", [1e-5, 0.01, 0.11])
@pytest.mark.parametrize("abort", [0.2, 0.005, 1e-12])
def test_the_threshold_is_the_binomial_quantile(qber, abort):
    threshold = sampling.Threshold(qber, abort)
    k = np.array([1, 2, 50, 561, 6495, 10**6])
    a = threshold.max_errors(k)
    assert (binom.sf(a, k, qber) <= abort).all()
    assert (binom.sf(a - 1, k, qber) > abort).all()
    end = threshold.largest_test(k, a, 10**9)
    assert (threshold.max_errors(end) == a).all()
    assert (threshold.max_errors(end + 1) > a).all()


def test_the_analytic_bounds_are_the_printed_ones_and_looser():
    n, k, j = 93_505, 6495, 1076
    a = sampling.Threshold(0.01, 0.005, exact=False).max_errors(np.array([k]))[0]

    def chernoff(p):
        return math.exp(-k * (p * math.log(p / 0.01) + (1 - p) * math.log((1 - p) / 0.99)))

    assert chernoff((a + 1) / k) <= 0.005 < chernoff(a / k)
    assert a > 86
    serfling = sampling.log_serfling(*arrays(n, k, j))[0]
    assert serfling == pytest.approx(-2 * n * k**2 * (j / n) ** 2 / ((n + k) * (k + 1)))
    assert serfling > sampling.log_sampling_failure(*arrays(n, k, 86, 2329))[0]


def test_counts_stay_exact_where_products_overflow_64_bits():
    n, k, a = 6 * 10**11 + 1, 4 * 10**11 - 1, 10**11 + 7
    assert sampling.tolerated_errors(*arrays(n, k, a))[0] == math.ceil(Fraction(n * (a + 1), k))
    j = int(sampling.max_nu_steps(*arrays(n, k, a))[0])
    assert Fraction(j, n) < Fraction(1, 2) - Fraction(a + 1, k) <= Fraction(j + 1, n)


@pytest.mark.parametrize("candidates", [1, 3, 1024])
def test_the_closed_form_tag_is_the_best_of_all_lengths(candidates):
    for budget in np.geomspace(1e-100, 0.5, 157):
        usable = [t for t in range(1, 400) if candidates * 2.0**-t < budget]
        best = max(usable, key=lambda t: 2 * math.log2(budget - candidates * 2.0**-t) - t)
        assert best_tag_bits(np.array([budget]), candidates)[0] == best


def test_the_leak_model():
    assert model_leak([93_505, 1439], 0.01).tolist() == [10_522, 378]
    assert model_leak(1000, 0) == 0
