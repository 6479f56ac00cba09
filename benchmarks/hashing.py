"""Toeplitz hashing against SciPy and randextract: output 0.7 n, one core, best CPU time.

python benchmarks/hashing.py            peers, SIMD levels, packed input and 40-bit tags
python benchmarks/hashing.py --growth   time over n log n, at many sizes
python benchmarks/hashing.py --huge     time and peak memory for 1e9 packed bits
"""

import argparse
import math
import resource
import sys
import time
from functools import partial

import numpy as np

from leftover import _native
from leftover.hashing import toeplitz, toeplitz_packed

TAG_BITS = 40
rng = np.random.default_rng(0)


def random_case(in_bits):
    out_bits = in_bits * 7 // 10
    bits, seed = (rng.integers(0, 2, n, np.uint8) for n in (in_bits, in_bits + out_bits - 1))
    return bits, seed, out_bits


def measure(call, budget=0.5):
    """The result of `call`, and the least CPU time that it took in two or more rounds."""
    times, repeats, end = [], 1, time.process_time() + budget
    while len(times) < 2 or time.process_time() < end:
        start = time.process_time()
        for _ in range(repeats):
            result = call()
        times.append((time.process_time() - start) / repeats)
        if times[-1] * repeats < 1e-3:  # too short for the clock
            times.pop()
            repeats *= 2
    return result, min(times)


def rfft_toeplitz(bits, seed, out_bits):
    """SciPy tuned for the job: a cyclic convolution no longer than the seed needs."""
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(len(seed), real=True)
    counts = irfft(rfft(np.roll(seed, -out_bits), size) * rfft(bits, size), size)
    return (np.rint(counts[len(bits) - 1 : len(seed)]).astype(np.int64) & 1).astype(np.uint8)


def compare(in_bits):
    from baseline import scipy_toeplitz
    from galois import GF2
    from randextract import ToeplitzHashing

    bits, seed, out_bits = case = random_case(in_bits)
    expected, baseline = measure(partial(scipy_toeplitz, *case))

    def report(name, call, wanted=expected):
        result, seconds = measure(call)
        if not np.array_equal(result, wanted):
            sys.exit(f"{name} gave a different hash")
        show(name, seconds)

    def show(name, seconds):
        speed, ratio = in_bits / seconds / 1e6, baseline / seconds
        print(f"  {name:<28}{seconds * 1e3:>12.4f}{speed:>10.1f}{ratio:>10.1f}", flush=True)

    print(f"{f'n = {in_bits:,}':<30}{'ms':>12}{'Mbit/s':>10}{'x SciPy':>10}")
    show("SciPy fftconvolve", baseline)
    report("SciPy cyclic rfft", partial(rfft_toeplitz, *case))
    report("randextract", partial(ToeplitzHashing(in_bits, out_bits).extract, GF2(bits), GF2(seed)))
    for level in _native.simd_levels():  # ends on the default
        _native.set_simd_level(level)
        report(f"toeplitz, {level}", partial(toeplitz, *case))
    packed = partial(toeplitz_packed, np.packbits(bits), np.packbits(seed), in_bits, out_bits)
    report("toeplitz_packed", packed, np.packbits(expected))
    tag_seed = np.concatenate([seed[:TAG_BITS], seed[out_bits:]])  # the matrix's first rows
    report(f"{TAG_BITS}-bit tag", partial(toeplitz, bits, tag_seed, TAG_BITS), expected[:TAG_BITS])


def growth():
    print(f"{'n':>12}{'ms':>10}{'ps / (n log2 n)':>18}")
    for in_bits in np.geomspace(1e5, 1e8, 31).round().astype(int).tolist():
        _, seconds = measure(partial(toeplitz, *random_case(in_bits)), budget=0.2)
        scaled = seconds / (in_bits * math.log2(in_bits))
        print(f"{in_bits:>12,}{seconds * 1e3:>10.3f}{scaled * 1e12:>18.0f}", flush=True)


def huge(in_bits=10**9, out_bits=7 * 10**8):
    data, seed = (rng.integers(0, 256, n // 8, np.uint8) for n in (in_bits, in_bits + out_bits))
    start = time.process_time()
    hashed = toeplitz_packed(data, seed, in_bits, out_bits)
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    print(f"n = {in_bits:,}: {seconds:.1f} s, peak resident memory {peak / 1e9:.2f} GB with inputs")

    # The first 64 rows again, as a thin matrix, which takes the other algorithm.
    thin_seed = np.concatenate([seed[:8], seed[out_bits // 8 :]])
    if not np.array_equal(toeplitz_packed(data, thin_seed, in_bits, 64), hashed[:8]):
        sys.exit("the two algorithms gave different hashes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--growth", action="store_true")
    parser.add_argument("--huge", action="store_true")
    parser.add_argument("--sizes", nargs="+", type=float, default=[1e3, 1e4, 1e5, 1e6, 1e7])
    options = parser.parse_args()
    if options.huge:
        huge()
    elif options.growth:
        growth()
    else:
        for size in options.sizes:
            compare(int(size))
