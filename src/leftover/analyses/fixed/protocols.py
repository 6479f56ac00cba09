"""One fixed-length protocol, with the key that Theorem 2 gives it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from leftover.analyses.fixed.margins import Protocols, Security, best_margins
from leftover.bounds import finite_key
from leftover.bounds.entropy import binary_entropy


@dataclass(frozen=True, kw_only=True)
class FixedProtocol:
    """A protocol with its analysis. `nu_steps` is 0 where no margin fits the error budget."""

    analysis: str = "fixed"
    rounds: int
    test_rounds: int
    max_errors: int
    nu_steps: int
    leak_bits: int
    tag_bits: int
    candidates: int
    key_bits: int
    eps_cor: float
    """The bound on the chance that the two keys differ."""
    eps_pe: float
    """The bound on the chance that the test passes and misjudges the key rounds."""
    eps_pa: float
    """What hashing adds to the distance from ideal."""
    eps_tot: float
    overlap: float

    def costs(self) -> dict[str, int]:
        """Where the rounds that do not become key go, in whole bits. Empty without a key."""
        if not self.key_bits:
            return {}
        n = self.rounds - self.test_rounds
        rate = (self.max_errors + 1) / self.test_rounds + self.nu_steps / n
        costs = {
            "test": self.test_rounds,
            "overlap": round(n * (1 + math.log2(self.overlap))),
            "phase_errors": round(n * float(binary_entropy(rate))),
            "leak": self.leak_bits,
            "tag": self.tag_bits,
        }
        return costs | {"hashing": self.rounds - self.key_bits - sum(costs.values())}


def protocol_lines(protocol: FixedProtocol) -> Iterator[str]:
    yield (
        f"Test {protocol.test_rounds:,} rounds and accept up to {protocol.max_errors:,} errors; "
        f"send {protocol.leak_bits:,} syndrome bits and a {protocol.tag_bits}-bit tag."
    )
    yield "Where the bits go:"
    rows = {name: bits for name, bits in protocol.costs().items() if bits or name != "overlap"}
    width = len(f"{protocol.rounds:,}")
    for name, bits in (rows | {"key": protocol.key_bits}).items():
        yield f"  {name.replace('_', ' '):<13}{bits:>{width},}  {bits / protocol.rounds:6.1%}"
    yield budget_line(vars(protocol))


def budget_line(fields: Mapping[str, Any]) -> str:
    shares = (name for name in ("eps_cor", "eps_pe", "eps_pa", "eps_auth") if fields.get(name))
    terms = " + ".join(f"{name} {fields[name]:.3g}" for name in shares)
    return f"Security: {terms} <= {fields['eps_tot']:g}"


def analyse(
    security: Security,
    *,
    rounds: int,
    test_rounds: int,
    max_errors: int,
    leak_bits: int,
    candidates: int,
    tag_bits: int | None = None,
    nu_steps: int | None = None,
) -> FixedProtocol:
    """The longest key that Theorem 2 gives for one protocol."""
    n = rounds - test_rounds
    arrays = (np.array([value]) for value in (n, test_rounds, max_errors, leak_bits, candidates))
    best = best_margins(Protocols(*arrays), security, tag_bits, nu_steps)
    key_bits = math.floor(max(best.length[0], 0))
    nu_steps, tag_bits = int(best.nu_steps[0]), tag_bits or int(best.tag_bits[0])
    eps_pa = 0.0
    if key_bits:
        rate = (max_errors + 1) / test_rounds + nu_steps / n
        entropy = float(finite_key.entropy_before_leak(n, rate, security.overlap))
        eps_pa = security.lemma.eps_pa(entropy - (leak_bits + tag_bits + key_bits))
    return FixedProtocol(
        rounds=rounds,
        test_rounds=test_rounds,
        max_errors=max_errors,
        nu_steps=nu_steps,
        leak_bits=leak_bits,
        tag_bits=tag_bits,
        candidates=candidates,
        key_bits=key_bits,
        eps_cor=candidates * 2.0**-tag_bits if tag_bits else 0.0,
        eps_pe=math.exp(best.log_eps_pe[0]) if nu_steps else 0.0,
        eps_pa=eps_pa,
        eps_tot=security.eps_tot,
        overlap=security.overlap,
    )
