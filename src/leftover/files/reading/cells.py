"""The values of one column, as bits, bases or flags."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow
from numpy.typing import NDArray

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.files.reading.containers import refuse_failed_cell
from leftover.files.reading.content import Column, Table
from leftover.files.reading.labels import (
    BASIS_NOTATIONS,
    BITS,
    DOUBLE_CLICK,
    NO_DETECTION,
    STATE_NOTATIONS,
    YES_NO,
    is_value,
    normalised,
)
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.text import quoted

Mask = NDArray[np.bool_]

MISSING = 254
_UNKNOWN = 255
DOUBLE_CLICK_RULE = (
    "a double click must be given a random bit when it is recorded: dropping it voids the proof"
)


class Outcomes(NamedTuple):
    bits: Bits
    detected: Mask
    bases: Bits | None
    """Where the column holds states."""
    states: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Cells:
    """A column as its distinct values, and for each row the index of its value."""

    table: Table
    title: str
    spellings: Sequence[str] = field(repr=False)
    labels: Sequence[str] = field(repr=False)
    codes: NDArray[np.uint8] = field(repr=False)

    @classmethod
    def of(cls, table: Table, index: int, title: str) -> "Cells":
        column = table.columns[index]
        spellings, codes = _characters(column) or _distinct_values(column)
        refuse_failed_cell(table.name, "\n".join(spellings))
        return cls(table, title, spellings, [normalised(text) for text in spellings], codes)

    def decoded(self, meanings: Mapping[str, int]) -> NDArray[np.uint8]:
        lookup = bytes(meanings.get(label, _UNKNOWN) for label in self.labels)
        values = bytearray(self.codes.data).translate(lookup.ljust(256, bytes([_UNKNOWN])))
        return np.frombuffer(values, np.uint8)

    def label_at(self, rows: Mask) -> str:
        code = self.codes[rows.argmax()]
        return self.labels[code] if code < len(self.labels) else ""

    def fault(self, rows: Mask, problem: str, value: str = "the value") -> InputError:
        """An error about the first of `rows`."""
        row = self.table.locate(int(rows.argmax()))
        place = ", ".join(filter(None, (self.table.name, row, self.title)))
        return InputError(f"{place}: {value} {problem}")

    def stray(self, rows: Mask, problem: str) -> InputError:
        """As `fault`, quoting the value if it is a typo or a marker, and so not data."""
        code, label = self.codes[rows.argmax()], self.label_at(rows)
        if len(self.labels) > 16 and not (label.isalpha() and len(label) > 4):
            return self.fault(rows, problem)
        is_marker = label in NO_DETECTION | DOUBLE_CLICK or {"0", "1", "-1"} <= set(self.labels)
        is_word = len(label) > 3 and not is_value(label) and self.codes.size > 2 * rows.sum()
        if is_marker or is_word or rows.sum() <= 2:
            return self.fault(
                rows, problem, quoted(self.spellings[code].strip()) if label else "an empty cell"
            )
        return self.fault(rows, problem)


def read_outcomes(cells: Cells, options: ReadOptions, wanted: Mask) -> Outcomes:
    """Bits or states. Rows that are not `wanted` may hold anything."""
    declared = _declared_missing(options)
    present = set(cells.labels) - declared
    states = _state_notation(present, options)
    meanings = {label: code for code, label in enumerate(states)} or BITS
    values = cells.decoded(
        dict.fromkeys(NO_DETECTION, MISSING) | meanings | dict.fromkeys(declared, MISSING)
    )
    if (unknown := (values == _UNKNOWN) & wanted).any():
        raise cells.stray(unknown, _not_a_bit(cells, cells.label_at(unknown), states))
    detected = (values < MISSING) & wanted
    values *= detected
    return Outcomes(
        values & np.uint8(1), detected, values >> np.uint8(1) if states else None, states
    )


def read_bases(cells: Cells, options: ReadOptions, detected: Mask) -> tuple[Bits, tuple[str, ...]]:
    """The bases, and the labels of Z and X."""
    notations = [tuple(map(normalised, options.bases))] if options.bases else BASIS_NOTATIONS
    # A column keeps to one notation: among 0 and 1, an x is no basis. The first values choose it.
    seen = np.flatnonzero(np.bincount(cells.codes[detected][:100_000], minlength=256)[:_UNKNOWN])
    labels = [cells.labels[code] for code in seen.tolist()]
    notation = max(
        notations, key=lambda pair: [label in pair for label in [*labels, *cells.labels]]
    )
    bases = cells.decoded({notation[0]: 0, notation[1]: 1})
    if (unknown := (bases == _UNKNOWN) & detected).any():
        if cells.label_at(unknown) in NO_DETECTION | _declared_missing(options):
            raise cells.stray(unknown, "is no basis, but the round has a bit; fill in the basis")
        raise cells.stray(
            unknown,
            "is not one of the two bases. Write them throughout as Z/X, 0/1, +/x or "
            "rectilinear/diagonal, or name them with `basis_labels`, such as `basis_labels` 1,2",
        )
    return bases * detected, notation


def read_flags(cells: Cells, remedy: str = "correct it, or pass `ignore_column`") -> Mask:
    values = cells.decoded(dict.fromkeys(NO_DETECTION, 0) | YES_NO)
    if (unknown := values == _UNKNOWN).any():
        raise cells.stray(unknown, f"is not true or false; {remedy}")
    return values == 1


def _distinct_values(column: Column) -> tuple[list[str], NDArray[np.uint8]]:
    """The values in order of appearance, and each row's index among them."""
    encoded = column.dictionary_encode()
    if isinstance(encoded, pyarrow.ChunkedArray):
        encoded = encoded.combine_chunks()
    # No column of bits has so many spellings; the rest share one code, which nothing accepts.
    spellings = [str(value) for value in encoded.dictionary[:_UNKNOWN].to_pylist()]
    return spellings, np.minimum(encoded.indices.to_numpy(), _UNKNOWN).astype(np.uint8)


