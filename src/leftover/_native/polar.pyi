import numpy as np
from numpy.typing import NDArray

MAX_LENGTH: int
NAT: int
UNKNOWN: int

def transform(bits: NDArray[np.uint8]) -> NDArray[np.uint8]: ...
def entropies(skip: NDArray[np.uint8], qber_ppm: int, floor: int) -> NDArray[np.uint32]: ...
def decode(
    transformed: NDArray[np.uint8], ratio: int, list_size: int, count: int
) -> NDArray[np.uint8]: ...
