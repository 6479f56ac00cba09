"""The decoy-state bound: its key against reference counts, whole runs, and the search's CPU time.

python benchmarks/decoy.py                 whole runs, and blocks of 1e3 to 1e12 detections
python benchmarks/decoy.py COUNTS.json     also each case of that file

The file lists cases with intensities, probabilities, z_probability, z_sifted, z_errors, x_sifted,
x_errors, leak_bits, a peer's peer_key_bits, and a reference L at eps_sec = 1e-9.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

import leftover
from leftover.analyses.decoy.channel import Channel, expected_counts
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.designs import bound, ideal_length
from leftover.analyses.decoy.textbook import textbook_key_bits

TAG_BITS = 51
SOURCE = leftover.Source([0.5, 0.14, 0], [0.7, 0.22, 0.08], 0.75, 0.75)
LINK = {"loss": 25, "background": 1e-6, "misalignment": 0.01}
SEEDS = range(1000, 1005)


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def reference_cases(path):
    print("case                    key bits  of reference  over peer   textbook  seconds")
    for case in json.loads(Path(path).read_text()):
        z, leak = case["z_probability"], case["leak_bits"]
        source = leftover.Source(case["intensities"], case["probabilities"], z, z)
        counts = Counts(*(np.array([case[f"z_{n}"], case[f"x_{n}"]]) for n in ("sifted", "errors")))
        found, seconds = timed(bound, source, counts, 0, 1e-9)
        key_bits = int(found.length) - leak - TAG_BITS
        print(
            f"{case['name']:22}{key_bits:10,}{(found.length - leak) / (case['L'] - leak):14.2%}"
            f"{key_bits / case['peer_key_bits']:11.2f}"
            f"{textbook_key_bits(source, counts, leak, 1e-9, 1e-15) or '-':>11}{seconds:9.3f}"
        )


def block_sizes():
    print("detections   L per Z round   of a design made for the counts   seconds")
    rate = expected_counts(SOURCE, Channel(1, 10**-2.5, 1e-6, 0.01)).detections
    for power in range(3, 13):
        counts = expected_counts(SOURCE, Channel(10**power / rate, 10**-2.5, 1e-6, 0.01))
        found, seconds = timed(bound, SOURCE, counts, 0, 1e-10)
        share = found.length / ideal_length(SOURCE, counts, 0, 1e-10)
        shown = f"{share:.2%}" if found.length > 0 else "-"
        print(
            f"1e{power:<8}{found.length / counts.sifted[0].sum():16.4f}{shown:>34}{seconds:10.3f}"
        )


def mean_keys(source, pulses, sifted=False):
    keys = []
    for seed in SEEDS:
        alice, bob = leftover.simulate(source=SOURCE, pulses=pulses, seed=seed, **LINK)
        if sifted:
            alice, bob = (record.select(alice.bases == bob.bases) for record in (alice, bob))
        fields = leftover.distil(alice, bob, source=source).report().fields
        keys.append((fields["key_bits"], fields["textbook_key_bits"]))
    return np.mean(keys, axis=0)


def whole_runs():
    print("pulses       distil   sifted beforehand   intensities within 2%   textbook")
    levels = [[0.98 * low, 1.02 * high] for low, high in SOURCE.intensities]
    loose = leftover.Source(levels, SOURCE.probabilities, SOURCE.alice_z, SOURCE.bob_z)
    for pulses in (2 * 10**7, 2 * 10**8, 2 * 10**9):
        ours, textbook = mean_keys(SOURCE, pulses)
        sifted, wide = mean_keys(SOURCE, pulses, sifted=True)[0], mean_keys(loose, pulses)[0]
        print(f"{pulses:<8.0e}{ours:11,.0f}{sifted:20,.0f}{wide:24,.0f}{textbook:11,.0f}")


if __name__ == "__main__":
    ideal_length(SOURCE, expected_counts(SOURCE, Channel(1e6, 0.1)), 0, 1e-10)  # loads SciPy
    for path in sys.argv[1:]:
        reference_cases(path)
    block_sizes()
    whole_runs()
