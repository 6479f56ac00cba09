from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

def pick(values: NDArray[np.uint8], mask: NDArray[np.uint8], where: bool, /) -> NDArray[np.uint8]:
    """The values where the mask is set, or where it is clear."""

def join(
    clear: NDArray[np.uint8], set: NDArray[np.uint8], mask: NDArray[np.uint8], /
) -> NDArray[np.uint8]:
    """The string from which `pick` gives these two parts."""

def tally(columns: Sequence[NDArray[np.uint8]], shape: Sequence[int], /) -> NDArray[np.int64]:
    """How often each combination of the columns' values occurs, flattened."""
