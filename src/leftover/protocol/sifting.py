"""Drops undetected rounds and mismatched bases, from public labels alone."""

import math
from dataclasses import dataclass, field

import numpy as np

from leftover.bounds.tails import log_binomial_above
from leftover.core.bits import Bits
from leftover.core.record import BASIS_NAMES
from leftover.errors import Abort, InputError, Step
from leftover.protocol.messages import Labels

# The chance that one count of truly uniform bases is taken for a bias.
_FALSE_BIAS_ALARM = 1e-7


@dataclass(frozen=True, eq=False)
class Sifting:
    rounds: int
    undetected_rounds: int
    mismatched_rounds: int
    kept: Bits | None = field(repr=False)
    """A mask over the records; None if they are kept whole."""
    bases: Bits | None = field(repr=False)
    """The bases of the kept rounds."""


def sift(alice: Labels, bob: Labels, uniform_bases: bool) -> Sifting:
    if alice.rounds != bob.rounds:
        raise InputError(
            f"Alice has {alice.rounds:,} rounds and Bob has {bob.rounds:,}; "
            "both records must cover the same rounds"
        )
    if bool(alice.bases.size) != bool(bob.bases.size):
        raise InputError("only one party's rounds have basis labels; give both or neither")
    if not (alice.bases.size or alice.detected.size or bob.detected.size):
        return Sifting(alice.rounds, 0, 0, None, None)

    detected = np.ones(alice.rounds, dtype=bool)
    for labels in (alice, bob):
        if labels.detected.size:
            detected &= labels.detected.view(bool)
    kept = detected & (alice.bases == bob.bases) if alice.bases.size else detected
    bases = alice.bases[kept] if alice.bases.size else None
    if uniform_bases and bases is not None:
        _refuse_bias("sifted rounds", bases)
        _refuse_bias("rounds on Alice's side", alice.bases[detected])
        _refuse_bias("rounds on Bob's side", bob.bases[detected])
    seen, rounds = int(np.count_nonzero(detected)), int(np.count_nonzero(kept))
    return Sifting(rounds, alice.rounds - seen, seen - rounds, kept.view(np.uint8), bases)


def require_both_bases(bases: Bits) -> None:
    if bases.min() == bases.max():
        raise Abort(
            Step.SIFTING,
            f"every sifted round is in basis {BASIS_NAMES[bases[0]]}, "
            "so nothing bounds the phase errors",
        )


def _refuse_bias(what: str, bases: Bits) -> None:
    in_x = int(np.count_nonzero(bases))
    in_z = len(bases) - in_x
    if log_binomial_above(len(bases), 0.5, max(in_x, in_z) - 1) < math.log(_FALSE_BIAS_ALARM / 2):
        raise InputError(
            f"the counts contradict `uniform_bases`: {in_z:,} {what} are in basis Z and "
            f"{in_x:,} in X; use `adaptive` or `test_basis`, which allow any constant bias"
        )
