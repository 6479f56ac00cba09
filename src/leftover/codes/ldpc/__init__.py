"""Irregular quasi-cyclic LDPC codes, for blocks with a few hundred errors or more."""

from leftover.codes.ldpc.code import CANDIDATES, LdpcCode
from leftover.codes.ldpc.sizing import MIN_QBER, is_calibrated, median_bits, syndrome_bits

__all__ = ["CANDIDATES", "MIN_QBER", "LdpcCode", "is_calibrated", "median_bits", "syndrome_bits"]
