"""Alice's pulses and Bob's detections, joined by number. `distil` and a link share these steps.

Alice surveys her record and tells its `Span`. Bob checks that he has `matched` it, and names his
pulses. She then goes through her record again to `join` them.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.decoy.refusals import bit_tally, check_alices_bits, logs_undetected
from leftover.analyses.decoy.source import Source, middle
from leftover.bounds.tails import Ints
from leftover.core.bits import Bits
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.source import check_round_count

Pieces = Callable[[], Iterable[Record]]

# A landmark starts wherever these two bytes occur, at any offset: about one in 65,536 pulses.
_ANCHOR, _LANDMARK_BITS, _OPENING_BITS = (0b00000010, 0b11011111), 512, 1 << 16
# Standard deviations, which chance exceeds about once in 1e9 blocks.
_PLAINLY = 6.5
# So many detections in a row, with no pulse lost, are no measurement of weak pulses.
_UNBROKEN = 64


class Span(NamedTuple):
    """All that Alice tells before Bob has spoken. Unnumbered rows have no `first` and `last`."""

    rounds: int
    first: int | None
    last: int | None

    @property
    def has_gaps(self) -> bool:
        return (self.last or 0) - (self.first or 0) >= self.rounds


@dataclass(frozen=True, eq=False, repr=False)
class PulseLog:
    """Alice's rows, of which only one piece is in memory at a time."""

    pieces: Pieces
    span: Span
    tally: Ints
    landmarks: Bits = field(repr=False)
    """A secret sample of her bits, which a store knows again however the record is cut."""

    @classmethod
    def of(cls, name: str, read: Pieces, first_pulse: int | None = None) -> "PulseLog":
        def pieces() -> Iterator[Record]:
            return renumbered(read(), first_pulse)

        rounds, first, last, landmarks = 0, None, None, []
        tally: Ints = np.zeros(1, np.int64)
        for piece in pieces():
            if piece.bases is None or piece.settings is None:
                raise InputError(f"{name} must give Alice's basis and setting for each pulse")
            if piece.pulses is not None:
                if last is not None and piece.pulses[0] <= last:
                    raise InputError(f"{name}: pulse {piece.pulses[0]} follows pulse {last}")
                first, last = (
                    int(piece.pulses[0]) if first is None else first,
                    int(piece.pulses[-1]),
                )
            landmarks += [
                piece.bits[: 0 if rounds else _OPENING_BITS].copy(),
                _landmarks(piece.bits),
            ]
            rounds, tally = rounds + len(piece), tally + bit_tally(piece)
        return cls(pieces, Span(rounds, first, last), tally, np.concatenate(landmarks))

    def __len__(self) -> int:
        return self.span.rounds

    def whole(self) -> Record:
        check_round_count(len(self), "Alice's record")
        return _concatenated(list(self.pieces()))

    def join(self, pulses: NDArray[np.int64] | None, source: Source) -> Record:
        """Her rounds at the pulses that `matched` gave Bob; for None, all of them."""
        check_alices_bits(source, self.tally)
        if pulses is None:
            if (record := self.whole()).detected is not None and not record.detected.all():
                raise _different_detections(f"only he has row {record.detected.argmin() + 1:,}")
            return record
        if self.span.has_gaps and len(pulses) != len(self):
            raise _different_detections(f"she has {len(self):,} and he has {len(pulses):,}")
        parts, neighbours, done = [], [], 0
        for piece in self.pieces() if self.span.first is not None else renumbered(self.pieces(), 0):
            assert piece.pulses is not None and piece.settings is not None
            named = pulses[done : np.searchsorted(pulses, piece.pulses[-1], "right")]
            rows, done = np.searchsorted(piece.pulses, named), done + len(named)
            if (absent := piece.pulses[rows] != named).any():
                raise _different_detections(f"she lacks his pulse {named[absent.argmax()]}")
            seen = np.zeros(len(piece), np.bool_)
            seen[rows] = True
            if piece.detected is not None and (differs := piece.detected != seen).any():
                raise _different_detections(f"only one has pulse {piece.pulses[differs.argmax()]}")
            parts.append(replace(piece.select(seen), detected=None))
            inner = rows[(rows > 0) & (rows < len(piece) - 1)]
            neighbours.append(np.array([piece.settings[inner + step] for step in (-1, 0, 1)]))
        if done < len(pulses):
            raise _different_detections(f"she lacks his pulse {pulses[done]}")
        record = _concatenated(parts)
        # A list of detections may be numbered by its rows, but then Bob has most of them.
        if self.span.has_gaps or 2 * len(pulses) > len(self):
            return record
        _refuse_shift(source, neighbours)
        if self.tally[0].any() and not logs_undetected(self.tally):
            return record
        return replace(record, sent=self.tally.sum(axis=(0, -1)).tolist())


