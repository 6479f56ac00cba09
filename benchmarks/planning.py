"""`plan`, `min_block` and `reproduce` against their targets and one SciPy hash of 1e6 bits.

Each row is the slowest of its cases, in CPU time; no two share a QBER, so nothing is reused.
`reproduce` is the whole command on two processes, in wall time. Skip it with --no-reproduce.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
from baseline import scipy_toeplitz

import leftover

rng = np.random.default_rng(0)


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def plans(sizes, **options):
    return [
        partial(leftover.plan, rounds, qber * rng.uniform(0.99, 1), **options)
        for rounds in sizes
        for qber in (0.002, 0.01, 0.025, 0.05)
    ]


def min_blocks(qbers=(0, 0.005, 0.01, 0.02), targets=(1e-10, 1e-6), **options):
    return [
        partial(leftover.min_block, qber * rng.uniform(0.99, 1), eps_tot=target, **options)
        for qber in qbers
        for target in targets
    ]


UP_TO_1E6 = [10**3, 10**4, 10**5, 10**6]
CASES = [
    ("plan up to 1e6, real codes", 0.1, plans(UP_TO_1E6)),
    ("plan up to 1e6, leak model", 0.1, plans(UP_TO_1E6, leak="model")),
    ("plan at 1e12, real codes", 2, plans([10**12])),
    ("plan at 1e12, leak model", 2, plans([10**12], leak="model")),
    ("plan, REAT", None, plans([10**4, 10**12], analysis="reat")),
    ("min-block, leak model", 2, min_blocks(leak="model")),
    ("min-block, real codes", 2, min_blocks()),
    ("min-block, 256 bits", 2, min_blocks(key_bits=256)),
    ("min-block, 1e9 bits", None, min_blocks([0.01], [1e-10], key_bits=10**9)),
    ("min-block, QBER 8% to 12%", None, min_blocks([0.08, 0.1, 0.12], [1e-10])),
]


def reproduce_seconds():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "leftover", "reproduce", "--workers", "2", "--out", folder]
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start


def show(name, seconds, target, baseline):
    verdict = "" if target is None else f"{target:8g}  {'met' if seconds < target else 'MISSED'}"
    print(f"{name:<30}{seconds:9.3f}{seconds / baseline:10.2f}{verdict}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-reproduce", action="store_true")
    arguments = parser.parse_args()

    bits, seed = (rng.integers(0, 2, size, dtype=np.uint8) for size in (10**6, 17 * 10**5 - 1))
    hashing = partial(scipy_toeplitz, bits, seed, 7 * 10**5)
    baseline = statistics.median(cpu_seconds(hashing) for _ in range(9))
    leftover.min_block(0.03)  # imports

    print(f"{'':<30}{'seconds':>9}{'x SciPy':>10}{'target':>8}")
    show("SciPy hash of 1e6 bits", baseline, None, baseline)
    for name, target, calls in CASES:
        show(name, max(map(cpu_seconds, calls)), target, baseline)
    if not arguments.no_reproduce:
        show("reproduce", reproduce_seconds(), 180, baseline)
