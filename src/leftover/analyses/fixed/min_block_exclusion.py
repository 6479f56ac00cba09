"""The paper's interval exclusion (Appendix D.4), which assumes no monotonicity in the block size.

A protocol is a point (k, n) of test and key rounds. Squares of such points are quartered, the
smaller blocks first, and a square is dropped once its most hopeful corner is sure to give no key.
"""

import math
from dataclasses import dataclass

import numpy as np

from leftover.analyses.fixed.margins import Protocols, Security, best_margins
from leftover.analyses.leaks import Leak
from leftover.bounds import sampling
from leftover.bounds.entropy import binary_entropy
from leftover.bounds.tails import Floats, Ints

MAX_SQUARES = 300_000
"""The search gives up after this many, which takes a few seconds."""

_BATCH = 768
# Keeps rounding from dropping a close candidate: in bits, and in the logarithm of a tail.
_SLACK = 1e-6
# The inverse of h is convex, so interpolating this table can only overstate a rate.
_RATES = np.concatenate([[0], np.geomspace(1e-7, 0.5, 8000)])
_ENTROPIES = binary_entropy(_RATES)


@dataclass(frozen=True)
class Smallest:
    """The smallest block found, if any. `complete` says that every smaller one was excluded."""

    rounds: int | None
    test_rounds: int
    complete: bool


def smallest_block(key_bits: int, leak: Leak, security: Security, limit: int) -> Smallest:
    """The least block of up to `limit` rounds in which some protocol gives `key_bits`."""
    search = _Search(key_bits, leak, security, limit)
    origin = np.zeros(1, dtype=np.int64)
    search.visit(len(search.least_cost) - 1, origin, origin, np.array([-np.inf]))
    rounds = search.best if search.best <= limit else None
    return Smallest(rounds, search.best_test, search.squares <= MAX_SQUARES)


def least_costs(leak: Leak, limit: int) -> list[Floats]:
    """Entry [level][i] is the least disclosure per key round for n >> level == i, n <= limit.

    Real codes' costs are not monotone in n, so every length is looked up.
    """
    n = np.arange(1, limit + 1)
    bits, candidates = leak.cost(n)
    levels = [np.full(1 << limit.bit_length(), np.inf)]
    levels[0][n] = (bits + np.log2(candidates)) / n
    while len(levels[-1]) > 1:
        levels.append(levels[-1].reshape(-1, 2).min(axis=1))
    return levels


class _Search:
    def __init__(self, key_bits: int, leak: Leak, security: Security, limit: int) -> None:
        self.key_bits, self.leak, self.security = key_bits, leak, security
        self.threshold = sampling.Threshold(leak.qber, leak.failure, security.exact_tails)
        self.least_cost = least_costs(leak, limit)
        self.thresholds = np.full(limit + 1, -1)
        self.best, self.best_test, self.squares = limit + 1, 0, 0

    def visit(self, level: int, k: Ints, n: Ints, log_eps_pe: Floats) -> None:
        """Squares of side 2**level, by their least corners and a floor on ln eps_pe in each."""
        order = np.argsort(k + n, kind="stable")
        for start in range(0, len(order), _BATCH):
            batch = order[start : start + _BATCH]
            batch = batch[k[batch] + n[batch] < self.best]
            self.squares += batch.size
            if not batch.size or self.squares > MAX_SQUARES:
                return
            floor = self._least_log_eps_pe(level, k[batch], n[batch], log_eps_pe[batch])
            hopeful = self.security.lemma.sampling_cost(floor) < self.security.eps_tot
            batch, floor = batch[hopeful], floor[hopeful]
            if level:
                steps = np.array([[0, 0, 1, 1], [0, 1, 0, 1]]) << (level - 1)
                quarters = (k[batch, None] + steps[0]).ravel(), (n[batch, None] + steps[1]).ravel()
                self.visit(level - 1, *quarters, np.repeat(floor, 4))
            elif batch.size:
                self._evaluate(k[batch], n[batch])

    def _least_log_eps_pe(self, level: int, k: Ints, n: Ints, known: Floats) -> Floats:
        """A floor on ln eps_pe over each square's protocols that have entropy enough for the key.

        What eps_pe is known to spend is lost to the tag and the hash, so the floors tighten.
        """
        security, side = self.security, 1 << level
        k_low, n_low = np.maximum(k, 1), np.maximum(n, 1)
        k_high, n_high = np.maximum(k + side - 1, 1), np.maximum(n + side - 1, 1)
        a = self._max_errors(k_low)

        # No whole tag length beats the one that takes a third of the budget.
        left = security.eps_tot - security.lemma.sampling_cost(known)
        needed = self.key_bits + np.log2(3 / left) + security.lemma.hashing_cost(2 * left / 3)
        spare = -math.log2(security.overlap) - self.least_cost[level][n >> level]
        rate = np.interp(spare - (needed - _SLACK) / n_high, _ENTROPIES, _RATES)
        margin = rate - (a + 1) / k_high

        floor = np.zeros(k.shape)
        live = (margin > 0) & (k + side > 1)
        if security.exact_tails:
            # The tail rises with n and a, and falls with k and b.
            b = np.ceil(n_high * rate).astype(np.int64)
            floor[live] = sampling.log_sampling_failure(n_low[live], k_high[live], a[live], b[live])
        else:
            j = np.ceil(n_high * margin).astype(np.int64)
            floor[live] = sampling.log_serfling(n_high[live], k_high[live], j[live])
        return np.where(live, np.maximum(floor - _SLACK, known), 0)

    def _max_errors(self, k: Ints) -> Ints:
        if (fresh := np.unique(k[self.thresholds[k] < 0])).size:
            self.thresholds[fresh] = self.threshold.max_errors(fresh)
        return self.thresholds[k]

    def _evaluate(self, k: Ints, n: Ints) -> None:
        """The full test, on single protocols in order of size."""
        self.squares += 8 * k.size
        protocols = Protocols(n, k, self._max_errors(k), *self.leak.cost(n))
        feasible = np.flatnonzero(best_margins(protocols, self.security).length >= self.key_bits)
        if feasible.size:
            self.best_test = int(k[feasible[0]])
            self.best = self.best_test + int(n[feasible[0]])
