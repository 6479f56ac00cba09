"""Picking and counting rounds. NumPy's own ways branch on a random mask, or widen each entry."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from leftover._native import masks as native
from leftover.core.bits import Bits


def pick(values: NDArray[np.uint8], mask: Bits, where: bool = True) -> NDArray[np.uint8]:
    """The values where the mask is set, or where it is clear."""
    return native.pick(values, mask, where)


def join(clear: Bits, picked: Bits, mask: Bits) -> Bits:
    """The string from which `pick` gives these two parts."""
    return native.join(clear, picked, mask)


def tally(columns: Sequence[NDArray[np.uint8]], shape: Sequence[int]) -> NDArray[np.int64]:
    """How often each combination of the columns' values occurs, as an array of this shape."""
    return native.tally(columns, shape).reshape(shape)
