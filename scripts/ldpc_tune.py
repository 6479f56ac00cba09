"""Tunes the LDPC degree profiles on the real decoder, and rewrites profiles.json.

At each node of the table, an evolution strategy starts from the shipped profile. It decodes one
frame for each of many perturbed profiles and moves away from those that failed, while the error
count follows the point where FAILURE of the frames fail. New profiles are new codes: calibrate
again afterwards.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from ldpc_frames import decodes, write_table

from leftover.codes.ldpc.frame import MAX_ITERATIONS
from leftover.codes.ldpc.profiles import LANES, MAX_DEGREE, UNIT, build_graph, shipped_profile
from leftover.codes.ldpc.sizing import entropy, median_errors

ROWS = [24, 56, 280, 1400]
COLUMNS_PER_ROW = [1500, 2400, 5200, 11000, 40000, 140000]  # in thousandths

# The median would favour profiles that stall late on a few frames in every hundred.
FAILURE = 0.2
POPULATION = 60
FIRST_STEPS = np.array([0.05, 0.2, 0.15, 0.25, 0.2, 0.2, 0.2])  # in the profile's logarithms
MOST_LINKS = 980
# A frame fails if it needs more edge updates per bit than this, which keeps the profiles fast.
WORK_LIMIT = 700
LONGEST_TUNED = 500_000


def tune(rows: int, ratio: int, start: list[int], generations: int, seed: int) -> list[int]:
    rng = np.random.default_rng([seed, rows, ratio])
    bits = rows * LANES
    length = bits * ratio // UNIT
    heaviest = min(rows, MAX_DEGREE) * UNIT
    ceiling = np.log([MOST_LINKS, *[UNIT, heaviest] * 3])
    centre = np.minimum(np.log(start), ceiling)
    scale = min(1, (56 / rows) ** 0.6)  # long frames have sharper thresholds
    covariance = scale * np.diag(FIRST_STEPS**2)
    errors = median_errors(length, bits)
    errors -= errors**0.5 / 2

    def succeeds(logs: np.ndarray) -> bool:
        graph = build_graph(length, rows, _rounded(logs))
        iterations = min(WORK_LIMIT * length // (LANES * graph.edge_count), MAX_ITERATIONS)
        return decodes(graph, length, bits, round(errors), rng, iterations)

    path = []
    for _ in range(generations):
        steps = rng.multivariate_normal(np.zeros(len(centre)), covariance, POPULATION // 2)
        steps = np.concatenate([steps, -steps])
        outcomes = np.array([succeeds(centre + step) for step in steps])
        weights = (outcomes - outcomes.mean()) / (POPULATION * max(outcomes.std(), 0.3))
        centre = np.minimum(centre + 1.2 * weights @ steps, ceiling)
        values, vectors = np.linalg.eigh(covariance + 0.15 * (steps.T * weights) @ steps)
        covariance = vectors * np.clip(values, 1e-3 * scale, 0.1) @ vectors.T
        errors += (outcomes.mean() - 1 + FAILURE) * errors**0.5
        path.append([*centre, errors])
    *logs, errors = np.mean(path[-generations // 3 :], axis=0)
    profile = _rounded(np.array(logs))
    leak = bits / entropy(length, errors / length)
    print(f"{rows} rows, {length} bits: {profile}, {leak:.3f} n h(Q) when perturbed", flush=True)
    return profile


def _rounded(logs: np.ndarray) -> list[int]:
    return [round(value) for value in np.exp(logs)]


def tune_ratio(ratio: int, effort: float, seed: int) -> list[list[int]]:
    """A profile for each size. One too long to simulate keeps the shipped profile."""
    profiles: list[list[int]] = []
    for rows in ROWS:
        length = rows * LANES * ratio // UNIT
        profile = shipped_profile(length // LANES, rows)
        if length <= LONGEST_TUNED:
            generations = round(effort * np.clip(12_000 / length**0.5, 24, 100))
            profile = tune(rows, ratio, profile, generations, seed)
        profiles.append(profile)
    return profiles


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(tune_ratio, r, options.effort, options.seed) for r in COLUMNS_PER_ROW]
        profiles = list(zip(*(job.result() for job in jobs), strict=True))
    table = {"format": 1, "rows": ROWS, "columns_per_row": COLUMNS_PER_ROW, "profiles": profiles}
    write_table("profiles", table)


if __name__ == "__main__":
    main()
