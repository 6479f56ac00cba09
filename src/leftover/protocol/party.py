"""What every party does: keep the order of messages, sift, and release a key only at the end."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import NO_BITS, Bits
from leftover.core.record import BASIS_NAMES, MAX_ROUNDS, Record
from leftover.errors import Abort, InputError, LeftoverError, Step
from leftover.hashing import toeplitz
from leftover.health import check_bits
from leftover.protocol.messages import AliceLabels, BobLabels, Labels, Message, States
from leftover.protocol.randomness import Randomness, vetted
from leftover.protocol.settings import Settings
from leftover.protocol.sifting import Sifting, sift

TRANSCRIPT_FORMAT = 1

Transcript = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Outcome:
    key: Bits = field(repr=False)
    certificate: dict[str, Any]
    transcript: Transcript = field(repr=False)
    sifting: Sifting
    calibrated: bool = True
    """False if the code's leak was a conservative extrapolation."""
    test_errors: int | None = None
    """Known only to Bob, in the fixed protocol."""


class Party(ABC):
    """One side of one block. It holds only its own record and does no I/O.

    Send what `start` returns, then whatever `receive` returns for each of the peer's messages,
    until `done`; then call `finish`. Any exception is final.
    """

    role: ClassVar[str]
    states: ClassVar[States]
    # Set once both parties' labels are known.
    sifting: Sifting
    _bits: Bits

    def __init__(self, record: Record, settings: Settings, randomness: Randomness = os.urandom):
        if not 0 < len(record) <= MAX_ROUNDS:
            raise InputError(
                f"{self.role.title()} has {len(record):,} rounds, and a block needs from 1 to "
                f"{MAX_ROUNDS:,}"
            )
        settings.check_labels(record.bases is not None)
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

    def labels(self) -> Labels:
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
        check_bits(bits if detected is None else np.compress(detected.view(bool), bits), self.role)
        self._closed = False
        return self._sent([self.labels()] if self.role == "bob" else [])

    def receive(self, message: Message) -> list[Message]:
        """The replies to one message. Raises Abort if the run ends without a key."""
        was_closed, self._closed = self._closed, True
        try:
            if was_closed or type(message) not in self._may_follow() or message.sender == self.role:
                raise Abort(Step.MESSAGE_ORDER, f"{type(message).__name__} came out of turn")
            self.log.append(message)
            replies = self._sift(message) if isinstance(message, Labels) else self._handle(message)
        except LeftoverError as error:
            raise error.spending(self.disclosed) from None
        self._closed = False
        return self._sent(replies)

    def finish(self) -> Outcome:
        """The key, with the certificate that the checker has accepted."""
        if self._closed or not self.done:
            raise RuntimeError("the protocol has not succeeded, so there is no key")
        self._closed = True
        outcome = self._outcome()
        outcome.transcript["format"] = np.array(TRANSCRIPT_FORMAT)
        if self.sifting.kept is not None:
            outcome.transcript["kept"] = self.sifting.kept
        if self.sifting.bases is not None:
            outcome.transcript["bases"] = self.sifting.bases
        return outcome

    @abstractmethod
    def _begin(self) -> list[Message]:
        """Prepare for the sifted block, and say whatever comes first."""

    @abstractmethod
    def _handle(self, message: Message) -> list[Message]: ...

    @abstractmethod
    def _outcome(self) -> Outcome: ...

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
        mine, settings = self.labels(), self.settings
        alice, bob = (mine, theirs) if self.role == "alice" else (theirs, mine)
        self.sifting = sifting = sift(alice, bob, settings.uniform_bases)
        if sifting.rounds < 2:
            raise Abort(Step.SIFTING, f"{sifting.rounds} rounds are left, far too few for a key")

        bits = self._record.bits
        if sifting.kept is not None:
            bits = np.compress(sifting.kept.view(bool), bits)
            check_bits(bits, self.role)
        if self.role == "bob" and settings.anticorrelated:
            bits = bits ^ np.uint8(1)
        elif self.role == "bob" and settings.anticorrelated_basis:
            inverted = sifting.bases == BASIS_NAMES.index(settings.anticorrelated_basis)
            bits = bits ^ np.asarray(inverted, dtype=np.uint8)
        self._bits = bits
        return [mine, *self._begin()] if self.role == "alice" else self._begin()


def expect_length(what: str, bits: Bits, length: int) -> None:
    if len(bits) != length:
        raise Abort(
            Step.MESSAGE_CHECK, f"the peer sent {len(bits):,} bits for {what}, not {length:,}"
        )


def first_match(candidates: Iterable[Bits], limit: int, seed: Bits, tag: Bits) -> Bits | None:
    """The first candidate with Alice's tag. The tag only stops the search; no decoder sees it."""
    for _, candidate in zip(range(limit), candidates, strict=False):
        if np.array_equal(toeplitz(candidate, seed, len(tag)), tag):
            return candidate
    return None
