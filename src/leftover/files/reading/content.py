"""What a file holds, before anything is known about whose it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from leftover.core.bits import Bits

Column: TypeAlias = Any
"""A pyarrow array. That library is slow to import, and bit strings do without it."""


@dataclass(frozen=True, eq=False)
class BitString:
    name: str
    bits: Bits = field(repr=False)
    heading: str = ""
    epochs: tuple[tuple[int, int], ...] = ()
    """Number and bit count of each qcrypto epoch."""


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    headings: Sequence[str]
    columns: Sequence[Column] = field(repr=False)
    locate: Callable[[int], str] = lambda row: f"entry {row + 1:,}"
    """Where a user finds a row."""
