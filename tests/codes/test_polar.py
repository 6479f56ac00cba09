import hashlib
import json
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from leftover.codes import polar
from leftover.codes.polar import CANDIDATES, MAX_LENGTH, PolarCode
from leftover.codes.polar.construction import disclosure_order
from leftover.errors import InputError


def bits_needed(length, qber, failure=0.005):
    return int(polar.syndrome_bits(np.array([length]), qber, failure)[0])


def decodes(code, errors, count):
    alice = np.random.default_rng(0).integers(0, 2, len(errors), dtype=np.uint8)
    guesses = code.candidates(alice ^ errors, code.syndrome(alice, count))
    return any(np.array_equal(guess, alice) for guess in guesses)


@pytest.mark.native
def test_the_code_is_pinned(simd_level):
    """Two parties with different digests cannot reconcile, and the calibration would be stale."""
    digest = hashlib.sha256()
    for length, count in [(100, 100), (1439, 1439), (8300, 1000)]:
        bits = (np.arange(length) ** 2 % 7 < 2).astype(np.uint8)
        digest.update(PolarCode(length).syndrome(bits, count).tobytes())
    assert digest.hexdigest()[:16] == "7229b73311edadce"


@pytest.mark.parametrize("length", [1, 2, 31, 32, 33, 257, 1000])
def test_syndromes_are_linear_nested_and_finally_complete(length):
    code = PolarCode(length)
    a, b = np.random.default_rng(length).integers(0, 2, (2, length), dtype=np.uint8)
    short, whole = code.syndrome(a, length // 3), code.syndrome(a, length)
    assert (code.min_bits, code.max_bits) == (0, length)
    assert np.array_equal(short, whole[: length // 3])
    assert np.array_equal(code.syndrome(a ^ b, length), whole ^ code.syndrome(b, length))
    assert sorted(disclosure_order(length, length)) == list(range(length))
    assert [guess.tolist() for guess in code.candidates(b, whole)] == [a.tolist()]


@pytest.mark.native
@pytest.mark.parametrize("count", [0, 20, 90])
def test_candidates_are_few_distinct_and_have_the_syndrome(count):
    code = PolarCode(300)
    alice, bob = np.random.default_rng(count).integers(0, 2, (2, 300), dtype=np.uint8)
    syndrome = code.syndrome(alice, count)
    guesses = list(code.candidates(bob, syndrome))
    assert len({guess.tobytes() for guess in guesses}) == len(guesses) == CANDIDATES
    assert all(np.array_equal(code.syndrome(guess, count), syndrome) for guess in guesses)


@pytest.mark.native
@pytest.mark.parametrize(("length", "count"), [(1, 0), (5000, 0), (5000, 300), (MAX_LENGTH, 20)])
def test_a_noiseless_block_is_the_first_candidate(length, count):
    code = PolarCode(length)
    bits = np.random.default_rng(1).integers(0, 2, length, dtype=np.uint8)
    assert np.array_equal(next(code.candidates(bits, code.syndrome(bits, count))), bits)


def test_a_burst_decodes():
    errors = np.zeros(4100, np.uint8)
    errors[1024:1064] = 1
    assert decodes(PolarCode(4100), errors, bits_needed(4100, 0.01))


@pytest.mark.parametrize(("length", "qber"), [(40, 0.11), (130, 0.025), (260, 0.002)])
def test_failures_are_about_as_frequent_as_planned(length, qber):
    rng, code = np.random.default_rng(10**6), PolarCode(length)
    count = bits_needed(length, qber, 0.05)
    frames = (rng.random((400, length)) < qber).astype(np.uint8)
    assert 1 <= sum(not decodes(code, errors, count) for errors in frames) <= 27


def test_the_median_separates_success_from_failure():
    rng, code = np.random.default_rng(10**6), PolarCode(200)
    median = polar.median_bits(200, 10)
    frames = [(rng.permutation(200) < 10).astype(np.uint8) for _ in range(30)]
    assert sum(decodes(code, errors, median - 2) for errors in frames) < 15
    assert sum(decodes(code, errors, median + 2) for errors in frames) > 15


@pytest.mark.parametrize("qber", [0, 1e-6, 0.002, 0.025, 0.14, 0.3])
def test_syndromes_grow_with_length_and_caution_and_exceed_the_entropy(qber):
    lengths = np.arange(MAX_LENGTH + 10)
    usual, cautious = (polar.syndrome_bits(lengths, qber, failure) for failure in (0.005, 1e-9))
    assert (np.diff(usual) >= 0).all()
    assert ((usual >= 0) & (usual <= cautious) & (cautious <= lengths)).all()
    assert usual[-1] == lengths[-1]
    if qber >= 0.002:
        entropy = -qber * np.log2(qber) - (1 - qber) * np.log2(1 - qber)
        assert (usual + np.log2(CANDIDATES) >= lengths * entropy).all()


@pytest.mark.parametrize("length", [10, 1000, 20_000, MAX_LENGTH])
def test_the_median_grows_with_the_errors(length):
    medians = [polar.median_bits(length, errors) for errors in np.linspace(0, length, 400)]
    assert medians == sorted(medians)
    assert (medians[0], medians[-1]) == (0, pytest.approx(length, abs=6))


@pytest.mark.parametrize("qber", [0.01, 0.025])
@pytest.mark.parametrize(("length", "ratio"), [(1500, 1.09), (10_000, 1.15)])
def test_the_leak_is_near_the_finite_length_limit(length, ratio, qber):
    entropy = -qber * np.log2(qber) - (1 - qber) * np.log2(1 - qber)
    limit = length * entropy + 2.576 * np.sqrt(length * qber * (1 - qber)) * np.log2(1 / qber - 1)
    assert limit < bits_needed(length, qber) + np.log2(CANDIDATES) < ratio * limit


def test_the_calibrated_range():
    assert polar.is_calibrated(8000, 0.025, 0.005)
    assert not polar.is_calibrated(8000, 0.025, 1e-6)
    assert not polar.is_calibrated(8000, 0.2, 0.005)
    assert not polar.is_calibrated(100_000, 0.08, 0.005)
    assert not polar.is_calibrated(MAX_LENGTH + 1, 1e-4, 0.005)


@pytest.mark.parametrize(
    "call",
    [
        lambda: PolarCode(0),
        lambda: PolarCode(MAX_LENGTH + 1),
        lambda: PolarCode(8).syndrome(np.zeros(9, np.uint8), 1),
        lambda: PolarCode(8).syndrome(np.zeros(8, np.uint8), -1),
        lambda: PolarCode(8).candidates(np.zeros(8, np.uint8), np.zeros(9, np.uint8)),
        lambda: PolarCode(8).candidates(np.zeros(8, np.uint8), np.full(3, 2, np.uint8)),
        lambda: bits_needed(100, float("nan")),
        lambda: bits_needed(100, 0.01, 0),
        lambda: polar.median_bits(100, -1),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()


def test_the_calibration_runs_in_other_processes(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    script = import_module("polar_calibrate")
    with ProcessPoolExecutor(1) as pool:
        script.calibrate(pool, tmp_path / "fit.json", seeds=[12, 17, 18])  # short blocks
    fitted, shipped = (json.loads(p.read_text()) for p in (tmp_path / "fit.json", script.SHIPPED))
    assert fitted.keys() == shipped.keys()
    assert fitted["format"] == shipped["format"] == 1
    assert fitted["model"]["offset"] == pytest.approx(shipped["model"]["offset"], abs=1.5)
