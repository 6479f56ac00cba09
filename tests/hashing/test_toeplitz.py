import itertools

import numpy as np
import pytest

from leftover.hashing import toeplitz, toeplitz_packed
from tests.hashing.twins import by_matrix, random_case

pytestmark = pytest.mark.native


def assert_both_forms_give(expected, bits, seed):
    shape = len(bits), len(expected)
    assert np.array_equal(toeplitz(bits, seed, len(expected)), expected), shape
    packed = toeplitz_packed(np.packbits(bits), np.packbits(seed), *shape)
    assert np.array_equal(packed, np.packbits(expected)), shape


def test_small_shapes_equal_the_matrix(simd_level):
    sizes = [*range(20), 63, 64, 65, 127, 128, 129, 700, 2100, 2500]
    for in_bits, out_bits in itertools.product(sizes, sizes):
        bits, seed = random_case(in_bits, out_bits)
        assert_both_forms_give(by_matrix(bits, seed, out_bits), bits, seed)
