"""`leftover.distil` at a QBER of 1%, in wall time, against one SciPy hash of 1e6 bits.

Every run has its own block size and expected rate, so that no plan or code is reused.
Each size runs in a fresh process, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import resource
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import leftover
from leftover import simulate


def seconds(call, *arguments, **options):
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def scipy_seconds():
    from baseline import scipy_toeplitz

    bits, seed = simulate(10**6, 0, 0)[0], simulate(17 * 10**5 - 1, 0, 1)[0]
    return statistics.median(seconds(scipy_toeplitz, bits, seed, 7 * 10**5) for _ in range(9))


def distil_seconds(rounds, adaptive):
    leftover.distil(*simulate(200_000, 0.01, 0), 0.02, adaptive=adaptive)  # imports
    times = []
    for run in range(max(1, min(15, 3 * 10**7 // rounds))):
        block = simulate(rounds + 997 * run, 0.01, run)
        try:
            times.append(seconds(leftover.distil, *block, 0.01 + 1e-7 * run, adaptive=adaptive))
        except leftover.Abort as abort:
            print(f"  (one honest run aborted at {abort.step})")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return np.median(times), peak * (1 if sys.platform == "darwin" else 1024)


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=float, default=[1e6, 1e7, 1e8])
    sizes = [int(size) for size in parser.parse_args().sizes]
    baseline = in_fresh_process(scipy_seconds)
    print(f"SciPy hash of 1e6 bits: {baseline:.3f} s")
    command = [sys.executable, "-m", "leftover", "--help"]
    start_up = statistics.median(seconds(subprocess.check_output, command) for _ in range(9))
    print(f"leftover --help: {start_up:.3f} s, {start_up / baseline:.2f} x SciPy")
    print("| Protocol | Rounds | Seconds | Per 1e6 rounds, over SciPy's hash | Peak memory |")
    for name in ("fixed", "adaptive"):
        for size in sizes:
            wall, peak = in_fresh_process(distil_seconds, size, name == "adaptive")
            ratio = wall / size * 1e6 / baseline
            print(
                f"| {name} | {size:,} | {wall:.2f} | {ratio:.2f} | {peak / 1e9:.2f} GB |",
                flush=True,
            )