def renumbered(pieces: Iterable[Record], first_pulse: int | None) -> Iterator[Record]:
    """With the first row as pulse `first_pulse`, if that is given."""
    rows, shift = 0, None
    for piece in pieces:
        if first_pulse is not None:
            numbers = np.arange(rows, rows + len(piece)) if piece.pulses is None else piece.pulses
            shift = first_pulse - numbers[0] if shift is None else shift
            piece, rows = replace(piece, pulses=numbers + shift), rows + len(piece)
        yield piece


def matched(span: Span, bob: Record) -> Record:
    """Bob's detections, by Alice's numbers; without numbers if they pair with her rows in order."""
    numbers, lost = bob.pulses, bob.detected is not None and not bob.detected.all()
    if lost and numbers is not None and numbers[-1] - numbers[0] >= len(bob):
        raise InputError(
            "Bob lists only some pulses, so each is a detection, yet one has no bit. Give a double "
            "click a random bit; remove a row only if nothing clicked"
        )
    if len(bob) == span.rounds and (numbers is None or span.first is None):
        if not lost:
            return replace(bob, pulses=None)
        bob = replace(bob, pulses=np.arange(len(bob)) + (span.first or 0))
    elif numbers is None:
        raise InputError(
            f"Alice has {span.rounds:,} rounds and Bob has {len(bob):,}, without pulse numbers; "
            "name his column of them with `pulse_column`"
        )
    elif span.first is None:
        raise InputError(
            f"Alice's {span.rounds:,} pulses have no numbers, and Bob could count them from 0 or "
            "from 1; give his number for her first pulse with `first_pulse`, on her side"
        )
    else:
        _check_range(span, numbers)
    if bob.detected is not None:
        bob = replace(bob.select(bob.detected), detected=None)
    if span.has_gaps and len(bob) != span.rounds:
        raise _different_detections(f"she has {span.rounds:,} and he has {len(bob):,}")
    return bob


def _check_range(span: Span, numbers: NDArray[np.int64]) -> None:
    assert span.first is not None and span.last is not None
    first, last = int(numbers[0]), int(numbers[-1])
    beyond = first < span.first or last > span.last
    if beyond or (len(numbers) == span.rounds and (first, last) != span[1:]):
        raise InputError(
            f"Bob's pulses run from {first} to {last}, and Alice's from {span.first} to "
            f"{span.last}. Give the records of one block; if only the counting differs, give his "
            "number for her first pulse with `first_pulse`"
        )
    if _UNBROKEN <= len(numbers) == last - first + 1 != span.rounds:
        raise InputError(
            f"Bob's {len(numbers):,} numbers have no gap, so they count his rows and not Alice's "
            f"{span.rounds:,} pulses; name the right column with `pulse_column`"
        )


def _different_detections(how: str) -> InputError:
    return InputError(
        f"Alice and Bob list different detections: {how}. Her record must hold every pulse, or "
        "just the ones that he detected"
    )


def _refuse_shift(source: Source, neighbours: list[NDArray[np.uint8]]) -> None:
    """Bright pulses click most. Those before and after a detection are alike, unless it is one."""
    intensities, sums, squares = middle(source.intensities), np.zeros(3), 0.0
    for settings in neighbours:
        light = np.take(intensities, settings, mode="clip")
        sums, squares = sums + light.sum(axis=1), squares + np.sum((light[2] - light[0]) ** 2)
    if sums.argmax() != 1 and abs(sums[2] - sums[0]) > _PLAINLY * math.sqrt(squares):
        early = sums[0] > sums[2]
        raise InputError(
            f"Bob's detections follow the intensity of the pulse {'before' if early else 'after'} "
            "the one that he names, so one side counts from 0 and the other from 1; his number "
            f"for Alice's first pulse, `first_pulse`, must be one {'higher' if early else 'lower'}"
        )


def _landmarks(bits: Bits) -> Bits:
    starts = []
    for shift in range(8):
        packed = np.packbits(bits[shift:])
        found = np.flatnonzero(packed[: -_LANDMARK_BITS // 8] == _ANCHOR[0])
        starts.append(8 * found[packed[found + 1] == _ANCHOR[1]] + shift)
    return bits[np.sort(np.concatenate(starts))[:, None] + np.arange(_LANDMARK_BITS)].ravel()


def _concatenated(parts: list[Record]) -> Record:
    if any(part.detected is not None for part in parts):
        ones = [np.ones(len(part), np.uint8) for part in parts]
        parts = [
            replace(part, detected=all_seen) if part.detected is None else part
            for part, all_seen in zip(parts, ones, strict=True)
        ]
    columns = {n: np.concatenate([p.columns()[n] for p in parts]) for n in parts[0].columns()}
    return replace(parts[0], **columns)  # type: ignore[arg-type]
