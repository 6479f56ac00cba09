"""One party's rounds as read from a file, and the checks that two such belong together."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.content import Origin
from leftover.files.reading.labels import SIGNED_ANGLES
from leftover.files.reading.options import Party


@dataclass(frozen=True, eq=False)
class Side:
    name: str
    party: Party | None
    record: Record
    origin: Origin
    used: frozenset[str]
    """The options that bore on it."""
    columns: dict[str, str] = field(default_factory=dict)
    """Where each part of the record came from."""
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """How the file spells the `states` H, V, D, A and the `bases` Z, X."""
    unread: tuple[str, ...] = ()
    multiple_clicks: int | None = field(default=None, repr=False)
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

    def settled(self, record: Record) -> "Side":
        return replace(self, record=record, doubtful=None)

    @property
    def has_signed_angles(self) -> bool:
        """Whether the bits rest on an order of 45 and -45 that the user did not give."""
        return self.labels.get("states") == SIGNED_ANGLES and "states" not in self.used


def selected(record: Record, rows: NDArray[np.bool_] | None = None) -> Record:
    """Some rows of a record, without `detected` if they all were."""
    record = record if rows is None else record.select(rows)
    all_detected = record.detected is not None and record.detected.all()
    return replace(record, detected=None) if all_detected else record


def alone(side: Side) -> Side:
    if len(side.inner_blank_rows()):
        raise _blank_row_error(side)
    if side.has_signed_angles:
        raise _angle_error(side)
    return side.settled(side.without_blank_rows())


def paired(alice: Side, bob: Side) -> tuple[Side, Side]:
    _check_epochs(alice, bob)
    check_round_numbers(alice, bob)
    # Where both write these angles, either order gives the same agreement.
    if alice.has_signed_angles != bob.has_signed_angles:
        raise _angle_error(alice if alice.has_signed_angles else bob)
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
            f"rounds have them; name the column with `{lacks.lower()}_basis_column` or the file "
            f"with `{lacks.lower()}_bases`. If the rounds are sifted, name {has}'s for both"
        )
    return alice.settled(records[0]), bob.settled(records[1])


def _angle_error(side: Side) -> InputError:
    return InputError(
        f"{side.name} writes states as angles, and either of -45 and 45 could be bit 0. List "
        "those of bits 0 and 1 in Z and then in X: `state_labels` 0,90,45,-45 or 0,90,-45,45"
    )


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


def check_round_numbers(alice: Side, bob: Side) -> None:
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
