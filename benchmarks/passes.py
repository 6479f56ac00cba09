"""Plans of laser links: the optimised keys against SatQuMA's, and plans against real runs.

SatQuMA's figures were measured elsewhere, at these settings. Its three passes need its file
FS_loss_XI0.csv as --profile. Times are CPU seconds, and their ratio to one SciPy hash of 1e6 bits.
"""

import argparse
import statistics
import time
from functools import partial

import numpy as np
from baseline import scipy_toeplitz

import leftover
from leftover import Source

START = Source([0.5, 0.2, 0], [0.6, 0.3, 0.1], 0.7, 0.7)
STEADY = {"loss": "25dB", "background": 1e-6, "misalignment": 0.01}
PASS = {
    "pulse_rate": 1e8,
    "window": 221,
    "background": 1e-6,
    "misalignment": 0.005,
    "afterpulse": 1e-3,
}
SATQUMA = [
    ("1.903e8 pulses", STEADY | {"pulses": 1.903e8}, 31_008),
    ("1.075e9 pulses", STEADY | {"pulses": 1.075e9}, 323_973),
    ("7.733e9 pulses", STEADY | {"pulses": 7.733e9}, 3_319_680),
    ("pass", PASS, 5_797_018),
    ("pass, 6.5 dB more", PASS | {"loss": "6.5dB"}, 833_852),
    ("pass, 13 dB more", PASS | {"loss": "13dB"}, 12_511),
]

BIASED = Source([0.6, 0.12, 0], [0.85, 0.13, 0.02], 0.85, 0.85)
LOOSE = Source([[0.59, 0.61], [0.148, 0.152], [0, 0.001]], [0.7, 0.2, 0.1], 0.8, [0.79, 0.81])
EVEN = Source([0.5, 0.15], [0.7, 0.3], 0.5, 0.5, receiver="passive")
NOISY = {"loss": "35dB", "background": 2e-6, "misalignment": 0.015, "afterpulse": 0.005}
LASERS = [
    ("biased", STEADY | {"source": BIASED, "pulses": 6.1e7}, 100),
    ("intervals", STEADY | {"source": LOOSE, "pulses": 7.1e7}, 100),
    ("two settings, passive", STEADY | {"source": EVEN, "pulses": 8.1e7}, 100),
    ("noisy", NOISY | {"source": BIASED, "pulses": 6e9}, 25),
    ("biased, long", STEADY | {"source": BIASED, "pulses": 6.1e9}, 3),
]
BASES = [
    ({"test_basis": "X"}, 5),
    ({"analysis": "adaptive"}, 40),
]


def timed(call):
    start = time.process_time()
    return call(), time.process_time() - start


def optimised(profile, baseline):
    print(f"{'':<20}{'SatQuMA':>11}{'textbook':>11}{'ours':>11}{'ratio':>7}{'s':>6}{'x SciPy':>9}")
    for name, link, theirs in SATQUMA:
        if "window" in link and not profile:
            continue
        options = link | {"loss_profile": profile if "window" in link else None}
        plan, seconds = timed(
            partial(
                leftover.plan, source=START, optimise=True, eps_tot=1e-9, xi=(1.16, 0), **options
            )
        )
        print(
            f"{name:<20}{theirs:11,}{plan.textbook_key_bits:11,}{plan.key_bits:11,}"
            f"{plan.key_bits / theirs:7.2f}{seconds:6.1f}{seconds / baseline:9.1f}",
            flush=True,
        )


def compare(name, planned, keys, more=""):
    mean, error = statistics.mean(keys), statistics.stdev(keys) / len(keys) ** 0.5
    print(
        f"{name:<24}planned {planned:>10,}, {len(keys):>3} runs {mean:>10,.0f} ± {error:<6,.0f}"
        f"{planned / mean - 1:+7.2%}{more}",
        flush=True,
    )


def key_bits(alice, bob, *qber, **options):
    try:
        return leftover.distil(alice, bob, *qber, **options).key_bits
    except leftover.Abort:
        return 0


def lasers(seed, baseline):
    for name, link, runs in LASERS:
        plan, seconds = timed(partial(leftover.plan, **link))
        seconds += timed(plan.report)[1]
        blocks = (leftover.simulate(seed=seed + run, **link) for run in range(runs))
        keys = [key_bits(*block, source=link["source"]) for block in blocks]
        spreads = f"spread {plan.spread_bits:,} against {statistics.stdev(keys):,.0f}"
        cost = f"{seconds:.2f} s, {seconds / baseline:.1f} x SciPy"
        compare(name, plan.key_bits, keys, f"; {plan.detections:,} detections, {spreads}, {cost}")


def biased_bases(seed, rounds=100_000, qber=0.01, share=0.1, test_qber=0.02):
    rng = np.random.default_rng(seed)

    def block():
        in_x, bits = rng.random(rounds) < share, rng.integers(2, size=rounds)
        wrong = rng.random(rounds) < np.where(in_x, test_qber, qber)
        return leftover.Record(bits, in_x), leftover.Record(bits ^ wrong, in_x)

    for options, runs in BASES:
        plan = leftover.plan(rounds, qber, basis_share=share, test_qber=test_qber, **options)
        of_run = options | ({"test_qber": test_qber} if "test_basis" in options else {})
        keys = [key_bits(*block(), qber, **of_run) for _ in range(runs)]
        compare(f"{plan.analysis}, {share:.0%} in X", plan.key_bits, keys)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", help="SatQuMA's FS_loss_XI0.csv")
    parser.add_argument("--runs", action="store_true", help="compare with real runs instead")
    parser.add_argument("--seed", type=int, default=2000)
    arguments = parser.parse_args()

    bits, seed = (np.random.default_rng(0).integers(0, 2, n, np.uint8) for n in (10**6, 1_699_999))
    hashing = partial(scipy_toeplitz, bits, seed, 7 * 10**5)
    baseline = statistics.median(timed(hashing)[1] for _ in range(5))
    print(f"SciPy hash of 1e6 bits: {baseline:.2f} s")
    leftover.plan(source=START, pulses=1e8, **STEADY)  # imports
    if arguments.runs:
        lasers(arguments.seed, baseline)
        biased_bases(arguments.seed)
    else:
        optimised(arguments.profile, baseline)
