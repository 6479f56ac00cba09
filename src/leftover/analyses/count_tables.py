"""Another system's counts as a table: a CSV file, or a dict for each row."""

import csv
import os
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from leftover.core import validate
from leftover.core.record import BASIS_NAMES
from leftover.errors import InputError

Row = Mapping[str, Any]
Table = str | os.PathLike[str] | Iterable[Row]

_MAX_FILE_BYTES = 1 << 16


def expanded(options: dict[str, Any], own: Container[str]) -> dict[str, Any]:
    """The options with `counts` spelled out, for an analysis that takes `rounds` and `errors`."""
    if options.get("counts") is None or "errors" not in own:
        return options
    if options.get("rounds") is not None or options.get("errors") is not None:
        raise InputError("`counts` holds `rounds` and `errors`; give one or the others")
    with rows_of(options["counts"]) as rows:
        if any(row.keys() != {"basis", "sifted", "errors"} for row in rows):
            raise InputError("the columns must be basis, sifted and errors; settings need `source`")
        rows.sort(key=basis_of, reverse=True)
        if tuple(map(basis_of, rows)) != BASIS_NAMES:
            raise InputError("there must be one row for Z and one for X")
        rounds, errors = ([count_of(row[n], n) for row in rows] for n in ("sifted", "errors"))
    sampling = {"sampling": "bases"} if "sampling" in own else {}
    return options | {"counts": None, "rounds": rounds, "errors": errors} | sampling


@contextmanager
def rows_of(table: Table) -> Iterator[list[Row]]:
    """The rows, with column names in lower case. An InputError within gets the table's name."""
    name = str(table) if isinstance(table, str | os.PathLike) else "`counts`"
    try:
        given = _read(Path(table)) if isinstance(table, str | os.PathLike) else table
        if not isinstance(given, Iterable):
            raise InputError("give a file, or a list with a dict for each row")
        yield list(map(_named, given))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def basis_of(row: Row) -> str:
    if (basis := str(row["basis"]).strip().upper()) not in BASIS_NAMES:
        raise InputError(f"a basis must be Z or X, not {row['basis']!r:.40}")
    return basis


def count_of(cell: Any, what: str) -> int:
    # In some countries 12.000 is twelve thousand.
    if isinstance(cell, str) and not re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", cell):
        with suppress(ValueError):
            cell = float(cell)
    try:
        return validate.count(what, cell, 0)
    except InputError:
        raise InputError(f"{what} must be a whole number up to 1e12, not {cell!r:.40}") from None


def _named(row: object) -> Row:
    if not isinstance(row, Mapping):
        raise InputError("give a file, or a list with a dict for each row")
    return {str(name).strip().lower(): cell for name, cell in row.items()}


def _read(path: Path) -> list[Row]:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES + 1)
        lines = content.decode("utf-8-sig", "replace").splitlines()
        lines = [line for line in lines if line.strip(" \t,;") and not line.startswith("#")]
        if not lines or len(content) > _MAX_FILE_BYTES:
            raise InputError("a table of counts has a header and a few rows")
        separator = next((mark for mark in ",;\t" if mark in lines[0]), " ")
        head, *body = csv.reader(map(str.strip, lines), delimiter=separator, skipinitialspace=True)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    except csv.Error:
        raise InputError("this is not a table in plain text") from None
    if len({name.strip().lower() for name in head}) < len(head):
        raise InputError("two columns have the same name")
    if any(len(row) != len(head) for row in body):
        raise InputError(f"every row must have {len(head)} cells, like the first")
    return [dict(zip(head, row, strict=True)) for row in body]
