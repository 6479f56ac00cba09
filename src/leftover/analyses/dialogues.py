"""The two dialogues that the protocol can hold, as an analysis orders them for one block."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from leftover.analyses.charges import Charges
from leftover.codes.selection import CodeChoice
from leftover.core.bits import Bits
from leftover.reconciliation import Reconciliation


@dataclass(frozen=True, eq=False, kw_only=True)
class Tested:
    """A test, one syndrome and a tag. The key's length is known beforehand."""

    test_rounds: int
    tested: Bits | None = field(repr=False)
    """Which rounds are the test; None for a uniformly random sample."""
    max_errors: int
    code: CodeChoice
    tag_bits: int
    key_bits: int
    certificate: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Part:
    rounds: int
    reconciliation: Reconciliation
    tag_bits: int
    groups: tuple[Bits, ...] | None = field(default=None, repr=False)
    """Disjoint masks that cover the part's rounds, if each is to have its own error count."""

    @property
    def group_sizes(self) -> list[int]:
        return (
            [self.rounds]
            if self.groups is None
            else [int(np.count_nonzero(g)) for g in self.groups]
        )

    def count(self, wrong: Bits) -> list[int]:
        groups = [wrong] if self.groups is None else (wrong & group for group in self.groups)
        return [int(np.count_nonzero(errors)) for errors in groups]


class Reconciled(NamedTuple):
    """One part once it has verified: its exact error counts, and all that was said about it."""

    errors: tuple[int, ...]
    charges: Charges


class Priced(NamedTuple):
    key_bits: tuple[int, ...]
    """For each part."""
    certificate: dict[str, Any] | None
    """None if there is no key."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Staged:
    """One part or two are reconciled in stages. The key's length follows from what was said."""

    parts: tuple[Part, ...]
    in_part_b: Bits | None = field(default=None, repr=False)
    """None if there is one part, or if two are drawn uniformly at random."""
    price: Callable[[Sequence[Reconciled], Any], Priced]
    """Both parties run it, with the witness if there is one. Bob must not trust that."""
    witness: Callable[[Sequence[Reconciled]], Any] | None = None
    """A search that CPUs may round differently. Alice runs it, and sends the result as JSON."""
