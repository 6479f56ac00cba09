"""Checks a certificate, and issues one only if it passes that check."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flint import arb, ctx
from pydantic import ValidationError

from leftover.certificates import balls, conditions, schema
from leftover.certificates.assumptions import assumptions
from leftover.certificates.conditions import require
from leftover.errors import CertificateError

_CONDITIONS: dict[str, Callable[[Any], conditions.Proof]] = {
    "fixed": conditions.fixed,
    "adaptive": conditions.adaptive,
    "extract": conditions.extract,
}
_RESTATED = {
    "fixed": ("eps_cor", "eps_pe", "eps_pa"),
    "adaptive": (),
    "extract": ("eps_smooth", "eps_pa"),
}
_PRECISION_LOCK = threading.Lock()


@dataclass(frozen=True)
class CheckReport:
    """A certificate that holds: its key is within `eps_proved` of ideal, given `assumptions`."""

    analysis: str
    rounds: int
    key_bits: int
    eps_proved: float
    assumptions: tuple[str, ...]


def check_certificate(certificate: Mapping[str, Any]) -> CheckReport:
    """Recompute everything. Raises CertificateError, naming the condition that fails."""
    parsed = _parse(certificate)
    with _high_precision():
        total, restated = _CONDITIONS[parsed.analysis](parsed)
        for name, value in restated.items():
            stated = getattr(parsed, name)
            require(
                abs(value - stated) <= 1e-9 * value + 1e-300,
                name,
                f"it is stated as {stated:.10g}, but the other fields give {_above(value):.10g}",
            )
        proved = _above(total)
    require(
        parsed.assumptions == assumptions(parsed.analysis, certificate.get("sampling")),
        "assumptions",
        "they are not the ones that this analysis and sampling need",
    )
    return CheckReport(
        parsed.analysis, parsed.rounds, parsed.key_bits, proved, tuple(parsed.assumptions)
    )


def issue(analysis: str, **claim: Any) -> dict[str, Any]:
    """The complete certificate for a claim, once the checker has accepted it."""
    certificate = {
        "format": schema.FORMAT,
        "analysis": analysis,
        **claim,
        **dict.fromkeys(_RESTATED[analysis], 0.0),
        "assumptions": assumptions(analysis, claim.get("sampling")),
    }
    with _high_precision():
        _, restated = _CONDITIONS[analysis](_parse(certificate))
        certificate |= {name: _above(value) for name, value in restated.items()}
    check_certificate(certificate)
    return certificate


def _parse(certificate: Mapping[str, Any]) -> schema.Certificate:
    version, analysis = certificate.get("format"), certificate.get("analysis")
    require(
        version == schema.FORMAT,
        "format",
        f"this release reads format {schema.FORMAT}, and the certificate has {version!r:.40}",
    )
    require(
        isinstance(analysis, str) and analysis in schema.MODELS,
        "analysis",
        f"there is no certificate for {analysis!r:.40}",
    )
    try:
        return schema.MODELS[str(analysis)].model_validate(dict(certificate))
    except ValidationError as error:
        problem = error.errors()[0]
        field = ".".join(map(str, problem["loc"]))
        raise CertificateError(f"the field {field!r:.60} is invalid: {problem['msg']}") from None


@contextmanager
def _high_precision() -> Iterator[None]:
    # Arb's precision is shared by all threads.
    with _PRECISION_LOCK, ctx.workprec(balls.PRECISION):
        yield


def _above(value: arb) -> float:
    rounded = float(value.upper())
    return rounded if value <= rounded else math.nextafter(rounded, math.inf)
