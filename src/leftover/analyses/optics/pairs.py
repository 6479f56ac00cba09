"""A pass with single photons or entangled pairs, for any analysis that plans rounds and a QBER."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from inspect import Parameter, Signature, signature
from typing import Any

from leftover.analyses.interface import Analysis
from leftover.analyses.optics.advice import advice_line, remedies
from leftover.analyses.optics.link import OpticalLink
from leftover.analyses.optics.plans import LinkPlan
from leftover.analyses.sifted import basis_chance
from leftover.bounds.entropy import binary_entropy
from leftover.core import validate
from leftover.core.results import Report
from leftover.errors import InputError

_BLOCK = ("rounds", "qber")
_HIGHEST_QBER = 0.499


@dataclass(frozen=True)
class _Planner:
    plan_block: Callable[..., Any]
    note: str
    options: dict[str, Any]

    def block(self, link: OpticalLink) -> tuple[float, int, float]:
        """The detections, sifted rounds and QBER. Both sides pick their bases with one bias."""
        pairs, efficiency = link.stretches()
        clicks, wrong = (float(pairs @ chances) for chances in link.clicks(efficiency))
        rare = basis_chance(validate.share("basis_share", self.options.get("basis_share", 0.5)))
        qber = min(wrong / clicks, _HIGHEST_QBER) if clicks else 0.0
        return clicks, round(clicks * (rare**2 + (1 - rare) ** 2)), qber

    def plan(self, link: OpticalLink) -> Any:
        _, rounds, qber = self.block(link)
        return self.plan_block(max(rounds, 2), qber, **self.options)

    def merit(self, link: OpticalLink) -> tuple[int, float]:
        """The key, and among windows without one, how near they come."""
        _, rounds, qber = self.block(link)
        return self.plan(link).key_bits, math.sqrt(rounds) * (1 - 2.2 * float(binary_entropy(qber)))


@dataclass(frozen=True, kw_only=True)
class PassPlan(LinkPlan):
    """The plan of a pass with single photons or entangled pairs."""

    _things = "pairs"

    block: Any = field(repr=False)
    """The analysis's own plan for these rounds and this QBER."""
    _planner: _Planner = field(repr=False, compare=False)

    def figures(self) -> dict[str, Any]:
        return vars(self.block) | super().figures()

    def report(self) -> Report:
        return self._report

    @cached_property
    def _report(self) -> Report:
        fields, lines = self.figures(), [self._headline(), *self.link.lines(self._things)]
        if self.key_bits:
            inner = self.block.report()
            return Report(
                {**inner.fields, **fields}, [*lines, *self._size_lines(), *list(inner.lines)[1:]]
            )
        changes = remedies(lambda link: self._planner.plan(link).key_bits, self.link, self._things)
        ending = "" if self.optimised else " `optimise` looks for a better window."
        fields["advice"] = advice_line(changes) + ending
        if note := self._planner.note:
            fields["note"] = note
        return Report(fields, [*lines, fields["advice"], *filter(None, [note])])


def _plan(
    row: Analysis,
    *,
    loss_profile: Any,
    pair_rate: float,
    loss: float | str | None = None,
    loss_unit: str | None = None,
    loss_column: str | int | None = None,
    window: Any = None,
    background: float = 0.0,
    misalignment: float = 0.0,
    afterpulse: float = 0.0,
    optimise: bool = False,
    **options: Any,
) -> PassPlan:
    if "test_basis" in options and "basis_share" not in options:
        raise InputError("over a pass `test_basis` needs `basis_share`, which sets what is sifted")
    noise = {"background": background, "misalignment": misalignment, "afterpulse": afterpulse}
    assert row.plan is not None
    table, planner = (loss_profile, loss_unit, loss_column), _Planner(row.plan, row.note, options)
    link = whole = OpticalLink.along(("pair_rate", pair_rate), table, window, loss, **noise)
    link.require_plannable()
    if validate.flag("optimise", optimise):
        if window is not None:
            raise InputError("without a `source`, `optimise` only picks the `window`; give one")
        assert whole.profile is not None
        best = whole.profile.best_window(lambda w: planner.merit(replace(whole, window=w)))
        link = replace(whole, window=best)
    (detections, rounds, qber), block = planner.block(link), planner.plan(link)
    efficiency = (getattr(block, "xi", None) or (1,))[0]
    secret = -math.log2(block.overlap) - (1 + efficiency) * float(binary_entropy(qber))
    return PassPlan(
        analysis=row.name,
        rounds=rounds,
        key_bits=block.key_bits,
        qber=qber,
        detections=round(detections),
        limit_key_bits=int(max(secret, 0) * rounds),
        optimised=optimise,
        link=link,
        block=block,
        _planner=planner,
    )


def adapted(row: Analysis, options: Mapping[str, Any]) -> Analysis:
    """The row with a `plan` that takes a pass, if the options describe one and its own does not."""
    given = {name for name, value in options.items() if value is not None}
    own = signature(row.plan).parameters if row.plan else {}
    if not (given & {"loss_profile", "pair_rate"} and own.keys() >= set(_BLOCK)):
        return row
    if given & set(_BLOCK):
        raise InputError(
            "over a pass, `rounds` and `qber` follow from `pair_rate`, `background` and "
            "`misalignment`; give those instead"
        )
    if "pulse_rate" in given and "pair_rate" not in given:
        raise InputError(
            "`pulse_rate` is for a laser, which needs a `source`; for single photons or entangled "
            "pairs give `pair_rate`"
        )
    plan = partial(_plan, row)
    ours = [p for p in signature(plan).parameters.values() if p.kind is p.KEYWORD_ONLY]
    theirs = [p.replace(kind=Parameter.KEYWORD_ONLY) for p in own.values() if p.name not in _BLOCK]
    plan.__signature__ = Signature(ours + theirs)  # type: ignore[attr-defined]
    return replace(row, plan=plan)
