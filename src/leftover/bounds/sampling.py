"""The parameter test: its threshold, and the chance that it misjudges the key rounds.

The letters are the paper's: k rounds are tested and n are kept, at most a test errors are
accepted, Qtol = (a + 1)/k, and the margin is nu = j/n. Arguments are equally long arrays.
"""

import math
from dataclasses import dataclass

import numpy as np

from leftover.bounds.entropy import normal_quantile_above
from leftover.bounds.roots import first_nonpositive
from leftover.bounds.tails import (
    Floats,
    Ints,
    log_binomial_above,
    log_binomial_at_most,
    log_hypergeometric_at_most,
)


@dataclass(frozen=True)
class Threshold:
    """The least threshold at which honest tests abort with probability `abort` at most."""

    qber: float
    abort: float
    exact: bool = True
    """The binomial tail, or else Chernoff's bound on it."""

    def max_errors(self, k: Ints) -> Ints:
        if not self.qber:
            return np.zeros_like(k)
        z, skew = self._normal_approximation()
        guess = k * self.qber + z * np.sqrt(k * self.qber) + skew
        return first_nonpositive(lambda a, i: self._excess(k[i], a), 0, k, guess)

    def largest_test(self, k: Ints, a: Ints, limit: int) -> Ints:
        """The largest test, up to `limit`, that still has the threshold a of test size k."""
        if not self.qber:
            return np.full_like(k, limit)
        z, skew = self._normal_approximation()
        guess = (np.sqrt(np.maximum(z * z / 4 + a - skew, 0)) - z / 2) ** 2 / self.qber
        return first_nonpositive(lambda x, i: -self._excess(x, a[i]), k + 1, limit, guess) - 1

    def _normal_approximation(self) -> tuple[float, float]:
        z = normal_quantile_above(self.abort)
        return z * math.sqrt(1 - self.qber), (z * z - 1) * (1 - 2 * self.qber) / 6 - 0.5

    def _excess(self, k: Ints, a: Ints) -> Floats:
        tail = log_binomial_above if self.exact else _log_chernoff
        return tail(k, self.qber, a) - math.log(self.abort)


def _log_chernoff(k: Ints, qber: float, a: Ints) -> Floats:
    p = np.clip((a + 1) / k, qber, 1)
    rest = np.log1p(np.maximum((qber - p) / (1 - qber), -1 + 2**-53))
    return np.where(a < k, -k * (p * np.log(p / qber) + (1 - p) * rest), -np.inf)


def tolerated_errors(n: Ints, k: Ints, a: Ints) -> Ints:
    """ceil(n Qtol), so that b is this plus j. Python's integers keep the product exact."""
    return (-(-n.astype(object) * (a + 1) // k)).astype(np.int64)


def max_nu_steps(n: Ints, k: Ints, a: Ints) -> Ints:
    """The largest j with Qtol + nu < 1/2. It is below 1 where there is none."""
    return ((n.astype(object) * (k - 2 * (a + 1)) - 1) // (2 * k)).astype(np.int64)


def log_sampling_failure(n: Ints, k: Ints, a: Ints, b: Ints) -> Floats:
    """ln of the worst-case chance of at most a test errors and at least b others (Appendix C)."""
    return log_hypergeometric_at_most(n + k, a + b, k, a)


def log_serfling(n: Ints, k: Ints, j: Ints) -> Floats:
    """ln of Serfling's bound on the same chance."""
    return -2 * (j / n) ** 2 * n * k * (k / (k + 1)) / (n + k)


def likely_phase_errors(n: Ints, k: Ints, a: Ints, log_failure: float | Floats) -> Floats:
    """A starting point for the search for b, from the arcsine approximation."""
    z = np.vectorize(normal_quantile_above, [float])(np.minimum(np.exp(log_failure), 0.5))
    angle = np.arcsin(np.sqrt(np.minimum((a + 0.75) / k, 1))) + z / 2 * np.sqrt(1 / k + 1 / n)
    return n * np.sin(np.minimum(angle, math.pi / 2)) ** 2


def phase_error_bound(n: int, k: int, c: Ints, log_level: Floats) -> Ints:
    """The least b that c errors in k other rounds rule out at each level, or n + 1 if none."""
    sizes, others = np.full_like(c, n), np.full_like(c, k)
    return first_nonpositive(
        lambda b, i: log_sampling_failure(sizes[i], others[i], c[i], b) - log_level[i],
        1,
        n,
        likely_phase_errors(sizes, others, c, log_level),
    )


def joint_phase_error_bound(m: int, share: float, c: Ints, log_level: Floats) -> Ints:
    """The least b > c with Pr[Binom(c + b, share) <= c] at each level, or above m if none."""
    z = np.sqrt(-2 * log_level)
    return first_nonpositive(
        lambda b, i: log_binomial_at_most(c[i] + b, share, c[i]) - log_level[i],
        c + 1,
        m,
        (np.sqrt(c + 1) + z * math.sqrt(1 - share) / 2) ** 2 / share - c,
    )
