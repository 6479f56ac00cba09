"""A block's code: interleaved frames that share one graph."""

from collections.abc import Iterator
from threading import Event

import numpy as np

from leftover.codes.ldpc.frame import find_errors
from leftover.codes.ldpc.frames import Frames, Words
from leftover.codes.ldpc.profiles import LANES
from leftover.codes.ldpc.sizing import MAX_LENGTH, frame_count
from leftover.core.bits import Bits, as_bits
from leftover.errors import InputError

CANDIDATES = 1
MIN_ROWS = 4


class LdpcCode:
    """The code for `length` bits whose shortest syndrome has `base_bits` bits.

    Syndrome bit i belongs to frame i % frames. Beyond the graph's whole rows, each further bit
    splits one check in two. With `base_bits == length` the syndrome is the string itself.
    """

    def __init__(self, length: int, base_bits: int) -> None:
        length, base_bits = int(length), int(base_bits)
        if not 0 <= length <= MAX_LENGTH:
            raise InputError(f"an LDPC code covers at most {MAX_LENGTH:,} bits, not {length:,}")
        self._count = frame_count(length)
        fewest = min(length, MIN_ROWS * LANES * self._count)
        if not fewest <= base_bits <= length:
            raise InputError(
                f"an LDPC code for {length:,} bits needs a syndrome of {fewest:,} to {length:,} "
                f"bits, not {base_bits:,}"
            )
        self._length = length
        self._rows = base_bits // (LANES * self._count)
        self._publishes = base_bits == length
        self.min_bits = base_bits
        self.max_bits = max(base_bits, min(length, 2 * LANES * self._rows * self._count))
        if not self._publishes:
            self._frames = Frames(length)
            self._graph = self._frames.graph(self._rows)

    def syndrome(self, bits: Bits, count: int) -> Bits:
        """The first `count` syndrome bits of `bits`."""
        bits = self._checked(bits)
        if not 0 <= count <= self.max_bits:
            raise InputError(f"this code has {self.max_bits:,} syndrome bits, not {count:,}")
        if self._publishes:
            return bits[:count].copy()
        shares = self._frames.each(
            lambda frame, _: self._frame_syndrome(
                bits, frame, len(range(frame, count, self._count))
            )
        )
        syndrome = np.empty(count, dtype=np.uint8)
        for frame, share in enumerate(shares):
            syndrome[frame :: self._count] = share
        return syndrome

    def candidates(self, bits: Bits, syndrome: Bits) -> Iterator[Bits]:
        """The string near `bits` that has `syndrome`, if the decoder finds one."""
        bits, syndrome = self._checked(bits), self._checked_syndrome(syndrome)
        if self._publishes:
            yield syndrome.copy()
            return

        def search(frame: int, cancelled: Event) -> Words | None:
            if cancelled.is_set():
                return None
            theirs = syndrome[frame :: self._count]
            mismatch = theirs ^ self._frame_syndrome(bits, frame, len(theirs))
            errors = find_errors(self._graph, self._frames.size(frame), mismatch, cancelled)
            if errors is None:
                cancelled.set()
            return errors

        found = [errors for errors in self._frames.each(search) if errors is not None]
        if len(found) == self._count:
            yield bits ^ self._frames.scatter(found)

    def _frame_syndrome(self, bits: Bits, frame: int, count: int) -> Bits:
        return self._graph.syndrome(self._frames.gather(bits, frame), count)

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
