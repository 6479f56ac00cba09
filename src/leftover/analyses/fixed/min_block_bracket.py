"""Closes in on the smallest block with plans, where it is too long for the exclusion alone."""

import math

import numpy as np

from leftover.analyses.fixed.margins import Protocols, Security, best_margins
from leftover.analyses.fixed.plans import FixedPlan, plan_fixed
from leftover.analyses.leaks import Leak
from leftover.bounds.entropy import binary_entropy
from leftover.bounds.sampling import Threshold
from leftover.core.validate import MAX_PLANNED_ROUNDS

_MAX_PLANS = 16
_CUTS = 6
_TEST_SCALES = np.exp(np.sinh(np.linspace(-4, 4, 15)) / 20)


def limiting_rate(leak: Leak, security: Security) -> float:
    """Key bits per round in an endless block, with the model's efficiency or a perfect code."""
    efficiency = leak.xi[0] if leak.xi else 1
    return -math.log2(security.overlap) - (1 + efficiency) * float(binary_entropy(leak.qber))


def is_flat(plan: FixedPlan, leak: Leak, security: Security) -> bool:
    """Near the highest tolerable QBER, rounding outweighs what many more rounds would add."""
    return limiting_rate(leak, security) < 0.25 and plan.rounds > 50 * plan.key_bits


def first_planned(
    key_bits: int, leak: Leak, security: Security, short: int, step: int
) -> FixedPlan | None:
    """A plan with `key_bits` from more than `short` rounds, and from as few as can be found.

    None if steps that triple from `step` reach the largest block without enough key.
    """
    while True:
        enough = plan_fixed(min(short + step, MAX_PLANNED_ROUNDS), leak, security)
        if enough.key_bits >= key_bits:
            break
        if enough.rounds == MAX_PLANNED_ROUNDS:
            return None
        short, step = enough.rounds, 3 * step

    missed = False
    for _ in range(_MAX_PLANS):
        rounds = (
            (short + enough.rounds) // 2
            if missed
            else min(_shrunk(enough, key_bits, leak, security, short), enough.rounds - 1)
        )
        if rounds <= short or (is_flat(enough, leak, security) and rounds > 0.999 * enough.rounds):
            break
        trial = plan_fixed(rounds, leak, security)
        if missed := trial.key_bits < key_bits:
            short = rounds
        else:
            enough = trial
    return enough


def _shrunk(plan: FixedPlan, key_bits: int, leak: Leak, security: Security, short: int) -> int:
    """How far the block can shrink with a test like the plan's. This only guides the search."""
    threshold = Threshold(leak.qber, leak.failure, security.exact_tails)
    tests = np.ceil(plan.test_rounds * _TEST_SCALES).clip(1, plan.rounds - 1).astype(np.int64)
    if leak.qber:
        tests = threshold.largest_test(tests, threshold.max_errors(tests), plan.rounds - 1)
    # Numbers of rounds taken off.
    works, fails = 0, plan.rounds - max(short, 1)
    while fails - works > max(1, works // 1000):
        cuts = np.unique(np.geomspace(works + 1, fails - 1, _CUTS).round().astype(np.int64))
        # Besides other tests, the rounds may come off the key rounds alone or the test alone.
        k = np.add.outer(0 * cuts, [*tests, plan.test_rounds, plan.test_rounds])
        k[:, -1] -= cuts
        sizes = plan.rounds - cuts[:, None]
        k = k.clip(1, sizes - 1)
        k, n = k.ravel(), (sizes - k).ravel()
        protocols = Protocols(n, k, threshold.max_errors(k), *leak.cost(n))
        enough = best_margins(protocols, security).length >= key_bits
        works = int((plan.rounds - n - k)[enough].max(initial=works))
        fails = int(cuts[cuts > works].min(initial=fails))
    return plan.rounds - works
