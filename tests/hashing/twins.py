"""Slow, independent ways to compute the hash."""

import numpy as np


def random_case(in_bits, out_bits):
    """An input and a seed."""
    total = in_bits + max(in_bits + out_bits - 1, 0)
    octets = np.random.default_rng([in_bits, out_bits]).integers(0, 256, total // 8 + 1, np.uint8)
    bits = np.unpackbits(octets, count=total)
    # Allocations of their own, so that AddressSanitizer sees a read beyond either end.
    return bits[:in_bits].copy(), bits[in_bits:].copy()


def by_matrix(bits, seed, out_bits):
    """The definition."""
    offsets = np.arange(out_bits)[:, None] - np.arange(len(bits))
    return seed[offsets % max(len(seed), 1)] @ bits & 1  # sums wrap at 256, which keeps parity


def by_rows(bits, seed, rows):
    """Some rows of the definition, for matrices too large to write down."""
    backwards = seed[::-1].copy()
    return [np.count_nonzero(np.roll(backwards, i + 1)[: len(bits)] & bits) % 2 for i in rows]


def by_fft(bits, seed, out_bits):
    """Counts the terms of every row by a floating-point convolution."""
    size = 1 << len(seed).bit_length()
    spectrum = np.fft.rfft(np.roll(seed, -out_bits), size) * np.fft.rfft(bits, size)
    counts = np.fft.irfft(spectrum, size)[len(bits) - 1 : len(seed)]
    assert np.abs(counts - np.rint(counts)).max() < 0.01
    return (np.rint(counts) % 2).astype(np.uint8)
