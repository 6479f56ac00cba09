"""The public counts of a block, observed or expected."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.bounds.tails import Floats


@dataclass(frozen=True, eq=False)
class Counts:
    """Detections, each array by Alice's basis (Z, X) and then by setting."""

    sifted: NDArray[Any]
    errors: NDArray[Any]
    dropped: NDArray[Any] | None = None
    """Rounds where Bob took the other basis. None, and never zeros, if they were not recorded."""

    @property
    def detections(self) -> float:
        """The proof's M."""
        return float(self.sifted.sum() + (0 if self.dropped is None else self.dropped.sum()))

    def kinds(self, basis: int) -> Floats:
        """The rounds that a witness for `basis` weighs, by kind (z, x, y, u, v) and setting.

        Kinds u and v are absent where dropped rounds were not recorded. Leading axes are kept.
        """
        wrong = self.errors[..., 1 - basis, :]
        rows = [self.sifted[..., basis, :], self.sifted[..., 1 - basis, :] - wrong, wrong]
        if self.dropped is not None:
            rows += [self.dropped[..., basis, :], self.dropped[..., 1 - basis, :]]
        return np.stack(rows, axis=-2).astype(np.float64)
