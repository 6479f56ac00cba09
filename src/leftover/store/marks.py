"""Digests by which a store knows spent bits again, however they are saved or cut.

A window is the 256 bits that start wherever a fixed byte occurs, at any bit offset, so the same
bits give the same windows in any file. A spent block leaves the digests of a few windows, with
their places in it. Finding one of them locates the whole block. Marks never leave the store.
"""

from hashlib import blake2b

import numpy as np

from leftover.core.bits import Bits
from leftover.store.store import Mark, Store

_ANCHOR = 0b00101111  # it cannot overlap itself, so its occurrences do not cluster
_WINDOW_BYTES = 32
_WINDOWS_KEPT = 8


def digest(data: bytes) -> int:
    return int.from_bytes(blake2b(data, digest_size=8).digest(), signed=True)


class Windows:
    """Every window of one input. Stretches of it are given as `start` and `stop`."""

    def __init__(self, bits: Bits) -> None:
        self._bits = bits
        positions, digests = [], []
        for shift in range(8):
            packed = np.packbits(bits[shift:])[: max(len(bits) - shift, 0) // 8]
            starts = np.flatnonzero(packed[: 1 - _WINDOW_BYTES] == _ANCHOR)
            data = packed.tobytes()
            positions.append(8 * starts + shift)
            digests += [digest(data[start : start + _WINDOW_BYTES]) for start in starts.tolist()]
        order = np.argsort(unsorted := np.concatenate(positions))
        self._positions, self._digests = unsorted[order], np.array(digests, np.int64)[order]

    def marks(self, start: int, stop: int) -> list[Mark]:
        """What to record when this stretch is spent. The first covers all of it."""
        inside, length = self._inside(start, stop), stop - start
        whole = digest(length.to_bytes(8) + np.packbits(self._bits[start:stop]).tobytes())
        spread = np.linspace(inside.start, inside.stop - 1, min(_WINDOWS_KEPT, len(inside)))
        return [Mark(whole, 0, length)] + [
            Mark(int(self._digests[i]), int(self._positions[i]) - start, length)
            for i in spread.astype(int)
        ]

    def spent_stretches(self, store: Store, start: int, stop: int) -> list[tuple[int, int]]:
        """Where the spent blocks lie that have a recorded window in this stretch."""
        inside = self._inside(start, stop)
        digests = self._digests[inside.start : inside.stop].tolist()
        found = {mark.digest: mark for mark in store.spent_marks(digests)}
        stretches = set()
        for index, value in zip(inside, digests, strict=True):
            if mark := found.get(value):
                first = int(self._positions[index]) - mark.position
                stretches.add((first, first + mark.length))
        return sorted(stretches)

    def _inside(self, start: int, stop: int) -> range:
        first, last = np.searchsorted(self._positions, [start, stop - 8 * _WINDOW_BYTES + 1])
        return range(first, max(first, last))
