"""What a file holds, before anything is known about whose it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

from leftover.core.bits import Bits

Column: TypeAlias = Any
"""A pyarrow array. That library is slow to import, and bit strings do without it."""


@dataclass(frozen=True)
class Origin:
    """How a file was understood."""

    format: str = ""
    used: frozenset[str] = frozenset()
    """The options that bore on it."""
    dropped: Callable[[], list[str]] = list
    """Describes what was not read as rounds. Only `inspect` pays for that."""


@dataclass(frozen=True, eq=False)
class BitString:
    name: str
    bits: Bits = field(repr=False)
    heading: str = ""
    epochs: tuple[tuple[int, int], ...] = ()
    """Number and bit count of each qcrypto epoch."""
    origin: Origin = Origin()


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    headings: Sequence[str]
    columns: Sequence[Column] = field(repr=False)
    locate: Callable[[int], str] = lambda row: f"entry {row + 1:,}"
    """Where a user finds a row."""
    origin: Origin = Origin()
    is_piece: bool = False
    """Whether these are only some of a file's rows, which need not hold a detection."""


Content = TypeVar("Content", bound=BitString | Table)


def noted(
    content: Content, kind: str, *used: str, dropped: Callable[[], list[str]] | None = None
) -> Content:
    """`content`, as found within a file of this `kind` with the help of these options."""
    inner = content.origin
    origin = Origin(
        " in ".join(filter(None, (inner.format, kind))),
        inner.used.union(used),
        (lambda: dropped() + inner.dropped()) if dropped else inner.dropped,
    )
    return replace(content, origin=origin)
