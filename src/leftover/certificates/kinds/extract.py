"""Certificates of hashing alone, from an entropy bound that is taken on trust."""

from typing import Annotated

from flint import arb
from pydantic import Field

from leftover.certificates import balls
from leftover.certificates.kind import Kind, Proof, require, show
from leftover.certificates.schema import (
    Certificate,
    Probability,
    Target,
)

_ASSUMPTIONS = [
    "Given everything that the adversary holds, the input has at least the stated smooth "
    "min-entropy, with smoothing in purified distance.",
    "The Toeplitz seed is uniformly random and independent of the input and the adversary.",
    "No other key is extracted from this input.",
]


class Extract(Certificate):
    min_entropy: Annotated[float, Field(gt=0)]
    smoothing: Probability
    seed_bits: Annotated[int, Field(ge=1)]
    eps_smooth: Annotated[float, Field(ge=0)]
    eps_pa: Annotated[float, Field(ge=0)]
    eps_sec: Target


def prove(c: Extract) -> Proof:
    """Theorem 1, with the full kappa."""
    require(c.min_entropy <= c.rounds, "entropy", "min_entropy exceeds the input's length")
    seed_bits = c.rounds + c.key_bits - 1
    require(c.seed_bits == seed_bits, "seed", f"rounds and key_bits need {seed_bits} seed_bits")
    square = arb(c.smoothing) ** 2
    kappa = (1 - square) * (1 + 3 * square) if 3 * square < 1 else arb(4) / 3
    eps_pa = ((balls.exp2(c.key_bits) - 1) * kappa * balls.exp2(-arb(c.min_entropy))).sqrt() / 2
    total = square + eps_pa
    require(
        total <= c.eps_sec,
        "key length",
        f"with key_bits = {c.key_bits}, eps_smooth + eps_pa is {show(total)}, "
        f"above eps_sec = {c.eps_sec:g}",
    )
    return total, {"eps_smooth": square, "eps_pa": eps_pa}


KINDS = [
    Kind(
        analysis="extract",
        format=1,
        model=Extract,
        prove=prove,
        assumptions=lambda c: list(_ASSUMPTIONS),
        restated=("eps_smooth", "eps_pa"),
    )
]
