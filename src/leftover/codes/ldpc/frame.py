"""Decoding one frame: where belief propagation starts, and when it gives up."""

import math
from threading import Event

import numpy as np
from numpy.typing import NDArray

from leftover._native.ldpc import Decoder, Graph
from leftover.codes.ldpc.sizing import median_errors
from leftover.core.bits import Bits

Words = NDArray[np.uint32]

MAX_ITERATIONS = 300
# An iteration makes progress if it raises the decoder's confidence by this factor.
PROGRESS = 1.005
# Shorter frames have so many short cycles that a firm belief can still be overturned.
PRUNE_FROM_BITS = 30_000


def find_errors(
    graph: Graph,
    length: int,
    syndrome: Bits,
    cancelled: Event | None = None,
    iterations: int = MAX_ITERATIONS,
) -> Words | None:
    """A sparse pattern of `length` bits that has this syndrome, or None."""
    decoder = Decoder(graph, length, syndrome, _prior(length, len(syndrome)))
    patience = _patience(len(syndrome))
    best_confidence = last_progress = 0
    for iteration in range(iterations):
        unsatisfied, confidence = decoder.iterate()
        if not unsatisfied:
            errors = decoder.errors()
            if np.array_equal(graph.syndrome(errors, len(syndrome)), syndrome):
                return errors
        if confidence > best_confidence * PROGRESS:
            best_confidence, last_progress = confidence, iteration
        if iteration - last_progress >= patience or (cancelled and cancelled.is_set()):
            break
        if len(syndrome) >= PRUNE_FROM_BITS and iteration % 2:
            decoder.prune()
    return None


def _patience(syndrome_length: int) -> int:
    """Iterations without progress before giving up. Short frames wander, and often recover."""
    return max(10, min(2500 // math.isqrt(syndrome_length), 60))


def _prior(length: int, syndrome_length: int) -> int:
    """The LLR, in steps of ln(2)/8, at the most errors that this syndrome can correct.

    Frames with fewer errors decode all the same, so a wrong guess at the QBER costs nothing.
    """
    qber = median_errors(length, syndrome_length) / length
    return max(8, min(round(8 * math.log2(1 / qber - 1)), 96))
