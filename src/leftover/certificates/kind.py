"""What the checker needs to know about one kind of certificate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import arb

from leftover.certificates import balls, schema
from leftover.errors import CertificateError

Proof = tuple[arb, dict[str, arb]]
"""The security error that is proved, and the true value of each field in `Kind.restated`."""


@dataclass(frozen=True, kw_only=True)
class Kind:
    analysis: str
    format: int
    model: type[schema.Certificate]
    prove: Callable[[Any], Proof]
    """Works from the certificate's own numbers, and raises on a false condition."""
    assumptions: Callable[[Any], list[str]]
    """Their wording is part of the format, and never changes."""
    restated: tuple[str, ...] = ()
    """Fields that only repeat a value which follows from the others."""


def require(holds: bool, condition: str, detail: str) -> None:
    if not holds:
        raise CertificateError(f"the {condition} condition fails: {detail}")


def check_authentication(c: schema.KeyDistribution) -> None:
    """eps_auth bounds the chance that either party accepts a forged tag, and claims no more."""
    forgery = arb(0)
    if tags := c.authentication:
        require(tags.scheme == schema.AUTHENTICATION_SCHEME, "authentication", "unknown scheme")
        require(tags.tags == 2, "authentication", "the scheme has 2 tags, one each way")
        # Up to 2^64 chunks, hashed at one of 2^254 points, and then a Toeplitz hash.
        forgery = tags.tags * (balls.exp2(64 - 254) + balls.exp2(-tags.tag_bits))
    require(
        forgery <= c.eps_auth <= forgery * (1 + 1e-9),
        "authentication",
        f"eps_auth is stated as {c.eps_auth:.10g}, but the tags give {show(forgery)}",
    )


def show(value: arb) -> str:
    return f"{float(value.upper()):.6g}" if value < 1 else "not below 1"
