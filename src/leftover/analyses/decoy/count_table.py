"""Another system's counts, from a CSV file or from rows in Python."""

import csv
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Source, setting_chances, setting_index
from leftover.core import validate
from leftover.core.record import BASIS_NAMES
from leftover.errors import InputError

Table = str | os.PathLike[str] | Iterable[Mapping[str, Any]]

_COLUMNS = ("basis", "setting", "sifted", "errors")
_MAX_FILE_BYTES = 1 << 16


def read_counts(table: Table, source: Source) -> Counts:
    """One row for each basis of Alice's and each setting that she sends in it."""
    name = str(table) if isinstance(table, str | os.PathLike) else "`counts`"
    try:
        return _counts(_rows(table), source)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _rows(table: Table) -> list[dict[str, Any]]:
    if isinstance(table, str | os.PathLike):
        try:
            with Path(table).open("rb") as file:
                content = file.read(_MAX_FILE_BYTES + 1)
            lines = content.decode("utf-8-sig").splitlines()
            lines = [line for line in lines if line.strip(" \t,;") and not line.startswith("#")]
            if not lines or len(content) > _MAX_FILE_BYTES:
                raise InputError(f"a table of counts has a few rows of {','.join(_COLUMNS)}")
            separator = max(",;\t ", key=lambda mark: (mark in lines[0]) * (1 + (mark != " ")))
            head, *body = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}") from None
        except (UnicodeError, csv.Error):
            raise InputError("this is not a table in UTF-8 text") from None
        if len({name.strip().lower() for name in head}) < len(head):
            raise InputError("two columns have the same name")
        if any(len(row) != len(head) for row in body):
            raise InputError(f"every row must have {len(head)} cells, like the first")
        table = [dict(zip(head, row, strict=True)) for row in body]
    rows = list(table) if isinstance(table, Iterable) else [None]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("give a file, or a list with a dict for each row")
    return [{str(name).strip().lower(): cell for name, cell in row.items()} for row in rows if row]


def _counts(rows: list[dict[str, Any]], source: Source) -> Counts:
    names = _COLUMNS + ("dropped",) * any("dropped" in row for row in rows)
    if any(row.keys() != set(names) for row in rows):
        raise InputError(f"the columns must be {', '.join(_COLUMNS)} and, if recorded, dropped")
    cells = np.full((len(names) - 2, 2, len(source.labels)), -1.0)
    written = [str(row["setting"]).strip() for row in rows]
    for row, setting in zip(rows, setting_index(source, written), strict=True):
        basis = str(row["basis"]).strip().upper()
        if basis not in BASIS_NAMES:
            raise InputError(f"a basis must be Z or X, not {row['basis']!r:.40}")
        place = f"basis {basis}, setting {source.labels[setting]!r}"
        cell = cells[:, BASIS_NAMES.index(basis), setting]
        if cell[0] >= 0:
            raise InputError(f"there are two rows for {place}")
        cell[:] = [_count(row[name], f"{name} for {place}") for name in names[2:]]
        if cell[1] > cell[0]:
            raise InputError(f"there are more errors than sifted rounds for {place}")
    for i, setting in np.argwhere((cells[0] < 0) & (setting_chances(source) > 0)):
        label = source.labels[setting]
        raise InputError(f"there is no row for basis {BASIS_NAMES[i]}, setting {label!r}")
    sifted, errors, *dropped = np.maximum(cells, 0)
    if sifted.sum() > validate.MAX_PLANNED_ROUNDS:
        raise InputError(f"a block holds at most {validate.MAX_PLANNED_ROUNDS:,} sifted rounds")
    if dropped and not dropped[0].any():
        raise InputError("dropped is 0 throughout; leave it out if those rounds were not recorded")
    return Counts(sifted, errors, *dropped)


def _count(cell: Any, what: str) -> int:
    # In some countries 12.000 is twelve thousand.
    if isinstance(cell, str) and not re.fullmatch(r"\s*\d{1,3}\.\d{3}\s*", cell):
        with suppress(ValueError):
            cell = float(cell)
    try:
        return validate.count(what, cell, 0)
    except InputError:
        raise InputError(f"{what} must be a whole number up to 1e12, not {cell!r:.40}") from None
