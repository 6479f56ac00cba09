"""The adaptive analysis: two parts, each certified by the other's exact error count."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from leftover.analyses import means
from leftover.analyses.charges import encode_counts
from leftover.analyses.dialogues import Part, Priced, Reconciled, Staged
from leftover.analyses.interface import Analysis, Rules
from leftover.analyses.ladder import Budget, Sampling, origin_note, part_line
from leftover.analyses.min_block import MinBlock
from leftover.analyses.reported import CountCertification, Counts, obstacle, reported_parts
from leftover.analyses.sifted import Sifted, bias_line, rarer_rounds, sampling_caveats
from leftover.analyses.target import Target
from leftover.bounds.sampling import phase_error_bound
from leftover.certificates import issue
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.errors import Abort, InputError, Step
from leftover.reconciliation import charged

_PARTS = (0, 1)


def _sampling(sizes: Sequence[int], part: int) -> Sampling:
    return partial(phase_error_bound, sizes[part], sizes[1 - part])


def _price(
    budgets: Sequence[Budget],
    sampling: str,
    overlap: float,
    target: Target,
    said: Sequence[Reconciled],
) -> Priced:
    sizes, counts = [b.rounds for b in budgets], [part.errors[0] for part in said]
    parts = [
        budgets[i].certificate_part(
            _sampling(sizes, i), counts[1 - i], counts[i], said[i].charges, overlap
        )
        for i in _PARTS
    ]
    lengths = tuple(part["key_bits"] for part in parts)
    if not any(lengths) or not all(budget.rungs for budget in budgets):
        return Priced((0, 0), None)
    claim = {
        "parts": parts,
        "overlap": overlap,
        "sampling": sampling,
        **target.certificate_fields(),
    }
    return Priced(lengths, issue("adaptive", rounds=sum(sizes), key_bits=sum(lengths), **claim))


@dataclass(frozen=True, kw_only=True)
class AdaptiveRules(Rules):
    dialogue = Staged

    uniform_bases: bool = False
    eps_com: float = EPS_COM
    """It has no effect, since an honest run always reconciles."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(validate.flag, "uniform_bases")
        self._check(validate.epsilon, "eps_com")

    def prepare(self, block: Sifted, target: Target) -> Staged:
        if self.uniform_bases and block.bases is not None:
            block.refuse_bias()
        block.require_both_bases()
        in_b = block.rounds // 2 if block.bases is None else int(np.count_nonzero(block.bases))
        sizes = block.rounds - in_b, in_b
        schemes = [charged(size) for size in sizes]
        budgets = [
            Budget.of(sizes[i], target.eps_distil / 2, schemes[i].candidates) for i in _PARTS
        ]
        if not any(budgets[i].may_give_key(_sampling(sizes, i), self.overlap) for i in _PARTS):
            raise Abort(
                Step.PLANNING,
                f"parts of {sizes[0]:,} and {sizes[1]:,} rounds give no key even "
                "without errors, and no bit was disclosed; measure a new, larger block",
            )
        sampling = "random" if block.bases is None else "bases"
        return Staged(
            parts=tuple(Part(sizes[i], schemes[i], budgets[i].tag_bits) for i in _PARTS),
            in_part_b=block.bases,
            price=lambda said, _: _price(budgets, sampling, self.overlap, target, said),
        )


@dataclass(frozen=True, kw_only=True)
class AdaptivePlan(means.MeanPlan):
    """Means over honest runs. A real run's key follows its own error counts."""

    analysis: str = "adaptive"
    overlap: float
    basis_share: float | None = None
    test_qber: float | None = None

    def _replanned(self, rounds: int, qber: float) -> "AdaptivePlan":
        kept = ("eps_tot", "overlap", "basis_share", "test_qber")
        return plan(rounds, qber, **{name: getattr(self, name) for name in kept})

    def _conditions(self) -> list[str]:
        return [] if self.basis_share is None else [bias_line("The rarer basis", self.basis_share)]


