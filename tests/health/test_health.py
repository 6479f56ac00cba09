import itertools
import math
import re

import numpy as np
import pytest
from scipy.stats import binom

from leftover.errors import Abort
from leftover.health import check_bits
from leftover.health.counts import long_run, refused_run_length
from leftover.health.model import PREDICTABILITY, surprise
from leftover.health.words import set_positions, to_words, words_at


def random_bits(length, ones=0.5, seed=0):
    return (np.random.default_rng([seed, length]).random(length) < ones).astype(np.uint8)


def reason(bits):
    with pytest.raises(Abort) as caught:
        check_bits(bits, "bob")
    assert caught.value.step == "health check"
    assert caught.value.reason.startswith("Bob's bits")
    assert not re.search("[01]{8}", caught.value.reason)
    return caught.value.reason


@pytest.mark.parametrize("ones", [0.4, 0.5, 0.6])
def test_honest_bits_pass_at_every_length(ones):
    for length in [*range(0, 140), 255, 256, 257, 1000, 32767, 32768, 70_001, 1_000_000]:
        assert check_bits(random_bits(length, ones), "alice") is None


@pytest.mark.parametrize("changes", [0.4, 0.6])
def test_neighbour_correlation_at_the_edge_of_the_model_passes(changes):
    bits = np.bitwise_xor.accumulate(random_bits(1_000_000, changes))
    assert check_bits(bits, "alice") is None


@pytest.mark.parametrize("length", [70, 1000, 300_000])
@pytest.mark.parametrize("value", [0, 1])
def test_constant(length, value):
    assert "constant" in reason(np.full(length, value, np.uint8))


@pytest.mark.parametrize(("length", "ones"), [(400, 0.9), (3000, 0.25), (300_000, 0.62)])
def test_bias(length, ones):
    assert "biased" in reason(random_bits(length, ones))


def test_bias_in_a_small_part():
    bits = random_bits(300_000)
    bits[100_000:103_000] = random_bits(3000, 0.2)
    assert "biased" in reason(bits)


def test_run_is_placed():
    bits = random_bits(100_000)
    bits[4999:5101] = [0, *[1] * 100, 0]
    assert "run of 100 equal bits, from bit 5,001" in reason(bits)


def test_runs_match_a_plain_scan():
    rng = np.random.default_rng(1)
    for seed in range(300):
        bits = random_bits(int(rng.integers(2, 400)), seed=seed)
        limit = refused_run_length(len(bits))
        start = rng.integers(len(bits))
        bits[start : start + limit + rng.integers(-3, 2)] = seed % 2
        lengths = [len(list(run)) for _, run in itertools.groupby(bits)]
        expected = next((length for length in lengths if length >= limit), None)
        found = long_run(bits, to_words(bits))
        assert (found and found.length) == expected


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("length", [20_000, 100_000, 1_000_000])
def test_two_percent_copied_anywhere(length, noise):
    rng = np.random.default_rng(2)
    size = length // 50
    for seed in range(5):
        bits = random_bits(length, seed=seed)
        first = rng.integers(length // 2 - size)
        second = rng.integers(length // 2, length - size)
        bits[second : second + size] = bits[first : first + size]
        bits ^= random_bits(length, noise, seed + 100)
        assert f"period of {second - first} bits" in reason(bits)


def test_a_tiny_string_given_twice():
    assert "period of 100 bits" in reason(np.tile(random_bits(100), 2))


@pytest.mark.parametrize(
    "cycle", [[0, 1], [0, 0, 1, 1], [0, 1, 1, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0, 1, 1]]
)
def test_short_cycle_in_a_small_part(cycle):
    bits = random_bits(1_000_000)
    bits[777:10_777] = np.resize(cycle, 10_000)
    assert f"period of {len(cycle)} bits" in reason(bits)


def test_every_bit_recorded_twice():
    assert re.search("correlated|repeat", reason(np.repeat(random_bits(2000), 2)))


def test_surprise_bounds_the_exact_tail():
    for trials in (1, 64, 1000):
        hits = np.arange(trials + 1)
        exact = binom.logsf(hits - 1, trials, PREDICTABILITY)
        assert (surprise(hits, trials) <= -exact + 1e-9).all()
        assert surprise(trials, trials) == pytest.approx(-trials * math.log(PREDICTABILITY))


def test_words_match_the_bits():
    bits = random_bits(300)
    words = to_words(bits)
    assert set_positions(words).tolist() == np.flatnonzero(bits).tolist()
    expected = [sum(int(b) << i for i, b in enumerate(bits[at : at + 64])) for at in range(300)]
    assert words_at(words, np.arange(300)).tolist() == expected


@pytest.mark.parametrize("party", ["alice", "bob"])
def test_real_experiments(experiment_data, party):
    check_bits(np.loadtxt(experiment_data / "quantum-dot" / f"{party}.txt", np.uint8), party)
    repeating = np.loadtxt(experiment_data / "repeating" / f"{party}.txt", np.uint8)
    assert "period of 1754 bits" in reason(repeating)
