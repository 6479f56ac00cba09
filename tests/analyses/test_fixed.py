import dataclasses

import numpy as np
import pytest

import leftover
from leftover.analyses.fixed.margins import Protocols, Security, best_margins
from leftover.analyses.leaks import Leak
from leftover.bounds import model_leak
from leftover.bounds.sampling import Threshold
from leftover.codes import selection
from tests.analyses import oracle


@pytest.mark.parametrize(
    ("protocol", "j", "t", "eps_pe", "eps_pa", "key_bits"),
    [
        ((100_000, 6495, 86, 10_522), 1076, 39, 9.42954e-11, 3.344e-12, 67_147),
        ((2000, 561, 12, 378), 109, 37, 7.52008e-11, 1.648e-11, 284),
    ],
)
def test_table_2(protocol, j, t, eps_pe, eps_pa, key_bits):
    result = leftover.certify(*protocol, nu_steps=j)
    assert (result.nu_steps, result.tag_bits, result.key_bits) == (j, t, key_bits)
    assert result.eps_pe == pytest.approx(eps_pe, rel=1e-6, abs=0)
    assert result.eps_pa == pytest.approx(eps_pa, rel=3e-4, abs=0)
    assert Threshold(0.01, 0.005).max_errors(np.array([protocol[1]])) == protocol[2]


def test_a_free_margin_beats_the_papers_grid():
    assert leftover.certify(100_000, 6495, 86, 10_522).key_bits == 67_149
    assert leftover.certify(2000, 561, 12, 378).key_bits == 284


@pytest.mark.parametrize(
    ("qber", "rounds", "old", "new"),
    [
        (0.01, 1e4, 3855, 4558),
        (0.01, 1e5, 63_923, 67_159),
        (0.01, 1e6, 746_651, 760_722),
        (0.025, 1e4, 2186, 2790),
        (0.025, 1e5, 45_957, 48_984),
        (0.025, 1e6, 566_312, 580_234),
    ],
)
def test_table_1_at_the_exhaustive_optimum(qber, rounds, old, new):
    assert leftover.plan(rounds, qber, leak="model", lhl="old").key_bits == old
    assert leftover.plan(rounds, qber, leak="model").key_bits == new


@pytest.mark.parametrize(
    ("rounds", "lhl", "key_bits"),
    [(1e4, "old", 1965), (1e4, "new", 2751), (1e5, "old", 48_959), (1e5, "new", 54_272)],
)
def test_analytic_tails(rounds, lhl, key_bits):
    assert leftover.plan(rounds, 0.01, leak="model", lhl=lhl, tails="analytic").key_bits == key_bits


@pytest.mark.parametrize(
    ("qber", "lengths"),
    [
        (0, [290, 953, 1687, 2459, 3253]),
        (0.005, [22, 465, 990, 1565, 2169]),
        (0.01, [0, 284, 721, 1204, 1718]),
        (0.02, [0, 43, 342, 690, 1068]),
    ],
)
def test_short_blocks(qber, lengths):
    assert [leftover.plan(m * 1000, qber, leak="model").key_bits for m in range(1, 6)] == lengths


@pytest.mark.parametrize("seed", range(6))
def test_the_search_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    rounds, qber = int(rng.integers(500, 900)), float(rng.choice([0, 0.001, 0.004, 0.01, 0.015]))
    eps_tot, eps_com = 10 ** rng.uniform(-4, -1), 10 ** rng.uniform(-2, -0.5)
    options = {"overlap": rng.choice([0.5, 0.52]), "lhl": ("new", "new", "old")[seed % 3]}

    def leak(n):
        if seed % 2:
            return model_leak(n, qber, eps_com / 2, (1.1, 1.5)), 1
        code = selection.choose(n, qber, eps_com / 2)
        return code.syndrome_bits, code.candidates

    xi = (1.1, 1.5) if seed % 2 else None
    plan = leftover.plan(rounds, qber, eps_tot=eps_tot, eps_com=eps_com, xi=xi, **options)
    assert (
        plan.key_bits == oracle.best_key_bits(rounds, qber, eps_tot, eps_com, leak, **options) > 0
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_search_equals_a_scan_of_every_test_size(seed):
    rng = np.random.default_rng(seed)
    rounds, qber = int(10 ** rng.uniform(3.7, 4.5)), 10 ** rng.uniform(-4.5, -1.4)
    name = ("code", "model")[seed % 2]
    k = np.arange(1, rounds)
    cost = Leak.from_options(qber, 0.01, name, None).cost(rounds - k)
    protocols = Protocols(rounds - k, k, Threshold(qber, 0.005).max_errors(k), *cost)
    best = best_margins(protocols, Security(1e-10)).length.max()
    assert leftover.plan(rounds, qber, leak=name).key_bits == int(best) > 0


@pytest.mark.parametrize("tag_bits", [None, 38, 64])
def test_certify_equals_brute_force(tag_bits):
    result = leftover.certify(6000, 1500, 30, 700, tag_bits=tag_bits, candidates=5, overlap=0.53)
    tags = tag_bits and [tag_bits]
    best = oracle.protocol_length(6000, 1500, 30, 700, 5, 1e-10, 0.53, tags=tags)
    assert result.key_bits == int(best) > 0


@pytest.mark.parametrize("qber", [0, 0.01, 0.08])
@pytest.mark.parametrize("eps_tot", [1e-10, 1e-100])
def test_the_checker_accepts_plans_of_1e12_rounds(qber, eps_tot):
    plan = leftover.plan(1e12, qber, eps_tot=eps_tot)
    protocol = plan.rounds, plan.test_rounds, plan.max_errors, plan.leak_bits
    result = leftover.certify(*protocol, candidates=plan.candidates, eps_tot=eps_tot)
    assert leftover.check(result.certificate).key_bits == plan.key_bits > 0
    assert result.certificate["eps_pe"] == pytest.approx(plan.eps_pe, rel=1e-8, abs=0)


def test_a_plan_is_frozen_and_accounts_for_every_round():
    plan = leftover.plan(rounds=100_000, qber=0.01, overlap=0.51)
    assert sum(plan.costs().values()) + plan.key_bits == plan.rounds
    assert 60 < plan.costs()["hashing"] < 90
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.key_bits += 1


@pytest.mark.parametrize(
    ("rounds", "qber"), [(2, 0.01), (3, 0), (400, 0), (1e6, 0.12), (1e9, 0.49)]
)
@pytest.mark.parametrize("analysis", ["fixed", "adaptive"])
def test_hopeless_blocks_plan_no_key(rounds, qber, analysis):
    assert leftover.plan(rounds, qber, analysis=analysis, eps_tot=1e-20).key_bits == 0


@pytest.mark.parametrize(
    "bad",
    [
        {"rounds": 1},
        {"rounds": 1e13},
        {"rounds": 1000.5},
        {"rounds": 10**400},
        {"rounds": "many"},
        {"qber": 2},
        {"qber": -0.01},
        {"qber": float("nan")},
        {"eps_tot": 0},
        {"eps_com": 1},
        {"overlap": 0.4},
        {"leak": "ldpc"},
        {"xi": (0.9, 0)},
        {"xi": 1.16},
        {"xi": (1.1, 1), "leak": "code"},
        {"lhl": "newer"},
        {"lhl": "old", "analysis": "adaptive"},
        {"analysis": "decoy"},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(leftover.InputError, match=f"`{next(iter(bad))}`"):
        leftover.plan(**{"rounds": 1000, "qber": 0.01} | bad)
