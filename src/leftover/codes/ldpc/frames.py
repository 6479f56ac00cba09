"""A block as interleaved frames, which share one graph and are worked on in parallel."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from threading import Event
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from leftover._native.ldpc import Graph, Interleaver
from leftover.codes.ldpc.profiles import LANES, build_graph, heavier_profile
from leftover.codes.ldpc.sizing import frame_count
from leftover.core.bits import Bits

MAX_THREADS = 8  # each holds a decoder of up to 50 MB

Words = NDArray[np.uint32]
Result = TypeVar("Result")

# Both parties in one process share these. They are public, and a block has at most two parts.
_interleaver = lru_cache(maxsize=2)(Interleaver)
_graph = lru_cache(maxsize=2)(build_graph)


def forget() -> None:
    """Drops the codes that were kept."""
    _interleaver.cache_clear()
    _graph.cache_clear()


class Frames:
    def __init__(self, length: int) -> None:
        self.length, self.count = length, frame_count(length)
        self._interleaver = _interleaver(length, self.count)
        self.columns = -(-self.size(0) // LANES)

    def size(self, frame: int) -> int:
        return self._interleaver.frame_length(frame)

    def graph(self, rows: int, probe_sizes: tuple[int, ...] = (), heavier: int = 0) -> Graph:
        return _graph(self.size(0), rows, heavier_profile(self.columns, rows, heavier), probe_sizes)

    def gather(self, bits: Bits, frame: int) -> Words:
        return self._interleaver.gather(bits, frame)

    def scatter(self, frames: Sequence[Words]) -> Bits:
        """The block that has these frames."""
        bits = np.zeros(self.length, np.uint8)
        self.each(lambda frame, _: self._interleaver.flip(bits, frame, frames[frame]))
        return bits

    def each(
        self, work: Callable[[int, Event], Result], start: int = 0, stop: int | None = None
    ) -> list[Result]:
        """Runs `work` on these frames. Its event is set on Ctrl-C, to end the other threads."""
        frames, cancelled = range(self.count)[start:stop], Event()
        if len(frames) <= 1:
            return [work(frame, cancelled) for frame in frames]
        pool = ThreadPoolExecutor(min(MAX_THREADS, os.cpu_count() or 1))
        try:
            return list(pool.map(work, frames, [cancelled] * len(frames)))
        finally:
            cancelled.set()
            pool.shutdown(cancel_futures=True)
