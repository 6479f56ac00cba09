"""Adaptive certificates from format 2: each part's ladder rests on the other part's errors."""

from functools import partial
from typing import Annotated

from flint import arb
from pydantic import Field

from leftover.certificates import assumptions, balls
from leftover.certificates.charges import check_charges, reported
from leftover.certificates.kind import Kind, Proof, check_authentication, require, show
from leftover.certificates.ladder import Laddered, check_ladder
from leftover.certificates.schema import Sampled


class Adaptive(Sampled):
    parts: Annotated[list[Laddered], Field(min_length=2, max_length=2)]


def prove(c: Adaptive) -> Proof:
    check_authentication(c)
    first, second = c.parts
    require(first.rounds + second.rounds == c.rounds, "block", "the parts' rounds miss the total")
    require(all(p.errors <= p.rounds for p in c.parts), "block", "more errors than rounds")
    total = arb(c.eps_auth)
    for name, part, other in (("part A", first, second), ("part B", second, first)):
        check_charges(name, part, [part.errors], [part.rounds])
        tail = partial(balls.sampling_failure, part.rounds, other.rounds, other.errors)
        total += check_ladder(name, part, tail, 1, c.overlap)
    require(
        first.key_bits + second.key_bits == c.key_bits,
        "key length",
        "key_bits is not the sum of the parts' key_bits",
    )
    require(total <= c.eps_tot, "budget", f"the shares add up to {show(total)}, above eps_tot")
    return total, {}


def _assumptions(c: Adaptive) -> list[str]:
    return [
        *assumptions.APPARATUS_2,
        assumptions.SAMPLING[c.sampling],
        _PARTS[c.sampling],
        *reported(c.parts),
        assumptions.origin("adaptive"),
    ]


_PARTS = {
    "random": "Part B is a uniformly random subset of the rounds, drawn after they were measured.",
    "bases": "The two parts are the two bases.",
}

KINDS = [Kind(analysis="adaptive", format=2, model=Adaptive, prove=prove, assumptions=_assumptions)]
