"""What a part pays for its dialogue, and the code in which its error count is sent."""

from collections.abc import Sequence
from dataclasses import dataclass

from leftover.core.bits import Bits, from_binary, to_binary


@dataclass(frozen=True, kw_only=True)
class Charges:
    syndrome_bits: int
    request_bits: int
    stop_bits: int
    tag_bits: int
    count_bits: int

    @property
    def charged_bits(self) -> int:
        """The proofs' D."""
        return (
            self.syndrome_bits
            + self.request_bits
            + self.stop_bits
            + self.tag_bits
            + self.count_bits
        )


def encode_count(errors: int, rounds: int) -> Bits:
    return to_binary(errors, rounds.bit_length())


def decode_counts(bits: Bits, sizes: Sequence[int]) -> tuple[int, ...] | None:
    """One count for each size; None unless `bits` is just that."""
    (rounds,) = sizes
    errors = from_binary(bits) if len(bits) == rounds.bit_length() else rounds + 1
    return (errors,) if errors <= rounds else None
