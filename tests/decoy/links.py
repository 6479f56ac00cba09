"""Sources and channels for the decoy-state tests."""

import math

import numpy as np

from leftover.analyses.decoy.channel import Channel, expected_counts
from leftover.analyses.decoy.pulses import detect, honest_response
from leftover.analyses.decoy.source import Source
from leftover.bounds.entropy import binary_entropy
from leftover.core.record import Record

FIELDS = {
    "intensities": [0.55, 0.12, 0.0],
    "probabilities": [0.7, 0.2, 0.1],
    "labels": ["signal", "decoy", "vacuum"],
    "alice_z": 0.7,
    "bob_z": 0.7,
}
PLAIN = Source(**FIELDS)


def changed(**fields) -> Source:
    return Source(**FIELDS | fields)


SOURCES = {
    "plain": PLAIN,
    "intervals": changed(
        intensities=[[0.54, 0.56], [0.118, 0.122], [0, 0.001]],
        alice_z=[0.695, 0.705],
        bob_z=[0.69, 0.71],
    ),
    "two settings": Source([0.45, 0.13], [0.4, 0.6], 0.6, 0.6),
    "by basis": Source(
        [0.0, 0.1, 0.35, 0.6], [0.05, 0.15, 0, 0.8], 0.7, 0.7, probabilities_x=[0.1, 0.5, 0.4, 0]
    ),
    "passive": changed(bob_z=0.53, receiver="passive"),
}


def channel(source: Source, detections: float, efficiency=0.01, background=1e-5, error=0.01):
    rate = expected_counts(source, Channel(1, efficiency, background, error)).detections
    return Channel(round(detections / rate), efficiency, background, error)


def honest_run(source: Source, detections: float, seed: int, **noise):
    link = channel(source, detections, **noise)
    return detect(source, link.pulses, honest_response(source, link), np.random.default_rng(seed))


def true_entropy(run, basis: int, phase_error_rate: float) -> float:
    """What the empty pulses and single photons of one basis really hide."""
    photons = run.photons[(run.alice_bases == basis) & (run.bob_bases == basis)]
    hidden = 1 - float(binary_entropy(phase_error_rate))
    return np.count_nonzero(photons == 0) + np.count_nonzero(photons == 1) * hidden


def pulse_kinds(source: Source, witness, basis: int, mu, alice_z: float, bob_z: float, last=12):
    """A slow twin of the table: for each hidden kind of pulse, its rounds' chances and values.

    Each round is (chance, kind of weight, setting, score).
    """
    a, b = (1 - alice_z, 1 - bob_z) if basis else (alice_z, bob_z)
    in_key, in_test = [source.probabilities, source.probabilities_x][:: -1 if basis else 1]

    def rounds(j, score=None, wrong=None):
        for i, mean in enumerate(mu):
            poisson = math.exp(-mean) * mean**j / math.factorial(j)
            if score is not None:
                yield a * in_key[i] * poisson * b, 0, i, score
                yield a * in_key[i] * poisson * (1 - b), 3, i, 0
            if wrong is not None:
                yield (1 - a) * in_test[i] * poisson * (1 - b) * (1 - wrong), 1, i, 0
                yield (1 - a) * in_test[i] * poisson * (1 - b) * wrong, 2, i, 0
                yield (1 - a) * in_test[i] * poisson * b, 4, i, 0

    kinds = [rounds(0, 1, 0.5), rounds(1, math.log2(2 - 2 * witness.q), 0)]
    kinds.append(rounds(1, math.log2(2 * witness.q), 1))
    for j in range(2, last):
        kinds += [rounds(j, 0), rounds(j, wrong=0), rounds(j, wrong=1)]
    for kind in kinds:
        table = np.array([entry for entry in kind if entry[1] < len(witness.weights)])
        chances, which, setting, score = table.T
        yield chances / chances.sum(), which.astype(int), setting.astype(int), score


def records(run, kept=slice(None), **alices):
    alice = Record(run.alice_bits, run.alice_bases, **{"settings": run.settings} | alices)
    return alice.select(kept), Record(run.bob_bits, run.bob_bases).select(kept)


def count_rows(source: Source, detections: float, dropped=True, **noise):
    """The table that another system would report."""
    counts = expected_counts(source, channel(source, detections, **noise), dropped=dropped)
    columns = {name: cells for name, cells in vars(counts).items() if cells is not None}
    return [
        {"basis": "ZX"[b], "setting": label} | {n: round(c[b, i]) for n, c in columns.items()}
        for b in (0, 1)
        for i, label in enumerate(source.labels)
    ]
