import numpy as np
from numpy.typing import NDArray

def sum_series(
    cells: NDArray[np.float64], odds: NDArray[np.float64], sums: NDArray[np.float64]
) -> None: ...
