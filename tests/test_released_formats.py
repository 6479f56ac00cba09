"""Files of every released format must open for ever. Never regenerate or edit a sample."""

from pathlib import Path

import numpy as np
import pytest

import leftover

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("certificate-*.json")), ids=lambda p: p.stem)
def test_certificates_still_check(path):
    assert leftover.check(path).key_bits > 0


@pytest.mark.parametrize("analysis", ["fixed", "adaptive"])
def test_transcripts_still_give_their_keys(analysis):
    alice = np.loadtxt(SAMPLES / "alice.txt", dtype=np.uint8)
    said = np.load(SAMPLES / f"transcript-1-{analysis}.npz")
    if analysis == "fixed":
        pieces = [(np.delete(alice, said["test_positions"]), said["hash_seed"])]
    else:
        pieces = [(alice[said["in_part_b"] == i], said[f"{'ab'[i]}_hash_seed"]) for i in (0, 1)]
    key = np.concatenate([leftover.toeplitz(x, seed, len(seed) - len(x) + 1) for x, seed in pieces])
    assert said["format"] == 1
    assert "".join(map(str, key)) == (SAMPLES / f"key-{analysis}.txt").read_text().strip()
    assert len(key) == leftover.check(SAMPLES / f"certificate-1-{analysis}.json").key_bits
