"""What a part pays for its dialogue, and the code in which its error counts are sent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from leftover.core import validate
from leftover.core.bits import NO_BITS, Bits, from_binary, to_binary
from leftover.errors import InputError

DIALOGUES = ("fixed", "staged", "cascade")
"""How another system may have reconciled."""


@dataclass(frozen=True, kw_only=True)
class Charges:
    dialogue: str = "own"
    syndrome_bits: int
    request_bits: int
    stop_bits: int
    tag_bits: int
    count_bits: int
    stages: int | None = None
    """Of our own dialogue: how many were held."""
    stop_code: tuple[int, ...] | None = None
    frames: int | None = None
    """Of another system's staged dialogue."""

    @property
    def charged_bits(self) -> int:
        """The proofs' D."""
        bobs = self.request_bits + self.stop_bits + self.count_bits
        return self.syndrome_bits + self.tag_bits + bobs

    def alices_only(self) -> "Charges":
        """For an analysis that hands the whole error pattern to the adversary."""
        free = {"stages": None, "stop_code": None, "frames": None}
        return replace(self, request_bits=0, stop_bits=0, count_bits=0, **free)  # type: ignore[arg-type]

    def certificate_fields(self) -> dict[str, Any]:
        fields = vars(self) | {"charged_bits": self.charged_bits}
        fields["stop_code"] = self.stop_code and list(self.stop_code)
        return {name: value for name, value in fields.items() if value is not None}


def reported_charges(
    dialogue: str,
    sent: int,
    tag_bits: int,
    frames: int | None,
    errors: Sequence[int],
    sizes: Sequence[int],
) -> Charges:
    """For a part that another system reconciled with `sent` bits. Where it stopped leaks too."""
    validate.choice("dialogue", dialogue, DIALOGUES)
    if (frames is None) == (dialogue == "staged"):
        raise InputError("`frames` counts the frames of `dialogue` staged: give both or neither")
    stop = 0.0
    if frames is not None:
        frames = validate.count("frames", frames, 1)
        ways = math.lgamma(sent + frames)
        stop = (ways * (1 + 2e-15) - math.lgamma(frames) - math.lgamma(sent + 1)) / math.log(2)
    if dialogue != "fixed":
        stop += math.log2(sum(sizes) + 1) + 1e-9
    return Charges(
        dialogue=dialogue,
        syndrome_bits=sent,
        request_bits=sent if dialogue == "cascade" else 0,
        stop_bits=math.ceil(stop),
        tag_bits=tag_bits,
        count_bits=len(encode_counts(errors, sizes)),
        frames=frames,
    )


def encode_counts(errors: Sequence[int], sizes: Sequence[int]) -> Bits:
    """An exponential Golomb word for each count, whose order follows from its group's size."""
    words = [NO_BITS]
    for count, size in zip(errors, sizes, strict=True):
        if size:
            value = int(count) + (1 << _order(size))
            words.append(to_binary(value, 2 * value.bit_length() - 1 - _order(size)))
    return np.concatenate(words)


def decode_counts(bits: Bits, sizes: Sequence[int]) -> tuple[int, ...] | None:
    """One count for each size; None unless `bits` is just that."""
    counts = []
    for size in sizes:
        count = 0
        if size:
            if not (head := bits[:64]).any():
                return None
            width = 2 * int(head.argmax()) + 1 + _order(size)
            count = from_binary(bits[:width]) - (1 << _order(size))
            if len(bits) < width or count > size:
                return None
            bits = bits[width:]
        counts.append(count)
    return None if len(bits) else tuple(counts)


def _order(size: int) -> int:
    """The shortest words go to rates below 1/64 to 1/32, where most links are."""
    return max(int(size).bit_length() - 6, 0)
