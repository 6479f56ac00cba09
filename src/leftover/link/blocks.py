"""One side's inputs as a run of blocks, with those that are spent or unreadable marked."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from leftover.core.bits import Bits
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.joining import PulseLog
from leftover.store.marks import Windows
from leftover.store.store import Mark, Store

Rounds = Record | PulseLog
Inputs = Mapping[str, Callable[[], Rounds]]
"""Each input's name, and the function that reads it."""


class AlreadySpent(InputError):
    pass


@dataclass(frozen=True)
class Block:
    name: str
    record: Rounds
    marks: list[Mark] = field(repr=False)


@dataclass(frozen=True)
class Refused:
    name: str
    error: InputError
    public_reason: str
    """For the peer, since a reader's error may quote the file."""


class Blocks:
    """Inputs are read one at a time, and a block is looked up just before its turn."""

    def __init__(self, inputs: Inputs, block_rounds: int | None, store: Store) -> None:
        self.block_rounds = block_rounds
        self._inputs, self._store = inputs, store
        self.only: _CutInput | None = None
        if len(inputs) == 1:
            self.only = self._cut(*inputs)
            self.count = len(self.only.starts)
            if not any(isinstance(block, Block) for block in self.only):
                raise _spent(*inputs).error
        elif block_rounds:
            self.count = sum(-(-len(self._read(name)) // block_rounds) for name in inputs)
        else:
            self.count = len(inputs)

    def __iter__(self) -> Iterator[Block | Refused]:
        for name in self._inputs:
            try:
                blocks = self.only or self._cut(name)
            except InputError as error:
                yield Refused(name, error, "the block's file cannot be read")
            else:
                yield from blocks

    def _cut(self, name: str) -> "_CutInput":
        return _CutInput(name, self._read(name), self.block_rounds, self._store)

    def _read(self, name: str) -> Rounds:
        rounds = self._inputs[name]()
        if isinstance(rounds, PulseLog) and rounds.span.has_gaps:
            # A list of detections fits in memory, and is then marked alike however it is cut.
            return rounds.whole()
        if isinstance(rounds, PulseLog) and self.block_rounds:
            raise InputError(
                f"`block_rounds` cannot cut {name}, since Alice does not know which of its "
                "pulses were detected; write a file for each block"
            )
        return rounds


class _CutInput:
    def __init__(self, name: str, record: Rounds, block_rounds: int | None, store: Store) -> None:
        self.record = record
        self.starts = range(0, len(record), block_rounds or len(record) or 1)
        self._name, self._store = name, store
        bits = _marked_bits(record)
        self._windows = Windows(bits)
        # A block may lie between the recorded windows of a longer one, so search the whole input.
        cut, self._length = len(self.starts) > 1, len(bits)
        self._spent = self._windows.spent_stretches(store, 0, len(bits)) if cut else []

    def __iter__(self) -> Iterator[Block | Refused]:
        stop = 0
        for first in self.starts:
            part, detected = self.record, self._length
            if isinstance(part, Record):
                part = part.select(slice(first, first + self.starts.step))
                detected = (
                    len(part) if part.detected is None else int(np.count_nonzero(part.detected))
                )
            name = self._name
            if len(self.starts) > 1:
                name += f", rounds {first + 1:,} to {first + len(part):,}"
            start, stop = stop, stop + detected
            marks = self._windows.marks(start, stop)
            spent = (
                any(low < stop and start < high for low, high in self._spent)
                or self._store.spent_marks([marks[0].digest])
                or self._windows.spent_stretches(self._store, start, stop)
            )
            yield _spent(name) if spent else Block(name, part, marks)


def _marked_bits(record: Rounds) -> Bits:
    """They follow from this side's input alone, whichever pulses the peer goes on to name."""
    if isinstance(record, PulseLog):
        return record.landmarks
    # Multiple clicks get new random bits at each reading, so marks go by what was recorded.
    bits = record.columns().get("recorded_bits", record.bits)
    # Rounds without a detection hold no bit, so marks skip them.
    return bits if record.detected is None else bits[record.detected.view(bool)]


def _spent(name: str) -> Refused:
    reason = "these bits are already spent, and a second run would void the proof; use fresh ones"
    return Refused(name, AlreadySpent(f"{name}: {reason}"), reason)
