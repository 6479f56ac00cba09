import hashlib
import itertools
import math

import numpy as np
import pytest

from leftover._native import polar
from leftover.codes.polar.construction import disclosure_order
from tests.codes import polar_twin

pytestmark = pytest.mark.native


def random_bits(rng, length, rate=0.5):
    return (rng.random(length) < rate).astype(np.uint8)


def disclose(bits, positions):
    transformed = np.full(len(bits), polar.UNKNOWN, np.uint8)
    transformed[positions] = polar.transform(bits)[positions]
    return transformed


@pytest.mark.parametrize("length", [1, 2, 7, 31, 32, 33, 64, 96, 129, 500, 1024, 1439])
def test_transform_equals_the_explicit_matrices(length):
    bits = random_bits(np.random.default_rng(length), length)
    assert np.array_equal(polar.transform(bits), polar_twin.transform(bits[None])[0])


@pytest.mark.parametrize("length", [3, 8, 11, 13])
@pytest.mark.parametrize("qber", [0.01, 0.11])
def test_entropies_are_near_the_exact_ones(length, qber):
    strings = np.array(list(itertools.product([0, 1], repeat=length)))
    chances = np.where(strings, qber, 1 - qber).prod(axis=1)
    labels = polar_twin.transform(strings) @ (1 << np.arange(length))
    prefixes = [np.bincount(labels % (1 << i), chances) for i in range(length + 1)]
    exact = np.diff([-(p * np.log(p)).sum() for p in prefixes])
    found = polar.entropies(np.zeros(length, np.uint8), round(qber * 1e6), 0) / 1e6
    assert found == pytest.approx(exact, rel=0.05, abs=2e-6)


def test_pruning_loses_no_doubtful_position():
    skip = random_bits(np.random.default_rng(0), 3000, 0.3)
    everything = polar.entropies(np.zeros(3000, np.uint8), 20_000, 0)
    pruned = polar.entropies(skip, 20_000, 25_000)
    assert np.array_equal(pruned > 0, (everything >= 25_000) & (skip == 0))
    assert everything.sum() / 3000e6 == pytest.approx(0.098, rel=0.05)  # h(2%) in nats


@pytest.mark.parametrize("length", [5, 32, 45, 96, 200])
def test_a_roomy_list_holds_the_whole_coset_lightest_first(length, simd_level):
    rng = np.random.default_rng(length)
    unknown = min(length, 8)
    transformed = disclose(random_bits(rng, length), rng.permutation(length)[unknown:])
    strings = polar.decode(transformed, 8, 256, 256)

    assert len(np.unique(strings, axis=0)) == len(strings) == 2**unknown
    known = transformed != polar.UNKNOWN
    assert (polar_twin.transform(strings)[:, known] == transformed[known]).all()
    assert (np.diff(strings.sum(axis=1, dtype=int)) >= 0).all()


def test_decodes_what_a_textbook_list_decoder_does():
    rng, length, ratio = np.random.default_rng(1), 200, math.log(0.96 / 0.04)
    outcomes = []
    for _ in range(30):
        errors = random_bits(rng, length, 0.04)
        transformed = disclose(errors, disclosure_order(length, 50))
        ours = polar.decode(transformed, round(ratio * polar.NAT), 8, 8)
        theirs = polar_twin.list_decode(transformed, ratio, 8)
        outcomes.append([(strings == errors).all(axis=1).any() for strings in (ours, theirs)])
    ours, theirs = np.array(outcomes).T
    assert 5 < theirs.sum() < 25
    assert (ours != theirs).sum() <= 2


def test_every_level_gives_the_same_lists(simd_level):
    digest = hashlib.sha256()
    for length, count, list_size in [(777, 120, 100), (4100, 300, 33), (2048, 0, 64), (70, 9, 1)]:
        errors = (np.arange(length) ** 2 % 101 == 5).astype(np.uint8)
        transformed = disclose(errors, disclosure_order(length, count))
        digest.update(polar.decode(transformed, 500, list_size, list_size).tobytes())
    assert digest.hexdigest()[:16] == "62340b64ee5a9fbc"


def test_any_pattern_of_known_bits_gives_consistent_strings(simd_level):
    rng = np.random.default_rng(2)
    for _ in range(120):
        length = int(rng.integers(1, 700))
        known = np.repeat(rng.random(length) < rng.random(), rng.choice([1, 4, 64]))[:length]
        transformed = disclose(random_bits(rng, length), known)
        ratio = int(rng.choice([1, 100, 1000, 16000]))
        strings = polar.decode(transformed, ratio, int(rng.integers(1, 70)), 5)
        assert len(strings) > 0
        for string in strings:
            assert np.array_equal(disclose(string, known), transformed)


@pytest.mark.parametrize(
    "call",
    [
        lambda: polar.transform(np.zeros(0, np.uint8)),
        lambda: polar.transform(np.zeros(polar.MAX_LENGTH + 1, np.uint8)),
        lambda: polar.transform(np.full(4, 2, np.uint8)),
        lambda: polar.entropies(np.zeros(0, np.uint8), 1000, 0),
        lambda: polar.entropies(np.zeros(4, np.uint8), 500_001, 0),
        lambda: polar.decode(np.zeros(0, np.uint8), 100, 1, 1),
        lambda: polar.decode(np.full(4, 3, np.uint8), 100, 1, 1),
        lambda: polar.decode(np.zeros(4, np.uint8), 0, 1, 1),
        lambda: polar.decode(np.zeros(4, np.uint8), 16001, 1, 1),
        lambda: polar.decode(np.zeros(4, np.uint8), 100, 0, 1),
        lambda: polar.decode(np.zeros(4, np.uint8), 100, 2**63, 1),
        lambda: polar.decode(np.zeros(2**17, np.uint8), 100, 2**16, 1),
        lambda: polar.decode(np.zeros(4, np.uint8), 100, 1, 0),
    ],
)
def test_bad_sizes_and_entries_are_refused(call):
    with pytest.raises(ValueError):
        call()
