"""`certify`: the longest key for a protocol that is already fixed."""

from dataclasses import asdict, dataclass, field
from typing import Any

from leftover.analyses.fixed.margins import checked_security
from leftover.analyses.fixed.protocols import FixedProtocol, analyse, protocol_lines
from leftover.analyses.reported import is_several
from leftover.analyses.sifted import UNIFORM_NOTE
from leftover.analyses.target import Target
from leftover.certificates import issue
from leftover.core import validate
from leftover.core.defaults import EPS_TOT, OVERLAP
from leftover.core.results import Report, Result, key_line
from leftover.errors import InputError

_CLAIMED = (
    "rounds",
    "key_bits",
    "test_rounds",
    "max_errors",
    "nu_steps",
    "leak_bits",
    "tag_bits",
    "candidates",
    "overlap",
)


@dataclass(frozen=True, kw_only=True)
class Certification(FixedProtocol, Result):
    """Another system's fixed-length protocol, with the longest key that it can have."""

    certificate: dict[str, Any] | None = field(repr=False)
    """None if `key_bits` is 0."""

    def report(self) -> Report:
        fields, lines = asdict(self), [f"{key_line(self.key_bits, self.rounds)}."]
        del fields["certificate"]
        if self.certificate is None:
            return Report(fields, [*lines, self._obstacle()])
        lines += protocol_lines(self)
        if self.certificate["sampling"] == "random":
            lines.append(UNIFORM_NOTE)
        return Report(fields | self.certificate, lines)

    def _obstacle(self) -> str:
        if self.eps_cor >= self.eps_tot:
            return f"The tag alone uses up `eps_tot`: eps_cor is {self.eps_cor:.3g}."
        if not self.nu_steps:
            return "The test cannot bound the phase errors: test more, or accept fewer errors."
        return "No entropy is left: a key needs more rounds, fewer errors or less leak."


def fixed_certificate(protocol: FixedProtocol, sampling: str, target: Target) -> dict[str, Any]:
    return issue(
        "fixed",
        **{name: getattr(protocol, name) for name in _CLAIMED},
        sampling=sampling,
        **target.certificate_fields(),
    )


def certify(
    rounds: int,
    test_rounds: int,
    max_errors: int,
    leak_bits: int,
    *,
    tag_bits: int | None = None,
    candidates: int = 1,
    nu_steps: int | None = None,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
    sampling: str = "random",
) -> Certification:
    if is_several(rounds) or is_several(leak_bits):
        raise InputError("the fixed analysis has one part, so `rounds` and `leak_bits` are single")
    rounds = validate.count("rounds", rounds, 2)
    test_rounds = validate.count("test_rounds", test_rounds, 1, rounds - 1)
    validate.choice("sampling", sampling, ("random", "bases"))
    protocol = analyse(
        checked_security(eps_tot, overlap, "new", "exact"),
        rounds=rounds,
        test_rounds=test_rounds,
        max_errors=validate.count("max_errors", max_errors, 0, test_rounds),
        leak_bits=validate.count("leak_bits", leak_bits, 0),
        candidates=validate.count("candidates", candidates, 1),
        tag_bits=None if tag_bits is None else validate.count("tag_bits", tag_bits, 1),
        nu_steps=None if nu_steps is None else validate.count("nu_steps", nu_steps, 1),
    )
    certificate = None
    if protocol.key_bits:
        certificate = fixed_certificate(protocol, sampling, Target(protocol.eps_tot))
    return Certification(**asdict(protocol), certificate=certificate)
