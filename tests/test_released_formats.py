"""Files of every released format must open for ever. Never regenerate or edit a sample."""

from pathlib import Path

import numpy as np
import pytest

import leftover

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("certificate-*.json")), ids=lambda p: p.stem)
def test_certificates_still_check(path):
    assert leftover.check(path).key_bits > 0


@pytest.mark.parametrize(
    ("transcript", "certificate", "key"),
    [
        ("1-fixed", "1-fixed", "fixed"),
        ("1-adaptive", "1-adaptive", "adaptive"),
        ("2-adaptive", "2-adaptive", "2-adaptive"),
        ("2-joint", "1-joint", "joint"),
    ],
)
def test_transcripts_still_give_their_keys(transcript, certificate, key):
    alice = np.loadtxt(SAMPLES / "alice.txt", dtype=np.uint8)
    said = np.load(SAMPLES / f"transcript-{transcript}.npz")
    if "test_positions" in said:
        pieces = [(np.delete(alice, said["test_positions"]), said["hash_seed"])]
    elif "in_part_b" in said:
        pieces = [(alice[said["in_part_b"] == i], said[f"{'ab'[i]}_hash_seed"]) for i in (0, 1)]
    else:
        pieces = [(alice, said["a_hash_seed"])]
    bits = np.concatenate(
        [leftover.toeplitz(x, seed, len(seed) - len(x) + 1) for x, seed in pieces]
    )
    assert said["format"] == int(transcript[0])
    assert "".join(map(str, bits)) == (SAMPLES / f"key-{key}.txt").read_text().strip()
    assert len(bits) == leftover.check(SAMPLES / f"certificate-{certificate}.json").key_bits
