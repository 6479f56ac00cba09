"""Certificates of the joint analysis: one ladder, which rests on the block's own errors."""

from typing import Annotated

from flint import arb
from pydantic import Field

from leftover.certificates import assumptions, balls
from leftover.certificates.charges import check_alices_charges, reported
from leftover.certificates.kind import Kind, Proof, check_authentication, require, show
from leftover.certificates.ladder import Laddered, check_ladder
from leftover.certificates.schema import KeyDistribution, Positive

_OWN = [
    "Bob's measurement is trusted as much as Alice's: on each side, a round measures one qubit in "
    "one of two mutually unbiased bases, or Alice prepares the four states exactly. Threshold "
    "detectors of equal efficiency qualify if multiple clicks get a random bit.",
    "Whatever the adversary sends, a sifted round is in each basis with probability at least "
    "basis_share. Neither that share nor this analysis was chosen from the block's basis counts.",
    "Bob's messages, and whether and which parities Alice sent, followed from the pattern of bit "
    "errors and public randomness alone. Tags are linear, and every parity that either side "
    "disclosed is charged.",
]


class Joint(Laddered, KeyDistribution):
    key_bits: Positive
    basis_share: Annotated[float, Field(gt=0, le=0.5)]


def prove(c: Joint) -> Proof:
    check_authentication(c)
    require(c.overlap == 0.5, "overlap", "the joint analysis needs an overlap of 0.5")
    check_alices_charges("the block", c)

    def tail(bound: int, ceiling: float) -> arb:
        return balls.binomial_at_most(c.errors + bound, c.basis_share, c.errors, ceiling)

    total = check_ladder("the block", c, tail, c.errors + 1, c.overlap) + c.eps_auth
    require(total <= c.eps_tot, "budget", f"the shares add up to {show(total)}, above eps_tot")
    return total, {}


def _assumptions(c: Joint) -> list[str]:
    return [*assumptions.APPARATUS_2, *_OWN, *reported([c]), assumptions.origin("joint")]


KINDS = [Kind(analysis="joint", format=1, model=Joint, prove=prove, assumptions=_assumptions)]
