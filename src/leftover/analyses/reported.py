"""Runs that another system reconciled, from the counts that it reports."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from leftover.analyses.charges import reported_charges
from leftover.analyses.dialogues import Reconciled
from leftover.core import validate
from leftover.core.results import Report, Result, key_line
from leftover.errors import InputError

Counts = int | Sequence[int]

# So that eps_cor is a float.
_MAX_TAG_BITS = 1024
# No count of errors, bits or frames is this many times the block.
_ABSURD = 4
_CONDITIONS = (
    "This holds only if every part was verified, no frame was dropped, and the counts compare "
    "Alice's bits with Bob's original ones."
)


@dataclass(frozen=True, kw_only=True)
class CountCertification(Result):
    """The longest key for a run that another system has reconciled and counted."""

    analysis: str
    rounds: int
    key_bits: int
    certificate: dict[str, Any] | None = field(repr=False)
    """None if `key_bits` is 0."""
    details: tuple[str, ...] = field(repr=False)
    """Further lines of the summary."""

    def report(self) -> Report:
        fields = {"analysis": self.analysis, "rounds": self.rounds, "key_bits": self.key_bits}
        lines = [f"{key_line(self.key_bits, self.rounds)}.", *self.details]
        return Report(
            fields | (self.certificate or {}), lines + [_CONDITIONS] * bool(self.key_bits)
        )


def reported_parts(
    parts: int,
    rounds: Counts,
    errors: Counts,
    leak_bits: Counts,
    tag_bits: int,
    dialogue: str,
    frames: Counts | None,
) -> tuple[list[int], list[Reconciled]]:
    """Each part's size, count and charges. A total leak is charged to every part."""
    sizes = per_part("rounds", rounds, parts, 1)
    wrong = per_part("errors", errors, parts, 0, most=sum(sizes))
    if any(count > size for count, size in zip(wrong, sizes, strict=True)):
        raise InputError("`errors` must not exceed `rounds`")
    validate.count("rounds", sum(sizes), 1)
    sent = per_part("leak_bits", leak_bits, parts, 0, sum(sizes))
    cuts = [None] * parts if frames is None else per_part("frames", frames, parts, 1, sum(sizes))
    tag = validate.count("tag_bits", tag_bits, 1, _MAX_TAG_BITS)
    return sizes, [
        Reconciled((c,), reported_charges(dialogue, bits, tag, f, [c], [n]))
        for n, c, bits, f in zip(sizes, wrong, sent, cuts, strict=True)
    ]


def per_part(
    name: str, given: Any, parts: int, low: int, total: int | None = None, most: int | None = None
) -> list[int]:
    """With `total`, the block's size, one value may stand for every part.

    A comma divides a pair only if one number would be absurd: far above `total` or `most`.
    """
    if isinstance(given, validate.CountOrPair) and parts == 2:
        if len(given.pairs()) > 1 or given <= _ABSURD * (total or most or 0):
            raise given.doubt(name)
        (given,) = given.pairs()
    values = list(given) if is_several(given) else [given]
    if total is not None and len(values) == 1:
        values *= parts
    if len(values) != parts:
        wanted = "one number" if parts == 1 else "two numbers, one for each part, such as 50,48"
        raise InputError(f"this analysis needs `{name}` as {wanted}")
    return [validate.count(name, value, low) for value in values]


def is_several(given: object) -> bool:
    return isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim > 0)


def obstacle(has_budget: bool) -> str:
    if not has_budget:
        return "Verification alone uses up `eps_tot`: a key needs more `tag_bits`."
    return "No entropy is left: a key needs more rounds, fewer errors or less leak."
