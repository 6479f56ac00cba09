"""One party's measurements, as they are before sifting."""

from dataclasses import dataclass, field

from leftover._bits import Bits

MAX_ROUNDS = 200_000_000
"""The largest block that is read or distilled."""

BASIS_NAMES = ("Z", "X")


@dataclass(frozen=True, eq=False)
class Record:
    """Equally long arrays with one entry per round."""

    bits: Bits = field(repr=False)
    bases: Bits | None = field(default=None, repr=False)
    """Indices into `BASIS_NAMES`, or None where rounds carry no labels."""
    detected: Bits | None = field(default=None, repr=False)
    """0 where the round has no outcome (its bit and basis are then 0); None if all have one."""

    def __len__(self) -> int:
        return len(self.bits)
