"""The ladder's numbers against known values, and its sampling bounds against every adversary."""

import itertools
import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from flint import arb, ctx, fmpq

import leftover
from leftover.analyses.ladder import Budget
from leftover.bounds import ladder_distance, ladder_length
from leftover.bounds.sampling import joint_phase_error_bound, phase_error_bound
from leftover.bounds.tails import log_binomial_at_most
from leftover.certificates import balls

RUNGS = tuple(4e-11 * 2**power for power in (22, 15, 10, 6, 3, 1, 0))


@pytest.mark.parametrize(
    ("rounds", "other", "errors", "first", "last", "length"),
    [
        (1000, 1000, 10, 35, 63, 657.01),
        (8000, 2000, 50, 335, 470, 5418.11),
        (50_000, 50_000, 500, 621, 727, 44521.66),
        (2000, 0.5, 20, 51, 86, 1485.34),
        (2000, 0.49, 20, 53, 89, 1471.96),
        (3100, 0.5, 140, 208, 272, 1767.17),
        (100_000, 0.5, 1000, 1168, 1314, 89905.35),
    ],
)
def test_known_ladders(rounds, other, errors, first, last, length):
    """`other` is the other part's size, or the joint analysis's share."""
    budget = Budget(rounds, 1, 40, RUNGS, (1e-12,) * 7)
    sampling = partial(joint_phase_error_bound if other < 1 else phase_error_bound, rounds, other)
    bounds = budget.phase_errors(sampling, np.array([errors]))
    assert (bounds[0, 0], bounds[0, -1]) == (first, last)
    assert budget.lengths(bounds, 0.5)[0] == pytest.approx(length, abs=0.006)


def test_the_rung_form_meets_the_lemma():
    entropies, shares = [790.0, 750, 720, 700, 680, 673, 669], [1e-12] * 7
    length = float(ladder_length(entropies, RUNGS, shares))
    assert ladder_distance(length, entropies, [1, *RUNGS]) <= RUNGS[-1] + sum(shares)
    assert ladder_distance(length + 6, entropies, [1, *RUNGS]) > RUNGS[-1] + sum(shares)
    assert ladder_distance(1e6, [0], [1, 0]) == 1 and 0 < ladder_distance(0, [1e6], [1, 0]) < 1e-299


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (ladder_distance, (10, [20], [1])),
        (ladder_distance, (10, [20], [0.1, 0.2])),
        (ladder_distance, (math.nan, [20], [1, 0])),
        (ladder_length, ([20, 10], [0.1, 0.1], [0.1, 0.1])),
        (ladder_length, ([20], [1], [0.1])),
        (ladder_length, ([20], [0.1], [0])),
        (ladder_length, ([], [], [])),
    ],
)
def test_bad_ladders_are_refused(function, arguments):
    with pytest.raises(leftover.InputError):
        function(*arguments)


def worst_failure(rounds, share, bounds):
    """The largest Pr[W >= bounds[c]], over all mixes of the kinds of round.

    A round has no error, both, or one that is seen with either extreme probability.
    """
    worst = 0.0
    for both, rare, common in itertools.product(range(rounds + 1), repeat=3):
        if both + rare + common <= rounds:
            seen = np.array([1.0])
            for chance in [share] * rare + [1 - share] * common:
                seen = np.convolve(seen, [1 - chance, chance])
            singles = np.arange(len(seen))
            hidden = both + rare + common - singles
            worst = max(worst, seen[hidden >= bounds[both + singles]].sum())
    return worst


@pytest.mark.parametrize("share", [0.5, 0.4, 0.2])
@pytest.mark.parametrize("level", [0.3, 0.03, 0.002])
def test_the_joint_bound_holds_for_every_mix_of_rounds(share, level):
    rounds = 14 if share == 0.5 else 18
    counts = np.arange(rounds + 1)
    bounds = joint_phase_error_bound(rounds, share, counts, np.full(rounds + 1, math.log(level)))
    assert worst_failure(rounds, share, bounds) <= level
    if bounds[0] <= rounds:
        assert worst_failure(rounds, share, bounds - 1) > level


def test_a_false_share_breaks_the_joint_bound():
    bounds = joint_phase_error_bound(14, 0.5, np.arange(15), np.full(15, math.log(0.01)))
    assert worst_failure(14, 0.1, bounds) > 0.4


@pytest.mark.parametrize(
    ("trials", "rate", "count"), [(40, 0.5, 0), (106, 0.49, 20), (3000, 0.01, 9), (2314, 0.5, 1000)]
)
def test_both_binomial_tails_hold_the_exact_value(trials, rate, count):
    top, bottom = rate.as_integer_ratio()
    term, ways = (bottom - top) ** trials, 0
    for i in range(count + 1):
        ways, term = ways + term, term * (trials - i) * top // ((i + 1) * (bottom - top))
    exact = Fraction(ways, bottom**trials)
    assert log_binomial_at_most(trials, rate, count) == pytest.approx(math.log(exact), abs=1e-9)
    with ctx.workprec(balls.PRECISION):
        tail = balls.binomial_at_most(trials, rate, count)
    with ctx.workprec(4000):
        assert tail.overlaps(arb(fmpq(exact.numerator, exact.denominator)))
    assert tail.rad() < 1e-18 * float(exact)
