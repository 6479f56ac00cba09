"""`certify`: the longest key for a protocol that is already fixed."""

from dataclasses import asdict, dataclass, field
from typing import Any

from leftover.certificates import issue
from leftover.core import validate
from leftover.core.defaults import EPS_TOT, OVERLAP
from leftover.planning.fixed import FixedProtocol, analyse
from leftover.planning.plans import checked_security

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
class Certification(FixedProtocol):
    certificate: dict[str, Any] | None = field(repr=False)
    """None if `key_bits` is 0."""


def fixed_certificate(protocol: FixedProtocol, sampling: str, **budget: Any) -> dict[str, Any]:
    return issue(
        "fixed",
        **{name: getattr(protocol, name) for name in _CLAIMED},
        sampling=sampling,
        **budget,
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
    """The longest key that Theorem 2 gives for an existing fixed-length protocol.

    `max_errors` is the threshold that was set before the run, not the count that the run found.
    Without `tag_bits` the best tag length is chosen, and the system must then use it. `sampling`
    is "random" for a random test sample, or "bases" where one basis tests the other.
    `nu_steps` fixes the margin, to redo a published figure; it is otherwise optimised.
    """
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
        certificate = fixed_certificate(protocol, sampling, eps_tot=protocol.eps_tot, eps_auth=0.0)
    return Certification(**asdict(protocol), certificate=certificate)
