"""One way of asking for parities, and the last resort of publishing the part."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from leftover.core.bits import NO_BITS, Bits, from_binary
from leftover.errors import Abort, Step


class Phase(ABC):
    """Both parties hold one, and keep it in step by following the same requests.

    Only `parities` sees a party's bits. So whatever Bob says or guesses is a function of the
    error pattern. Only `search` and `request`, which are Bob's, may use floating point.
    """

    @abstractmethod
    def parities(self, bits: Bits) -> Bits:
        """This stage's linear parities of a party's bits, which are the same at every call."""

    @abstractmethod
    def search(self, differences: Bits, guesses: int) -> Sequence[Bits]:
        """Likely error patterns, given this stage's parities of the errors and the guesses left."""

    def request(self) -> Bits:
        """What to ask for, now that this stage has failed."""
        return NO_BITS

    @abstractmethod
    def follow(self, request: Bits) -> "Phase":
        """The next stage. Raises Abort if the request is malformed."""


class Publication(Phase):
    def parities(self, bits: Bits) -> Bits:
        return bits.copy()

    def search(self, differences: Bits, guesses: int) -> Sequence[Bits]:
        return [differences]

    def follow(self, request: Bits) -> Phase:
        raise bad_request()


def bad_request() -> Abort:
    return Abort(Step.MESSAGE_CHECK, "the peer's request does not fit the stage")


def fields(request: Bits, *widths: int) -> list[int]:
    """The numbers in a request that must have exactly these widths."""
    if len(request) != sum(widths):
        raise bad_request()
    starts = [sum(widths[:index]) for index in range(len(widths))]
    return [from_binary(request[at : at + width]) for at, width in zip(starts, widths, strict=True)]
