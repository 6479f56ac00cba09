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


@pytest.mark.parametrize("source", [bytes, lambda count: b"\x01"])
def test_a_broken_source_gives_no_key(source):
    with pytest.raises(leftover.InputError, match="nothing has been disclosed"):
        leftover.distil(*block(5000, 0), 0.001, randomness=source)
