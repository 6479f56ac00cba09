"""What the protocols need from an error-correcting code."""

from collections.abc import Iterator
from typing import Protocol

from leftover.core.bits import Bits


class Code(Protocol):
    """A linear code with nested syndromes: a longer syndrome starts with every shorter one.

    It is built from integers alone, so both parties get the same code on any CPU.
    """

    @property
    def min_bits(self) -> int:
        """The shortest syndrome that can be decoded."""

    @property
    def max_bits(self) -> int:
        """The longest syndrome."""

    def syndrome(self, bits: Bits, count: int) -> Bits:
        """The first `count` syndrome bits of `bits`."""

    def candidates(self, bits: Bits, syndrome: Bits) -> Iterator[Bits]:
        """Guesses at the string that has `syndrome` and is near `bits`, the likeliest first."""
