"""Which code a fixed-length block gets: whichever family discloses least."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leftover.codes import ldpc, polar
from leftover.codes.family import Code
from leftover.codes.plain import PlainCode

Ints = NDArray[np.int64]

_FAMILIES = ("plain", "polar", "ldpc")
_CANDIDATES = np.array([1, polar.CANDIDATES, ldpc.CANDIDATES])


@dataclass(frozen=True)
class CodeChoice:
    family: str
    length: int
    qber: float
    syndrome_bits: int
    candidates: int
    calibrated: bool

    def build(self) -> Code:
        if self.family == "polar":
            return polar.PolarCode(self.length)
        if self.family == "ldpc":
            return ldpc.LdpcCode(self.length, self.syndrome_bits)
        return PlainCode(self.length)


def costs(lengths: Ints, qber: float, failure: float) -> tuple[Ints, Ints]:
    """The syndrome bits and the number of candidates of each length's code."""
    families, bits = _cheapest(lengths, qber, failure)
    return bits, _CANDIDATES[families]


def choose(length: int, qber: float, failure: float) -> CodeChoice:
    (index,), (bits,) = _cheapest(np.array([length]), qber, failure)
    family = _FAMILIES[index]
    module = {"polar": polar, "ldpc": ldpc}.get(family)
    calibrated = module is None or module.is_calibrated(length, qber, failure)
    return CodeChoice(family, length, qber, int(bits), int(_CANDIDATES[index]), calibrated)


def _cheapest(lengths: Ints, qber: float, failure: float) -> tuple[Ints, Ints]:
    # Where even a single error is unlikely enough, nothing needs to be sent.
    clean = -np.expm1(lengths * math.log1p(-qber)) <= failure
    if clean.all():
        return np.zeros_like(lengths), np.zeros_like(lengths)
    bits = np.array(
        [
            np.where(clean, 0, lengths),
            polar.syndrome_bits(lengths, qber, failure),
            ldpc.syndrome_bits(lengths, qber, failure),
        ]
    )
    # Each doubling of the candidates costs a tag bit.
    families = (bits + np.log2(_CANDIDATES)[:, None]).argmin(axis=0)
    return families, np.choose(families, bits)
