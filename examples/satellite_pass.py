"""Sizing a satellite pass: what a few thousand rounds give, and how many a 256-bit key needs.

Run `python examples/satellite_pass.py`. The link's figures are made up.
"""

import numpy as np

import leftover

SIFTED_PER_SECOND = 12
PASS_SECONDS = 280
QBER = 0.025
WANTED_BITS = 256

rounds = SIFTED_PER_SECOND * PASS_SECONDS
print(f"A pass has {rounds:,} sifted rounds at a QBER of {QBER:.1%}. Key bits:")
for label, options in {
    "old lemma, leak model": {"lhl": "old", "leak": "model"},
    "new lemma, leak model": {"leak": "model"},
    "new lemma, real code": {},
    "adaptive, on average": {"analysis": "adaptive"},
}.items():
    print(f"  {label:<24}{leftover.plan(rounds, QBER, **options).key_bits:6,}")

least = leftover.min_block(QBER, key_bits=WANTED_BITS)
seconds = least.rounds / SIFTED_PER_SECOND
print(f"{WANTED_BITS} bits need {least.rounds:,} rounds, or {seconds:.0f} s of the pass.")

print("On a worse night:")
for point in leftover.sweep(rounds, [0.03, 0.04, 0.05]):
    print(f"  QBER {point.qber:.0%}: {point.key_bits:,} bits")

# A simulated pass, a little better than planned for. Its bits are pseudorandom, so not secret.
rng = np.random.default_rng(7)
alice = rng.integers(0, 2, rounds, dtype=np.uint8)
bob = alice ^ (rng.random(rounds) < 0.6 * QBER)
result = leftover.distil(alice, bob, qber=QBER)
print(
    f"Distilled {result.key_bits:,} bits; keys agree: {(result.alice_key == result.bob_key).all()}"
)
