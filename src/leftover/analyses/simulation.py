"""Simulated blocks to try things on. They are pseudorandom, so their keys are not secret."""

from numbers import Integral

import numpy as np

from leftover.core import validate
from leftover.core.bits import Bits
from leftover.core.record import MAX_ROUNDS
from leftover.errors import InputError


def sifted_bits(rounds: int, qber: float, seed: int | None = None) -> tuple[Bits, Bits]:
    """Alice's and Bob's sifted bits, with independent errors."""
    rounds = validate.count("rounds", rounds, 1, MAX_ROUNDS)
    if not 0 <= validate.number("qber", qber) <= 1:
        raise InputError(f"`qber` must be from 0 to 1, not {qber:g}")
    generator = seeded_generator(seed)
    alice = generator.integers(0, 2, rounds, dtype=np.uint8)
    bob = alice.copy()
    bob[generator.choice(rounds, generator.binomial(rounds, qber), replace=False)] ^= 1
    return alice, bob


def seeded_generator(seed: int | None) -> np.random.Generator:
    if seed is not None and not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"`seed` must be a whole number that is not negative, and is {seed!r}")
    return np.random.default_rng(seed)
