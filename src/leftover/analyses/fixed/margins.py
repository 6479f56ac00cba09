"""For given tests and leaks, the margin nu and the tag that certify the longest key."""

from dataclasses import dataclass

import numpy as np

from leftover.bounds import finite_key, sampling
from leftover.bounds.finite_key import Lemma
from leftover.bounds.roots import first_nonpositive
from leftover.bounds.tails import Floats, Ints
from leftover.core import validate
from leftover.core.defaults import OVERLAP
from leftover.errors import NumericalError

# Whole tag lengths make the objective ripple by less than this many bits.
_TAG_RIPPLE = 0.25
# No margin wins back this many bits.
_HOPELESS = 500


@dataclass(frozen=True)
class Security:
    """The target and the bounds that are used to meet it."""

    eps_tot: float
    overlap: float = OVERLAP
    lemma: Lemma = finite_key.LEMMAS["new"]
    exact_tails: bool = True


def checked_security(eps_tot: float, overlap: float, lhl: str, tails: str) -> Security:
    return Security(
        validate.epsilon("eps_tot", eps_tot),
        validate.overlap(overlap),
        finite_key.LEMMAS[validate.choice("lhl", lhl, finite_key.LEMMAS)],
        validate.choice("tails", tails, ("exact", "analytic")) == "exact",
    )


@dataclass(frozen=True)
class Protocols:
    """Fixed-length protocols, one for each entry of the arrays."""

    key_rounds: Ints
    test_rounds: Ints
    max_errors: Ints
    leak_bits: Ints
    candidates: Ints


@dataclass(frozen=True)
class Margins:
    """Each protocol's best analysis. `length` is not floored, and is -inf where there is none."""

    length: Floats
    nu_steps: Ints
    tag_bits: Ints
    log_eps_pe: Floats


def best_margins(
    protocols: Protocols,
    security: Security,
    tag_bits: int | None = None,
    nu_steps: int | None = None,
) -> Margins:
    """The tag and the margin are optimised unless they are given."""
    n, k, a = protocols.key_rounds, protocols.test_rounds, protocols.max_errors
    lemma = security.lemma
    tolerated = sampling.tolerated_errors(n, k, a)

    def log_eps_pe(j: Ints, i: Ints) -> Floats:
        if security.exact_tails:
            return sampling.log_sampling_failure(n[i], k[i], a[i], tolerated[i] + j)
        return sampling.log_serfling(n[i], k[i], j)

    eps_tot = security.eps_tot * (1 - 1e-15)
    budget = eps_tot - protocols.candidates * (2.0**-tag_bits if tag_bits else 0.0)
    last = np.where(budget > 0, sampling.max_nu_steps(n, k, a), 0)
    last = np.minimum(last, nu_steps) if nu_steps else last
    limit = lemma.log_eps_pe_limit(np.maximum(budget, 1e-140)) - finite_key.TAIL_MARGIN
    guess = sampling.likely_phase_errors(n, k, a, limit.max()) - tolerated
    j = first_nonpositive(lambda j, i: log_eps_pe(j, i) - limit[i], nu_steps or 1, last, guess)

    # From the first margin that fits the budget, the length rises for a few steps and then falls.
    best = Margins(np.full(n.shape, -np.inf), np.zeros_like(n), np.zeros_like(n), np.zeros(n.shape))
    live = np.flatnonzero(j <= last)
    while live.size:
        log_pe = log_eps_pe(j[live], live)
        left = eps_tot - lemma.sampling_cost(log_pe + finite_key.TAIL_MARGIN)
        candidates = protocols.candidates[live]
        tag = (
            np.full_like(live, tag_bits) if tag_bits else finite_key.best_tag_bits(left, candidates)
        )
        rate = (a[live] + 1) / k[live] + j[live] / n[live]
        length = (
            finite_key.entropy_before_leak(n[live], rate, security.overlap)
            - (protocols.leak_bits[live] + tag + finite_key.rounding_margin(n[live]))
            - lemma.hashing_cost(left - candidates * np.exp2(-tag))
        )
        if np.isnan(length).any():
            raise NumericalError("a key length came out as NaN")
        better = length > best.length[live]
        won = live[better]
        best.length[won], best.nu_steps[won] = length[better], j[won]
        best.tag_bits[won], best.log_eps_pe[won] = tag[better], log_pe[better]
        # Once eps_pe is negligible, a wider margin can only cost.
        promising = (length >= best.length[live] - _TAG_RIPPLE) & (log_pe > limit[live] - 30)
        promising &= (length > -_HOPELESS) | (length == -np.inf)
        j[live] += 1
        live = live[promising & (j[live] <= last[live])]
    return best
