import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import rel_entr
from scipy.stats import binom

import leftover
from leftover import InputError, bounds
from leftover.analyses import reat
from leftover.analyses.leaks import Leak, paper_xi
from leftover.studies.printed import TABLE_1


def textbook_length(m, qber, g, alpha, eps_tot=1e-10, eps_com=0.01, overlap=0.5):
    """The formula of docs/paper.md, one point at a time."""
    e, beta = eps_com / 6, alpha / (2 * alpha - 1)
    n_lo, n_eff = binom.ppf(e, m, 1 - g), binom.isf(e, m, 1 - g)
    q = (1 + (binom.isf(e, m, g * qber) if qber else 0)) / m

    def rate(p):
        entropy = -math.log2(overlap) - math.log2(p**beta + (1 - p) ** beta) / (1 - beta)
        x = min(q, g * p)
        divergence = (rel_entr(x, g * p) + rel_entr(1 - x, 1 - g * p)) / math.log(2)
        return n_lo / m * entropy + alpha / (alpha - 1) * divergence

    h = minimize_scalar(rate, bounds=(0, 0.5), method="bounded", options={"xatol": 1e-12}).fun
    eps_cor = eps_tot * (alpha - 1) / (2 * alpha - 1)
    leak = bounds.model_leak(n_eff, qber, eps_com / 2, paper_xi(qber))
    return (
        m * h - leak + math.log2(eps_cor) + alpha / (alpha - 1) * math.log2(eps_tot - eps_cor) + 2
    )


@pytest.mark.parametrize(("qber", "rounds"), TABLE_1)
def test_table_1(qber, rounds):
    rate = leftover.plan(rounds, qber, analysis="reat").key_bits / rounds
    assert rate == pytest.approx(TABLE_1[qber, rounds]["reat"], abs=0.002)


@pytest.mark.parametrize(
    ("rounds", "qber", "options"),
    [
        (1000, 0, {}),
        (2000, 0.01, {}),
        (30_000, 0.05, {"eps_tot": 1e-6, "eps_com": 1e-4}),
        (10**6, 0.002, {"eps_tot": 1e-60, "overlap": 0.55}),
        (10**8, 0.09, {}),
    ],
)
def test_the_length_is_the_formulas_at_the_best_order(rounds, qber, options):
    best = leftover.plan(rounds, qber, analysis="reat", **options)
    lower, chosen, higher = (
        textbook_length(rounds, qber, best.test_probability, 1 + x * (best.alpha - 1), **options)
        for x in (0.9, 1, 1.1)
    )
    assert best.key_bits == math.floor(chosen) > 0
    assert max(lower, higher) < chosen


@pytest.mark.parametrize(("rounds", "qber"), [(1300, 0.01), (5000, 0.001), (40_000, 0.08)])
def test_the_search_matches_a_dense_grid(rounds, qber):
    grid = np.linspace(0.01, 0.9, 1500)
    lengths = reat._lengths(rounds, Leak(qber, 0.005, paper_xi(qber)), 1e-10, 0.5, grid)[0]
    assert leftover.plan(rounds, qber, analysis="reat").key_bits >= lengths.max() - 2 > 0


@pytest.mark.parametrize(("rounds", "qber"), [(2, 0), (3, 0.4), (500, 0.01), (10**12, 0.12)])
def test_hopeless_blocks_plan_no_key(rounds, qber):
    assert leftover.plan(rounds, qber, analysis="reat", eps_com=1e-100).key_bits == 0


def test_the_rate_approaches_the_models_limit():
    rate = leftover.plan(10**12, 0.01, analysis="reat").key_bits / 1e12
    assert 0 < 1 - 2.13 * bounds.binary_entropy(0.01) - rate < 1e-3


def test_the_leak_is_the_model_unless_the_code_is_named():
    model, code = (leftover.plan(5000, 0.01, analysis="reat", leak=x) for x in (None, "code"))
    assert (model.leak, code.leak) == ("model", "code")
    assert code.key_bits > model.key_bits


@pytest.mark.parametrize("option", [{"lhl": "old"}, {"tails": "analytic"}])
def test_options_of_the_fixed_analysis_are_refused(option):
    with pytest.raises(InputError, match="belongs to `analysis` fixed"):
        leftover.plan(5000, 0.01, analysis="reat", **option)
