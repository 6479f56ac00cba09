import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.stats import hypergeom

import leftover
from leftover import InputError, bounds, simulate
from leftover.analyses.fixed import min_block_bracket, min_block_exclusion
from leftover.analyses.fixed.margins import Protocols, Security, best_margins, checked_security
from leftover.analyses.leaks import Leak
from leftover.bounds.sampling import Threshold
from tests.analyses import oracle


def scan(key_bits, leak, security, limit):
    """Every block size up to `limit` at which some test size gives the key."""
    n, k = (axis + 1 for axis in np.nonzero(np.add.outer(*[np.arange(1, limit)] * 2) <= limit))
    a = Threshold(leak.qber, leak.failure, security.exact_tails).max_errors(np.arange(1, limit))
    lengths = best_margins(Protocols(n, k, a[k - 1], *leak.cost(n)), security).length
    return np.unique((n + k)[lengths >= key_bits]).tolist()


@pytest.mark.parametrize(
    ("qber", "eps_tot", "rounds"),
    [(0, 1e-10, 460), (0.01, 1e-10, 1212), (0, 1e-6, 282), (0.01, 1e-6, 864)],
)
def test_the_papers_minima_with_a_witness_for_theorem_1(qber, eps_tot, rounds):
    least = leftover.min_block(qber, eps_tot=eps_tot, leak="model")
    assert (least.rounds, least.bound, least.proved_minimal) == (rounds, "Theorem 1", True)
    w = least.witness
    k, a, n = w.test_rounds, w.max_errors, rounds - w.test_rounds
    eps_pe = hypergeom.cdf(a, rounds, a - (-n * (a + 1) // k) + w.nu_steps, k)
    rate = (a + 1) / k + w.nu_steps / n
    entropy = n * (1 - float(bounds.binary_entropy(rate))) - w.leak_bits - w.tag_bits
    total = 2.0**-w.tag_bits + bounds.hashing_distance(1, entropy, math.sqrt(eps_pe))
    assert total <= eps_tot
    assert w.eps_cor + w.eps_pe + w.eps_pa == pytest.approx(total, rel=1e-5, abs=0)
    assert (w.key_bits, w.lhl) == (1, "new")


@pytest.mark.parametrize("seed", range(12))
def test_the_exclusion_equals_a_plain_scan(seed):
    rng = np.random.default_rng(seed)
    qber, key_bits = [0, 0.001, 0.004, 0.01][seed % 4], int(rng.integers(2, 12))
    leak = Leak(qber, rng.uniform(0.05, 0.3), (1.1, 0.5) if seed % 3 else None)
    options = {
        "eps_tot": 10 ** rng.uniform(-2.2, -1),
        "overlap": rng.choice([0.5, 0.52]),
        "lhl": "old" if seed % 5 == 1 else "new",
        "tails": "analytic" if seed % 5 == 2 else "exact",
    }
    least = leftover.min_block(
        qber, key_bits=key_bits, eps_com=2 * leak.failure, xi=leak.xi, **options
    )
    assert least.proved_minimal
    assert scan(key_bits, leak, checked_security(**options), least.rounds) == [least.rounds]


def test_the_answer_equals_brute_force_on_scipys_distributions():
    least = leftover.min_block(0.005, key_bits=3, eps_tot=0.2, eps_com=0.4, xi=(1.2, 0))

    def leak(n):
        return math.ceil(1.2 * n * bounds.binary_entropy(0.005)), 1

    sizes = range(3, least.rounds + 1)
    assert [m for m in sizes if oracle.best_key_bits(m, 0.005, 0.2, 0.4, leak) >= 3] == [sizes[-1]]


@dataclass(frozen=True)
class JaggedLeak(Leak):
    """Cheap at a few lengths only, and with more candidates at every other one."""

    def cost(self, key_rounds):
        return np.where(key_rounds % 37 == self.xi[0], 2, 40), 1 + 31 * (key_rounds % 2)


@pytest.mark.parametrize("cheap", [0, 5, 18, 31])
def test_a_leak_that_is_not_monotone(cheap):
    leak, security = JaggedLeak(0.002, 0.1, (cheap, 0)), Security(1e-2)
    feasible = scan(4, leak, security, 260)
    assert min_block_exclusion.smallest_block(4, leak, security, 1000).rounds == feasible[0]
    assert min_block_exclusion.smallest_block(4, leak, security, feasible[0] - 1).rounds is None


@pytest.mark.parametrize(
    ("qber", "key_bits", "leak"),
    [(0.01, 1, "code"), (0.02, 256, "code"), (0.02, 256, "model"), (0.01, 50_000, "code")],
)
def test_the_witness_is_the_plan_and_one_round_fewer_fails(qber, key_bits, leak):
    least = leftover.min_block(qber, key_bits=key_bits, leak=leak)
    assert (least.bound, least.proved_minimal) == ("Theorem 2", True)
    assert least.witness == leftover.plan(least.rounds, qber, leak=leak)
    assert least.witness.key_bits >= key_bits
    assert leftover.plan(least.rounds - 1, qber, leak=leak).key_bits < key_bits


def test_distil_gives_the_key_at_the_answer():
    rounds = leftover.min_block(0.01, key_bits=256).rounds
    assert leftover.distil(*simulate(rounds, 0.005, 1), qber=0.01).key_bits >= 256


@pytest.mark.parametrize(("qber", "key_bits"), [(0, 10**7), (0.1, 1)])
def test_long_blocks_get_a_witness_but_no_proof(qber, key_bits):
    least = leftover.min_block(qber, key_bits=key_bits, xi=(1.13, 3.82))
    assert least.witness.key_bits >= key_bits and not least.proved_minimal
    assert leftover.plan(int(0.995 * least.rounds), qber, xi=(1.13, 3.82)).key_bits < key_bits


def test_an_unfinished_exclusion_is_no_proof(monkeypatch):
    monkeypatch.setattr(min_block_exclusion, "MAX_SQUARES", 50)
    least = leftover.min_block(0.01, key_bits=256, leak="model")
    assert least.witness.key_bits >= 256 and not least.proved_minimal


def test_a_protocol_that_the_planner_misses_is_not_the_answer(monkeypatch):
    smallest = leftover.min_block(0.01, key_bits=8).rounds
    plan_fixed = min_block_bracket.plan_fixed

    def blind(rounds, *rest):
        best = plan_fixed(rounds, *rest)
        return replace(best, key_bits=0) if rounds == smallest else best

    monkeypatch.setattr(min_block_bracket, "plan_fixed", blind)
    least = leftover.min_block(0.01, key_bits=8)
    assert least.rounds > smallest and least.witness.key_bits >= 8 and not least.proved_minimal


@pytest.mark.parametrize(
    "options",
    [
        {"qber": 0.111},
        {"qber": 0.49},
        {"qber": 0.01, "overlap": 0.95},
        {"qber": 0, "key_bits": 1e12},
    ],
)
def test_hopeless_requests_have_no_block(options):
    least = leftover.min_block(**options)
    assert least.rounds is None and least.witness is None


@pytest.mark.parametrize(
    "bad", [{"qber": 2}, {"key_bits": 0}, {"key_bits": 1.5}, {"eps_tot": 0}, {"leak": "none"}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        leftover.min_block(**{"qber": 0.01} | bad)
