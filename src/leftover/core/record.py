"""One party's measurements, as they are before sifting."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leftover.core import validate
from leftover.core.bits import Bits, as_bits, as_flat
from leftover.errors import InputError

MAX_ROUNDS = 200_000_000
"""The largest block that is read or distilled."""

BASIS_NAMES = ("Z", "X")
MAX_SETTINGS = 4


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """One party's rounds. Every array has one entry for each round.

    Args:
        bits: 0 and 1, as numbers or as a string.
        bases: "Z" and "X", or 0 and 1. Leave it out for bits that are already sifted.
        detected: False where a round has no outcome. Its bit and basis may then be anything.
        settings: For laser pulses, Alice's setting in each round, as an index into her source's.
        pulses: Each round's pulse number, rising, where only some pulses have a round.
        sent: Where Alice recorded every pulse, how many she sent, by basis and then setting.
        warnings: What the key's user must know about the origin of these rounds.

    Raises:
        InputError: If a value is neither of the two that are allowed, or the lengths differ.

    Example:
        >>> record = leftover.Record("0110", bases="ZXXZ", detected=[0, 1, 1, 1])
        >>> record
        <Record of 4 rounds: bits, bases, detected>
        >>> len(record.select(record.bases == 0))
        2
    """

    bits: Bits
    bases: Bits | None = None
    """0 for Z and 1 for X."""
    detected: Bits | None = None
    settings: NDArray[np.uint8] | None = None
    pulses: NDArray[np.int64] | None = None
    sent: tuple[tuple[int, ...], ...] | None = None
    warnings: tuple[str, ...] = ()

    def __init__(
        self,
        bits: ArrayLike,
        bases: ArrayLike | None = None,
        detected: ArrayLike | None = None,
        *,
        settings: ArrayLike | None = None,
        pulses: ArrayLike | None = None,
        sent: ArrayLike | None = None,
        warnings: tuple[str, ...] = (),
    ) -> None:
        mask = None if detected is None else as_bits(detected, "`detected`")
        vars(self).update(
            bits=_outcomes(bits, mask, "`bits`", "01"),
            bases=None if bases is None else _outcomes(bases, mask, "`bases`", "ZX"),
            detected=mask,
            settings=_whole(settings, "`settings`", MAX_SETTINGS - 1, np.uint8),
            pulses=_whole(pulses, "`pulses`", 2**63 - 1, np.int64),
            sent=_tally(sent),
            warnings=tuple(warnings),
        )
        if self.pulses is not None and (self.pulses[1:] <= self.pulses[:-1]).any():
            raise InputError("`pulses` must rise from each round to the next")
        for name, column in self.columns().items():
            if len(column) != len(self):
                raise InputError(f"there are {len(self):,} bits but {len(column):,} {name}")

    def columns(self) -> dict[str, NDArray[Any]]:
        """Every array that this record has, by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def select(self, rounds: slice | ArrayLike) -> "Record":
        """The rounds that a slice, a mask or a list of positions picks, with all columns."""
        index = rounds if isinstance(rounds, slice) else self._index(np.asarray(rounds))
        try:
            picked: dict[str, Any] = {name: c[index] for name, c in self.columns().items()}
        except IndexError as error:
            raise InputError(f"cannot select these of {len(self):,} rounds: {error}") from None
        return replace(self, **picked)

    def _index(self, given: NDArray[Any]) -> NDArray[Any]:
        if given.dtype == np.uint8:
            # Masks are held as bits, which NumPy would take for the positions 0 and 1.
            return as_bits(given, "a uint8 mask").view(bool)
        if given.dtype.kind in "iu" and len(np.unique(given % max(len(self), 1))) < given.size:
            raise InputError("positions must not repeat, and a mask must be boolean")
        return given

    def __len__(self) -> int:
        return len(self.bits)

    def __repr__(self) -> str:
        return f"<Record of {len(self):,} rounds: {', '.join(self.columns())}>"


def _outcomes(values: ArrayLike, detected: Bits | None, name: str, letters: str) -> Bits:
    array = as_flat(values, name)
    is_clean = array.dtype == np.uint8 and array.max(initial=0) <= 1
    if detected is not None and len(detected) == len(array) and not is_clean:
        array = np.where(detected, array, np.zeros(1, np.uint8).astype(array.dtype))
    return as_bits(array, name, letters)


def _whole(values: ArrayLike | None, name: str, highest: int, dtype: type) -> NDArray[Any] | None:
    if values is None:
        return None
    array = as_flat(values, name)
    if array.dtype.kind not in "iu" or array.min(initial=0) < 0 or array.max(initial=0) > highest:
        raise InputError(f"{name} must be integers from 0 to {highest}")
    return np.ascontiguousarray(array, dtype)


def _tally(sent: ArrayLike | None) -> tuple[tuple[int, ...], ...] | None:
    if sent is None:
        return None
    table = np.array(sent, dtype=object)
    if table.ndim != 2 or len(table) != 2 or table.shape[1] > MAX_SETTINGS:
        raise InputError("`sent` must have a row for each basis, with a count for each setting")
    return tuple(tuple(validate.count("sent", n, 0, 2**53) for n in row) for row in table)
