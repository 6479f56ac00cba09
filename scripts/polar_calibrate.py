"""Measures the polar decoder and writes src/leftover/codes/polar/calibration.json.

Run it again after any change to the code's construction or decoder. See docs/polar.md.
"""

import argparse
import json
from collections.abc import Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import asdict
from pathlib import Path

import numpy as np
from polar_trials import Trial, staircase
from scipy.optimize import minimize

from leftover.codes.polar.model import EXCESS_TERMS, FORMAT, SCALE_TERMS, Model

BLOCKS = 500
SHIPPED = Path(__file__).parents[1] / "src/leftover/codes/polar/calibration.json"


def model_from(parameters: np.ndarray) -> Model:
    offset, least_scale, *terms = map(float, parameters)
    return Model(offset, least_scale, tuple(terms[:EXCESS_TERMS]), tuple(terms[EXCESS_TERMS:]))


def fit(trials: list[Trial]) -> Model:
    """Maximum likelihood, with a weak pull to the start where the trials say little."""
    length, errors, bits, failed = np.array(trials, dtype=float).T
    start = np.zeros(2 + EXCESS_TERMS + SCALE_TERMS)
    start[:5] = 0.5, 0.5, 4.5, 2, 1
    start[2 + EXCESS_TERMS :][:3] = 2.5, 1, 0.5

    def cost(parameters: np.ndarray) -> float:
        median, _, scale = model_from(parameters).law(length, errors)
        surprise = np.logaddexp(0, (2 * failed - 1) * (bits - median) / scale)
        return surprise.sum() + 2 * ((parameters - start) ** 2).sum()

    bounds = [(-2, 5), (0.2, 5)] + [(-6, 6)] * (len(start) - 2)
    result = minimize(cost, start, method="SLSQP", bounds=bounds, options={"maxiter": 1000})
    if not result.success:
        raise SystemExit(f"the fit failed: {result.message}")
    return model_from(result.x.round(4))


def write(trials: list[Trial], out: Path) -> None:
    stored = {"format": FORMAT, "trials": len(trials), **asdict(fit(trials))}
    out.write_text(json.dumps(stored, indent=1) + "\n")


def calibrate(
    executor: Executor, out: Path = SHIPPED, seeds: Iterable[int] = range(BLOCKS)
) -> None:
    """Runs one task for each seed, which picks a block size and its error patterns."""
    write([trial for trials in executor.map(staircase, seeds) for trial in trials], out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=BLOCKS, help="block sizes to try")
    parser.add_argument("--out", type=Path, default=SHIPPED)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        calibrate(pool, options.out, range(options.blocks))
