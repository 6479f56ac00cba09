"""`plan`: checks the request and hands it to the analysis that it names."""

from collections.abc import Sequence

from leftover.bounds.finite_key import LEMMAS
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.errors import InputError
from leftover.planning.adaptive import AdaptivePlan, plan_adaptive
from leftover.planning.fixed import FixedPlan, plan_fixed
from leftover.planning.leaks import Leak
from leftover.planning.margins import Security
from leftover.planning.reat import ReatPlan, plan_reat

ANALYSES = ("fixed", "adaptive", "reat")


def checked_security(eps_tot: float, overlap: float, lhl: str, tails: str) -> Security:
    return Security(
        validate.epsilon("eps_tot", eps_tot),
        validate.overlap(overlap),
        LEMMAS[validate.choice("lhl", lhl, LEMMAS)],
        validate.choice("tails", tails, ("exact", "analytic")) == "exact",
    )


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
    analysis: str = "fixed",
) -> FixedPlan | AdaptivePlan | ReatPlan:
    """The best protocol for `rounds` sifted rounds at the expected error rate `qber`.

    `leak` is "code" (what `distil` really sends) or "model" (the paper's fit, which `xi` implies).
    `analysis` is "fixed", "adaptive" or "reat". The last is the paper's comparison: it makes no
    key, so its `leak` is the model unless one is named.
    A block that is too small or too noisy gives a plan whose `key_bits` is 0.
    """
    rounds = validate.count("rounds", rounds, 2)
    qber = validate.error_rate("qber", qber)
    security = checked_security(eps_tot, overlap, lhl, tails)
    if analysis == "reat" and leak is None:
        leak = "model"
    expected_leak = Leak.from_options(qber, validate.epsilon("eps_com", eps_com), leak, xi)
    if validate.choice("analysis", analysis, ANALYSES) == "adaptive":
        if (expected_leak.name, lhl, tails) != ("code", "new", "exact"):
            raise InputError(
                "the adaptive analysis has only the real codes, the new lemma and exact tails, "
                "so leave `leak`, `xi`, `lhl` and `tails` as they are"
            )
        return plan_adaptive(rounds, qber, security.eps_tot, security.overlap)
    if analysis == "reat":
        if (lhl, tails) != ("new", "exact"):
            raise InputError(
                "REAT has its own hashing bound and tails, so leave `lhl` and `tails` as they are"
            )
        return plan_reat(rounds, expected_leak, security.eps_tot, security.overlap)
    return plan_fixed(rounds, expected_leak, security)
