"""One party's rounds as read from a file, and the checks that two such belong together."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from leftover.core.record import Record
from leftover.errors import InputError


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    record: Record
    round_numbers: NDArray[np.int64] | None = field(default=None, repr=False)
    epochs: tuple[tuple[int, int], ...] = ()
    doubtful: NDArray[np.bool_] | None = field(default=None, repr=False)
    """Blank rows, still in `record`, that could be rounds without a detection."""
    locate: Callable[[int], str] = str

    def without_blank_rows(self) -> Record:
        return self.record if self.doubtful is None else selected(self.record, ~self.doubtful)

    def inner_blank_rows(self) -> NDArray[np.intp]:
        """Blank rows at the end shift no round, whatever they are."""
        if self.doubtful is None:
            return np.empty(0, np.intp)
        return np.flatnonzero(self.doubtful[: len(self.doubtful) - self.doubtful[::-1].argmin()])


def selected(record: Record, rows: NDArray[np.bool_] | slice = slice(None)) -> Record:
    """Some rows of a record, without `detected` if they all were."""
    detected = None if record.detected is None else record.detected[rows]
    return Record(
        record.bits[rows],
        None if record.bases is None else record.bases[rows],
        None if detected is None or detected.all() else detected,
    )


def alone(side: Side) -> Record:
    if len(side.inner_blank_rows()):
        raise _blank_row_error(side)
    return side.without_blank_rows()


def paired(alice: Side, bob: Side) -> tuple[Record, Record]:
    _check_epochs(alice, bob)
    _check_round_numbers(alice, bob)
    records = alice.without_blank_rows(), bob.without_blank_rows()
    if len(records[0]) == len(records[1]):
        gaps = alice.inner_blank_rows(), bob.inner_blank_rows()
        if len(gaps[0]) and len(gaps[1]) and not np.array_equal(*gaps):
            raise _blank_row_error(bob)
    elif len(alice.record) == len(bob.record):
        # The lengths agree only if the blank rows are rounds.
        records = alice.record, bob.record
    else:
        raise InputError(
            f"{alice.name} has {len(records[0]):,} rounds but {bob.name} has {len(records[1]):,}; "
            "both must list the same rounds in the same order. If empty lines are rounds without "
            "a detection, pass `blank_rows` undetected; if a packed file is padded, `bit_count`"
        )
    if (records[0].bases is None) != (records[1].bases is None):
        has, lacks = ("Bob", "Alice") if records[0].bases is None else ("Alice", "Bob")
        raise InputError(
            f"{(alice if lacks == 'Alice' else bob).name} gives no bases for {lacks}, but {has}'s "
            f"rounds have them; name the column with `{lacks.lower()}_basis_column`, or, if the "
            f"rounds are sifted, name {has}'s column with both basis options"
        )
    return records


def _blank_row_error(side: Side) -> InputError:
    return InputError(
        f"{side.name}, {side.locate(int(side.inner_blank_rows()[0]))}: a row without values could "
        "be a round without a detection, or nothing; pass `blank_rows` undetected or "
        "`blank_rows` skip"
    )


def _check_epochs(alice: Side, bob: Side) -> None:
    if not alice.epochs or not bob.epochs:
        return
    for epochs in itertools.zip_longest(alice.epochs, bob.epochs):
        if epochs[0] != epochs[1]:
            hers, his = (
                f"epoch {epoch[0]:08x} with {epoch[1]:,} bits" if epoch else "no more epochs"
                for epoch in epochs
            )
            raise InputError(
                f"{alice.name} has {hers} where {bob.name} has {his}; "
                "keep only the epochs that both sides hold in full"
            )


def _check_round_numbers(alice: Side, bob: Side) -> None:
    if alice.round_numbers is None or bob.round_numbers is None:
        return
    shared = min(len(alice.round_numbers), len(bob.round_numbers))
    differ = alice.round_numbers[:shared] != bob.round_numbers[:shared]
    if differ.any():
        row = int(differ.argmax())
        raise InputError(
            f"the rounds do not line up: row {row + 1:,} is round {alice.round_numbers[row]} in "
            f"{alice.name} but round {bob.round_numbers[row]} in {bob.name}. List the same rounds "
            "in the same order, with an empty bit where nothing was detected; if only the "
            "numbering differs, pass `ignore_column` with that column's name"
        )
