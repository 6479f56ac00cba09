"""The fitted law of the syndrome length that a block needs, given its exact number of errors."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover.codes.polar.code import CANDIDATES

Floats = NDArray[np.float64]

FORMAT = 1


def _ideal_bits(length: Floats, errors: Floats) -> Floats:
    """log2 of the number of patterns with at most this many errors, slightly rounded up."""
    from scipy.special import gammaln

    errors = np.minimum(errors, length / 2)
    exactly = gammaln(length + 1) - gammaln(errors + 1) - gammaln(length - errors + 1)
    lighter = np.log((length - errors + 1) / (length - 2 * errors + 1))  # a geometric series
    return np.minimum((exactly + lighter) / np.log(2), length)


def _logistic_tail(z: Floats) -> Floats:
    return 1 / (1 + np.exp(np.clip(z, -700, 700)))


def _cubic(c: Sequence[float], x: Floats, y: Floats) -> Floats:
    """With coefficients for 1, x, y, xx, xy, yy and so on; missing ones are zero."""
    c = [*c, *[0.0] * (10 - len(c))]
    return (
        c[0]
        + x * (c[1] + x * (c[3] + x * c[6] + y * c[7]) + y * c[4])
        + y * (c[2] + y * (c[5] + y * c[9] + x * c[8]))
    )


@dataclass(frozen=True)
class Law:
    """A mixture of two logistic laws with one median. The wide one is for the rare patterns that
    push the true path off even a long list."""

    median: Floats
    excess: Floats  # the part of the median that an ideal code would not need
    scale: Floats
    wide_scale: Floats
    wide_share: Floats

    def failure(self, bits: Floats) -> Floats:
        """The chance that a block needs more than `bits`."""
        spare = bits - self.median
        usual, wide = _logistic_tail(spare / self.scale), _logistic_tail(spare / self.wide_scale)
        return usual + self.wide_share * (wide - usual)


@dataclass(frozen=True)
class Model:
    """The logarithms of the excess, the scales and the odds are polynomials in the logarithms of
    the block's length and of its ideal syndrome length."""

    offset: float
    least_scale: float
    few_offset: float
    few_scale: float
    excess: Sequence[float]
    scale: Sequence[float]
    widening: Sequence[float]
    wide_odds: Sequence[float]

    def law(self, length: ArrayLike, errors: ArrayLike) -> Law:
        n, w = np.asarray(length, dtype=np.float64), np.asarray(errors, dtype=np.float64)
        ideal = _ideal_bits(n, w)
        # Below these sizes the decoder is as good as an ideal one, and the fit has nothing to hold.
        x = np.log(np.maximum(ideal, 10) / 1000) / 2
        y = np.log(np.maximum(n, 500) / 16000) / 2
        excess, scale = np.exp(_cubic(self.excess, x, y)), np.exp(_cubic(self.scale, x, y))
        # Very short syndromes leave light codewords, which hurt most at two or three errors.
        few = np.maximum(w - 1, 0) / np.maximum(w, 1) ** 2 * np.log1p(n / 100)
        median = ideal - np.log2(CANDIDATES) + self.offset + self.few_offset * few + excess
        scale += self.least_scale + self.few_scale * few
        wide_scale = scale + np.exp(_cubic(self.widening, x, y))
        wide_share = _logistic_tail(-_cubic(self.wide_odds, x, y))
        return Law(median, excess, scale, wide_scale, wide_share)


@cache
def shipped_model() -> Model:
    """The fit that scripts/polar_calibrate.py wrote."""
    stored = json.loads(files(__package__).joinpath("calibration.json").read_text("ascii"))
    return Model(**stored["model"])
