"""Polar codes with list decoding, for blocks with few errors. See docs/polar.md."""

from leftover.codes.polar.code import CANDIDATES, MAX_LENGTH, PolarCode
from leftover.codes.polar.sizing import is_calibrated, median_bits, syndrome_bits

__all__ = ["CANDIDATES", "MAX_LENGTH", "PolarCode", "is_calibrated", "median_bits", "syndrome_bits"]
