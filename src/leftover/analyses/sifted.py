"""What both parties know about a block once they have compared their labels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from leftover.bounds.tails import Ints, log_binomial_at_most
from leftover.core.bits import Bits
from leftover.core.record import BASIS_NAMES
from leftover.errors import Abort, InputError, Step

# The chance that one count of bases is taken to refute a true share.
_FALSE_BIAS_ALARM = 1e-7

UNIFORM_NOTE = "Assumes that the two bases were exactly equally likely."


@dataclass(frozen=True, eq=False, kw_only=True)
class Sifted:
    rounds: int
    undetected_rounds: int = 0
    mismatched_rounds: int = 0
    kept: Bits | None = field(default=None, repr=False)
    """A mask over the records; None if they are kept whole."""
    bases: Bits | None = field(default=None, repr=False)
    """The bases of the kept rounds."""
    tally: Ints | None = field(default=None, repr=False)
    """The detected rounds, by Alice's basis and Bob's."""
    settings: Bits | None = field(default=None, repr=False)
    """Alice's setting in each kept round."""
    setting_tally: Ints | None = field(default=None, repr=False)
    """The detected rounds, by Alice's basis, Bob's and the setting."""
    sent: tuple[tuple[int, ...], ...] | None = None
    """All of Alice's pulses by basis and setting, if she recorded them."""

    def require_both_bases(self) -> None:
        if self.bases is not None and self.bases.min() == self.bases.max():
            raise Abort(
                Step.SIFTING,
                f"every sifted round is in basis {BASIS_NAMES[self.bases[0]]}, "
                "so nothing bounds the phase errors",
            )

    def refuse_bias(self) -> None:
        """Counts can refute that the bases are exactly 50:50, but never establish it."""
        assert self.tally is not None
        for what, (in_z, in_x) in (
            ("sifted rounds", np.diagonal(self.tally)),
            ("rounds on Alice's side", self.tally.sum(axis=1)),
            ("rounds on Bob's side", self.tally.sum(axis=0)),
        ):
            if refutes_share(in_z, in_x, 0.5):
                raise InputError(
                    f"the counts contradict `uniform_bases`: {in_z:,} {what} are in basis Z and "
                    f"{in_x:,} in X; use `adaptive` or `test_basis`, which allow any constant bias"
                )


def sampling_caveats(certificate: Mapping[str, Any]) -> list[str]:
    return [UNIFORM_NOTE] if certificate.get("sampling") == "random" else []


def rarer_rounds(rounds: int, share: float) -> int:
    """For plans: the rounds that a basis with this share has on average, but at least one."""
    return min(max(int(rounds * share), 1), rounds - 1)


def basis_chance(share: float) -> float:
    """How often both sides must pick a basis to give it this share of the sifted rounds."""
    return 1 / (1 + math.sqrt(1 / share - 1))


def bias_line(basis: str, share: float) -> str:
    return (
        f"{basis} has {share * 100:.3g}% of the sifted rounds, as when both sides pick it with "
        f"probability {basis_chance(share):.3g}."
    )


def refutes_share(in_z: int, in_x: int, least_share: float) -> bool:
    """Whether a basis is too rare for each round to fall in it with that chance at least."""
    tail = log_binomial_at_most(in_z + in_x, least_share, min(in_z, in_x))
    return bool(tail < math.log(_FALSE_BIAS_ALARM / 2))
