"""One party's rounds, from the columns of a table."""

import numpy as np
import pyarrow
import pyarrow.compute

from leftover.core.bits import Bits
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.cells import (
    DOUBLE_CLICK_RULE,
    Cells,
    Mask,
    Outcomes,
    read_bases,
    read_flags,
    read_outcomes,
)
from leftover.files.reading.columns import Columns, decoy_refusal
from leftover.files.reading.content import Table
from leftover.files.reading.labels import NUMBER, PULSE_KINDS, YES_NO, normalised
from leftover.files.reading.names import Role
from leftover.files.reading.options import Party, ReadOptions
from leftover.files.reading.round_numbers import round_numbers
from leftover.files.reading.side import Side, selected


class TableReader:
    def __init__(self, table: Table, party: Party | None, options: ReadOptions) -> None:
        self._table, self._party, self._options = table, party, options
        self._columns = Columns.of(table.name, table.headings, party, options)
        self._refuse_pulse_kinds()
        self.outcome_column = self._columns.outcomes(party)
        self._rows = len(table.columns[self.outcome_column])

    def plain_bits(self) -> Bits:
        cells = self._cells(self.outcome_column)
        outcomes = read_outcomes(cells, self._options, np.ones(self._rows, np.bool_))
        if outcomes.bases is not None:
            raise cells.fault(outcomes.detected, "is a state, but plain bits are needed here")
        gaps = ~outcomes.detected & ~self._blank_rows(cells)
        if gaps.any() and not self._options.no_detection:
            raise cells.fault(gaps, "is not a bit; to leave such rounds out, pass `no_detection`")
        return outcomes.bits[outcomes.detected]

    def side(self) -> Side:
        party = self._party
        assert party
        cells = self._cells(self.outcome_column)
        outcomes = self._outcomes(cells, party)
        bases = self._bases(outcomes, party)
        blank = self._blank_rows(cells)
        if bases is None:
            self._refuse_unsifted(outcomes.detected)
        record = Record(outcomes.bits, bases, outcomes.detected.view(np.uint8))
        numbers = round_numbers(self._table, self._columns, party, blank)
        if self._options.blank_rows == "undetected" or not blank.any():
            return Side(self._table.name, selected(record), numbers)
        if self._options.blank_rows == "skip" or not self._may_be_rounds(blank, outcomes.detected):
            return Side(self._table.name, selected(record, ~blank), numbers)
        return Side(self._table.name, record, numbers, doubtful=blank, locate=self._table.locate)

    def check_matches(self, alice: Record, bob: Record) -> None:
        """Compare a column such as `matching_basis` with the bases, as they were understood."""
        if alice.bases is None or bob.bases is None:
            return
        for index in self._columns.having(Role.MATCH, None):
            if "bas" not in self._table.headings[index].lower():
                continue
            cells = self._cells(index)
            rows = np.arange(self._rows)
            if len(alice) < self._rows:
                rows = rows[~self._blank_rows(self._cells(self.outcome_column))]
            wrong = (cells.decoded(YES_NO)[rows] == 1) != (alice.bases == bob.bases)
            for detected in (alice.detected, bob.detected):
                wrong &= True if detected is None else detected == 1
            if wrong.any():
                raise cells.fault(
                    np.arange(self._rows) == rows[wrong.argmax()],
                    "contradicts the two bases; check how they are written, or pass "
                    "`ignore_column`",
                )

    def _cells(self, index: int) -> Cells:
        label = self._columns.label(index)
        if index != self.outcome_column and len(self._table.columns[index]) != self._rows:
            raise InputError(
                f"{self._table.name}: {label} has {len(self._table.columns[index]):,} entries, "
                f"but {self._columns.label(self.outcome_column)} has {self._rows:,}"
            )
        return Cells.of(self._table, index, label if len(self._table.columns) > 1 else "")

    def _refuse_pulse_kinds(self) -> None:
        for index, column in enumerate(self._table.columns):
            if column.type == pyarrow.string():
                values = column[:2000].unique()[:16].to_pylist()
                if kinds := PULSE_KINDS.intersection(map(normalised, values)):
                    evidence = f"{min(kinds)!r} in {self._columns.label(index)}"
                    raise decoy_refusal(self._table.name, evidence)

    def _outcomes(self, cells: Cells, party: Party) -> Outcomes:
        for index in self._columns.flags(Role.UNCLEAR_FLAG, party):
            raise InputError(
                f"{self._table.name}: {self._columns.label(index)} may mark rounds to drop. If "
                "it is 0 just where nothing was detected, name it with `detected_column`; "
                "otherwise pass `ignore_column`"
            )
        clicked = np.ones(self._rows, np.bool_)
        flags = self._columns.flags(Role.DETECTED, party)
        for index in flags:
            clicked &= read_flags(self._cells(index), DOUBLE_CLICK_RULE)
        for index in self._columns.flags(Role.UNDETECTED, party):
            clicked &= ~read_flags(self._cells(index))
        outcomes = read_outcomes(cells, self._options, clicked)
        must_have_bit = clicked if flags else np.zeros_like(clicked)
        for index in self._columns.flags(Role.DOUBLE_CLICK, party):
            must_have_bit |= read_flags(self._cells(index))
        if (dropped := must_have_bit & ~outcomes.detected).any():
            raise cells.fault(dropped, f"gives no bit, yet a detector clicked; {DOUBLE_CLICK_RULE}")
        if not outcomes.detected.any():
            raise InputError(
                f"{self._table.name}: no round has a detection in "
                f"{self._columns.label(self.outcome_column)}; check that it is the right column"
            )
        return outcomes

    def _bases(self, outcomes: Outcomes, party: Party) -> Bits | None:
        index = self._columns.bases(party)
        if index is None:
            return self._bases_of_states(outcomes, party)
        cells = self._cells(index)
        bases = read_bases(cells, self._options, outcomes.detected)
        # Behind a wave plate, H and V name the two detectors in either basis.
        named_bases = outcomes.bases is not None and outcomes.bases.any()
        if named_bases and (wrong := bases != outcomes.bases).any():
            raise cells.fault(
                wrong,
                f"contradicts the state in {self._columns.label(self.outcome_column)}; "
                "give the labels of Z and X with `basis_labels`, or pass `ignore_column`",
            )
        return bases

    def _bases_of_states(self, outcomes: Outcomes, party: Party) -> Bits | None:
        """The bases that the outcomes imply, or that a column of states beside the bits does."""
        states = self._columns.having(Role.STATE, party) or self._columns.having(Role.STATE, None)
        if outcomes.bases is not None or not states or states[0] == self.outcome_column:
            return outcomes.bases
        return read_outcomes(self._cells(states[0]), self._options, outcomes.detected).bases

    def _refuse_unsifted(self, detected: Mask) -> None:
        for index in self._columns.having(Role.MATCH, None):
            cells = self._cells(index)
            if (unmatched := ~read_flags(cells) & detected).any():
                raise cells.fault(
                    unmatched,
                    "marks a round whose bases differ, but the bases are not given; add each "
                    "side's basis column, or remove such rounds",
                )

    def _blank_rows(self, cells: Cells) -> Mask:
        """The rows in which every cell is empty, as it is in `cells`."""
        blank = cells.decoded({"": 1}) == 1
        for index in range(len(self._table.columns)):
            if blank.any():
                blank &= self._empty_cells(index)
        # Dashes that occur only below the header are a row of units, unless the other side differs.
        if cells.labels[0] == "-" and not (cells.codes[1:] == 0).any():
            first_row = (str(column[0]) for column in self._table.columns)
            blank[0] = not any(NUMBER.fullmatch(cell.strip()) for cell in first_row)
        return blank

    def _empty_cells(self, index: int) -> Mask:
        column = self._table.columns[index]
        if column.type != pyarrow.string() or len(column) != self._rows:
            return np.zeros(self._rows, np.bool_)
        empty = pyarrow.compute.equal(pyarrow.compute.ascii_trim_whitespace(column), "")
        return empty.to_numpy(zero_copy_only=False)

    def _may_be_rounds(self, blank: Mask, detected: Mask) -> bool:
        """Whether a round without a detection would look just like a blank row in this table."""
        both_parties = self._columns.has_outcomes("alice") and self._columns.has_outcomes("bob")
        if both_parties or (~detected & ~blank).any():
            return False
        return not any(
            role in (Role.ROUND, Role.DETECTED, Role.UNDETECTED)
            and not (self._empty_cells(index) & ~blank).any()
            for index, (role, _) in enumerate(self._columns.meanings)
        )
