"""A part's charges, as every kind with a dialogue of varying length states them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Literal

from flint import arb
from pydantic import Field

from leftover.certificates import balls
from leftover.certificates.kind import require
from leftover.certificates.schema import Count, Model, Positive

REPORTED = (
    "Another system reconciled this block and reported the counts. Every part was verified with a "
    "Toeplitz tag, no frame was dropped, the error counts compare Alice's bits with Bob's original "
    "ones, and nothing was disclosed but the stated dialogue, whose frames were fixed beforehand."
)

_StopCode = Annotated[list[Annotated[int, Field(ge=0, le=4096)]], Field(max_length=4096)]


class Charged(Model):
    rounds: Positive
    candidates: Positive
    dialogue: Literal["own", "fixed", "staged", "cascade"]
    syndrome_bits: Count
    request_bits: Count
    stop_bits: Count
    tag_bits: Positive
    count_bits: Count
    stages: Positive | None = None
    stop_code: _StopCode | None = None
    frames: Positive | None = None
    charged_bits: Count


def verification_error(part: Charged) -> arb:
    """N 2^-t, once for the real state and once for its ideal counterpart."""
    return 2 * part.candidates * balls.exp2(-part.tag_bits)


def reported(parts: Sequence[Charged]) -> list[str]:
    """The assumption that counts from another system need."""
    return [REPORTED] if any(part.dialogue != "own" for part in parts) else []


def check_charges(name: str, p: Charged, errors: Sequence[int], sizes: Sequence[int]) -> None:
    """Every message is paid for, with one error count for each group of rounds."""
    count_bits = sum(map(_count_bits, errors, sizes))
    require(p.count_bits == count_bits, "charge", f"{name}: count_bits must be {count_bits}")
    require(
        (p.dialogue == "staged") == (p.frames is not None)
        and (p.dialogue == "own") == (p.stages is not None) == (p.stop_code is not None),
        "charge",
        f"{name}: frames, stages and stop_code do not fit the dialogue",
    )
    if p.stages is not None and p.stop_code is not None:
        kraft = sum(Fraction(1, 2**bits) for bits in p.stop_code)
        require(kraft <= 1, "charge", f"{name}: stop_code is not a prefix-free code")
        require(
            p.stop_code[p.stages - 1 : p.stages] == [p.stop_bits],
            "charge",
            f"{name}: stop_bits is not the length that stop_code gives the last stage",
        )
    else:
        _check_reported(name, p)
    _check_sum(name, p)


def check_alices_charges(name: str, p: Charged) -> None:
    """Only Alice's messages are paid for."""
    require(
        p.request_bits == p.stop_bits == p.count_bits == 0
        and (p.stages, p.stop_code, p.frames) == (None, None, None),
        "charge",
        f"{name}: Bob's messages are free, and must not be stated",
    )
    _check_sum(name, p)


def _check_reported(name: str, p: Charged) -> None:
    sent, frames = p.syndrome_bits, p.frames or 1
    replies = sent if p.dialogue == "cascade" else 0
    require(p.request_bits == replies, "charge", f"{name}: request_bits must be {replies}")
    stop = arb(0)
    if p.dialogue != "fixed":
        ways = balls.log_choose(sent + frames - 1, frames - 1) / arb.const_log2()
        stop = balls.log2(arb(p.rounds + 1)) + ways
    require(
        p.stop_bits >= stop and not p.stop_bits > stop * (1 + 1e-9) + 1.2,
        "charge",
        f"{name}: stop_bits must be {float(stop.upper()):.2f}, rounded up",
    )


def _check_sum(name: str, p: Charged) -> None:
    charged = p.syndrome_bits + p.request_bits + p.stop_bits + p.tag_bits + p.count_bits
    require(p.charged_bits == charged, "charge", f"{name}: charged_bits must be {charged}")


def _count_bits(errors: int, size: int) -> int:
    """The length of the count's word in the exponential Golomb code."""
    order = max(size.bit_length() - 6, 0)
    return 2 * ((errors >> order) + 1).bit_length() - 1 + order if size else 0
