"""Fits the LDPC sizing law to simulated frames, and rewrites calibration.json.

Each round decodes frames with exact error counts where the law so far expects half of them to
fail, and where it expects a few in a hundred to. The law is then fitted to all the rounds by
maximum likelihood.
"""

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from ldpc_frames import decodes, write_table
from scipy.optimize import minimize
from scipy.special import log_ndtr

from leftover.codes.ldpc.profiles import LANES, build_graph
from leftover.codes.ldpc.sizing import COEFFICIENTS, MIN_BITS, Law, critical_bits, entropy
from leftover.codes.ldpc.tables import load_table

QBERS = [0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.08, 0.12, 0.17]
ENTROPIES = [900, 1600, 3000, 6000, 12_000, 30_000, 80_000, 200_000]
LONGEST = 2_100_000
FRAMES_PER_CODE = 4
SMOOTHING = 30  # the weight of the coefficients' second differences along the QBER


class Trial(NamedTuple):
    length: int
    bits: int
    errors: int
    seed: int


def count_failures(trial: Trial) -> int:
    length, bits, errors, seed = trial
    rng = np.random.default_rng(seed)
    graph = build_graph(length, bits // LANES)
    return sum(not decodes(graph, length, bits, errors, rng) for _ in range(FRAMES_PER_CODE))


def plan_trials(law: Law, effort: float, rng: np.random.Generator) -> Iterator[Trial]:
    """Trials scattered around each QBER and entropy, so that each has a code of its own."""
    for qber in QBERS:
        for bits in ENTROPIES:
            typical = float(bits / entropy(1, qber))
            if typical > LONGEST:
                continue
            for _ in range(round(effort * np.clip(1500 / typical**0.45, 3, 40))):
                rate = qber * np.exp(rng.uniform(-0.15, 0.15))
                length = int(bits * np.exp(rng.uniform(-0.3, 0.3)) / entropy(1, rate))
                errors = round(length * rate)
                mean, deviation = critical_bits(length, errors / length, law)
                z = rng.uniform(-0.3, 0.3) if rng.random() < 0.25 else rng.uniform(1.4, 2.2)
                count = int(mean + z * deviation)
                if MIN_BITS <= count < length:
                    yield Trial(length, count, errors, int(rng.integers(2**40)))


def fit(law: Law, trials: list[Trial], failures: list[int]) -> Law:
    length, bits, errors, _ = np.array(trials).T
    failed = np.array(failures)

    def as_law(logs: np.ndarray) -> Law:
        rows = np.exp(logs).reshape(len(COEFFICIENTS), -1).tolist()
        return {"qber": QBERS, **dict(zip(COEFFICIENTS, rows, strict=True))}

    def loss(logs: np.ndarray) -> float:
        mean, deviation = critical_bits(length, errors / length, as_law(logs))
        z = (bits - mean) / deviation
        likelihood = failed @ log_ndtr(-z) + (FRAMES_PER_CODE - failed) @ log_ndtr(z)
        bends = np.diff(logs.reshape(len(COEFFICIENTS), -1), 2)
        return SMOOTHING * np.sum(bends**2) - likelihood

    start = [np.interp(np.log(QBERS), np.log(law["qber"]), law[name]) for name in COEFFICIENTS]
    return as_law(minimize(loss, np.log(start).ravel(), method="L-BFGS-B").x)


def calibrate(executor: Executor, rounds: int = 3, effort: float = 2.5, seed: int = 0) -> Law:
    """The fitted law. Workers must be able to import this script."""
    rng = np.random.default_rng(seed)
    law = load_table("calibration")
    trials: list[Trial] = []
    failures: list[int] = []
    for _ in range(rounds):
        planned = list(plan_trials(law, effort, rng))
        trials += planned
        failures += executor.map(count_failures, planned)
        law = fit(law, trials, failures)
        print(f"{FRAMES_PER_CODE * len(trials):,} frames, {sum(failures):,} failed", flush=True)
    return law


def write_law(law: Law) -> None:
    rounded = {name: [float(f"{value:.4g}") for value in law[name]] for name in law}
    write_table("calibration", {"format": 1, **rounded})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--effort", type=float, default=2.5)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        write_law(calibrate(pool, options.rounds, options.effort, options.seed))


if __name__ == "__main__":
    main()
