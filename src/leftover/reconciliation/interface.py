"""What the protocol needs in order to correct one part, and what an analysis needs to price it.

In each stage Alice sends parities. Bob compares his candidates with her tag, and either stops or
sends a request. Neither end ever sees the tag. Every message's length follows from the messages
before it or from its own first bits, so with `stop_code` the whole dialogue is prefix-free.
"""

from collections.abc import Iterator
from typing import Protocol

from leftover.core.bits import Bits


class Sender(Protocol):
    def parities(self, request: Bits) -> Bits:
        """The next stage; the first has an empty request. Raises Abort if it is malformed."""


class Receiver(Protocol):
    def candidates(self, parities: Bits) -> Iterator[Bits]:
        """Guesses at Alice's string, the likeliest first. Raises Abort on a wrong length."""

    def request(self) -> Bits | None:
        """What to say once all of a stage's candidates have failed; None if no stage is left."""


class Reconciliation(Protocol):
    """Public, and fixed before any bit is looked at."""

    @property
    def candidates(self) -> int:
        """The most candidates of all stages together. The protocol tries no more."""

    @property
    def stop_code(self) -> tuple[int, ...]:
        """For each stage, the length of the prefix-free word that says that Bob stopped there."""

    def sender(self, bits: Bits) -> Sender: ...

    def receiver(self, bits: Bits) -> Receiver: ...

    def expected_bits(self, errors: int) -> tuple[float, float]:
        """For plans: the mean bits from Alice, and from Bob with his stop, given so many errors."""
