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
from leftover.core.record import Record
from leftover.core.results import Report, Result
from leftover.errors import Abort, InputError, Step
from leftover.hashing import toeplitz
from leftover.health.entropy import contradicts_entropy
from leftover.protocol.randomness import random_bits, require_fresh


@dataclass(frozen=True, eq=False)
class Extraction(Result):
    """What `extract` returns."""

    key_bits: int
    key: Bits = field(repr=False)
    seed: Bits = field(repr=False)
    """The seed bits that were used. They may be published, and give the other party the key."""
    certificate: dict[str, Any] = field(repr=False)
    warnings: tuple[str, ...] = ()
    fresh_seed: bool = True
    """False if the caller gave the seed, which then needs no saving."""

    def report(self) -> Report:
        headline = (
            f"{self.key_bits:,} key bits from {self.certificate['rounds']:,} input bits, within "
            f"{self.certificate['eps_sec']:g} of ideal if the entropy bound is true."
        )
        lines = [headline, *(f"Warning: {warning}" for warning in self.warnings)]
        return Report(self.certificate | {"warnings": list(self.warnings)}, lines)


def extract(
    bits: ArrayLike | Record,
    min_entropy: float,
    eps_sec: float,
    *,
    smoothing: float = 0.0,
    seed: ArrayLike | None = None,
    trust_entropy: bool = False,
) -> Extraction:
    """Hash `bits` to the longest key that Theorem 1 puts within `eps_sec` of ideal.

    Args:
        bits: 0 and 1, or the record of a plain bit string from `leftover.read_one`.
        min_entropy: A bound on the whole string's smooth min-entropy, in bits.
        eps_sec: The key's greatest distance from ideal.
        smoothing: That entropy's smoothing, in purified distance.
        seed: Its first len(bits) + key_bits - 1 bits are used. By default they come from the
            operating system.
        trust_entropy: Warn, but go on, if the bits contradict `min_entropy`.

    Returns:
        `key`, `key_bits`, `seed`, `certificate` and `warnings`.

    Raises:
        InputError: If an argument is out of range, or the seed is short or not fresh.
        Abort: If the entropy gives no key, or the bits contradict it. A true bound is
            contradicted with probability at most (1e-6 + smoothing)^2.

    Example:
        >>> bits = np.random.default_rng(0).integers(0, 2, 1000)
        >>> leftover.extract(bits, min_entropy=600, eps_sec=1e-10).key_bits
        535
    """
    bits, warnings = _plain(bits)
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
    if contradicts_entropy(bits, min_entropy):
        finding = (
            f"the bits are too regular for a source with {min_entropy:,.12g} bits of min-entropy"
        )
        if not trust_entropy:
            raise Abort(
                Step.HEALTH_CHECK,
                f"{finding}, so the data contradict the bound. Check the source and how the file "
                "was read. If you know better, pass `trust_entropy`",
            )
        warnings += (f"{finding}; the key is secret only if that bound is true nonetheless.",)
    seed_bits, is_fresh = len(bits) + key_bits - 1, seed is None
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
    return Extraction(
        key_bits, toeplitz(bits, seed, key_bits), seed, certificate, warnings, is_fresh
    )


def _plain(bits: ArrayLike | Record) -> tuple[Bits, tuple[str, ...]]:
    if not isinstance(bits, Record):
        return as_bits(bits, "`bits`"), ()
    if set(bits.columns()) != {"bits"}:
        raise InputError("`bits` is a record of unsifted rounds; give a plain bit string")
    return bits.bits, bits.warnings


def _usable(seed: ArrayLike, needed: int, bits: Bits) -> Bits:
    seed = as_bits(seed, "the seed")
    if len(seed) < needed:
        raise InputError(
            f"the seed has {len(seed):,} bits, but this input and key need {needed:,}; "
            "a seed is never stretched"
        )
    require_fresh(seed[:needed], bits, "seed")
    return seed[:needed]
