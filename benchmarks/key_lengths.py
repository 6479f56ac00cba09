"""Key lengths of real distillations, with no hint, at eps_tot = 1e-10.

python benchmarks/key_lengths.py                  every analysis, beside its target and its plan
python benchmarks/key_lengths.py --checks         the worst block, hints, short blocks and bursts
python benchmarks/key_lengths.py --files A B      the mean key from one recorded block
"""

import argparse
import secrets
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import leftover

STAGED = ("adaptive", "joint")
# Rounds, QBER, runs, and the mean key bits per round that we aim for with each analysis.
TABLE = (
    (2000, 0.01, 200, 0.50, 0.62),
    (3100, 0.045, 200, 0.175, 0.25),
    (10**4, 0.01, 100, 0.705, 0.745),
    (10**4, 0.025, 100, 0.495, 0.55),
    (10**5, 0.01, 40, 0.796, 0.808),
    (10**5, 0.025, 40, 0.607, 0.622),
    (10**6, 0.01, 60, 0.823, 0.826),
)


def simulated(rounds, rates, rng):
    alice = rng.integers(0, 2, rounds, dtype=np.uint8)
    return alice, alice ^ (rng.random(rounds) < rates)


def shuffled(alice, bob, rng):
    """The codes are public, so a new order of the same rounds is what makes a new trial."""
    order = rng.permutation(len(alice))
    return alice[order], bob[order]


def run(make_block, analysis, hint, seed):
    rng = np.random.default_rng(seed)
    try:
        result = leftover.distil(*make_block(rng), hint, analysis=analysis, randomness=rng.bytes)
    except leftover.Abort as abort:
        if analysis in STAGED and abort.step != "parameter estimation":
            raise
        return 0, np.nan  # too noisy for a key
    return result.key_bits, result.round_trips


class Runs:
    def __init__(self, pool, seed, share):
        self.pool, self.seed, self.share = pool, seed, share

    def __call__(self, make_block, analysis, count, hint=None):
        """Key lengths and the median number of round trips."""
        seeds = [[self.seed, index] for index in range(max(2, round(count * self.share)))]
        job = partial(run, make_block, analysis, hint)
        keys, trips = np.array(list(self.pool.map(job, seeds))).T
        return keys, np.ma.median(np.ma.masked_invalid(trips))


def mean(values, digits):
    return f"{values.mean():,.{digits}f} ± {values.std(ddof=1) / len(values) ** 0.5:,.{digits}f}"


def table(runs):
    print("Key bits per round. Plan is the prediction over the mean; trips are median round trips.")
    columns = "".join(f" {name.title()} | Target | Plan | Trips |" for name in STAGED)
    print(f"| Rounds | QBER | Paper | Fixed |{columns}")
    for rounds, qber, count, *targets in TABLE:
        cells = [f"{rounds:,}", f"{qber:.1%}"]
        for leak in ("model", "code"):
            cells.append(f"{leftover.plan(rounds, qber, leak=leak).key_bits / rounds:.3f}")
        for analysis, target in zip(STAGED, targets, strict=True):
            keys, trips = runs(partial(simulated, rounds, qber), analysis, count)
            planned = leftover.plan(rounds, qber, analysis=analysis).key_bits / keys.mean()
            cells += [mean(keys / rounds, 4), f"{target}", f"{planned:.3f}", f"{trips:.0f}"]
        print("|", " | ".join(cells), "|", flush=True)


def checks(runs):
    keys, _ = runs(partial(simulated, 30_000, 0.035), "adaptive", 200)
    print(f"Worst of {len(keys)} adaptive blocks (30,000, 3.5%): {keys.min() / keys.mean():.1%}")
    keys, _ = runs(partial(simulated, 400, 0.01), "joint", 200)
    print(f"Joint key from 400 rounds at 1%: {mean(keys, 1)} bits", flush=True)
    burst = np.full(50_000, 0.01)
    burst[20_000:21_000] = 0.51
    rates = {"0%": 0, "0.2%": 0.002, "2%": 0.02, "8%": 0.08, "9.5%": 0.095}
    rates |= {"2%, half in one burst": burst, "drift, 0 to 4%": np.linspace(0, 0.04, 50_000)}
    print("| 50,000 rounds | Adaptive | Trips | Joint | Trips |")
    for name, rate in rates.items():
        results = [runs(partial(simulated, 50_000, rate), analysis, 12) for analysis in STAGED]
        cells = [f"{mean(keys / 50_000, 4)} | {trips:.0f}" for keys, trips in results]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)
    for analysis in STAGED:
        block = partial(simulated, 10_000, 0.01)
        hints = {
            hint: runs(block, analysis, 8, hint)[0].mean().item() for hint in (None, 0.001, 0.08)
        }
        print(f"Mean {analysis} key from 10,000 rounds at 1%, by hint: {hints}", flush=True)


def recorded(runs, paths):
    alice, bob = leftover.read(*paths)
    for analysis in STAGED:
        keys, trips = runs(partial(shuffled, alice.bits, bob.bits), analysis, 16)
        print(f"{analysis}: {mean(keys, 0)} bits, {trips:.0f} round trips", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--checks", action="store_true")
    parser.add_argument("--files", nargs=2, help="Alice's and Bob's sifted bits, without bases")
    parser.add_argument("--seed", type=int, default=secrets.randbits(32), help="by default, fresh")
    parser.add_argument("--share", type=float, default=1, help="of the usual number of runs")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    print(f"Seed {options.seed}")
    with ProcessPoolExecutor(options.workers) as executor:
        runner = Runs(executor, options.seed, options.share)
        if options.files:
            recorded(runner, options.files)
        else:
            (checks if options.checks else table)(runner)
