"""Slow, independent ways to compute the hash."""

import numpy as np


def random_case(in_bits, out_bits):
    rng = np.random.default_rng([in_bits, out_bits])
    seed_bits = max(in_bits + out_bits - 1, 0)
    return rng.integers(0, 2, in_bits, np.uint8), rng.integers(0, 2, seed_bits, np.uint8)


def by_matrix(bits, seed, out_bits):
    """The definition."""
    offsets = np.arange(out_bits)[:, None] - np.arange(len(bits))
    return seed[offsets % max(len(seed), 1)] @ bits & 1  # sums wrap at 256, which keeps parity
