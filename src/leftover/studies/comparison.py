"""Error rates of calibration data, and the options that would mend mislabelled data."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leftover.core.record import BASIS_NAMES, Record
from leftover.errors import InputError
from leftover.files.reading.side import Side

STATE_NAMES = ("H", "V", "D", "A")
Table = NDArray[np.int64]
"""Rounds by Alice's state and Bob's. A state is twice the basis, plus the bit."""

_MOST_STRETCHES = 20
# At 2% errors, a stretch then has about six.
_STRETCH_ROUNDS = 300
# Unsifted records give 25%, and no analysis gives a key above 15%.
_PLAUSIBLE_RATE = 0.2
_MOST_SHIFT = 16
_SHIFT_SAMPLE = 20_000


@dataclass(frozen=True)
class Count:
    rounds: int
    errors: int

    @property
    def rate(self) -> float:
        return self.errors / self.rounds if self.rounds else math.nan

    def __str__(self) -> str:
        return f"{self.rate:.2%} ({self.errors:,} of {self.rounds:,})" if self.rounds else "none"


@dataclass(frozen=True)
class Comparison:
    """Errors among the sifted rounds."""

    total: Count
    by_basis: dict[str, Count]
    by_state: dict[str, Count]
    """By Alice's state, or by her bit where there are no bases."""
    edges: list[int]
    """The stretches of the block, in rounds before sifting."""
    along_block: dict[str, list[Count]]
    """For each basis, or for "all"."""
    fix: dict[str, str | bool]
    """The options for the next block that would give far fewer errors."""
    advice: str | None

    def lines(self) -> Iterator[str]:
        yield f"Errors: {self.total}"
        for title, counts in (("basis", self.by_basis), ("Alice's", self.by_state)):
            yield from (f"  {f'{title} {name}':<14} {count}" for name, count in counts.items())
        for name, stretches in self.along_block.items():
            if len(rates := [count.rate for count in stretches if count.rounds]) > 1:
                spread = f"{min(rates):.1%} to {max(rates):.1%} in {len(rates)} stretches"
                yield f"  {f'along {name}':<14} {spread}"
        if self.advice:
            yield self.advice


def sifted(alice: Record, bob: Record) -> NDArray[np.bool_]:
    kept = np.ones(len(alice), np.bool_)
    for detected in (alice.detected, bob.detected):
        kept &= True if detected is None else detected == 1
    return kept if alice.bases is None else kept & (alice.bases == bob.bases)


def compare_sides(alice: Side, bob: Side) -> Comparison:
    hers, his = _states(alice.record), _states(bob.record)
    whole = _table(hers, his)
    if not whole.any():
        raise InputError("no round has an outcome on both sides, so there is nothing to compare")
    stretches = min(max(_count(whole).rounds // _STRETCH_ROUNDS, 1), _MOST_STRETCHES)
    edges = np.linspace(0, len(hers), stretches + 1).astype(int).tolist()
    parts = [_table(hers[start:stop], his[start:stop]) for start, stop in itertools.pairwise(edges)]
    has_bases = alice.record.bases is not None
    groups = {"Z": (0, 1), "X": (2, 3)} if has_bases else {"all": (0, 1)}
    names = STATE_NAMES if has_bases else ("0", "1")
    fix, advice = _remedy(whole, alice, bob)
    return Comparison(
        _count(whole),
        {basis: _count(whole, groups[basis]) for basis in BASIS_NAMES if has_bases},
        {name: _count(whole, (state,)) for state, name in enumerate(names)},
        edges,
        {name: [_count(part, states) for part in parts] for name, states in groups.items()},
        fix,
        advice or _misalignment(whole, hers, his),
    )


def _states(record: Record) -> NDArray[np.uint8]:
    """With 4 for no detection."""
    states = record.bits if record.bases is None else 2 * record.bases + record.bits
    return states if record.detected is None else np.where(record.detected, states, np.uint8(4))


def _table(hers: NDArray[np.uint8], his: NDArray[np.uint8]) -> Table:
    return np.bincount(5 * hers + his, minlength=25).reshape(5, 5)[:4, :4]


def _count(table: Table, states: tuple[int, ...] = (0, 1, 2, 3)) -> Count:
    errors = sum(int(table[state, state ^ 1]) for state in states)
    return Count(errors + sum(int(table[state, state]) for state in states), errors)


def _is_plausible(table: Table) -> bool:
    """Whether the errors are few in each basis, beyond chance."""
    counts = [count for states in ((0, 1), (2, 3)) if (count := _count(table, states)).rounds]
    return _count(table).rounds >= 30 and all(count.rate < _PLAUSIBLE_RATE for count in counts)


def _remedy(whole: Table, alice: Side, bob: Side) -> tuple[dict[str, str | bool], str | None]:
    if _is_plausible(whole):
        return {}, None
    for fix, table in sorted(_relabellings(whole, alice, bob), key=lambda choice: len(choice[0])):
        if _is_plausible(table):
            options = " and ".join(
                f"`{name}`" + ("" if value is True else f" {value}") for name, value in fix.items()
            )
            return fix, (
                f"The labels look swapped: with {options}, the errors would be {_count(table)}. "
                "Check that against the apparatus, and use it on the next block."
            )
    return {}, None


def _relabellings(
    whole: Table, alice: Side, bob: Side
) -> Iterator[tuple[dict[str, str | bool], Table]]:
    """What each choice of options would make of the table, to be added to those given."""
    labelled = [side for side in (alice, bob) if "states" in side.used]
    for order in itertools.permutations(range(4)) if labelled else ():
        labels = ",".join(labelled[0].labels.get("states", STATE_NAMES)[state] for state in order)
        rows, columns = (order if side in labelled else range(4) for side in (alice, bob))
        yield {"state_labels": labels}, whole[np.ix_(rows, columns)]
    flips: list[tuple[dict[str, str | bool], int]] = [({}, 0b00), ({"anticorrelated": True}, 0b11)]
    swaps: list[tuple[dict[str, str | bool], int]] = [({}, 0)]
    if alice.record.bases is not None:
        flips += [({"anticorrelated_basis": "Z"}, 0b01), ({"anticorrelated_basis": "X"}, 0b10)]
        if "swap_bases" not in alice.used | bob.used:
            swaps.append(({"swap_bases": "bob"}, 2))
    for (swap, other_basis), (flip, bases) in itertools.product(swaps, flips):
        yield swap | flip, whole[:, [s ^ other_basis ^ (bases >> s // 2 & 1) for s in range(4)]]


def _misalignment(whole: Table, hers: NDArray[np.uint8], his: NDArray[np.uint8]) -> str | None:
    if _is_plausible(whole) or _count(whole).rounds < 100:
        return None
    for shift in range(1, min(_MOST_SHIFT + 1, len(hers))):
        length = min(len(hers) - shift, _SHIFT_SAMPLE)
        for late, early, name in ((his, hers, "Bob"), (hers, his, "Alice")):
            if _is_plausible(_table(early[:length], late[shift : shift + length])):
                return f"The records look misaligned: {name}'s rounds come {shift} too late."
    return (
        "No relabelling explains these errors. Unsifted records give about 25%, and unrelated or "
        "misaligned ones about 50%."
    )
