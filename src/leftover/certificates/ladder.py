"""The rung form of the ladder lemma, for one part."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated

from flint import arb
from pydantic import Field

from leftover.certificates import balls
from leftover.certificates.charges import Charged, verification_error
from leftover.certificates.kind import require, show
from leftover.certificates.schema import Count, Positive, Probability, Target

_PER_RUNG = Field(min_length=1, max_length=8)

Tail = Callable[[int, float], arb]
"""Bounds Pr[W >= b] for a bound b, though only loosely if that is above the second argument."""


class Laddered(Charged):
    errors: Count
    eps_cor: Probability
    # Higher rungs are of no use, and their tails are slow to sum.
    rungs: Annotated[list[Annotated[float, Field(gt=0, le=0.1)]], _PER_RUNG]
    shares: Annotated[list[Target], _PER_RUNG]
    phase_errors: Annotated[list[Positive], _PER_RUNG] | None
    key_bits: Count


def check_ladder(name: str, part: Laddered, tail: Tail, least: int, overlap: float) -> arb:
    """Returns the part's security error. `least` is the smallest bound that `tail` covers."""
    n, rungs, bounds = part.rounds, part.rungs, part.phase_errors
    require(part.errors <= n, "block", f"{name}: more errors than rounds")
    require(
        all(high > low for high, low in pairwise(rungs))
        and len(rungs) == len(part.shares) == len(bounds or rungs),
        "ladder",
        f"{name}: the rungs must fall, with one share and one bound for each",
    )
    error = verification_error(part)
    require(error == 2 * part.eps_cor, "verification", f"{name}: eps_cor is {show(error / 2)}")
    length = arb(0)
    if bounds is not None:
        require(bounds == sorted(bounds), "ladder", f"{name}: phase_errors must not fall")
        for b, rung in zip(bounds, rungs, strict=True):
            require(
                least <= b <= n and tail(b, rung) <= rung,
                "sampling",
                f"{name}: the error count does not rule out phase_errors = {b} at {rung:g}",
            )
        length = _length(part, bounds, overlap) - part.charged_bits
    # A bound or a length that is needlessly weak does not come from the stated counts.
    for b, rung in zip(bounds or [n + 1], rungs[:: 1 if bounds else -1], strict=False):
        require(
            b <= least or not tail(b - 1, rung) < rung * (1 - 1e-6),
            "sampling",
            f"{name}: phase_errors are not the least bounds that the error count gives",
        )
    require(
        (part.key_bits == 0 or part.key_bits <= length) and not length > part.key_bits + 1.01,
        "key length",
        f"{name}: key_bits is {part.key_bits}, but its entropy and charges give "
        f"{float(length.lower()):.2f}",
    )
    return sum(map(arb, part.shares), arb(rungs[-1])) + error


def _length(part: Laddered, bounds: list[int], overlap: float) -> arb:
    n, length = part.rounds, None
    for b, share, (above, rung) in zip(
        bounds, part.shares, pairwise([1, *part.rungs]), strict=True
    ):
        entropy = -n * balls.log2(arb(overlap)) - balls.log_ball_volume(n, b)
        allowed = entropy + 2 * balls.log2(2 * arb(share) / (arb(above) + rung))
        length = allowed if length is None else length.min(allowed)
    return length
