"""The adaptive analysis: each part's share of the budget, its key length, and what to expect."""

import math
from dataclasses import dataclass

import numpy as np

from leftover.bounds import finite_key, sampling
from leftover.bounds.roots import first_nonpositive
from leftover.bounds.tails import Floats, Ints, log_binomial_above
from leftover.errors import NumericalError
from leftover.reconciliation.schedule import MAX_STAGES, Schedule, candidates_per_stage

STOP_BITS = (MAX_STAGES - 1).bit_length()
_TYPICAL_BLOCKS = 48


@dataclass(frozen=True)
class PartBudget:
    """Half of the target, shared out by the part's size alone and never by an error count."""

    rounds: int
    candidates: int
    tag_bits: int
    eps_cor: float
    eps_pe: float
    eps_pa: float

    @classmethod
    def of(cls, rounds: int, eps_tot: float) -> "PartBudget":
        # Each term's share is in proportion to the key bits that halving it would cost.
        sampling_weight, hashing_weight = 2 + 0.13 * math.sqrt(rounds), 2
        weight = sampling_weight + hashing_weight
        candidates = MAX_STAGES * candidates_per_stage(rounds)
        tag_bits = round(math.log2(4 * candidates * (weight + 1) / eps_tot))
        eps_cor = candidates * 2.0**-tag_bits
        unit = (eps_tot / 2 - 2 * eps_cor) * (1 - 1e-12) / weight
        return cls(
            rounds, candidates, tag_bits, eps_cor, unit * sampling_weight, unit * hashing_weight
        )

    def phase_errors(self, other_rounds: int, other_errors: Ints) -> Ints:
        """b(c), or `rounds` + 1 where the other part's count rules nothing out."""
        return sampling.phase_error_bound(
            np.full_like(other_errors, self.rounds),
            np.full_like(other_errors, other_rounds),
            other_errors,
            self.eps_pe * math.exp(-finite_key.TAIL_MARGIN),
        )

    def key_bits(self, phase_errors: Ints, charged_bits: Ints, overlap: float) -> Ints:
        length = finite_key.adaptive_key_length(
            self.rounds, phase_errors, charged_bits, self.eps_pa, overlap
        )
        if np.isnan(length).any():
            raise NumericalError("a key length came out as NaN")
        return np.floor(np.maximum(length, 0)).astype(np.int64)


@dataclass(frozen=True, kw_only=True)
class AdaptivePlan:
    """Means over honest runs with the right hint. A real run's key follows its own error counts."""

    analysis: str = "adaptive"
    rounds: int
    key_bits: int
    charged_bits: int
    qber: float
    eps_tot: float
    overlap: float


def plan_adaptive(rounds: int, qber: float, eps_tot: float, overlap: float) -> AdaptivePlan:
    n = rounds // 2
    budget = PartBudget.of(n, eps_tot)
    errors = _typical_errors(n, qber)
    noise = np.random.default_rng(0).standard_normal((_TYPICAL_BLOCKS, MAX_STAGES))
    sent = [
        _ideal_dialogue(n, qber, int(count), row) for count, row in zip(errors, noise, strict=True)
    ]
    charged = np.array(sent) + STOP_BITS + budget.tag_bits + n.bit_length()
    key_bits = budget.key_bits(budget.phase_errors(n, errors)[:, None], charged, overlap)
    return AdaptivePlan(
        rounds=rounds,
        key_bits=int(2 * key_bits.mean()),
        charged_bits=round(2 * charged.mean()),
        qber=qber,
        eps_tot=eps_tot,
        overlap=overlap,
    )


def _typical_errors(n: int, qber: float) -> Ints:
    """Evenly spaced quantiles of a part's error count."""
    levels = np.log((np.arange(_TYPICAL_BLOCKS) + 0.5) / _TYPICAL_BLOCKS)
    return first_nonpositive(
        lambda count, i: log_binomial_above(n, qber, count) - levels[i],
        0,
        n,
        np.full(_TYPICAL_BLOCKS, n * qber),
    )


def _ideal_dialogue(n: int, hint: float, errors: int, noise: Floats) -> int:
    """The bits that the real schedule spends, if each stage decodes just what it is meant for."""
    schedule, bits = Schedule(n, hint), 0
    for deviation in noise:
        stage = schedule.stage
        bits += stage.stop - stage.start
        if errors <= stage.qber * n:
            break
        bits += stage.request_bits
        schedule.advance(schedule.request(errors / n * math.exp(deviation * stage.noise)))
    return bits
