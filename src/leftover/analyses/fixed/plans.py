"""The best fixed-length protocol for a block."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from leftover.analyses.advice import advice, plan_line
from leftover.analyses.fixed.margins import Protocols, Security, best_margins, checked_security
from leftover.analyses.fixed.protocols import FixedProtocol, analyse, protocol_lines
from leftover.analyses.fixed.search import best_test_rounds
from leftover.analyses.leaks import UNCALIBRATED_NOTE, Leak
from leftover.analyses.sifted import bias_line, rarer_rounds
from leftover.bounds import finite_key
from leftover.bounds.sampling import Threshold
from leftover.bounds.tails import Ints
from leftover.codes import selection
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.results import Report, Result
from leftover.errors import InputError


@dataclass(frozen=True, kw_only=True)
class FixedPlan(FixedProtocol, Result):
    """The protocol that `distil` runs by default. `costs()` says where the other bits go."""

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
    test_basis: str | None = None
    """The basis that is spent on the test; None for a random sample."""
    test_qber: float | None = None
    basis_share: float | None = None
    """The test basis's share of the sifted rounds, if it was given and not optimised."""

    def report(self) -> Report:
        fields, lines = asdict(self), [plan_line(self.key_bits, self.rounds, self.qber)]
        if not self.key_bits:
            ending = "(min-block finds the smallest)"
            fields["advice"] = advice(self._key_bits, self.rounds, self.qber, ending)
            return Report(fields, [*lines, fields["advice"]])
        fields["costs"] = self.costs()
        if self.test_basis:
            name = f"Basis {self.test_basis}" if self.basis_share else f"At best, {self.test_basis}"
            lines.append(bias_line(name, self.test_rounds / self.rounds))
        lines += [*protocol_lines(self), *leak_lines(self)]
        lines.append(
            f"An honest run aborts with probability {self.eps_com:g} at most, if its errors are "
            "independent. If they come in bursts, use the adaptive analysis."
        )
        if self.lhl == "new":
            fields["old_lemma_key_bits"] = old = self._key_bits(self.rounds, self.qber, "old")
            lines.append(_gain_line(self.key_bits, old))
        return Report(fields, lines)

    def _key_bits(self, rounds: int, qber: float, lhl: str | None = None) -> int:
        """Of the same request, but for these."""
        names = ("eps_tot", "eps_com", "overlap", "tails", "test_basis", "test_qber", "basis_share")
        kept = {name: getattr(self, name) for name in names}
        return plan(rounds, qber, xi=self.xi, lhl=lhl or self.lhl, **kept).key_bits


def plan(
    rounds: int,
    qber: float,
    *,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    leak: str | None = None,
    xi: Sequence[float] | None = None,
    lhl: str = "new",
    tails: str = "exact",
    test_basis: str | None = None,
    test_qber: float | None = None,
    basis_share: float | None = None,
) -> FixedPlan:
    """With `test_basis`, the test is that basis's `basis_share` of the rounds, or else the best."""
    rounds, test_rounds = validate.count("rounds", rounds, 2), None
    if test_basis is None and not (test_qber is None and basis_share is None):
        raise InputError("here `test_qber` and `basis_share` describe the `test_basis`; name it")
    if test_qber is not None:
        test_qber = validate.error_rate("test_qber", test_qber)
    if basis_share is not None:
        test_rounds = rarer_rounds(rounds, validate.share("basis_share", basis_share))
    security = checked_security(eps_tot, overlap, lhl, tails)
    best = plan_fixed(
        rounds, Leak.from_options(qber, eps_com, leak, xi), security, test_rounds, test_qber
    )
    basis = None if test_basis is None else validate.basis("test_basis", test_basis)
    return replace(best, test_basis=basis, test_qber=test_qber, basis_share=basis_share)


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


def leak_lines(best: FixedPlan) -> Iterator[str]:
    if best.xi:
        yield f"The leak is the paper's model with xi = {best.xi[0]:g},{best.xi[1]:g}."
    else:
        yield f"The leak is the real syndrome of the {best.code} code, as in distil."
    if best.calibrated is False:
        yield UNCALIBRATED_NOTE
    if not best.xi and best.key_bits < 8:
        yield "To write less than a byte, distil needs `key_format` bits."


def _gain_line(key_bits: int, old_key_bits: int) -> str:
    if not old_key_bits:
        return "The old leftover hash lemma would give no key."
    gain = key_bits - old_key_bits
    return (
        f"The old leftover hash lemma would give {old_key_bits:,} bits: "
        f"the new one gains {gain:,} ({gain / old_key_bits:+.1%})."
    )
