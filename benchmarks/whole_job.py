"""`leftover.distil` at a QBER of 2%, in wall time, against one SciPy hash of 1e6 bits.

Every run has its own block size and expected rate, so that no plan or code is reused. The hash is
timed before and after each run, as a shared machine's speed drifts; figures are medians.
Each size runs in a fresh process, so that its peak memory is its own. Each party's throughput
comes from one more run, in which the two take turns and each builds its own codes.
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
from leftover import Record, simulate
from leftover.analyses.table import ANALYSES, offering
from leftover.codes.ldpc import frames
from leftover.protocol.distillation import make_party
from leftover.protocol.settings import Settings

QBER = 0.02


def seconds(call, *arguments, **options):
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def scipy_seconds(repeats=3):
    from baseline import scipy_toeplitz

    bits, seed = simulate(10**6, 0, 0)[0], simulate(17 * 10**5 - 1, 0, 1)[0]
    return statistics.median(seconds(scipy_toeplitz, bits, seed, 7 * 10**5) for _ in range(repeats))


def block(rounds, analysis, seed):
    """Both records, with about this many sifted rounds, and the options that they need."""
    link = ANALYSES[analysis].example(rounds, QBER)
    records = [r if isinstance(r, Record) else Record(r) for r in simulate(**link, seed=seed)]
    return records, {"analysis": analysis, "source": link.get("source")}


def warm_up(analysis):
    records, options = block(50_000, analysis, 0)
    leftover.distil(*records, 1.5 * QBER, **options)


def distil_seconds(rounds, analysis, run):
    """None if the run aborts, as the fixed analysis allows."""
    records, options = block(rounds - 997 * run, analysis, run)
    try:
        return seconds(leftover.distil, *records, QBER + 1e-7 * run, **options)
    except leftover.Abort as abort:
        print(f"  (one honest run aborted at {abort.step})")


def peak_bytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


def whole_job(rounds, analysis, runs, yardstick):
    """The seconds, their ratio to the hash's for each 1e6 rounds, and the peak memory."""
    times, ratios = [], []
    with fresh_process() as pool:
        pool.submit(warm_up, analysis).result()
        before = yardstick.submit(scipy_seconds).result()
        for run in runs:
            wall = pool.submit(distil_seconds, rounds, analysis, run).result()
            after = yardstick.submit(scipy_seconds).result()
            if wall:
                times.append(wall)
                ratios.append(wall / rounds * 1e6 / statistics.mean([before, after]))
            before = after
        return np.median(times), np.median(ratios), pool.submit(peak_bytes).result()


def party_seconds(rounds, analysis):
    """The time that Alice and Bob each spend working, without their waiting."""
    warm_up(analysis)
    records, options = block(rounds, analysis, 0)
    settings, spent = Settings(**options, qber=QBER), {"alice": 0.0, "bob": 0.0}
    speaker, listener = (
        make_party(role, record, settings) for role, record in zip(spent, records, strict=True)
    )

    def timed(step, *arguments):
        frames.forget()
        start = time.perf_counter()
        result = step(*arguments)
        spent[step.__self__.role] += time.perf_counter() - start
        return result

    flight = timed(speaker.start) + timed(listener.start)
    while flight:
        flight = [reply for message in flight for reply in timed(speaker.receive, message)]
        speaker, listener = listener, speaker
    timed(speaker.finish), timed(listener.finish)
    return list(spent.values())


def fresh_process():
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def main(options, yardstick):
    baseline = yardstick.submit(scipy_seconds, 9).result()
    print(f"SciPy hash of 1e6 bits: {baseline:.3f} s")
    command = [sys.executable, "-m", "leftover", "--help"]
    start_up = statistics.median(seconds(subprocess.check_output, command) for _ in range(9))
    print(f"leftover --help: {start_up:.3f} s, {start_up / baseline:.2f} x SciPy")
    print(
        "| Analysis | Rounds | Seconds | Per 1e6 rounds, over SciPy's hash | Peak memory "
        "| Alice, Mbit/s | Bob, Mbit/s |"
    )
    for name in options.analyses:
        for size in map(int, options.sizes):
            runs = range(options.seed, options.seed + max(1, min(9, 10**8 // size)))
            wall, ratio, peak = whole_job(size, name, runs, yardstick)
            with fresh_process() as pool:
                spent = pool.submit(party_seconds, size, name).result()
            hers, his = (size / 1e6 / each for each in spent)
            print(
                f"| {name} | {size:,} | {wall:.2f} | {ratio:.2f} "
                f"| {peak / 1e9:.2f} GB | {hers:.1f} | {his:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", nargs="+", type=float, default=[1e6, 1e7])
    parser.add_argument("--analyses", nargs="+", default=list(offering("distil")))
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    with fresh_process() as pool:
        main(parser.parse_args(), pool)
