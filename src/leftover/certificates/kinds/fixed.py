"""Certificates of the fixed-length analysis."""

from typing import Annotated

from flint import arb, fmpq
from pydantic import Field

from leftover.certificates import assumptions, balls
from leftover.certificates.kind import Kind, Proof, check_authentication, require, show
from leftover.certificates.schema import (
    Count,
    Positive,
    Sampled,
)


class Fixed(Sampled):
    test_rounds: Positive
    max_errors: Count
    nu_steps: Positive
    leak_bits: Count
    tag_bits: Positive
    candidates: Positive
    eps_cor: Annotated[float, Field(ge=0)]
    eps_pe: Annotated[float, Field(ge=0)]
    eps_pa: Annotated[float, Field(ge=0)]


def prove(c: Fixed) -> Proof:
    """Theorem 2."""
    check_authentication(c)
    k, n, a, j = c.test_rounds, c.rounds - c.test_rounds, c.max_errors, c.nu_steps
    require(n >= 1, "block", "test_rounds must be below rounds")
    rate = fmpq(a + 1, k) + fmpq(j, n)
    require(rate < fmpq(1, 2), "threshold", "max_errors and nu_steps put Qtol + nu at 1/2 or more")

    eps_cor = c.candidates * balls.exp2(-c.tag_bits)
    eps_pe = balls.sampling_failure(n, k, a, -(-n * (a + 1) // k) + j, c.eps_tot)
    entropy = -n * (balls.log2(arb(c.overlap)) + balls.binary_entropy(rate))
    eps_pa = (balls.exp2(c.key_bits + c.leak_bits + c.tag_bits - entropy) / 3).sqrt()

    require(eps_cor < c.eps_tot, "verification", "eps_cor = candidates / 2^tag_bits tops eps_tot")
    require(eps_pe < c.eps_tot, "sampling", "the true eps_pe tops eps_tot")
    total = eps_cor + eps_pe + eps_pa + c.eps_auth
    require(
        total <= c.eps_tot,
        "key length",
        f"with key_bits = {c.key_bits}, eps_cor + eps_pe + eps_pa + eps_auth is {show(total)}, "
        f"above eps_tot = {c.eps_tot:g}",
    )
    return total, {"eps_cor": eps_cor, "eps_pe": eps_pe, "eps_pa": eps_pa}


def _kind(version: int, apparatus: list[str]) -> Kind:
    return Kind(
        analysis="fixed",
        format=version,
        model=Fixed,
        prove=prove,
        assumptions=lambda c: [*apparatus, assumptions.SAMPLING[c.sampling]],
        restated=("eps_cor", "eps_pe", "eps_pa"),
    )


# The formats differ only in how they word their assumptions.
KINDS = [_kind(1, assumptions.APPARATUS_1), _kind(2, assumptions.APPARATUS_2)]
