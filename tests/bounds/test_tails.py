import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from leftover._native.tails import sum_series
from leftover.bounds import log_binomial_above, log_hypergeometric_at_most
from leftover.bounds.entropy import log_ball_volume
from leftover.bounds.roots import first_nonpositive
from leftover.errors import NumericalError


def log_choose(n, k):
    return mpmath.loggamma(n + 1) - mpmath.loggamma(k + 1) - mpmath.loggamma(n - k + 1)


def log_series(ratio):
    """ln(1 + r0 + r0 r1 + ...), term by term in 200-bit fixed point."""
    term = total = 1 << 200
    index = 0
    while term > total >> 60:
        top, bottom = ratio(index)
        term = term * top // bottom
        total, index = total + term, index + 1
    return math.log(Fraction(total, 1 << 200))


@pytest.mark.native
def test_every_small_hypergeometric_tail_is_exact():
    for m in (1, 2, 7, 24):
        s, k, a = np.meshgrid(range(m + 1), range(m + 1), range(-1, m + 1))
        computed = np.exp(log_hypergeometric_at_most(m, s, k, a))
        exact = [
            sum(math.comb(s, i) * math.comb(m - s, k - i) for i in range(min(a, k) + 1))
            / math.comb(m, k)
            for s, k, a in zip(s.flat, k.flat, a.flat, strict=True)
        ]
        np.testing.assert_allclose(computed.ravel(), exact, rtol=1e-12, atol=0)


@pytest.mark.parametrize("rate", [0, 1e-9, 0.01, 0.3, 0.5])
@pytest.mark.parametrize("trials", [1, 5, 90])
def test_every_small_binomial_tail_is_exact(trials, rate):
    p = Fraction(rate)
    terms = [math.comb(trials, i) * p**i * (1 - p) ** (trials - i) for i in range(trials + 1)]
    tail = sum(terms)
    for count, term in enumerate([0, *terms], start=-1):
        tail -= term
        exact = math.log(tail.numerator) - math.log(tail.denominator) if tail else -math.inf
        assert log_binomial_above(trials, rate, count) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("z", [0.5, 6.5, 21.4, 30])
@pytest.mark.parametrize(
    ("m", "k", "rate"),
    [
        (10**6, 26_302, 0.01),
        (10**9, 3 * 10**6, 0.025),
        (10**12, 233_551_283, 0.01),
        (10**12, 5 * 10**11, 0.01),
        (10**12, 10**7, 0),
        (10**12, 10**12 - 10**6, 0.1),
    ],
)
def test_large_hypergeometric_tails_match_mpmath(m, k, rate, z):
    n, a = m - k, int(k * rate)
    b = int(n * math.sin(math.asin(math.sqrt((a + 1) / k)) + z / 2 * (1 / k + 1 / n) ** 0.5) ** 2)
    with mpmath.workdps(50):
        first = log_choose(k, a) + log_choose(n, b) - log_choose(m, a + b)
    rest = log_series(lambda i: ((a - i) * (n - b - i), (k - a + 1 + i) * (b + 1 + i)))
    assert log_hypergeometric_at_most(m, a + b, k, a) == pytest.approx(
        float(first) + rest, abs=1e-8
    )


@pytest.mark.parametrize("z", [0.1, 2.6, 21.4])
@pytest.mark.parametrize(
    ("k", "inverse"), [(10**4, 64), (10**8, 128), (10**12, 1024), (10**12, 2**38)]
)
def test_large_binomial_tails_match_mpmath(k, inverse, z):
    x = int(k / inverse + z * math.sqrt(k / inverse)) + 1
    with mpmath.workdps(50):
        first = log_choose(k, x) + (k - x) * mpmath.log(inverse - 1) - k * mpmath.log(inverse)
    rest = log_series(lambda i: (k - x - i, (x + 1 + i) * (inverse - 1)))
    assert log_binomial_above(k, 1 / inverse, x - 1) == pytest.approx(float(first) + rest, abs=1e-8)


@pytest.mark.parametrize("weight", [1, 2, 65, 499, 700, 1001])
def test_ball_volume_counts_strings(weight):
    exact = math.log2(sum(math.comb(1000, i) for i in range(weight)))
    assert log_ball_volume(1000, weight) == pytest.approx(exact, abs=1e-9)


def test_the_root_finder_ignores_bad_guesses():
    roots = np.array([-5, 0, 1, 37, 10**9, 10**9 + 1, 10**10])
    for guess in (0.0, 1e15, np.nan):
        found = first_nonpositive(
            lambda x, i: np.sign(roots[i] - x).astype(float), 0, 10**9, np.full(7, guess)
        )
        assert found.tolist() == [0, 0, 1, 37, 10**9, 10**9 + 1, 10**9 + 1]


def test_the_root_finder_raises_on_nan():
    with pytest.raises(NumericalError):
        first_nonpositive(lambda x, i: x * np.nan, 0, 9, np.zeros(1))


@pytest.mark.native
@pytest.mark.parametrize(("cells", "odds", "sums"), [(3, 5, 5), (4, 4, 5), (2, 5, 4)])
def test_the_kernel_checks_its_lengths(cells, odds, sums):
    with pytest.raises(ValueError, match="a tail needs"):
        sum_series(np.ones((cells, 5)), np.ones(odds), np.empty(sums))
