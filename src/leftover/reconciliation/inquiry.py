"""Parities that are chosen, stage by stage, to be as uncertain as possible.

Bob's request is just where his parities differ from Alice's. From that, both run the same integer
belief propagation and arrive at the same next questions. It suits only analyses in which Bob's
messages are free.
"""

import numpy as np

from leftover._native.inquiry import Inquiry
from leftover.core.bits import NO_BITS, Bits
from leftover.reconciliation.phase import Phase, Publication, bad_request


class Inquiring(Phase):
    def __init__(self, length: int) -> None:
        self._inquiry = Inquiry(length)
        # Beyond this many parities there is no key, and publishing is quicker.
        self._allowance = 3 * length // 4
        self._differences = NO_BITS
        self._inverted = [np.ones(length, np.uint8)]

    def parities(self, bits: Bits) -> Bits:
        return self._inquiry.parities(bits)

    def search(self, differences: Bits, guesses: int) -> list[Bits]:
        self._differences = differences
        # If every bit is wrong, groups of even size look right, and the search is long and futile.
        self._inverted = [
            e for e in self._inverted if np.array_equal(self.parities(e), differences)
        ]
        self._inquiry.answer(differences)
        return ([self._inquiry.errors()] if self._inquiry.solved() else []) + self._inverted

    def request(self) -> Bits:
        return self._differences

    def follow(self, request: Bits) -> Phase:
        if unanswered := self._inquiry.questions:  # as Alice's are
            if len(request) != unanswered:
                raise bad_request()
            self._inquiry.answer(request)
        self._inquiry.ask()
        self._allowance -= len(request)
        return self if 0 < self._inquiry.questions <= self._allowance else Publication()
