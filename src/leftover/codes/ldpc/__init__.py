"""Irregular quasi-cyclic LDPC codes, for blocks with a few hundred errors or more."""

from leftover.codes.ldpc.code import CANDIDATES, LdpcCode
from leftover.codes.ldpc.sizing import is_calibrated, median_bits, syndrome_bits

__all__ = ["CANDIDATES", "LdpcCode", "is_calibrated", "median_bits", "syndrome_bits"]
