"""Rows of a table that are no rounds: blank ones, dividers, and those of another series."""

import numpy as np
import pyarrow
import pyarrow.compute

from leftover.errors import InputError
from leftover.files.reading.cells import Cells, Mask
from leftover.files.reading.columns import Columns, decoy_refusal
from leftover.files.reading.content import Table
from leftover.files.reading.flatness import cut_between_like_parts
from leftover.files.reading.labels import NUMBER, PULSE_KINDS, is_value, normalised
from leftover.files.reading.names import OUTCOME_ROLES, Role, meaning_of


def refuse_kinds_of_rows(table: Table, columns: Columns) -> None:
    """Refuse a column that says of each row which pulse, party or series it belongs to."""
    for index, column in enumerate(table.columns):
        if column.type != pyarrow.string():
            continue
        ends = (column[:2000], column[max(len(column) - 2000, 0) :])
        values = {normalised(value) for end in ends for value in end.unique()[:16].to_pylist()}
        label = columns.label(index)
        if kinds := PULSE_KINDS & values:
            raise decoy_refusal(table.name, f"{min(kinds)!r} in {label}")
        series = {meaning_of(value) for value in values if not is_value(value)}
        series = {meaning for meaning in series if meaning.role in (*OUTCOME_ROLES, Role.BASIS)}
        if len(series) > 1:
            raise InputError(
                f"{table.name}: {label} sorts the rows into several series, such as "
                "bases and bits, or Alice's and Bob's; give each series a column of its own"
            )


def blank_rows(table: Table, cells: Cells) -> Mask:
    """The rows in which every cell is empty, as it is in `cells`."""
    blank = cells.decoded({"": 1}) == 1
    for index in range(len(table.columns)):
        if blank.any():
            blank &= _empty_cells(table, index, len(blank))
    # Dashes that occur only below the header are a row of units, unless the other side differs.
    if cells.labels[0] == "-" and not (cells.codes[1:] == 0).any():
        first_row = (str(column[0]) for column in table.columns)
        blank[0] = not any(NUMBER.fullmatch(cell.strip()) for cell in first_row)
    return blank


def _empty_cells(table: Table, index: int, rows: int) -> Mask:
    column = table.columns[index]
    if column.type != pyarrow.string() or len(column) != rows:
        return np.zeros(rows, np.bool_)
    empty = pyarrow.compute.equal(pyarrow.compute.ascii_trim_whitespace(column), "")
    return empty.to_numpy(zero_copy_only=False)


def may_be_rounds(table: Table, columns: Columns, blank: Mask, detected: Mask) -> bool:
    """Whether a round without a detection would look just like a blank row in this table."""
    both_parties = columns.has_outcomes("alice") and columns.has_outcomes("bob")
    if both_parties or (~detected & ~blank).any():
        return False
    return not any(
        role in (Role.ROUND, Role.DETECTED, Role.UNDETECTED)
        and not (_empty_cells(table, index, len(blank)) & ~blank).any()
        for index, (role, _) in enumerate(columns.meanings)
    )


def refuse_divider(cells: Cells, detected: Mask) -> None:
    """A lone dash between two equal halves is more likely a divider than a lost round."""
    outcomes = int(np.count_nonzero(detected))
    if outcomes >= 64 and 0 < len(detected) - outcomes <= 4:
        lost = np.flatnonzero(~detected)
        if cut_between_like_parts(lost - np.arange(len(lost)), outcomes, None):
            raise cells.stray(
                ~detected,
                "divides the outcomes into equal parts, which could be bases and bits. Give each "
                "series a column or a file; if it is a lost round, pass `format` digits",
            )
