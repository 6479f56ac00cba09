"""A block's code: interleaved frames that share one graph."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

import numpy as np

from leftover._native.ldpc import Interleaver
from leftover.codes.ldpc.estimate import qber_from_checks
from leftover.codes.ldpc.frame import find_errors
from leftover.codes.ldpc.profiles import LANES, build_graph
from leftover.codes.ldpc.sizing import MAX_LENGTH, frame_count
from leftover.core.bits import Bits, as_bits
from leftover.errors import InputError

CANDIDATES = 1
MIN_ROWS = 4
MAX_THREADS = 8  # each holds a decoder of up to 50 MB

Result = TypeVar("Result")


class LdpcCode:
    """The code for `length` bits whose shortest syndrome has `base_bits` bits.

    Syndrome bit i belongs to frame i % frames. Beyond the graph's whole rows, each further bit
    splits one check in two. With `base_bits == length` the syndrome is the string itself.
    """

    def __init__(self, length: int, base_bits: int) -> None:
        length, base_bits = int(length), int(base_bits)
        if not 0 <= length <= MAX_LENGTH:
            raise InputError(f"an LDPC code covers at most {MAX_LENGTH:,} bits, not {length:,}")
        self._frames = frame_count(length)
        fewest = min(length, MIN_ROWS * LANES * self._frames)
        if not fewest <= base_bits <= length:
            raise InputError(
                f"an LDPC code for {length:,} bits needs a syndrome of {fewest:,} to {length:,} "
                f"bits, not {base_bits:,}"
            )
        self._length = length
        self._rows = base_bits // (LANES * self._frames)
        self._publishes = base_bits == length
        self.min_bits = base_bits
        self.max_bits = max(base_bits, min(length, 2 * LANES * self._rows * self._frames))
        if not self._publishes:
            self._interleaver = Interleaver(length, self._frames)
            self._graph = build_graph(self._interleaver.frame_length(0), self._rows)

    def syndrome(self, bits: Bits, count: int) -> Bits:
        """The first `count` syndrome bits of `bits`."""
        bits = self._checked(bits)
        if not 0 <= count <= self.max_bits:
            raise InputError(f"this code has {self.max_bits:,} syndrome bits, not {count:,}")
        if self._publishes:
            return bits[:count].copy()
        shares = self._each_frame(
            lambda frame, _: self._frame_syndrome(
                bits, frame, len(range(frame, count, self._frames))
            )
        )
        syndrome = np.empty(count, dtype=np.uint8)
        for frame, share in enumerate(shares):
            syndrome[frame :: self._frames] = share
        return syndrome

    def candidates(self, bits: Bits, syndrome: Bits) -> Iterator[Bits]:
        """The string near `bits` that has `syndrome`, if the decoder finds one."""
        bits, syndrome = self._checked(bits), self._checked_syndrome(syndrome)
        if self._publishes:
            yield syndrome.copy()
            return
        corrected = bits.copy()

        def correct(frame: int, cancelled: Event) -> bool:
            if cancelled.is_set():
                return False
            length = self._interleaver.frame_length(frame)
            errors = find_errors(
                self._graph, length, self._mismatch(bits, syndrome, frame), cancelled
            )
            if errors is None:
                cancelled.set()
                return False
            self._interleaver.flip(corrected, frame, errors)
            return True

        if all(self._each_frame(correct)):
            yield corrected

    def estimate_qber(self, bits: Bits, syndrome: Bits) -> float:
        """The error rate that would leave as many checks unsatisfied as `bits` does.

        Errors in heavy columns count for more, so its relative deviation is 2 / sqrt(errors) or
        more. From about twice the rate that the code corrects, half of the checks fail whatever
        the rate, and the answer is only a lower bound.
        """
        bits, syndrome = self._checked(bits), self._checked_syndrome(syndrome)
        if self._publishes:
            return np.count_nonzero(bits != syndrome) / max(self._length, 1)
        mismatches = self._each_frame(lambda frame, _: self._mismatch(bits, syndrome, frame))
        degree = self._graph.edge_count / self._rows
        return qber_from_checks(mismatches, LANES * self._rows, degree)

    def _mismatch(self, bits: Bits, syndrome: Bits, frame: int) -> Bits:
        """The syndrome of a frame's errors."""
        theirs = syndrome[frame :: self._frames]
        return theirs ^ self._frame_syndrome(bits, frame, len(theirs))

    def _frame_syndrome(self, bits: Bits, frame: int, count: int) -> Bits:
        return self._graph.syndrome(self._interleaver.gather(bits, frame), count)

    def _each_frame(self, work: Callable[[int, Event], Result]) -> list[Result]:
        """Runs `work` on every frame. Its event is set on Ctrl-C, to end the other threads."""
        cancelled = Event()
        if self._frames == 1:
            return [work(0, cancelled)]
        pool = ThreadPoolExecutor(min(MAX_THREADS, os.cpu_count() or 1))
        try:
            return list(pool.map(work, range(self._frames), [cancelled] * self._frames))
        finally:
            cancelled.set()
            pool.shutdown(cancel_futures=True)

    def _checked(self, bits: Bits) -> Bits:
        bits = as_bits(bits, "the block")
        if len(bits) != self._length:
            raise InputError(f"this code covers {self._length:,} bits, not {len(bits):,}")
        return bits

    def _checked_syndrome(self, syndrome: Bits) -> Bits:
        syndrome = as_bits(syndrome, "the syndrome")
        if not self.min_bits <= len(syndrome) <= self.max_bits:
            raise InputError(
                f"this code decodes syndromes of {self.min_bits:,} to {self.max_bits:,} bits, "
                f"not {len(syndrome):,}"
            )
        return syndrome
