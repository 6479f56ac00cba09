"""Key lengths of real distillations, at eps_tot = 1e-10.

python benchmarks/key_lengths.py            fixed and adaptive keys beside the paper's model
python benchmarks/key_lengths.py --hints    what a missing or wrong hint costs the adaptive protocol
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import leftover
from leftover import simulate

RUNS = {2000: 200, 10**4: 100, 10**5: 40, 10**6: 10}


def adaptive_run(rounds, qber, hint, seed):
    source = np.random.default_rng([seed, rounds]).bytes
    try:
        result = leftover.distil(
            *simulate(rounds, qber, seed), hint, adaptive=True, randomness=source
        )
    except leftover.Abort as abort:
        if abort.step != "parameter estimation":
            raise
        return 0, np.nan  # reconciled, but too noisy for a key
    return result.key_bits, result.round_trips


def adaptive_runs(pool, rounds, qber, hint, runs):
    return np.array(list(pool.map(partial(adaptive_run, rounds, qber, hint), range(runs)))).T


def fixed_key(rounds, qber):
    for seed in range(3):
        try:
            source = np.random.default_rng([seed, rounds]).bytes
            return leftover.distil(*simulate(rounds, qber, seed), qber, randomness=source).key_bits
        except leftover.Abort:
            continue  # too small for a key, or one of the 1% of honest aborts
    return 0


def lengths(pool, rates):
    print("| Rounds | QBER | Paper | Fixed | Adaptive mean | Planned | Runs | Round trips |")
    for qber in rates:
        for rounds, runs in RUNS.items():
            keys, trips = adaptive_runs(pool, rounds, qber, qber, runs)
            paper = leftover.plan(rounds, qber, leak="model").key_bits
            print(
                f"| {rounds:,} | {qber:.1%} | {paper:,} | {fixed_key(rounds, qber):,} "
                f"| {keys.mean():,.0f} ± {keys.std() / runs**0.5:,.0f} "
                f"| {leftover.plan(rounds, qber, analysis='adaptive').key_bits:,} | {runs} "
                f"| {np.ma.median(np.ma.masked_invalid(trips)):.0f} |",
                flush=True,
            )


def hints(pool, rates):
    print("Mean key bits per round (median round trips)")
    print("| Rounds | QBER | Right hint | No hint | Hint 0.1% | Hint 8% |")
    for rounds in (10**4, 10**5):
        for qber in rates:
            cells = []
            for hint in (qber, None, 0.001, 0.08):
                keys, trips = adaptive_runs(pool, rounds, qber, hint, 12)
                cells.append(
                    f"{keys.mean() / rounds:.4f} ({np.ma.median(np.ma.masked_invalid(trips)):.0f})"
                )
            print(f"| {rounds:,} | {qber:.1%} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--hints", action="store_true")
    parser.add_argument("--qber", nargs="+", type=float)
    options = parser.parse_args()
    with ProcessPoolExecutor() as executor:
        if options.hints:
            hints(executor, options.qber or (0, 0.002, 0.01, 0.04, 0.08))
        else:
            lengths(executor, options.qber or (0.01, 0.025))
