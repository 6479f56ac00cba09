"""Another system's counts, by basis and setting."""

import numpy as np

from leftover.analyses.count_tables import Row, Table, basis_of, count_of, rows_of
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.setting_names import setting_index
from leftover.analyses.decoy.source import Source, setting_chances
from leftover.core import validate
from leftover.core.record import BASIS_NAMES
from leftover.errors import InputError

_COLUMNS = ("basis", "setting", "sifted", "errors")


def read_counts(table: Table, source: Source) -> Counts:
    """One row for each basis of Alice's and each setting that she sends in it."""
    with rows_of(table) as rows:
        return _counts(rows, source)


def _counts(rows: list[Row], source: Source) -> Counts:
    names = _COLUMNS + ("dropped",) * any("dropped" in row for row in rows)
    if any(row.keys() != set(names) for row in rows):
        raise InputError(f"the columns must be {', '.join(_COLUMNS)} and, if recorded, dropped")
    cells = np.full((len(names) - 2, 2, len(source.labels)), -1.0)
    written = [str(row["setting"]).strip() for row in rows]
    for row, setting in zip(rows, setting_index(source, written), strict=True):
        basis = basis_of(row)
        place = f"basis {basis}, setting {source.labels[setting]!r}"
        cell = cells[:, BASIS_NAMES.index(basis), setting]
        if cell[0] >= 0:
            raise InputError(f"there are two rows for {place}")
        cell[:] = [count_of(row[name], f"{name} for {place}") for name in names[2:]]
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
