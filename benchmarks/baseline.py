"""The yardstick of the speed targets: a Toeplitz hash as a SciPy user would write it."""

import numpy as np
from scipy.signal import fftconvolve


def scipy_toeplitz(bits, seed, out_bits):
    """The same hash as `leftover.toeplitz`, by a real FFT in double precision."""
    diagonals = np.concatenate([seed[out_bits:], seed[:out_bits]])
    counts = fftconvolve(diagonals.astype(float), bits.astype(float), mode="valid")
    return (np.rint(counts).astype(np.int64) & 1).astype(np.uint8)
