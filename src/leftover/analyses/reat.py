"""Rényi entropy accumulation (Arqand, Hahn and Tan, arXiv:2405.05912), the paper's comparison.

This is our reconstruction, not the code behind the paper's figures. It plans only: no key is made
or certified with it. Each round is a test with probability g, and alpha is the Rényi order.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from leftover.analyses.advice import advice, plan_line
from leftover.analyses.fixed import plans as fixed
from leftover.analyses.interface import Analysis
from leftover.analyses.leaks import Leak
from leftover.bounds.entropy import normal_quantile_above
from leftover.bounds.roots import first_nonpositive
from leftover.bounds.tails import Floats, Ints
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.results import Report, Result
from leftover.errors import NumericalError

NOTE = (
    "REAT is our reconstruction of the paper's comparison, not the authors' code. "
    "It is for planning only: no key is made or certified with it."
)
_GRID, _PASSES = 40, 4
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, kw_only=True)
class ReatPlan(Result):
    """The paper's comparison, as we reconstruct it. No key is made with it."""

    analysis: str = "reat"
    rounds: int
    key_bits: int
    test_probability: float
    """The chance that a round is a test."""
    alpha: float
    """The order of the Renyi entropy."""
    max_errors: int
    leak_bits: int
    qber: float
    eps_tot: float
    eps_com: float
    overlap: float
    leak: str
    xi: tuple[float, float] | None

    def report(self) -> Report:
        fields: dict[str, Any] = asdict(self) | {"note": NOTE}
        options = {name: fields[name] for name in ("eps_tot", "eps_com", "overlap", "leak", "xi")}
        lines = [plan_line(self.key_bits, self.rounds, self.qber)]
        if not self.key_bits:
            fields["advice"] = advice(
                lambda m, q: plan(m, q, **options).key_bits,
                self.rounds,
                self.qber,
                "by this analysis",
            )
            return Report(fields, [*lines, fields["advice"], NOTE])
        fields["fixed_key_bits"] = fixed.plan(self.rounds, self.qber, **options).key_bits
        source = "the paper's model" if self.xi else "the real code"
        lines += [
            f"Test each round with probability {self.test_probability:.3g} and accept up to "
            f"{self.max_errors:,} errors; the Renyi order is 1 + {self.alpha - 1:.3g}.",
            f"The leak is {self.leak_bits:,} bits, by {source}. With the same kind of leak "
            f"the fixed analysis gives {fields['fixed_key_bits']:,} key bits.",
        ]
        return Report(fields, [*lines, NOTE])


def plan(
    rounds: int,
    qber: float,
    *,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    leak: str = "model",
    xi: Sequence[float] | None = None,
) -> ReatPlan:
    return plan_reat(
        validate.count("rounds", rounds, 2),
        Leak.from_options(qber, eps_com, leak, xi),
        validate.epsilon("eps_tot", eps_tot),
        validate.overlap(overlap),
    )


ANALYSIS = Analysis(
    name="reat", note=NOTE, leaks=("model", "code"), bounds=(None, None), plan=plan, simulate=None
)


def plan_reat(rounds: int, leak: Leak, eps_tot: float, overlap: float) -> ReatPlan:
    """Searches ever finer grids of g. The length is a sawtooth, so each tooth's end is tried."""
    g = np.geomspace(0.5 / rounds, 0.95, _GRID)
    for _ in range(_PASSES):
        g = np.unique(np.concatenate([g, _tooth_ends(rounds, leak, g)]))
        length, alpha, max_errors, leak_bits = _lengths(rounds, leak, eps_tot, overlap, g)
        # Where there is no key, the least loss is to test everything; that is no place to look.
        best = int(np.argmax(length / (1 - g) if length.max() < 0 else length))
        chosen = g[best]
        around = g[max(best - 5, 0)], g[min(best + 5, len(g) - 1)]
        g = np.append(np.geomspace(*around, _GRID), chosen)
    return ReatPlan(
        rounds=rounds,
        key_bits=math.floor(max(length[best], 0)),
        test_probability=float(chosen),
        alpha=float(alpha[best]),
        max_errors=int(max_errors[best]),
        leak_bits=int(leak_bits[best]),
        qber=leak.qber,
        eps_tot=eps_tot,
        eps_com=2 * leak.failure,
        overlap=overlap,
        leak=leak.name,
        xi=leak.xi,
    )


