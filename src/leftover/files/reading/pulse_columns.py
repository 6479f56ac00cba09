"""The columns that laser pulses add to a table: Alice's settings, and pulse numbers."""

import re
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.decoy.setting_names import setting_index
from leftover.analyses.decoy.source import Source
from leftover.errors import InputError
from leftover.files.reading.cells import DOUBLE_CLICK_RULE, Cells, Mask
from leftover.files.reading.columns import Columns
from leftover.files.reading.content import Table
from leftover.files.reading.labels import NO_DETECTION
from leftover.files.reading.names import Role, key_of
from leftover.files.reading.options import Party
from leftover.files.reading.round_numbers import integers


def read_settings(cells: Cells, heading: str, source: Source, wanted: Mask) -> NDArray[np.uint8]:
    """Each row's index into the source's settings. Rows that are not `wanted` may hold anything."""
    place = f"{cells.table.name}, {cells.title}"
    codes = np.flatnonzero(np.bincount(cells.codes[wanted])).tolist()
    if max(codes, default=0) >= len(cells.labels):
        raise InputError(f"{place} has too many different values; write each setting's label")
    known, written = {label.casefold() for label in source.labels}, []
    for code in codes:
        spelling, label = cells.spellings[code].strip(), cells.labels[code]
        if label in NO_DETECTION and spelling.casefold() not in known:
            raise cells.stray((cells.codes == code) & wanted, "is no setting; fill it in")
        written.append(spelling if spelling.casefold() in known else label.replace(",", "."))
    try:
        indices = setting_index(source, written)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if "decoy" in key_of(heading) and set(written) == {"0", "1"}:
        dimmer, brighter = (source.intensities[indices[written.index(text)]] for text in "10")
        if len(source.labels) > 2 or dimmer > brighter:
            raise InputError(
                f"{place} holds 0 and 1, which could mean no and yes, or two settings of "
                "`source`. If they are its settings, name the column with `setting_column`; "
                "otherwise write each pulse's label"
            )
    lookup = np.zeros(256, np.uint8)
    lookup[codes] = indices
    return lookup[cells.codes]


def pulse_column(columns: Columns, party: Party) -> int | None:
    """A column that is named for pulses outranks one such as `index`, which may count rows."""
    for owner in (party, None):
        found = columns.having(Role.ROUND, owner)
        named = [index for index in found if re.search("(?i)pulse|slot", columns.headings[index])]
        if len(named) == 1:
            return named[0]
        if found:
            return columns.single(Role.ROUND, owner, "`pulse_column`")
    return None


def read_pulses(table: Table, index: int, title: str, blank: Mask) -> NDArray[np.int64]:
    """The numbers of the rows that are not blank."""
    column = table.columns[index]
    if len(column) != len(blank):
        raise InputError(
            f"{table.name}: {title} has {len(column):,} entries for {len(blank):,} rounds"
        )
    column = column.filter(~blank) if blank.any() else column

    def place_of(row: int) -> str:
        return f"{table.name}, {table.locate(int(np.flatnonzero(~blank)[row]))}, {title}"

    if (numbers := integers(column)) is None or numbers[0] < 0:
        row = bisect_left(range(len(column)), True, key=lambda n: integers(column[: n + 1]) is None)
        raise InputError(
            f"{place_of(row if numbers is None else 0)}: every row needs a pulse number, whole and "
            "at least 0; correct it, or name another column with `pulse_column`"
        )
    if (stalled := numbers[1:] <= numbers[:-1]).any():
        place = place_of(row := int(stalled.argmax()) + 1)
        if numbers[row] == numbers[row - 1]:
            raise InputError(f"{place}: pulse {numbers[row]} occurs twice; {DOUBLE_CLICK_RULE}")
        raise InputError(
            f"{place}: pulse {numbers[row]} follows pulse {numbers[row - 1]}; the numbers must "
            "rise, and a counter must not wrap around"
        )
    return numbers
