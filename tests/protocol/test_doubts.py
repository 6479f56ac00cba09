"""What a run says when its bits look wrong."""

import numpy as np
import pytest

import leftover
from leftover.health.quiet import quiet_rounds
from tests.blocks import block, distil, labelled_block

OPTIONS = [{"qber": 0.02}, {"adaptive": True}]
ROUNDS = np.arange(6000)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize(
    ("outcomes", "named"),
    [
        (ROUNDS % 2 == 1, "every second round"),
        (ROUNDS // 100 % 2 == 1, "every second run of 100 rounds"),
        (ROUNDS >= 3000, "a long stretch"),
        (abs(ROUNDS - 3000) > 1200, "a long stretch"),
    ],
)
def test_public_values_among_the_bits_draw_a_warning(options, outcomes, named):
    result = distil(*block(6000, 0.02 * outcomes), **options)
    (warning,) = result.warnings
    assert warning.startswith(named) and f"Warning: {warning}" in str(result)
    assert result.report().fields["warnings"] == (warning,)


def test_even_and_drifting_errors_draw_none():
    rng = np.random.default_rng(0)
    for rates in [np.full(3000, 0.01)] * 60 + [np.linspace(0.01, 0.03, 10**6), np.zeros(5)]:
        assert quiet_rounds((rng.random(len(rates)) < rates).view(np.uint8)) is None


@pytest.mark.parametrize(
    ("width", "series", "named"),
    [
        (1, 3, "third round"),
        (1, 8, "8th round"),
        (32, 2, "second run of 32 "),
        (64, 3, "third run"),
    ],
)
def test_a_quiet_column_or_line_is_named(width, series, named):
    rounds = np.arange(200_000)
    wrong = (np.random.default_rng(1).random(len(rounds)) < 0.02) & (rounds // width % series != 1)
    assert named in quiet_rounds(wrong.view(np.uint8))


def test_bursts_and_mild_periods_draw_none():
    rng, rounds = np.random.default_rng(2), np.arange(30_000)
    for length in [5, 30, 100] * 10:
        bursts = np.convolve(rng.random(len(rounds)) < 0.04 / length, np.ones(length), "same") > 0
        for rates in (0.5 * bursts, 0.01 + 0.02 * (rounds // length % 2)):
            wrong = (rng.random(len(rounds)) < rates).view(np.uint8)
            assert quiet_rounds(wrong) is None


def test_a_records_warning_reaches_the_summary_once():
    records = (leftover.Record(bits, warnings=("doubt.",)) for bits in block(3000, 0.01))
    assert distil(*records, adaptive=True).warnings == ("doubt.",)


@pytest.mark.parametrize(
    "options",
    [{"adaptive": True}, {"qber": 0.01, "uniform_bases": True}, {"qber": 0.01, "test_basis": "X"}],
)
@pytest.mark.parametrize(
    ("qber", "cause"),
    [(0.99, "inverted in basis X.*`anticorrelated_basis` X"), (0.5, "near 50% in basis X")],
)
def test_a_diagnosis_names_the_basis(options, qber, cause):
    with pytest.raises(leftover.Abort, match=cause):
        distil(**labelled_block(10_000, 0.01, qber), **options)


def test_an_inverted_key_basis_is_named_though_nobody_compared_it():
    with pytest.raises(leftover.Abort, match="basis Z are inverted"):
        distil(**labelled_block(10_000, 0.99, 0.002), qber=0.01, test_basis="X")


@pytest.mark.parametrize("qber", [0.27, 0.68, 0.85])
def test_the_same_rate_gets_the_same_explanation(qber):
    causes = set()
    for rounds in (3000, 40_000):
        for options in OPTIONS:
            with pytest.raises(leftover.Abort) as raised:
                distil(*block(rounds, qber), **options)
            causes.add(raised.value.cause.partition("; ")[2])
    assert len(causes) == 1 and causes != {""}
