"""Checks a certificate, and issues one only if it passes that check."""

import math
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from flint import arb, ctx
from pydantic import ValidationError

from leftover.certificates import balls, schema
from leftover.certificates.kind import Kind, require
from leftover.certificates.kinds import KINDS
from leftover.core.results import Report, Result, key_line
from leftover.errors import CertificateError

_PRECISION_LOCK = threading.Lock()


@dataclass(frozen=True)
class CheckReport(Result):
    """A certificate that holds: its key is within `eps_proved` of ideal, given `assumptions`."""

    analysis: str
    rounds: int
    key_bits: int
    eps_proved: float
    """The bound on the key's distance from ideal that the check found."""
    assumptions: tuple[str, ...]
    """What must hold of the apparatus and the run, in words."""

    def report(self) -> Report:
        lines = [
            f"Valid ({self.analysis}): {key_line(self.key_bits, self.rounds)}, "
            f"within {self.eps_proved:.4g} of an ideal key.",
            "It assumes:",
            *(f"  - {assumption}" for assumption in self.assumptions),
        ]
        return Report({"valid": True} | asdict(self), lines)


def check_certificate(certificate: Mapping[str, Any]) -> CheckReport:
    """Recompute everything. Raises CertificateError, naming the condition that fails."""
    kind = _kind(certificate)
    parsed = _parse(kind, certificate)
    with _high_precision():
        total, restated = kind.prove(parsed)
        for name, value in restated.items():
            stated = getattr(parsed, name)
            require(
                abs(value - stated) <= 1e-9 * value + 1e-300,
                name,
                f"it is stated as {stated:.10g}, but the other fields give {_above(value):.10g}",
            )
        proved = _above(total)
    require(
        parsed.assumptions == kind.assumptions(parsed),
        "assumptions",
        "they are not the ones that this analysis and sampling need",
    )
    return CheckReport(
        parsed.analysis, parsed.rounds, parsed.key_bits, proved, tuple(parsed.assumptions)
    )


def issue(analysis: str, **claim: Any) -> dict[str, Any]:
    """The complete certificate for a claim, once the checker has accepted it."""
    kind = KINDS[max(key for key in KINDS if key[0] == analysis)]
    certificate = {"format": kind.format, "analysis": analysis, **claim}
    certificate |= {**dict.fromkeys(kind.restated, 0.0), "assumptions": []}
    draft = _parse(kind, certificate)
    certificate["assumptions"] = kind.assumptions(draft)
    if kind.restated:
        with _high_precision():
            certificate |= {name: _above(value) for name, value in kind.prove(draft)[1].items()}
    check_certificate(certificate)
    return certificate


def _kind(certificate: Mapping[str, Any]) -> Kind:
    version, analysis = certificate.get("format"), certificate.get("analysis")
    formats = [known for name, known in KINDS if name == analysis]
    require(bool(formats), "analysis", f"there is no certificate for {analysis!r:.40}")
    require(
        version in formats,
        "format",
        f"this release reads {analysis} certificates of format "
        f"{' and '.join(map(str, sorted(formats)))}, and this one has {version!r:.40}",
    )
    return KINDS[certificate["analysis"], certificate["format"]]


def _parse(kind: Kind, certificate: Mapping[str, Any]) -> schema.Certificate:
    try:
        return kind.model.model_validate(dict(certificate))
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
