"""Measures the polar decoder and writes src/leftover/codes/polar/calibration.json.

Run it again after any change to the code's construction or decoder. See docs/polar.md.
"""

import argparse
import json
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import asdict
from pathlib import Path

import numpy as np
from polar_trials import Trial, far_tail, staircase
from scipy.optimize import minimize

from leftover.codes.polar.model import FORMAT, Model

BLOCKS = 500
SHIPPED = Path(__file__).parents[1] / "src/leftover/codes/polar/calibration.json"


# Where the fit starts, in the order of Model's fields: four numbers, then four polynomials.
START = np.concatenate(
    [[0, 0.3, 1, 1], [4, 3, 0.3] + [0] * 7, [3, 1.5, 0.5, 0, 0, 0], [3, 1, 0, 0, 0, 0], [-2, 0, 0]]
)
BOUNDS = [(-2, 5), (0.2, 5), (0, 5), (0, 5)] + [(-6, 6)] * (len(START) - 4)


def model_from(parameters: np.ndarray) -> Model:
    values = parameters.tolist()
    return Model(*values[:4], values[4:14], values[14:20], values[20:26], values[26:])


def fit(trials: list[Trial]) -> Model:
    """Maximum likelihood, with a weak pull to the start where the trials say little."""
    length, errors, bits, failed = np.array(trials, dtype=float).T

    def cost(parameters: np.ndarray) -> float:
        chance = model_from(parameters).law(length, errors).failure(bits)
        surprise = -np.log(np.where(failed, chance, 1 - chance) + 1e-12)
        return (surprise.sum() + 2 * ((parameters - START) ** 2).sum()) / 100

    result = minimize(cost, START, method="SLSQP", bounds=BOUNDS, options={"maxiter": 1000})
    if not result.success:
        raise SystemExit(f"the fit failed: {result.message}")
    return model_from(result.x.round(4))


def write(trials: list[Trial], out: Path) -> None:
    stored = {"format": FORMAT, "trials": len(trials), "model": asdict(fit(trials))}
    out.write_text(json.dumps(stored, indent=1) + "\n")


def calibrate(
    executor: Executor, out: Path = SHIPPED, seeds: Sequence[int] = range(BLOCKS)
) -> None:
    """Each seed picks a block size and its error patterns; the first quarter probe the tail too."""
    batches = [*executor.map(staircase, seeds), *executor.map(far_tail, seeds[: len(seeds) // 4])]
    write([trial for batch in batches for trial in batch], out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=BLOCKS, help="block sizes to try")
    parser.add_argument("--out", type=Path, default=SHIPPED)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        calibrate(pool, options.out, range(options.blocks))