def plan(
    rounds: int,
    qber: float,
    *,
    eps_tot: float = EPS_TOT,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    leak: str = "code",
    basis_share: float | None = None,
    test_qber: float | None = None,
) -> AdaptivePlan:
    """With `basis_share` the parts are the bases, and `test_qber` is the rarer one's error rate."""
    rules, target = AdaptiveRules(qber=qber, overlap=overlap, eps_com=eps_com), Target(eps_tot)
    means.require_real_codes("adaptive", leak)
    rounds, qber = validate.count("rounds", rounds, 2), validate.error_rate("qber", qber)
    if test_qber is not None and basis_share is None:
        raise InputError("`test_qber` is the rarer basis's error rate, so it needs `basis_share`")
    rates = qber, qber if test_qber is None else validate.error_rate("test_qber", test_qber)
    share = 0.5 if basis_share is None else validate.share("basis_share", basis_share)
    sizes = rounds - rarer_rounds(rounds, share), rarer_rounds(rounds, share)
    errors = [means.typical_errors(sizes[i], rates[i]) for i in _PARTS]

    def part(i: int) -> tuple[float, float]:
        n, scheme = sizes[i], charged(sizes[i])
        budget = Budget.of(n, target.eps_tot / 2, scheme.candidates)
        paid = budget.tag_bits + means.for_each(
            lambda c: sum(scheme.expected_bits(c)) + len(encode_counts([c], [n])), errors[i]
        )
        bounds = budget.phase_errors(_sampling(sizes, i), errors[1 - i])
        return means.mean_key(budget.lengths(bounds, rules.overlap)[:, None] - paid), paid.mean()

    first = part(0)
    second = first if (sizes[0], rates[0]) == (sizes[1], rates[1]) else part(1)
    return AdaptivePlan(
        rounds=rounds,
        key_bits=int(first[0] + second[0]),
        charged_bits=round(first[1] + second[1]),
        qber=qber,
        eps_tot=target.eps_tot,
        overlap=rules.overlap,
        basis_share=basis_share,
        test_qber=test_qber,
    )


def min_block(
    qber: float,
    *,
    key_bits: int = 1,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
    basis_share: float | None = None,
) -> MinBlock:
    planned = partial(plan, qber=qber, eps_tot=eps_tot, overlap=overlap, basis_share=basis_share)
    return means.smallest_block(planned, key_bits)


def certify(
    rounds: Counts,
    errors: Counts,
    leak_bits: Counts,
    tag_bits: int,
    *,
    dialogue: str = "fixed",
    frames: Counts | None = None,
    candidates: int = 1,
    sampling: str = "random",
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
) -> CountCertification:
    sizes, said = reported_parts(2, rounds, errors, leak_bits, tag_bits, dialogue, frames)
    target, candidates = Target(eps_tot), validate.count("candidates", candidates, 1)
    tag_bits = said[0].charges.tag_bits
    budgets = [Budget.of(size, target.eps_tot / 2, candidates, tag_bits) for size in sizes]
    validate.choice("sampling", sampling, ("random", "bases"))
    lengths, certificate = _price(budgets, sampling, validate.overlap(overlap), target, said)
    details = [obstacle(bool(budgets[0].rungs))]
    if certificate:
        details = [*summarise(certificate), *sampling_caveats(certificate)]
        details.append("Hash each part to its own key bits, with its own seed.")
    return CountCertification(
        analysis="adaptive",
        rounds=sum(sizes),
        key_bits=sum(lengths),
        certificate=certificate,
        details=(*details, ANALYSIS.note),
    )


def summarise(certificate: Mapping[str, Any]) -> Iterator[str]:
    names = ("Half A", "Half B") if certificate["sampling"] == "random" else ("Basis Z", "Basis X")
    yield from map(part_line, names, certificate["parts"])
    yield f"Security: eps_tot {certificate['eps_tot']:g}"


ANALYSIS = Analysis(
    name="adaptive",
    note=origin_note("adaptive"),
    plan=plan,
    min_block=min_block,
    certify=certify,
    distil=AdaptiveRules,
    summarise=summarise,
)
