"""The adaptive analysis: each part's share of the budget, its key length, and what to expect."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from leftover import reconciliation
from leftover.analyses.advice import advice, plan_line
from leftover.analyses.dialogues import Part, Priced, Reconciled, Staged
from leftover.analyses.interface import Analysis, Rules
from leftover.analyses.sifted import Sifted
from leftover.analyses.target import Target
from leftover.bounds import finite_key, sampling
from leftover.bounds.roots import first_nonpositive
from leftover.bounds.tails import Floats, Ints, log_binomial_above
from leftover.certificates import issue
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.record import Record
from leftover.core.results import Report, Result
from leftover.errors import Abort, NumericalError, Step
from leftover.reconciliation.schedule import MAX_STAGES, Schedule, candidates_per_stage

NOTE = (
    "The adaptive analysis was derived for this project from the paper's lemmas, "
    "and is not peer reviewed."
)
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
class AdaptivePlan(Result):
    """Means over honest runs with the right hint. A real run's key follows its own error counts."""

    analysis: str = "adaptive"
    rounds: int
    key_bits: int
    charged_bits: int
    qber: float
    eps_tot: float
    overlap: float

    def report(self) -> Report:
        fields = asdict(self)
        line = (
            f"This is the mean over honest runs, which disclose about {self.charged_bits:,} bits."
        )
        if not self.key_bits:
            fields["advice"] = line = advice(
                lambda m, q: plan(m, q, self.eps_tot, self.overlap).key_bits,
                self.rounds,
                self.qber,
                "on average",
            )
        return Report(fields, [plan_line(self.key_bits, self.rounds, self.qber), line, NOTE])


def plan(
    rounds: int,
    qber: float,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
    eps_com: float = EPS_COM,
    leak: str = "code",
) -> AdaptivePlan:
    rounds, qber = validate.count("rounds", rounds, 2), validate.error_rate("qber", qber)
    eps_tot, overlap = validate.epsilon("eps_tot", eps_tot), validate.overlap(overlap)
    validate.epsilon("eps_com", eps_com)
    validate.choice("leak", leak, ("code",))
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


@dataclass(frozen=True, kw_only=True)
class AdaptiveRules(Rules):
    dialogue = Staged

    uniform_bases: bool = False
    eps_com: float = EPS_COM
    """Accepted, but an honest run always reconciles."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(validate.flag, "uniform_bases")
        self._check(validate.epsilon, "eps_com")

    def check_record(self, record: Record, role: str) -> None:
        """Rounds with and without labels will do."""

    def prepare(self, block: Sifted, target: Target) -> Staged:
        if self.uniform_bases and block.bases is not None:
            block.refuse_bias()
        block.require_both_bases()
        in_b = block.rounds // 2 if block.bases is None else int(np.count_nonzero(block.bases))
        sizes = block.rounds - in_b, in_b
        budgets = [PartBudget.of(size, target.eps_distil) for size in sizes]

        def length(i: int, other_errors: int, charged_bits: int) -> tuple[int, int]:
            bound = budgets[i].phase_errors(sizes[1 - i], np.array([other_errors]))
            key_bits = budgets[i].key_bits(bound, np.array([charged_bits]), self.overlap)
            return int(bound[0]), int(key_bits[0])

        def price(said: Sequence[Reconciled]) -> Priced:
            parts: list[dict[str, Any]] = []
            for i, (budget, ((errors,), charges)) in enumerate(zip(budgets, said, strict=True)):
                bound, key_bits = length(i, said[1 - i].errors[0], charges.charged_bits)
                parts.append(
                    asdict(budget)
                    | asdict(charges)
                    | {
                        "errors": errors,
                        "phase_errors": bound if bound <= budget.rounds else None,
                        "max_stages": MAX_STAGES,
                        "charged_bits": charges.charged_bits,
                        "key_bits": key_bits,
                    }
                )
            lengths = tuple(part["key_bits"] for part in parts)
            if not any(lengths):
                return Priced(lengths, None)
            certificate = issue(
                "adaptive",
                rounds=block.rounds,
                key_bits=sum(lengths),
                parts=parts,
                overlap=self.overlap,
                sampling="random" if block.bases is None else "bases",
                **target.certificate_fields(),
            )
            return Priced(lengths, certificate)

        least = [STOP_BITS + budget.tag_bits + budget.rounds.bit_length() for budget in budgets]
        if not any(length(i, 0, least[i])[1] for i in (0, 1)):
            raise Abort(
                Step.PLANNING,
                f"parts of {sizes[0]:,} and {sizes[1]:,} rounds give no key even "
                "without errors, and no bit was disclosed; collect a larger block",
            )
        ordered = tuple(
            Part(b.rounds, reconciliation.Staged(b.rounds, self.qber), b.tag_bits) for b in budgets
        )
        return Staged(parts=ordered, in_part_b=block.bases, price=price)


def summarise(certificate: Mapping[str, Any]) -> Iterator[str]:
    random = certificate["sampling"] == "random"
    names = ("Half A", "Half B") if random else ("Basis Z", "Basis X")
    for name, part in zip(names, certificate["parts"], strict=True):
        yield (
            f"{name}: {part['errors']:,} errors in {part['rounds']:,} rounds "
            f"({part['errors'] / part['rounds']:.2%}), {part['charged_bits']:,} bits "
            f"disclosed, {part['key_bits']:,} key bits."
        )
    yield f"Security: eps_tot {certificate['eps_tot']:g}"


ANALYSIS = Analysis(
    name="adaptive", note=NOTE, plan=plan, distil=AdaptiveRules, summarise=summarise
)
