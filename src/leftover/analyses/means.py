"""Plans for analyses whose key follows the error count: means over honest runs."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass

import numpy as np

from leftover.analyses.advice import advice, plan_line
from leftover.analyses.ladder import origin_note
from leftover.analyses.min_block import MinBlock
from leftover.bounds.roots import first_nonpositive
from leftover.bounds.tails import Floats, Ints, log_binomial_above
from leftover.core import validate
from leftover.core.results import Report, Result
from leftover.errors import InputError

_TYPICAL_BLOCKS = 48


@dataclass(frozen=True, kw_only=True)
class MeanPlan(Result):
    analysis: str
    rounds: int
    key_bits: int
    charged_bits: int
    """The bits that an honest run is charged for what it discloses, on average."""
    qber: float
    eps_tot: float

    @abstractmethod
    def _replanned(self, rounds: int, qber: float) -> "MeanPlan": ...

    @abstractmethod
    def _conditions(self) -> list[str]: ...

    def report(self) -> Report:
        fields = asdict(self) | {"note": origin_note(self.analysis)}
        line = (
            f"This is the mean over honest runs, which disclose about {self.charged_bits:,} bits."
        )
        if not self.key_bits:
            fields["advice"] = line = advice(
                lambda m, q: self._replanned(m, q).key_bits, self.rounds, self.qber, "on average"
            )
        headline = plan_line(self.key_bits, self.rounds, self.qber)
        return Report(fields, [headline, line, *self._conditions(), origin_note(self.analysis)])


def typical_errors(rounds: int, qber: float) -> Ints:
    """Evenly spaced quantiles of an error count."""
    levels = np.log((np.arange(_TYPICAL_BLOCKS) + 0.5) / _TYPICAL_BLOCKS)
    return first_nonpositive(
        lambda count, i: log_binomial_above(rounds, qber, count) - levels[i],
        0,
        rounds,
        np.full(_TYPICAL_BLOCKS, rounds * qber),
    )


def for_each(count: Callable[[int], float], errors: Ints) -> Floats:
    distinct, places = np.unique(errors, return_inverse=True)
    return np.array([count(value) for value in distinct.tolist()])[places]


def mean_key(lengths: Floats) -> float:
    """Flooring a length costs half a bit on average."""
    return float(np.maximum(lengths - 0.5, 0).mean())


def require_real_codes(analysis: str, leak: str) -> None:
    if validate.choice("leak", leak, ("code", "model")) != "code":
        raise InputError(f"the {analysis} analysis has only the real codes, so drop `leak`")


def smallest_block(plan: Callable[[int], MeanPlan], key_bits: int) -> MinBlock:
    """By bisection, so a ripple in the mean can hide a slightly smaller block."""
    wanted = validate.count("key_bits", key_bits, 1)
    low, best = 1, plan(validate.MAX_PLANNED_ROUNDS)
    found = best.key_bits >= wanted
    while found and best.rounds - low > 1:
        far = best.rounds > 4 * low
        middle = plan(round((low * best.rounds) ** 0.5) if far else (low + best.rounds) // 2)
        low, best = (low, middle) if middle.key_bits >= wanted else (middle.rounds, best)
    details = list(best.report().lines)[1:] if found else [origin_note(best.analysis)]
    return MinBlock(
        analysis=best.analysis,
        rounds=best.rounds if found else None,
        key_bits=wanted,
        qber=best.qber,
        bound="ladder, mean",
        proved_minimal=False,
        witness=best if found else None,
        details=tuple(details),
    )
