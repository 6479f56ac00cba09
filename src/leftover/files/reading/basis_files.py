"""Bases in a file of their own."""

from dataclasses import replace

import numpy as np
import pyarrow

from leftover.errors import InputError
from leftover.files.reading.cells import Cells, read_bases
from leftover.files.reading.columns import Columns
from leftover.files.reading.content import BitString, Table
from leftover.files.reading.names import Role, meaning_of
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.round_numbers import round_numbers
from leftover.files.reading.side import Side, check_round_numbers
from leftover.files.reading.text import listed, quoted


def with_basis_file(side: Side, content: BitString | Table, options: ReadOptions) -> Side:
    party = side.party
    assert party
    if side.record.bases is not None:
        raise InputError(f"{side.name} gives {party.title()}'s bases; leave out `{party}_bases`")
    table = content
    if isinstance(table, BitString):
        table = Table(table.name, [table.heading], [pyarrow.array(table.bits)])
    used = side.used | content.origin.used | {f"{party}_bases", "bases"}
    if len(table.columns) == 1:
        index, (role, owner) = 0, meaning_of(table.headings[0])
        if role in (Role.BIT, Role.STATE) or owner not in (None, party):
            raise InputError(
                f"{table.name} is given as {party.title()}'s bases, but is headed "
                f"{quoted(table.headings[0])}; check the order of the files"
            )
    else:
        about_bits = dict.fromkeys(("column", "alice_column", "bob_column", "detected_column"))
        about_bases = replace(options, **about_bits, detector_columns=())  # type: ignore[arg-type]
        columns = Columns.of(table.name, table.headings, party, about_bases)
        if (found := columns.bases(party)) is None:
            raise InputError(
                f"{table.name}: cannot tell which column holds {party.title()}'s bases; pass "
                f"`{party}_basis_column` with one of {listed(table.headings)}"
            )
        index, used = found, used | columns.used
        numbers = round_numbers(table, columns, party, np.zeros(len(table.columns[index]), bool))
        check_round_numbers(side, replace(side, name=table.name, round_numbers=numbers))
    cells = Cells.of(table, index, "")
    if len(cells.codes) != len(side.record) and side.doubtful is not None:
        side = side.settled(side.without_blank_rows())
    record = side.record
    if len(cells.codes) != len(record):
        raise InputError(
            f"{table.name} has {len(cells.codes):,} bases but {side.name} has {len(record):,} "
            "rounds; both must list the same rounds, sifted or not"
        )
    detected = np.ones(len(record), bool) if record.detected is None else record.detected == 1
    bases, notation = read_bases(cells, options, detected)
    return replace(
        side.settled(replace(record, bases=bases)),
        used=used,
        columns=side.columns | {"bases": f"{table.name} ({content.origin.format})"},
        labels=side.labels | {"bases": notation},
    )
