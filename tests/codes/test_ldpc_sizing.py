import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom, norm

from leftover.codes.ldpc import LdpcCode, is_calibrated, median_bits, sizing, syndrome_bits
from leftover.errors import InputError

LENGTHS = np.unique(np.geomspace(1, 1e12, 3000).astype(np.int64))
QBERS = [0, 1e-6, 0.0007, 0.002, 0.01, 0.025, 0.08, 0.14]


def limit(length, qber):
    """The second-order limit at 0.5% failures."""
    entropy = -qber * math.log2(qber) - (1 - qber) * math.log2(1 - qber)
    return length * entropy + 2.576 * math.sqrt(length * qber * (1 - qber)) * math.log2(
        1 / qber - 1
    )


def failures(code, length, error_counts, rng):
    syndrome = np.zeros(code.min_bits, np.uint8)
    failed = 0
    for count in error_counts:
        errors = np.zeros(length, np.uint8)
        errors[rng.choice(length, count, replace=False)] = 1
        failed += all(word.any() for word in code.candidates(errors, syndrome))
    return failed


@pytest.mark.parametrize("failure", [0.4, 0.005, 1e-6, 1e-40])
@pytest.mark.parametrize("qber", QBERS)
def test_syndromes_grow_steadily_with_the_length(qber, failure):
    bits = syndrome_bits(LENGTHS, qber, failure)
    assert bits.dtype == np.int64
    assert (np.diff(bits) >= 0).all()
    assert (bits <= LENGTHS).all()
    assert (np.diff(bits) <= 1.5 * np.diff(LENGTHS) * bits[1:] / LENGTHS[1:] + 1).all()


def test_more_errors_or_fewer_failures_never_shorten_a_syndrome():
    by_qber = [syndrome_bits(LENGTHS, qber, 0.005) for qber in np.geomspace(1e-4, 0.5, 200)]
    by_failure = [syndrome_bits(LENGTHS, 0.02, 10.0**-digits) for digits in range(1, 30)]
    assert (np.diff(by_qber, axis=0) >= 0).all()
    assert (np.diff(by_failure, axis=0) >= 0).all()


@pytest.mark.parametrize(
    ("length", "qber", "most"),
    [
        (10**4, 0.025, 1.17),
        (10**5, 0.01, 1.12),
        (10**5, 0.025, 1.12),
        (10**6, 0.01, 1.08),
        (10**6, 0.025, 1.08),
    ],
)
def test_leak_is_near_the_limit(length, qber, most):
    assert 1 < syndrome_bits(length, qber, 0.005) / limit(length, qber) <= most


@pytest.mark.parametrize("length", [20_000, 1_000_000])
@pytest.mark.parametrize("qber", [0.005, 0.025, 0.11])
def test_the_closed_form_meets_the_sum_over_all_error_counts(length, qber):
    counts = np.arange(1, length // 4)
    mean, deviation = sizing.critical_bits(length, counts / length)
    bits = syndrome_bits(length, qber, 0.005)
    assert 0.0001 < binom.pmf(counts, length, qber) @ norm.sf(bits, mean, deviation) < 0.003


def test_where_no_code_serves_the_string_is_published():
    assert syndrome_bits(np.array([0, 1, 900]), 0.01, 0.005).tolist() == [0, 1, 900]
    assert syndrome_bits(10**6, 0.2, 0.005) == 10**6
    assert median_bits(10**6, 300_000) == 10**6


def test_calibrated_range():
    assert is_calibrated(10**6, 0.01, 0.005)
    assert not is_calibrated(10**6, 0.01, 1e-6)
    assert not is_calibrated(10**6, 1e-5, 0.005)
    assert not is_calibrated(10**12, 0.01, 0.005)


@pytest.mark.parametrize(("qber", "failure"), [(-0.1, 0.1), (math.nan, 0.1), (0.1, 0), (0.1, 1)])
def test_impossible_requests_are_refused(qber, failure):
    with pytest.raises(InputError):
        syndrome_bits(LENGTHS, qber, failure)


@pytest.mark.parametrize(("length", "errors"), [(20_000, 200), (6000, 480)])
def test_the_median_decodes_about_half_of_the_frames(length, errors):
    code = LdpcCode(length, median_bits(length, errors))
    assert 20 <= failures(code, length, [errors] * 70, np.random.default_rng(1)) <= 50


def test_the_planned_syndrome_rarely_fails():
    rng = np.random.default_rng(2)
    code = LdpcCode(8000, syndrome_bits(8000, 0.025, 0.005))
    assert failures(code, 8000, rng.binomial(8000, 0.025, 1000), rng) <= 10


@pytest.fixture
def scripts(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")


def test_calibration_on_worker_processes_agrees_with_the_table(scripts, monkeypatch):
    import ldpc_calibrate

    monkeypatch.setattr(ldpc_calibrate, "QBERS", [0.05])
    monkeypatch.setattr(ldpc_calibrate, "ENTROPIES", [1600])
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        law = ldpc_calibrate.calibrate(pool, rounds=1, effort=2)
    refitted, shipped = (sizing.critical_bits(5600, 0.05, table)[0] for table in (law, None))
    assert refitted == pytest.approx(shipped, rel=0.02)


def test_tuning_repairs_a_profile_with_too_many_heavy_columns(scripts):
    import ldpc_tune

    start = [970, 74, 9500, 51, 12800, 200, 21500]
    assert ldpc_tune.tune(24, 2400, start, generations=20, seed=0)[5] < 130
