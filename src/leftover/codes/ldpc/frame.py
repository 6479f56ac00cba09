"""Decoding one frame: where belief propagation starts, and when it gives up."""

import math
from threading import Event

import numpy as np

from leftover._native.ldpc import Decoder, Graph
from leftover.codes.ldpc.frames import Words
from leftover.codes.ldpc.sizing import median_errors
from leftover.core.bits import Bits

MAX_ITERATIONS = 300
# An iteration makes progress if it raises the decoder's confidence by this factor.
PROGRESS = 1.005
# Shorter frames have so many short cycles that a firm belief can still be overturned.
PRUNE_FROM_BITS = 30_000
CERTAINTY = 254  # a belief from which any one message can be taken without leaving doubt
# Long frames first take an LLR of 20 bits as certain, which saves a tenth of the work. If that
# fails for good, or just short of the end, they start again and prune only what is beyond doubt.
BOLD_FROM_BITS, BOLD_CERTAINTY, NEARLY_SATISFIED = 100_000, 160, 0.005


class Decoding:
    """The search for a sparse pattern of `length` bits with a given syndrome, which may grow."""

    def __init__(self, graph: Graph, length: int, syndrome: Bits) -> None:
        self._graph, self._length, self._syndrome = graph, length, syndrome
        self._pins: list[tuple[Words, Bits]] = []
        self._start(bold=len(syndrome) >= BOLD_FROM_BITS)
        self.unsatisfied = 0.5
        """The share of checks that failed in the last iteration."""

    def _start(self, bold: bool) -> None:
        self._bold = bold
        self._decoder = Decoder(self._graph, self._length, self._syndrome, self._prior())
        for places, errors in self._pins:
            self._decoder.pin(places, errors)

    def _prior(self) -> int:
        pinned = sum(len(places) for places, _ in self._pins)
        return _prior(self._length, len(self._syndrome) + pinned)

    def extend(self, syndrome: Bits, afresh: bool = False) -> None:
        """Takes a syndrome that is longer by whole rows. The messages are kept, unless `afresh`."""
        more, self._syndrome = syndrome[len(self._syndrome) :], syndrome
        if afresh:
            self._start(self._bold)
        else:
            self._decoder.extend(self._graph, more, self._prior())

    def doubtful(self, limit: int, count: int) -> Words:
        """The places of at most `count` bits, the most doubtful first, with LLRs below `limit`."""
        return self._decoder.doubtful(limit, count)

    def pin(self, places: Words, errors: Bits) -> None:
        """Takes the pattern's true values at places that were doubtful."""
        self._pins.append((places, errors))
        self._decoder.pin(places, errors)

    def run(
        self, cancelled: Event | None, iterations: int = MAX_ITERATIONS, hurried: bool = False
    ) -> Words | None:
        """The pattern, or None once the decoder stops making progress."""
        decoder, checks = self._decoder, len(self._syndrome)
        progress, patience = _hurry(checks) if hurried else (PROGRESS, _patience(checks))
        best_confidence = last_progress = 0
        for iteration in range(iterations):
            unsatisfied, confidence = decoder.iterate()
            self.unsatisfied = unsatisfied / checks
            if not unsatisfied:
                errors = decoder.errors()
                if np.array_equal(self._graph.syndrome(errors, checks), self._syndrome):
                    return errors
            if confidence > best_confidence * progress:
                best_confidence, last_progress = confidence, iteration
            if cancelled and cancelled.is_set():
                return None
            if iteration - last_progress >= patience:
                break
            if checks >= PRUNE_FROM_BITS and iteration % 2:
                decoder.prune(BOLD_CERTAINTY if self._bold else CERTAINTY)
        if self._bold and (self.unsatisfied < NEARLY_SATISFIED or not hurried):
            self._start(bold=False)
            return self.run(cancelled, iterations, hurried)
        return None


def find_errors(
    graph: Graph,
    length: int,
    syndrome: Bits,
    cancelled: Event | None = None,
    iterations: int = MAX_ITERATIONS,
) -> Words | None:
    """A sparse pattern of `length` bits that has this syndrome, or None."""
    return Decoding(graph, length, syndrome).run(cancelled, iterations)


def _patience(syndrome_length: int) -> int:
    """Iterations without progress before giving up. Short frames wander, and often recover."""
    return max(10, min(2500 // math.isqrt(syndrome_length), 60))


def _hurry(syndrome_length: int) -> tuple[float, int]:
    """The progress, and the patience, where more syndrome can be had for the asking.

    For the longest frames this halves the time, and adds about 1% to the syndrome.
    """
    progress = 1 + min(syndrome_length, 300_000) / 7e6
    return max(progress, PROGRESS), max(2, min(850 // math.isqrt(syndrome_length), 20))


def _prior(length: int, syndrome_length: int) -> int:
    """The LLR, in steps of ln(2)/8, at the most errors that this syndrome can correct.

    Frames with fewer errors decode all the same, so a wrong guess at the QBER costs nothing.
    """
    qber = median_errors(length, syndrome_length) / length
    return max(8, min(round(8 * math.log2(1 / qber - 1)), 96))
