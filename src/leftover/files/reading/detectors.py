"""Outcomes from one column of clicks for each detector."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits
from leftover.core.record import Record

PASSIVE_WARNING = (
    "{party} has four detectors, so a beam splitter is taken to choose the basis. With single "
    "photons or an entangled source, the key is secret only if that splitter is 50:50."
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class ClickRecord(Record):
    """Rounds in which each multiple click got a fresh random outcome.

    Reading the file again gives other `bits`, so a store could not know them as spent. It goes by
    `recorded_bits` instead, which the file alone decides. They are as secret as `bits`.
    """

    recorded_bits: Bits | None = None

    def __init__(self, *columns: Any, recorded_bits: Bits, **named: Any) -> None:
        super().__init__(*columns, **named)
        vars(self).update(recorded_bits=recorded_bits)


@dataclass(frozen=True, eq=False, repr=False)
class Clicks:
    bits: Bits
    bases: Bits | None
    detected: NDArray[np.bool_]
    recorded_bits: Bits
    in_one_basis: NDArray[np.bool_]
    multiple: int


def resolve_clicks(clicks: Sequence[NDArray[np.bool_]]) -> Clicks:
    """The detectors are those of H, V, D and A, or of bits 0 and 1 behind a basis switch.

    Several clicks give a random bit, and clicks in both bases a random basis too.
    """
    count = np.sum(clicks, axis=0, dtype=np.uint8)
    recorded = np.any(clicks[1::2], axis=0).view(np.uint8)
    bits, several = recorded.copy(), count > 1
    bits[several] = _random_bits(int(several.sum()))
    detected = np.asarray(count > 0)
    bases, both = None, np.zeros_like(several)
    if len(clicks) == 4:
        in_x = clicks[2] | clicks[3]
        both = in_x & (clicks[0] | clicks[1])
        bases = in_x.view(np.uint8)
        bases[both] = _random_bits(int(both.sum()))
    return Clicks(bits, bases, detected, recorded, detected & ~both, int(several.sum()))


def _random_bits(count: int) -> Bits:
    return np.unpackbits(np.frombuffer(os.urandom(-(-count // 8)), np.uint8))[:count]
