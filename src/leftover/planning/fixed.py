"""Plans for the fixed-length protocol of the paper's Theorem 2."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from leftover.bounds import finite_key
from leftover.bounds.entropy import binary_entropy
from leftover.bounds.sampling import Threshold
from leftover.bounds.tails import Ints
from leftover.codes import selection
from leftover.planning.leaks import Leak
from leftover.planning.margins import Protocols, Security, best_margins
from leftover.planning.search import best_test_rounds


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
    eps_pe: float
    eps_pa: float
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


@dataclass(frozen=True, kw_only=True)
class FixedPlan(FixedProtocol):
    qber: float
    eps_com: float
    lhl: str
    tails: str
    leak: str
    xi: tuple[float, float] | None
    code: str | None
    """The family of the real code; None under the model."""
    calibrated: bool | None
    """False where the code's leak is a conservative extrapolation; None under the model."""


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


def plan_fixed(
    rounds: int,
    leak: Leak,
    security: Security,
    test_rounds: int | None = None,
    test_qber: float | None = None,
) -> FixedPlan:
    """The best protocol whose test and decoder each abort with probability `leak.failure`."""
    threshold = Threshold(
        leak.qber if test_qber is None else test_qber, leak.failure, security.exact_tails
    )

    def protocols(k: Ints, a: Ints) -> Protocols:
        return Protocols(rounds - k, k, a, *leak.cost(rounds - k))

    if test_rounds is None:
        test_rounds = best_test_rounds(
            rounds, threshold, lambda k, a: best_margins(protocols(k, a), security).length
        )
    k = np.array([test_rounds])
    chosen = protocols(k, threshold.max_errors(k))
    protocol = analyse(
        security,
        rounds=rounds,
        test_rounds=test_rounds,
        max_errors=int(chosen.max_errors[0]),
        leak_bits=int(chosen.leak_bits[0]),
        candidates=int(chosen.candidates[0]),
    )
    code = None if leak.xi else selection.choose(rounds - test_rounds, leak.qber, leak.failure)
    return FixedPlan(
        **asdict(protocol),
        qber=leak.qber,
        eps_com=2 * leak.failure,
        lhl="new" if security.lemma == finite_key.LEMMAS["new"] else "old",
        tails="exact" if security.exact_tails else "analytic",
        leak=leak.name,
        xi=leak.xi,
        code=code.family if code else None,
        calibrated=code.calibrated if code else None,
    )