def _characters(column: Column) -> tuple[list[str], NDArray[np.uint8]] | None:
    """`_distinct_values` without hashing, where every cell is one character."""
    if not isinstance(column, pyarrow.ChunkedArray):
        return None
    try:
        chunks = column.cast(pyarrow.binary(1)).chunks
    except pyarrow.ArrowInvalid:
        return None
    text = b"".join(chunk.buffers()[1][chunk.offset :][: len(chunk)] for chunk in chunks if chunk)
    present = bytes(sorted((code for code in range(128) if code in text), key=text.find))
    codes = text.translate(bytes.maketrans(present, bytes(range(len(present)))))
    return list(present.decode()), np.frombuffer(codes, np.uint8)


def _declared_missing(options: ReadOptions) -> set[str]:
    declared = set(map(normalised, options.no_detection))
    if declared & DOUBLE_CLICK:
        raise InputError(f"`no_detection` cannot drop double clicks: {DOUBLE_CLICK_RULE}")
    return declared


def _state_notation(present: set[str], options: ReadOptions) -> tuple[str, ...]:
    """The labels of the four states, or nothing where the column holds plain bits."""
    if len(present) > 16:
        return ()
    if options.states and not present <= NO_DETECTION | set(BITS):
        return tuple(map(normalised, options.states))

    def fit(labels: tuple[str, ...]) -> int:
        # Beside 0 and 1, a lone + or 45 is a typo, and without a + a dash means no detection.
        if ("0" in labels and not present >= set(labels)) or ("+" in labels and "+" not in present):
            return 0
        return len(present & set(labels))

    best = max(STATE_NOTATIONS, key=fit)
    return best if fit(best) > len(present & set(BITS)) else ()


def _not_a_bit(cells: Cells, label: str, states: Sequence[str]) -> str:
    numbers = {
        int(text) for text in cells.labels if text.isascii() and text.isdigit() and len(text) < 16
    }
    if label in DOUBLE_CLICK:
        return f"is not a bit; {DOUBLE_CLICK_RULE}"
    if states:
        return (
            f"is not one of the states {', '.join(states).upper()}; name other states with "
            "`state_labels`, or a round without a detection with `no_detection`"
        )
    if len(numbers) > 8:
        return (
            "is not a bit: the column looks like an index, counts or packed bytes. Name the right "
            "one with `column`, `alice_column` or `bob_column`; bytes are read only "
            "from a file that holds nothing else, with `bit_order`"
        )
    if numbers in ({0, 1, 2, 3}, {1, 2, 3, 4}):
        return (
            "is not a bit. If the column numbers four states, give the numbers of H,V,D,A, such as "
            f"`state_labels` {','.join(map(str, sorted(numbers)))}. If it counts clicks, "
            f"{DOUBLE_CLICK_RULE}"
        )
    if label == "-1" and "0" not in cells.labels:
        return "is not a bit; write outcomes of +1 and -1 as 0 and 1"
    return (
        "is not 0, 1 or a state H, V, D, A. If it marks a round without a detection, name it with "
        f"`no_detection`; but {DOUBLE_CLICK_RULE}"
    )
