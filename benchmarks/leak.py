"""Each code's leak over the finite-size limit, and its failures on frames that no calibration saw.

python benchmarks/leak.py                     the main points
python benchmarks/leak.py --grid              leak over limit at many sizes and rates, no decoding
python benchmarks/leak.py --point 5e4 0.08 2000     one length, QBER and number of frames
"""

import argparse
import math
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.stats import beta

from leftover.bounds import model_leak
from leftover.codes.selection import choose

FAILURE = 0.005
# The calibration scripts keep their seeds below this.
FIRST_SEED = 2**40
BATCHES = 20
POINTS = [
    (n, q, frames)
    for n, frames in ((1500, 20_000), (10**4, 10_000), (10**5, 4000), (10**6, 1200))
    for q in (0.01, 0.025)
]


def leak(code):
    return code.syndrome_bits + math.log2(code.candidates)


def over_limit(code):
    return leak(code) / int(model_leak(code.length, code.qber, FAILURE, xi=(1, 1)))


def failures(choice, frames, batch):
    rng = np.random.default_rng([FIRST_SEED + batch, choice.length, round(choice.qber * 1e6)])
    code, failed = choice.build(), 0
    for _ in range(frames):
        alice = rng.integers(0, 2, choice.length, dtype=np.uint8)
        bob = alice.copy()
        bob[rng.choice(len(bob), rng.binomial(len(bob), choice.qber), replace=False)] ^= 1
        guesses = code.candidates(bob, code.syndrome(alice, choice.syndrome_bits))
        failed += not any(np.array_equal(guess, alice) for guess in guesses)
    return failed


def measure(points, executor):
    print("| n | QBER | code | leak | / limit | paper's model | failures | 95% bound | s |")
    for length, qber, frames in points:
        code, start = choose(int(length), qber, FAILURE), time.perf_counter()
        each = -(-int(frames) // BATCHES)
        failed = sum(executor.map(partial(failures, code, each), range(BATCHES)))
        bound = beta.ppf(0.95, failed + 1, each * BATCHES - failed)
        model = model_leak(length, qber, xi=(1.07, 3.71) if qber >= 0.025 else (1.13, 3.82))
        print(
            f"| {code.length:,} | {qber:.1%} | {code.family} | {leak(code):,.0f} "
            f"| {over_limit(code):.3f} | {model:,} | {failed} / {each * BATCHES:,} | {bound:.2%} "
            f"| {time.perf_counter() - start:.0f} |",
            flush=True,
        )


def grid():
    rates = (0.002, 0.005, 0.01, 0.025, 0.05, 0.08, 0.11)
    print("| n |", " | ".join(f"{qber:.1%}" for qber in rates), "|")
    for length in (500, 1500, 4100, 10**4, 33_000, 10**5, 3 * 10**5, 10**6, 10**7, 10**8):
        ratios = (over_limit(choose(length, qber, FAILURE)) for qber in rates)
        print(f"| {length:,} |", " | ".join(f"{ratio:.3f}" for ratio in ratios), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--grid", action="store_true")
    parser.add_argument("--point", nargs=3, type=float, action="append")
    options = parser.parse_args()
    if options.grid:
        grid()
    else:
        with ProcessPoolExecutor() as pool:
            measure(options.point or POINTS, pool)
