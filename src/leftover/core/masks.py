"""Picking and counting rounds. NumPy's own ways branch on a random mask, or widen each entry."""

import numpy as np
from numpy.typing import NDArray

from leftover._native import masks as native
from leftover.core.bits import Bits

_CHUNK = 1 << 16


def pick(values: NDArray[np.uint8], mask: Bits, where: bool = True) -> NDArray[np.uint8]:
    """The values where the mask is set, or where it is clear."""
    return native.pick(values, mask, where)


def join(clear: Bits, picked: Bits, mask: Bits) -> Bits:
    """The string from which `pick` gives these two parts."""
    return native.join(clear, picked, mask)


def tally(cells: NDArray[np.uint8], size: int) -> NDArray[np.int64]:
    """How often each value below `size` occurs. No value may reach it."""
    counts = np.zeros(size, np.int64)
    for start in range(0, len(cells), _CHUNK):
        counts += np.bincount(cells[start : start + _CHUNK], minlength=size)
    return counts
