"""Alice's and Bob's ends of a dialogue, whatever its phases. They bound its length and guesses."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import Abort, Step
from leftover.reconciliation.phase import Phase, Publication, bad_request


@dataclass(frozen=True)
class Dialogue:
    """A `Reconciliation` that begins with `opening`. Its last stage publishes the part."""

    length: int
    opening: Callable[[int], Phase]
    stop_code: tuple[int, ...]
    candidates: int
    forecast: Callable[[int, int], tuple[float, float]]

    def sender(self, bits: Bits) -> "_Sender":
        return _Sender(self, bits)

    def receiver(self, bits: Bits) -> "_Receiver":
        return _Receiver(self, bits)

    def expected_bits(self, errors: int) -> tuple[float, float]:
        return self.forecast(self.length, errors)


class _End:
    def __init__(self, dialogue: Dialogue, bits: Bits) -> None:
        self._bits = bits
        self._stages_left = len(dialogue.stop_code) - 1
        self._phase = dialogue.opening(dialogue.length) if self._stages_left else Publication()

    def _follow(self, request: Bits) -> None:
        self._phase = self._phase.follow(request)
        self._stages_left -= 1
        if not self._stages_left:
            self._phase = Publication()


class _Sender(_End):
    _started = False

    def parities(self, request: Bits) -> Bits:
        if self._started:
            self._follow(request)
        elif len(request):
            raise bad_request()
        self._started = True
        return self._phase.parities(self._bits)


class _Receiver(_End):
    def __init__(self, dialogue: Dialogue, bits: Bits) -> None:
        super().__init__(dialogue, bits)
        self._guesses = dialogue.candidates - 1  # the last is kept for the published string
        self._tried: set[bytes] = set()

    def candidates(self, parities: Bits) -> Iterator[Bits]:
        own = self._phase.parities(self._bits)
        if len(parities) != len(own):
            raise Abort(Step.MESSAGE_CHECK, "the peer's parities do not fit the stage")
        return self._untried(self._phase.search(parities ^ own, self._guesses))

    def _untried(self, patterns: Sequence[Bits]) -> Iterator[Bits]:
        # A stage may use a third of the guesses, and only one of the last dozen.
        kept = 2 * self._guesses // 3 if self._guesses > 12 else max(self._guesses - 1, 0)
        for errors in patterns:
            if not isinstance(self._phase, Publication):
                digest = hashlib.sha256(np.packbits(errors).tobytes()).digest()
                if digest in self._tried or self._guesses == kept:
                    continue
                self._tried.add(digest)
                self._guesses -= 1
            yield self._bits ^ errors

    def request(self) -> Bits | None:
        if isinstance(self._phase, Publication):
            return None
        request = self._phase.request()
        self._follow(request)
        return request
