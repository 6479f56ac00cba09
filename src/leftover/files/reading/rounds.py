"""One party's rounds, from the columns of a table."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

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
from leftover.files.reading.columns import Columns
from leftover.files.reading.content import Table
from leftover.files.reading.detectors import (
    ACTIVE_WARNING,
    PASSIVE_WARNING,
    ClickRecord,
    resolve_clicks,
)
from leftover.files.reading.labels import UNKNOWN_VALUE, YES_NO, normalised
from leftover.files.reading.names import Role
from leftover.files.reading.options import Party, ReadOptions
from leftover.files.reading.round_numbers import round_numbers
from leftover.files.reading.rows import (
    blank_rows,
    may_be_rounds,
    refuse_divider,
    refuse_kinds_of_rows,
)
from leftover.files.reading.side import Side, selected
from leftover.files.reading.source import check_round_count


class TableReader:
    def __init__(self, table: Table, party: Party | None, options: ReadOptions) -> None:
        self._table, self._party, self._options = table, party, options
        self._columns = columns = Columns.of(table.name, table.headings, party, options)
        refuse_kinds_of_rows(table, columns, options.source is not None)
        self._detectors = columns.detectors(party) if party else ()
        # Beside a column of bits, the detectors only show whether double clicks were dropped.
        self._by_clicks = party and columns.is_by_clicks(party, bool(options.detector_columns))
        self.outcome_column = self._detectors[0] if self._by_clicks else columns.outcomes(party)
        self._rows = len(table.columns[self.outcome_column])
        self._read: dict[str, Sequence[int]] = {}
        self._labels: dict[str, tuple[str, ...]] = {}

    def plain_bits(self) -> Side:
        cells = self._cells(self.outcome_column)
        outcomes = read_outcomes(cells, self._options, np.ones(self._rows, np.bool_))
        if outcomes.bases is not None:
            raise cells.fault(outcomes.detected, "is a state, but plain bits are needed here")
        gaps = ~outcomes.detected & ~blank_rows(self._table, cells)
        if gaps.any() and not self._options.no_detection:
            raise cells.stray(gaps, "is not a bit; to leave such rounds out, pass `no_detection`")
        check_round_count(int(outcomes.detected.sum()), self._table.name)
        self._read["bits"] = [self.outcome_column]
        return self._described(Record(outcomes.bits[outcomes.detected]))

    def side(self) -> Side:
        party = self._party
        assert party
        cells = self._cells(self.outcome_column)
        record, clicks = (
            self._record_of_clicks(party) if self._by_clicks else (self._record(cells, party), None)
        )
        detected = np.asarray(record.detected).view(np.bool_)
        if not (detected.any() or self._table.is_piece):
            raise InputError(
                f"{self._table.name}: no round has a detection in "
                f"{self._columns.label(self.outcome_column)}; check that it is the right column"
            )
        if record.bases is None and not getattr(self._options, f"{party}_bases"):
            self._refuse_unsifted(detected)
        blank = blank_rows(self._table, cells)
        if len(self._table.columns) == 1 and self._options.format != "digits":
            refuse_divider(cells, detected)
        if self._options.source:
            record = self._with_settings(record, cells, party)
            if (numbered := self._with_pulses(record, blank, party)) is not None:
                side = self._described(selected(numbered))
                return replace(side, round_numbers=numbered.pulses, multiple_clicks=clicks)
        numbers = round_numbers(self._table, self._columns, party, blank)
        if numbers is not None:
            self._read["round numbers"] = [
                index
                for owner in (party, None)
                for index in self._columns.having(Role.ROUND, owner)
            ]
        side = replace(self._described(record), round_numbers=numbers, multiple_clicks=clicks)
        if self._options.blank_rows == "undetected" or not blank.any():
            return side.settled(selected(record))
        if self._options.blank_rows == "skip" or not may_be_rounds(
            self._table, self._columns, blank, detected
        ):
            note = f"rows without values: {np.count_nonzero(blank):,}"
            origin = replace(side.origin, dropped=lambda: [*side.origin.dropped(), note])
            return replace(side.settled(selected(record, ~blank)), origin=origin)
        return replace(side, doubtful=blank, locate=self._table.locate)

    def _with_settings(self, record: Record, cells: Cells, party: Party) -> Record:
        from leftover.files.reading.pulse_columns import read_settings

        columns, source = self._columns, self._options.source
        if party == "bob" or source is None or (index := columns.settings()) is None:
            return record
        logged = np.asarray(record.detected).view(np.bool_)
        if not (logged.all() or self._by_clicks):
            # The bits of undetected pulses can show that one setting's are constant.
            with suppress(InputError):
                every = read_outcomes(cells, self._options, np.ones(self._rows, np.bool_))
                if every.detected.all():
                    record = replace(record, bits=every.bits, bases=self._bases(every, party))
                    logged = every.detected
        self._read["settings"] = [index]
        heading = "" if self._options.setting_column else columns.headings[index]
        return replace(record, settings=read_settings(self._cells(index), heading, source, logged))

    def _with_pulses(self, record: Record, blank: Mask, party: Party) -> Record | None:
        from leftover.files.reading.pulse_columns import pulse_column, read_pulses

        if (index := pulse_column(self._columns, party)) is None:
            return None
        self._read["pulse numbers"] = [index]
        pulses = read_pulses(self._table, index, self._columns.label(index), blank)
        return replace(record.select(~blank) if blank.any() else record, pulses=pulses)

    def _described(self, record: Record) -> Side:
        used = self._table.origin.used | self._columns.used | {"no_detection", "blank_rows"}
        for kind, given in (("states", self._options.states), ("bases", self._options.bases)):
            if given and tuple(map(normalised, given)) in self._labels.values():
                used |= {kind}
        read = {index for indices in self._read.values() for index in indices}
        label = self._columns.label
        return Side(
            self._table.name,
            self._party,
            record,
            self._table.origin,
            used,
            {part: ", ".join(map(label, found)) for part, found in self._read.items() if found},
            self._labels,
            tuple(label(index) for index in range(len(self._table.columns)) if index not in read),
        )

    def _record(self, cells: Cells, party: Party) -> Record:
        outcomes = self._outcomes(cells, party)
        self._read = {"states" if outcomes.states else "bits": [self.outcome_column]} | self._read
        if outcomes.states:
            self._labels["states"] = outcomes.states
        return Record(outcomes.bits, self._bases(outcomes, party), outcomes.detected.view(np.uint8))

    def _record_of_clicks(self, party: Party) -> tuple[Record, int]:
        self._read["detectors"] = self._detectors
        clicks = resolve_clicks(self._clicks())
        may_have_bit, must_have_bit = self._flags(party)
        if (dropped := np.where(clicks.detected, ~may_have_bit, must_have_bit)).any():
            raise self._cells(self.outcome_column).fault(
                dropped, f"contradict the round's flag; {DOUBLE_CLICK_RULE}", "the clicks"
            )
        bases, source = clicks.bases, self._options.source
        warning = (ACTIVE_WARNING if source else PASSIVE_WARNING).format(party=party.title())
        is_doubtful = len(self._detectors) == 4 and not (source and source.receiver == "passive")
        if (index := self._columns.bases(party)) is not None:
            stated = self._stated_bases(
                index, clicks.detected if bases is None else clicks.in_one_basis
            )
            if bases is not None and (wrong := (stated != bases) & clicks.in_one_basis).any():
                raise self._cells(index).fault(
                    wrong,
                    "contradicts the detector that clicked; "
                    "check `detector_columns` and `basis_labels`",
                )
            bases = stated if bases is None else bases
        record = ClickRecord(
            clicks.bits,
            bases,
            clicks.detected.view(np.uint8),
            warnings=(warning,) if is_doubtful else (),
            recorded_bits=clicks.recorded_bits,
        )
        return record, clicks.multiple

    def _clicks(self) -> list[Mask]:
        remedy = "a detector's column has 1 where it clicked and 0 where it did not"
        columns = [self._cells(index) for index in self._detectors]
        for cells in columns:
            if (unknown := cells.decoded(dict.fromkeys(UNKNOWN_VALUE, 1)) == 1).any():
                raise cells.stray(unknown, f"could hide a click; {remedy}")
        return [read_flags(cells, remedy) for cells in columns]

    def _stated_bases(self, index: int, detected: Mask) -> Bits:
        self._read["bases"] = [index]
        bases, self._labels["bases"] = read_bases(self._cells(index), self._options, detected)
        return bases

    def check_matches(self, alice: Record, bob: Record) -> None:
        """Compare a column such as `matching_basis` with the bases, as they were understood."""
        # The recorder cannot have known the random basis of a multiple click.
        if alice.bases is None or bob.bases is None or self._columns.detector_sets:
            return
        for index in self._columns.having(Role.MATCH, None):
            if "bas" not in self._table.headings[index].lower():
                continue
            cells = self._cells(index)
            rows = np.arange(self._rows)
            if len(alice) < self._rows:
                rows = rows[~blank_rows(self._table, self._cells(self.outcome_column))]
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

    def _flags(self, party: Party) -> tuple[Mask, Mask]:
        """The rounds that columns of flags allow to have a bit, and those that must have one."""
        columns = self._columns
        for index in columns.flags(Role.UNCLEAR_FLAG, party):
            raise InputError(
                f"{self._table.name}: {columns.label(index)} may mark rounds to drop. If "
                "it is 0 just where nothing was detected, name it with `detected_column`; "
                "otherwise pass `ignore_column`"
            )
        clicked = np.ones(self._rows, np.bool_)
        found, lost = columns.flags(Role.DETECTED, party), columns.flags(Role.UNDETECTED, party)
        for index in found:
            clicked &= read_flags(self._cells(index), DOUBLE_CLICK_RULE)
        for index in lost:
            clicked &= ~read_flags(self._cells(index))
        self._read["detections"] = found + lost
        must_have_bit = clicked.copy() if found else np.zeros_like(clicked)
        for index in columns.flags(Role.DOUBLE_CLICK, party):
            must_have_bit |= read_flags(self._cells(index))
        return clicked, must_have_bit

    def _outcomes(self, cells: Cells, party: Party) -> Outcomes:
        clicked, must_have_bit = self._flags(party)
        for clicks in self._clicks():
            must_have_bit |= clicks
        outcomes = read_outcomes(cells, self._options, clicked)
        if (dropped := must_have_bit & ~outcomes.detected).any():
            raise cells.fault(dropped, f"gives no bit, yet a detector clicked; {DOUBLE_CLICK_RULE}")
        return outcomes

    def _bases(self, outcomes: Outcomes, party: Party) -> Bits | None:
        index = self._columns.bases(party)
        if index is None:
            return self._bases_of_states(outcomes, party)
        bases = self._stated_bases(index, outcomes.detected)
        # Behind a wave plate, H and V name the two detectors in either basis.
        named_bases = outcomes.bases is not None and outcomes.bases.any()
        if named_bases and (wrong := bases != outcomes.bases).any():
            raise self._cells(index).fault(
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
        beside = read_outcomes(self._cells(states[0]), self._options, outcomes.detected)
        if beside.states:
            self._read["bases"], self._labels["states beside the bits"] = states[:1], beside.states
        return beside.bases

    def _refuse_unsifted(self, detected: Mask) -> None:
        for index in self._columns.having(Role.MATCH, None):
            cells = self._cells(index)
            if (unmatched := ~read_flags(cells) & detected).any():
                raise cells.fault(
                    unmatched,
                    "marks a round whose bases differ, but the bases are not given; add each "
                    "side's basis column, or remove such rounds",
                )
