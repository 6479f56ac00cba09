"""A short run in which Alice has logged every pulse, as files in the current folder."""

from pathlib import Path

import numpy as np

from tests.decoy.links import PLAIN

BYTE = "0000ssbv"


def table(name, **columns):
    cells = (map(str, np.asarray(column).tolist()) for column in columns.values())
    Path(name).write_text("\n".join(map(",".join, [columns, *zip(*cells, strict=True)])) + "\n")
    return Path(name)


class Log:
    def __init__(self, pulses, seed, efficiency=0.4):
        rng = np.random.default_rng(seed)
        self.settings = rng.choice(3, pulses, p=PLAIN.probabilities).astype(np.uint8)
        self.bases = (rng.random(pulses) > 0.7).view(np.uint8)
        self.bits = rng.integers(2, size=pulses, dtype=np.uint8)
        light = efficiency * np.array(PLAIN.intensities)[self.settings, 0]
        self.detected = np.flatnonzero(rng.poisson(light + 1.2e-3)[:-9])
        self.detected = self.detected[self.detected > 9]
        self.bob_bases = (rng.random(len(self.detected)) > 0.7).view(np.uint8)
        wrong = np.where(self.bob_bases == self.bases[self.detected], 0.003, 0.5)
        self.bob_bits = self.bits[self.detected] ^ (rng.random(len(wrong)) < wrong)

    def alices_table(self, pulses=None, heading="setting", spellings=PLAIN.labels):
        pulses = np.arange(len(self.bits)) if pulses is None else pulses
        settings = {heading: np.array(list(spellings))[self.settings[pulses]]}
        rounds = {"basis": self.bases[pulses], "bit": self.bits[pulses]}
        return table("alice.csv", pulse=pulses, **rounds, **settings)

    def alices_bytes(self, bits=None, name="alice.bin", pulses=slice(None)):
        codes = self.settings << 2 | self.bases << 1 | (self.bits if bits is None else bits)
        Path(name).write_bytes(codes[pulses].tobytes())
        return Path(name)

    def bobs_table(self, first=0, name="bob.csv", rows=slice(None)):
        rounds = {"basis": self.bob_bases[rows], "bit": self.bob_bits[rows]}
        return table(name, pulse=self.detected[rows] + first, **rounds)


LOG = Log(80_000, seed=1)
