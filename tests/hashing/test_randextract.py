"""Agreement with another library. Not marked `native`: its JIT is very slow under sanitizers."""

import functools

import numpy as np
import pytest

from leftover.hashing import toeplitz
from tests.hashing.twins import random_case


@functools.cache
def by_randextract(in_bits, out_bits):
    from galois import GF2
    from randextract import ToeplitzHashing

    bits, seed = random_case(in_bits, out_bits)
    return np.array(ToeplitzHashing(in_bits, out_bits).extract(GF2(bits), GF2(seed)))


@pytest.mark.parametrize("shape", [(10_000, 7_000), (100_003, 40), (600_000, 420_001)], ids=str)
def test_large_shapes_equal_randextract(simd_level, shape):
    assert np.array_equal(toeplitz(*random_case(*shape), shape[1]), by_randextract(*shape))