def _lengths(
    m: int, leak: Leak, eps_tot: float, overlap: float, g: Floats
) -> tuple[Floats, Floats, Ints, Ints]:
    """For each g: the key length before flooring, the best alpha, the threshold and the leak."""
    # The decoder has half of eps_com; too few key rounds, too many and the test share the rest.
    abort = leak.failure / 3
    fewest_kept = m - _upper_quantile(m, g, abort)
    most_kept = _upper_quantile(m, 1 - g, abort)
    max_errors = _upper_quantile(m, g * leak.qber, abort)
    leak_bits, candidates = leak.cost(np.maximum(most_kept, 1))

    def length(log_excess: Floats) -> Floats:
        excess = np.exp(log_excess)  # alpha - 1
        eps_cor = eps_tot * excess / (1 + 2 * excess)
        entropy = _accumulated_rate(fewest_kept / m, (max_errors + 1) / m, g, excess, overlap)
        secrecy = (1 + excess) / excess * np.log2(eps_tot - eps_cor)
        return m * entropy - leak_bits + np.log2(eps_cor / candidates) + secrecy + 2

    log_excess = _peak(length, np.full_like(g, -20), np.full_like(g, 2))
    lengths = length(log_excess)
    if not np.isfinite(lengths).all():
        raise NumericalError("an accumulated entropy is not a finite number")
    return lengths, 1 + np.exp(log_excess), max_errors, leak_bits


def _accumulated_rate(kept: Floats, q: Floats, g: Floats, excess: Floats, overlap: float) -> Floats:
    """The least entropy a round, over phase error rates p, with a penalty on passing the test."""
    gap = excess / (1 + 2 * excess)  # 1 - beta
    weight = (1 + excess) / excess
    q = np.minimum(q, g / 2)

    # The objective is convex, so its slope has one zero. Newton's method runs in ln p.
    low, high = np.log(q / g), np.full_like(g, math.log(0.5))
    x = low
    for _ in range(60):
        p = np.exp(x)
        tilts = np.expm1(-gap * x), np.expm1(-gap * np.log1p(-p))
        moment = p * tilts[0] + (1 - p) * tilts[1]  # p^beta + (1 - p)^beta - 1
        pull = (1 - gap) * (tilts[0] - tilts[1]) / (gap * (1 + moment))
        slope = weight * (g * p - q) / (p * (1 - g * p)) - kept * pull
        bend = (1 - gap) * ((1 + tilts[0]) / p + (1 + tilts[1]) / (1 - p)) / (1 + moment)
        curvature = weight * (q / p**2 + (1 - q) * (g / (1 - g * p)) ** 2)
        step = slope / (p * (curvature + kept * (bend + gap * pull**2)))
        if np.abs(step).max() < 1e-10:
            break
        low, high = np.where(slope < 0, x, low), np.where(slope < 0, high, x)
        x = np.where((low <= x - step) & (x - step <= high), x - step, (low + high) / 2)

    shift = g * p - q
    divergence = -q * np.log1p(shift / q) - (1 - q) * np.log1p(-shift / (1 - q))
    nats = kept * (-math.log(overlap) - np.log1p(moment) / gap) + weight * divergence
    return nats / math.log(2)


def _peak(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Golden-section search for many maxima at once."""
    inner = low + _GOLDEN * (high - low)
    height = function(inner)
    for _ in range(24):
        mirrored = low + high - inner
        mirrored_height = function(mirrored)
        better = mirrored_height > height
        inner, loser = np.where(better, mirrored, inner), np.where(better, inner, mirrored)
        height = np.maximum(height, mirrored_height)
        low, high = np.where(loser < inner, loser, low), np.where(loser < inner, high, loser)
    return inner


def _upper_quantile(m: int, rates: Floats, chance: float) -> Ints:
    """The least count that Binom(m, rate) exceeds with at most this chance."""
    from scipy.special import betainc

    def excess(count: Ints, i: Ints) -> Floats:
        return np.log(np.maximum(betainc(count + 1, m - count, rates[i]), 1e-300) / chance)

    guess = m * rates + normal_quantile_above(chance) * np.sqrt(m * rates * (1 - rates))
    return first_nonpositive(excess, 0, m - 1, guess)


def _tooth_ends(m: int, leak: Leak, g: Floats) -> Floats:
    """For each g, the largest one that has the same threshold."""
    from scipy.special import betaincinv

    if not leak.qber:
        return g[:0]
    count = np.minimum(_upper_quantile(m, g * leak.qber, leak.failure / 3), m - 1)
    rates = betaincinv(count + 1, m - count, leak.failure / 3) * (1 - 1e-12)
    return rates[(rates > 0) & (rates < 0.99 * leak.qber)] / leak.qber
