"""The fitted law of the syndrome length that a block needs, given its exact number of errors."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover.codes.polar.code import CANDIDATES

Floats = NDArray[np.float64]

FORMAT = 1
EXCESS_TERMS, SCALE_TERMS = 10, 6


def _ideal_bits(length: Floats, errors: Floats) -> Floats:
    """log2 of the number of patterns with at most this many errors, slightly rounded up."""
    from scipy.special import gammaln

    errors = np.minimum(errors, length / 2)
    exactly = gammaln(length + 1) - gammaln(errors + 1) - gammaln(length - errors + 1)
    lighter = np.log((length - errors + 1) / (length - 2 * errors + 1))  # a geometric series
    return np.minimum((exactly + lighter) / np.log(2), length)


def _cubic(c: tuple[float, ...], x: Floats, y: Floats) -> Floats:
    """With coefficients for 1, x, y, xx, xy, yy and so on; missing ones are zero."""
    c += (0.0,) * (10 - len(c))
    return (
        c[0]
        + x * (c[1] + x * (c[3] + x * c[6] + y * c[7]) + y * c[4])
        + y * (c[2] + y * (c[5] + y * c[9] + x * c[8]))
    )


@dataclass(frozen=True)
class Model:
    """The needed length is logistic, about the ideal code's length plus an excess.

    The logarithms of the excess and of the scale are polynomials in the logarithms of the block's
    length and of its ideal syndrome length.
    """

    offset: float
    least_scale: float
    excess: tuple[float, ...]
    scale: tuple[float, ...]

    def law(self, length: ArrayLike, errors: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The median, the part of it that is excess, and the logistic scale, in bits."""
        n = np.asarray(length, dtype=np.float64)
        ideal = _ideal_bits(n, np.asarray(errors, dtype=np.float64))
        # Below these sizes the decoder is as good as an ideal one, and the fit has nothing to hold.
        x = np.log(np.maximum(ideal, 10) / 1000) / 2
        y = np.log(np.maximum(n, 500) / 16000) / 2
        excess, scale = np.exp(_cubic(self.excess, x, y)), np.exp(_cubic(self.scale, x, y))
        median = ideal - np.log2(CANDIDATES) + self.offset + excess
        return median, excess, self.least_scale + scale


@cache
def shipped_model() -> Model:
    """The fit that scripts/polar_calibrate.py wrote."""
    stored = json.loads(files(__package__).joinpath("calibration.json").read_text("ascii"))
    return Model(
        stored["offset"], stored["least_scale"], tuple(stored["excess"]), tuple(stored["scale"])
    )
