"""Theorem 2 by brute force over every k, j and t, on SciPy's distributions."""

import numpy as np
from scipy.special import entr, gammaln, logsumexp
from scipy.stats import binom


def log_choose(n, k):
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def protocol_length(m, k, a, leak, candidates, eps_tot, overlap=0.5, lhl="new", tags=None):
    """The best key length over all margins and tags, before flooring."""
    n = m - k
    j = np.arange(1, n)
    j = j[2 * n * (a + 1) + 2 * k * j < k * n]
    if not j.size:
        return -np.inf
    s = (a - (-n * (a + 1) // k) + j)[:, None]
    i = np.arange(a + 1)
    eps_pe = np.exp(logsumexp(log_choose(k, i) + log_choose(n, s - i) - log_choose(m, s), axis=1))
    rate = (a + 1) / k + j / n
    entropy = -n * np.log2(overlap) - n * (entr(rate) + entr(1 - rate)) / np.log(2) - leak
    t = np.array(tags or int(np.log2(candidates / eps_tot)) + np.arange(1, 20))[:, None]
    left = eps_tot - candidates * 2.0**-t - (eps_pe if lhl == "new" else 2 * np.sqrt(eps_pe))
    bonus = np.log2(3) if lhl == "new" else 2
    return np.where(left > 0, entropy - t + bonus + 2 * np.log2(abs(left)), -np.inf).max()


def best_key_bits(m, qber, eps_tot, eps_com, leak, **options):
    """`leak(n)` gives the syndrome length and the number of candidates."""
    tests = np.arange(1, m)
    thresholds = binom.isf(eps_com / 2, tests, qber).astype(int) if qber else 0 * tests
    lengths = (
        protocol_length(m, k, a, *leak(m - k), eps_tot, **options)
        for k, a in zip(tests.tolist(), thresholds.tolist(), strict=True)
    )
    return int(max(0, *lengths))
