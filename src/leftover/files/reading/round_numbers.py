"""A table's column of round numbers."""

import numpy as np
import pyarrow
import pyarrow.compute
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading.cells import DOUBLE_CLICK_RULE, Mask
from leftover.files.reading.columns import Columns
from leftover.files.reading.content import Table
from leftover.files.reading.names import Role
from leftover.files.reading.options import Party


def round_numbers(
    table: Table, columns: Columns, party: Party, blank: Mask
) -> NDArray[np.int64] | None:
    """The numbers of the rows that are not blank, if a column has them. None may occur twice."""
    repeat = None
    for index in columns.having(Role.ROUND, party) + columns.having(Role.ROUND, None):
        if len(table.columns[index]) != len(blank):
            continue
        numbers = integers(
            table.columns[index].filter(~blank) if blank.any() else table.columns[index]
        )
        if numbers is None:
            continue
        if (numbers[1:] > numbers[:-1]).all():
            return numbers
        order = np.argsort(numbers, kind="stable")
        again = order[1:][np.diff(numbers[order]) == 0]
        if not len(again):
            return numbers
        # A column that never changes names the run, not the round.
        if len(again) < len(numbers) - 1:
            first = int(again.min())
            repeat = repeat or InputError(
                f"{table.name}, {table.locate(int(np.flatnonzero(~blank)[first]))}, "
                f"{columns.label(index)}: round {numbers[first]} occurs twice. Remove repeated "
                f"rows ({DOUBLE_CLICK_RULE}); if the numbers start again, pass `ignore_column`"
            )
    if repeat:
        raise repeat
    return None


def integers(column: pyarrow.Array) -> NDArray[np.int64] | None:
    """The whole numbers in cells such as `7`, `7.0e+00` or `r7`, if every cell has one."""
    try:
        return column.cast(pyarrow.int64()).to_numpy()
    except pyarrow.ArrowInvalid:
        pass
    try:
        digits = pyarrow.compute.replace_substring_regex(
            column.cast(pyarrow.string()), r"^[^\d-]+|,0{1,2}\s*$|[\s,']", ""
        )
        return digits.cast(pyarrow.float64()).cast(pyarrow.int64()).to_numpy()
    except pyarrow.ArrowInvalid:
        return None
