"""The joint analysis: the block's own error count certifies it. It trusts both measurements."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from leftover.analyses import means
from leftover.analyses.dialogues import Part, Priced, Reconciled, Staged
from leftover.analyses.interface import Analysis, Rules
from leftover.analyses.ladder import Budget, Sampling, origin_note, part_line
from leftover.analyses.min_block import MinBlock
from leftover.analyses.reported import (
    CountCertification,
    Counts,
    is_several,
    obstacle,
    reported_parts,
)
from leftover.analyses.sifted import Sifted, refutes_share
from leftover.analyses.target import Target
from leftover.bounds.sampling import joint_phase_error_bound
from leftover.certificates import issue
from leftover.core import validate
from leftover.core.defaults import BASIS_SHARE, EPS_TOT, OVERLAP
from leftover.errors import Abort, InputError, Step
from leftover.reconciliation import free_feedback


@dataclass(frozen=True, kw_only=True)
class JointRules(Rules):
    dialogue = Staged

    basis_share: float = BASIS_SHARE

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check(validate.share, "basis_share")
        if self.overlap != OVERLAP:
            raise InputError(
                "the joint analysis needs ideal bases, so `overlap` must be 0.5; "
                "the adaptive one allows more"
            )

    def prepare(self, block: Sifted, target: Target) -> Staged:
        if block.tally is not None:
            self.refuse_false_share(*np.diagonal(block.tally).tolist())
        scheme = free_feedback(block.rounds)
        budget = Budget.of(block.rounds, target.eps_distil, scheme.candidates)
        if not budget.may_give_key(self.sampling(block.rounds), OVERLAP):
            raise Abort(
                Step.PLANNING,
                f"{block.rounds:,} rounds give no key even without errors, and no bit was "
                "disclosed; measure a new, larger block",
            )
        return Staged(
            parts=(Part(block.rounds, scheme, budget.tag_bits),),
            price=lambda said, _: self.price(budget, target, said[0]),
        )

    def sampling(self, rounds: int) -> Sampling:
        return partial(joint_phase_error_bound, rounds, self.basis_share)

    def price(self, budget: Budget, target: Target, said: Reconciled) -> Priced:
        (errors,), charges = said.errors, said.charges.alices_only()
        part = budget.certificate_part(
            self.sampling(budget.rounds), errors, errors, charges, OVERLAP
        )
        if not part["key_bits"]:
            return Priced((0,), None)
        claim = part | {"basis_share": self.basis_share, "overlap": OVERLAP}
        return Priced((part["key_bits"],), issue("joint", **claim, **target.certificate_fields()))

    def refuse_false_share(self, in_z: int, in_x: int) -> None:
        if refutes_share(in_z, in_x, self.basis_share):
            raise InputError(
                f"the counts contradict `basis_share` {self.basis_share:g}: {in_z:,} sifted rounds "
                f"are in basis Z and {in_x:,} in X. The share must come from the apparatus and "
                "never from a block's own counts, so correct it for the next block, or use "
                "`adaptive` there, which allows any constant bias"
            )


@dataclass(frozen=True, kw_only=True)
class JointPlan(means.MeanPlan):
    """Means over honest runs. A real run's key follows its own error count."""

    analysis: str = "joint"
    overlap: float = OVERLAP
    basis_share: float

    def _replanned(self, rounds: int, qber: float) -> "JointPlan":
        return plan(rounds, qber, eps_tot=self.eps_tot, basis_share=self.basis_share)

    def _conditions(self) -> list[str]:
        return caveats(vars(self))


def plan(
    rounds: int,
    qber: float,
    *,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
    leak: str = "code",
    basis_share: float = BASIS_SHARE,
) -> JointPlan:
    rules, target = JointRules(overlap=overlap, basis_share=basis_share), Target(eps_tot)
    means.require_real_codes("joint", leak)
    rounds, qber = validate.count("rounds", rounds, 2), validate.error_rate("qber", qber)
    scheme, errors = free_feedback(rounds), means.typical_errors(rounds, qber)
    budget = Budget.of(rounds, target.eps_tot, scheme.candidates)
    paid = budget.tag_bits + means.for_each(lambda c: scheme.expected_bits(c)[0], errors)
    lengths = budget.lengths(budget.phase_errors(rules.sampling(rounds), errors), OVERLAP)
    return JointPlan(
        rounds=rounds,
        key_bits=int(means.mean_key(lengths - paid)),
        charged_bits=round(paid.mean()),
        qber=qber,
        eps_tot=target.eps_tot,
        basis_share=rules.basis_share,
    )


def min_block(
    qber: float, *, key_bits: int = 1, eps_tot: float = EPS_TOT, basis_share: float = BASIS_SHARE
) -> MinBlock:
    planned = partial(plan, qber=qber, eps_tot=eps_tot, basis_share=basis_share)
    return means.smallest_block(planned, key_bits)


def certify(
    rounds: Counts,
    errors: Counts,
    leak_bits: Counts,
    tag_bits: int,
    *,
    dialogue: str = "fixed",
    frames: int | None = None,
    candidates: int = 1,
    basis_share: float = BASIS_SHARE,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
) -> CountCertification:
    """`rounds` and `errors` may be given by basis, which lets the counts refute the share."""
    rules, target = JointRules(overlap=overlap, basis_share=basis_share), Target(eps_tot)
    if isinstance(rounds, validate.CountOrPair):
        raise rounds.doubt("rounds")
    if is_several(rounds):
        by_basis, counted = reported_parts(2, rounds, errors, 0, 1, "fixed", None)
        rules.refuse_false_share(*by_basis)
        rounds, errors = sum(by_basis), sum(part.errors[0] for part in counted)
    (size,), (said,) = reported_parts(1, rounds, errors, leak_bits, tag_bits, dialogue, frames)
    candidates = validate.count("candidates", candidates, 1)
    budget = Budget.of(size, target.eps_tot, candidates, said.charges.tag_bits)
    (key_bits,), certificate = rules.price(budget, target, said)
    details = [obstacle(bool(budget.rungs))]
    if certificate:
        details = [*summarise(certificate), *caveats(certificate)]
        details.append(
            "Bob's messages are free only if he worked from differences of parities alone, and "
            "`leak_bits` counts every parity of either side."
        )
    return CountCertification(
        analysis="joint",
        rounds=size,
        key_bits=key_bits,
        certificate=certificate,
        details=(*details, ANALYSIS.note),
    )


def summarise(certificate: Mapping[str, Any]) -> Iterator[str]:
    yield part_line("Block", dict(certificate))
    yield f"Security: eps_tot {certificate['eps_tot']:g}"


def caveats(fields: Mapping[str, Any]) -> list[str]:
    return [
        "Trusts Bob's measurement as well as Alice's, and assumes that a sifted round is in "
        f"each basis with probability at least {fields['basis_share']:g}."
    ]


ANALYSIS = Analysis(
    name="joint",
    note=origin_note("joint"),
    plan=plan,
    min_block=min_block,
    certify=certify,
    distil=JointRules,
    summarise=summarise,
    caveats=caveats,
)
