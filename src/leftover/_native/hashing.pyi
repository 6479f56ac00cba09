import numpy as np
from numpy.typing import NDArray

MAX_BITS: int

def toeplitz(
    input: NDArray[np.uint8],
    seed: NDArray[np.uint8],
    output: NDArray[np.uint8],
    in_bits: int,
    out_bits: int,
    packed: bool,
    log_transform: int = -1,
) -> bool: ...
