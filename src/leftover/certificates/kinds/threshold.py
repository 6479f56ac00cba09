"""Adaptive certificates of format 1, which cut the phase errors at a single threshold."""

from typing import Annotated

from flint import arb
from pydantic import Field

from leftover.certificates import assumptions, balls
from leftover.certificates.kind import Kind, Proof, check_authentication, require, show
from leftover.certificates.schema import (
    Count,
    Model,
    Positive,
    Probability,
    Sampled,
    Target,
)


class Part(Model):
    rounds: Positive
    errors: Count
    phase_errors: Positive | None
    max_stages: Positive
    candidates: Positive
    syndrome_bits: Count
    request_bits: Count
    stop_bits: Count
    tag_bits: Positive
    count_bits: Count
    charged_bits: Count
    eps_cor: Probability
    eps_pe: Target
    eps_pa: Target
    key_bits: Count


class Adaptive(Sampled):
    parts: Annotated[list[Part], Field(min_length=2, max_length=2)]


def prove(c: Adaptive) -> Proof:
    """Each part's key is certified by the other part's error count."""
    check_authentication(c)
    first, second = c.parts
    require(first.rounds + second.rounds == c.rounds, "block", "the parts' rounds miss the total")
    require(all(p.errors <= p.rounds for p in c.parts), "block", "more errors than rounds")
    total = arb(c.eps_auth)
    for name, part, other in (("part A", first, second), ("part B", second, first)):
        _charges(name, part)
        _part_length(name, part, other, c.overlap)
        eps_cor = part.candidates * balls.exp2(-part.tag_bits)
        require(eps_cor == part.eps_cor, "verification", f"{name}: eps_cor is {show(eps_cor)}")
        total += 2 * eps_cor + part.eps_pe + part.eps_pa
    require(
        first.key_bits + second.key_bits == c.key_bits,
        "key length",
        "key_bits is not the sum of the parts' key_bits",
    )
    require(total <= c.eps_tot, "budget", f"the shares add up to {show(total)}, above eps_tot")
    return total, {}


def _charges(name: str, p: Part) -> None:
    stop_bits, count_bits = (p.max_stages - 1).bit_length(), p.rounds.bit_length()
    require(p.stop_bits == stop_bits, "charge", f"{name}: stop_bits must be {stop_bits}")
    require(p.count_bits == count_bits, "charge", f"{name}: count_bits must be {count_bits}")
    charged = p.syndrome_bits + p.request_bits + stop_bits + p.tag_bits + count_bits
    require(p.charged_bits == charged, "charge", f"{name}: charged_bits must be {charged}")


def _part_length(name: str, part: Part, other: Part, overlap: float) -> None:
    n, b = part.rounds, part.phase_errors or part.rounds + 1

    def failure(bound: int) -> arb:
        return balls.sampling_failure(n, other.rounds, other.errors, bound, part.eps_pe)

    if part.phase_errors is not None:
        require(
            b <= n and failure(b) <= part.eps_pe,
            "sampling",
            f"{name}: the other part's errors do not rule out phase_errors = {b} at eps_pe",
        )
    # A bound or a length that is needlessly weak does not come from the stated counts.
    require(
        not failure(b - 1) < part.eps_pe * (1 - 1e-6),
        "sampling",
        f"{name}: phase_errors is not the least bound that the other part's errors give",
    )
    length = arb(0)
    if part.phase_errors is not None:
        entropy = -n * balls.log2(arb(overlap)) - balls.log_ball_volume(n, b)
        length = entropy - part.charged_bits - 1 + balls.log2(3 * arb(part.eps_pa) ** 2)
    require(
        (part.key_bits == 0 or part.key_bits <= length) and not length > part.key_bits + 1.01,
        "key length",
        f"{name}: key_bits is {part.key_bits}, but its entropy and charges give "
        f"{float(length.lower()):.2f}",
    )


KINDS = [
    Kind(
        analysis="adaptive",
        format=1,
        model=Adaptive,
        prove=prove,
        assumptions=lambda c: [
            *assumptions.APPARATUS_1,
            assumptions.SAMPLING[c.sampling],
            assumptions.origin("adaptive"),
        ],
    )
]
