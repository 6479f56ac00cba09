"""A loss profile's file as named columns of text."""

import csv
import os
import re
from dataclasses import dataclass
from pathlib import Path

from leftover.errors import InputError

MAX_ROWS = 200_000
_MAX_BYTES = 1 << 25
_COMMENT = ("#", "%", "//")
# Blanks separate names too, but not a name from the unit after it.
_BETWEEN_NAMES = re.compile(r"\s+(?![\s(\[])")


@dataclass(frozen=True)
class Table:
    names: list[str]
    """Empty texts if the table has no header."""
    columns: list[list[str]]
    lines: list[int]
    """Where each row stands, for messages."""


def read_table(path: str | os.PathLike[str]) -> Table:
    """The header is the last line before the numbers, and may be a comment."""
    lines = [(n, line.strip(" ")) for n, line in enumerate(_text(path).splitlines(), 1)]
    lines = [(n, line) for n, line in lines if line.strip(",;\t ")]
    first = next((i for i, (_, line) in enumerate(lines) if _is_data(line)), None)
    if first is None:
        raise InputError("it has no rows of numbers")
    data = [(n, line) for n, line in lines[first:] if not line.startswith(_COMMENT)]
    if len(data) > MAX_ROWS:
        raise InputError(f"a profile has at most {MAX_ROWS:,} rows; take every tenth, say")
    delimiter = next((mark for mark in ";\t," if mark in data[0][1]), None)
    rows = [_cells(line, delimiter) for _, line in data]
    above = [line for _, line in lines[:first]]
    header = next((line for line in reversed(above) if not line.startswith(_COMMENT)), None)
    names = _cells(header or "".join(above[-1:]).lstrip("#%/ "), delimiter)
    width = len(rows[0])
    if len(names) != width:
        if header:
            raise InputError(
                f"its header names {len(names)} columns, and its first row has {width}"
            )
        names = [""] * width
    for (number, _), row in zip(data, rows, strict=True):
        if len(row) != width:
            raise InputError(f"line {number} has {len(row)} values, and the first row {width}")
    return Table(names, [list(column) for column in zip(*rows, strict=True)], [n for n, _ in data])


def _text(path: str | os.PathLike[str]) -> str:
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"a profile has at most {_MAX_BYTES >> 20} MB")
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\0" in text:
        raise InputError("it is not a text file; export the table as CSV")
    return text


def _is_data(line: str) -> bool:
    return not line.startswith(_COMMENT) and bool(re.match(r'[\s"]*[-+]?\.?\d', line))


def _cells(line: str, delimiter: str | None) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter)) if delimiter else None
    except csv.Error as error:
        raise InputError(f"it is not a table: {error}") from None
    cells = [cell.strip() for cell in (_BETWEEN_NAMES.split(line) if cells is None else cells)]
    while cells and not cells[-1]:
        cells.pop()
    # Spreadsheets that write decimal commas separate by semicolons.
    return [cell.replace(",", ".") for cell in cells] if delimiter == ";" else cells
