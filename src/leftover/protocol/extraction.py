"""`extract`: privacy amplification alone, for an entropy bound that comes from elsewhere."""

import os
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from numpy.typing import ArrayLike

from leftover.bounds.lemmas import hashing_key_bits
from leftover.certificates import issue
from leftover.core import validate
from leftover.core.bits import Bits, as_bits
from leftover.errors import Abort, InputError, Step
from leftover.hashing import toeplitz
from leftover.protocol.randomness import random_bits, require_fresh


@dataclass(frozen=True, eq=False)
class Extraction:
    key_bits: int
    key: Bits = field(repr=False)
    seed: Bits = field(repr=False)
    """The seed bits that were used. They may be published, and give the other party the key."""
    certificate: dict[str, Any] = field(repr=False)


def extract(
    bits: ArrayLike,
    min_entropy: float,
    eps_sec: float,
    *,
    smoothing: float = 0.0,
    seed: ArrayLike | None = None,
) -> Extraction:
    """Hash `bits` to the longest key that Theorem 1 puts within `eps_sec` of ideal.

    `min_entropy` bounds the whole string's smooth min-entropy, in bits, at `smoothing` in
    purified distance. The first len(bits) + key_bits - 1 bits of `seed` are used; without one
    they come from the operating system.
    """
    bits = as_bits(bits, "`bits`")
    min_entropy = validate.number("min_entropy", min_entropy)
    smoothing = validate.number("smoothing", smoothing)
    eps_sec = validate.epsilon("eps_sec", eps_sec)
    if not 0 <= min_entropy <= len(bits):
        raise InputError(
            f"`min_entropy` is the entropy of the whole input in bits, so it must be from 0 to "
            f"the input's length, {len(bits):,}, not {min_entropy:,.12g}"
        )
    if smoothing < 0 or Fraction(smoothing) ** 2 >= eps_sec:
        raise InputError(
            f"`smoothing` = {smoothing:g} is negative or uses up the budget: its square must "
            f"stay below `eps_sec` = {eps_sec:g}"
        )
    key_bits = hashing_key_bits(min_entropy, eps_sec, smoothing)
    if not key_bits:
        raise Abort(
            Step.PLANNING,
            f"{min_entropy:g} bits of min-entropy give no key at `eps_sec` = {eps_sec:g}; "
            "`min_entropy` counts the whole input, not one bit of it",
        )
    seed_bits = len(bits) + key_bits - 1
    seed = random_bits(os.urandom, seed_bits) if seed is None else _usable(seed, seed_bits, bits)
    certificate = issue(
        "extract",
        rounds=len(bits),
        key_bits=key_bits,
        min_entropy=min_entropy,
        smoothing=smoothing,
        seed_bits=seed_bits,
        eps_sec=eps_sec,
    )
    return Extraction(key_bits, toeplitz(bits, seed, key_bits), seed, certificate)


def _usable(seed: ArrayLike, needed: int, bits: Bits) -> Bits:
    seed = as_bits(seed, "the seed")
    if len(seed) < needed:
        raise InputError(
            f"the seed has {len(seed):,} bits, but this input and key need {needed:,}; "
            "a seed is never stretched"
        )
    require_fresh(seed[:needed], bits, "seed")
    return seed[:needed]
