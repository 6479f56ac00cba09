"""What every party does: keep the order of messages, sift, and release a key only at the end."""

import json
import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.dialogues import Staged, Tested
from leftover.analyses.sifted import Sifted
from leftover.core import masks
from leftover.core.bits import NO_BITS, Bits
from leftover.core.record import BASIS_NAMES, MAX_ROUNDS, Record
from leftover.errors import Abort, InputError, LeftoverError, Step
from leftover.hashing import toeplitz
from leftover.health import check_bits
from leftover.health.quiet import quiet_rounds
from leftover.protocol.messages import AliceLabels, BobLabels, Choices, Labels, Message, States
from leftover.protocol.randomness import Randomness, vetted
from leftover.protocol.settings import Settings
from leftover.protocol.sifting import sift
from leftover.protocol.summary import Summary

Transcript = dict[str, NDArray[Any]]
Order = TypeVar("Order", Tested, Staged)

# Where no error rate was expected, a real link is taken to have at least this one.
_LEAST_QBER = 0.001


@dataclass(frozen=True, eq=False)
class Outcome:
    summary: Summary
    key: Bits = field(repr=False)
    transcript: Transcript = field(repr=False)


class Party(ABC, Generic[Order]):
    """One side of one block. It holds only its own record and does no I/O.

    Send what `start` returns, then whatever `receive` returns for each of the peer's messages,
    until `done`; then call `finish`. Any exception is final.
    """

    role: ClassVar[str]
    states: ClassVar[States]
    # Set once both parties' labels are known.
    sifted: Sifted
    _bits: Bits
    _order: Order
    # Set by the dialogue.
    _certificate: dict[str, Any]
    _errors_seen: tuple[int, int] | None = None
    """The errors that this party knows of, and in how many rounds."""
    _wrong: Bits | None = None
    """Which sifted rounds were wrong. Only Bob learns it."""
    _test_errors: int | None = None
    _calibrated = True

    def __init__(self, record: Record, settings: Settings, randomness: Randomness = os.urandom):
        if not 0 < len(record) <= MAX_ROUNDS:
            raise InputError(
                f"{self.role.title()} has {len(record):,} rounds, and a block needs from 1 to "
                f"{MAX_ROUNDS:,}"
            )
        settings.check_record(record, self.role)
        self.settings = settings
        self.log: list[Message] = []
        self._record = record
        self._randomness = vetted(randomness, record.bits)
        # Open only between a successful step and the next, so that no failure can be resumed.
        self._closed = True

    @property
    def done(self) -> bool:
        return not self._may_follow()

    @property
    def disclosed(self) -> bool:
        """Whether the block is spent. Alice's labels travel with her first disclosure."""
        return any(isinstance(message, AliceLabels) for message in self.log)

    def announcement(self) -> list[Message]:
        """This side's settings, if it has any, and then its labels."""
        return list(self._announced)

    @cached_property
    def _announced(self) -> list[Message]:
        settings, sent = self._record.settings, json.dumps(self._record.sent).encode()
        if settings is None or self.role == "bob":
            return [self._labels()]
        return [
            Choices((settings > 1).view(np.uint8), settings & np.uint8(1), sent),
            self._labels(),
        ]

    def _labels(self) -> Labels:
        """This side's detections and bases, which hold none of its bits."""
        record = self._record
        return (AliceLabels if self.role == "alice" else BobLabels)(
            len(record),
            NO_BITS if record.detected is None else record.detected,
            NO_BITS if record.bases is None else record.bases,
        )

    def start(self) -> list[Message]:
        """Bob opens, which shows that he has finished measuring."""
        if self.log:
            raise RuntimeError("a party starts only once")
        bits, detected = self._record.bits, self._record.detected
        # Before sifting too, which would hide a pattern that repeats in the record.
        check_bits(bits if detected is None else masks.pick(bits, detected), self.role)
        self._closed = False
        return self._sent(self.announcement() if self.role == "bob" else [])

    def receive(self, message: Message) -> list[Message]:
        """The replies to one message. Raises Abort if the run ends without a key."""
        was_closed, self._closed = self._closed, True
        try:
            if was_closed or type(message) not in self._may_follow() or message.sender == self.role:
                raise Abort(Step.MESSAGE_ORDER, f"{type(message).__name__} came out of turn")
            self.log.append(message)
            if isinstance(message, Labels):
                replies = self._sift(message)
            else:
                replies = [] if isinstance(message, Choices) else self._handle(message)
        except LeftoverError as error:
            raise error.spending(self.disclosed) from None
        self._closed = False
        return self._sent(replies)

    def finish(self) -> Outcome:
        """The key, with the certificate that the checker has accepted."""
        if self._closed or not self.done:
            raise RuntimeError("the protocol has not succeeded, so there is no key")
        self._closed = True
        sifted, (key, transcript) = self.sifted, self._hashed()
        if len(key) != self._certificate["key_bits"]:
            raise RuntimeError("the key is not as long as the certificate says")
        labels = {"kept": sifted.kept, "bases": sifted.bases, "settings": sifted.settings}
        transcript |= {name: array for name, array in labels.items() if array is not None}
        summary = Summary(
            analysis=self.settings.analysis.name,
            rounds=sifted.rounds,
            key_bits=len(key),
            certificate=self._certificate,
            undetected_rounds=sifted.undetected_rounds,
            mismatched_rounds=sifted.mismatched_rounds,
            test_errors=self._test_errors,
            calibrated=self._calibrated,
            warnings=(*self._record.warnings, *self._warnings()),
        )
        return Outcome(summary, key, transcript)

    def _warnings(self) -> Iterator[str]:
        expected = self.settings.rules.qber
        errors, rounds = self._errors_seen or (0, 0)
        if not errors and rounds * (_LEAST_QBER if expected is None else expected) > math.log(1e6):
            yield "no error was seen. If Bob's file is a copy of Alice's, discard this key."
        if self._wrong is not None and (quiet := quiet_rounds(self._wrong)):
            yield (
                f"{quiet} has far fewer errors than chance allows. If the files hold bases or "
                "other public values there, discard this key; inspect shows how they are read."
            )

    @abstractmethod
    def _begin(self) -> list[Message]:
        """Say whatever comes first, once the analysis has given its order."""

    @abstractmethod
    def _handle(self, message: Message) -> list[Message]: ...

    @abstractmethod
    def _hashed(self) -> tuple[Bits, Transcript]: ...

    def _may_follow(self) -> tuple[type[Message], ...]:
        return self.states[type(self.log[-1]) if self.log else None]

    def _sent(self, messages: list[Message]) -> list[Message]:
        for message in messages:
            if type(message) not in self._may_follow():
                raise RuntimeError(f"{self.role} may not send {type(message).__name__} now")
            self.log.append(message)
        return messages

    def _sift(self, theirs: Labels) -> list[Message]:
        for labels in (theirs.detected, theirs.bases):
            expect_length("the labels", labels, theirs.rounds if labels.size else 0)
        mine: list[Message] = self.announcement()
        settings = self.settings
        said = {type(message): message for message in (*self.log, *mine)}
        alice, bob = cast(Labels, said[AliceLabels]), cast(Labels, said[BobLabels])
        self.sifted = sifted = sift(alice, bob, cast(Choices | None, said.get(Choices)))
        if sifted.settings is not None and not settings.rules.has_settings:
            raise Abort(
                Step.MESSAGE_CHECK, "Alice announced decoy settings, but there is no source"
            )
        if sifted.rounds < 2:
            raise Abort(Step.SIFTING, f"{sifted.rounds} rounds are left, far too few for a key")

        bits = self._record.bits
        if sifted.kept is not None:
            bits = masks.pick(bits, sifted.kept)
            check_bits(bits, self.role)
        if self.role == "bob" and settings.anticorrelated:
            bits = bits ^ np.uint8(1)
        elif self.role == "bob" and settings.anticorrelated_basis:
            inverted = sifted.bases == BASIS_NAMES.index(settings.anticorrelated_basis)
            bits = bits ^ np.asarray(inverted, dtype=np.uint8)
        self._bits = bits
        self._order = cast(Order, settings.rules.prepare(sifted, settings.target))
        return [*mine, *self._begin()] if self.role == "alice" else self._begin()


def expect_length(what: str, bits: Bits, length: int) -> None:
    if len(bits) != length:
        raise Abort(
            Step.MESSAGE_CHECK, f"the peer sent {len(bits):,} bits for {what}, not {length:,}"
        )


def first_match(candidates: Iterable[Bits], seed: Bits, tag: Bits) -> Bits | None:
    """The first candidate with Alice's tag. The tag only stops the search; no decoder sees it."""
    for candidate in candidates:
        if np.array_equal(toeplitz(candidate, seed, len(tag)), tag):
            return candidate
    return None
