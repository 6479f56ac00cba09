import io
import math
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

import leftover
from leftover.protocol.randomness import random_bits, random_subset
from tests.blocks import block, seeded


@pytest.mark.parametrize(("population", "size"), [(7, 2), (7, 3), (6, 3), (7, 5)])
def test_the_test_subset_is_uniform(population, size):
    source = seeded()
    seen = Counter(random_subset(source, population, size).tobytes() for _ in range(4000))
    assert {sum(mask) for mask in seen} == {size}
    assert len(seen) == math.comb(population, size)
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_words_that_would_bias_the_subset_are_rejected():
    # 2^32 = 4 (mod 7), so the last four words have no full set of positions.
    words = iter([2**32 - 1, 2**32 - 4, 2**32 - 5])
    mask = random_subset(lambda count: next(words).to_bytes(4, "little"), 7, 1)
    assert np.flatnonzero(mask).tolist() == [6]


def test_seeds_are_the_sources_own_bits():
    assert random_bits(lambda count: b"\xa5\x80"[:count], 9).tolist() == [1, 0, 1, 0, 0, 1, 0, 1, 1]


def biased(count):
    return np.packbits(np.random.default_rng(count).random(8 * count) < 0.55).tobytes()


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("source", [bytes, lambda count: b"\x01", biased])
def test_a_broken_source_gives_no_key(source, adaptive):
    with pytest.raises(leftover.InputError, match="nothing has been disclosed"):
        leftover.distil(*block(20_000, 0), 0.001, adaptive=adaptive, randomness=source)


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize(("first_bit", "first_byte"), [(0, 0), (8003, 0), (5, 700)])
def test_randomness_that_is_also_alices_bits_is_refused(order, first_bit, first_byte):
    data = seeded()(40_000)
    alice = np.unpackbits(np.frombuffer(data, np.uint8), bitorder=order)[first_bit:][:20_000]
    with pytest.raises(leftover.InputError, match="repeats the secret bits"):
        leftover.distil(alice, alice, adaptive=True, randomness=io.BytesIO(data[first_byte:]).read)
