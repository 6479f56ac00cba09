"""`leftover plan`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated, Any

import typer

import leftover
from leftover.cli import summaries
from leftover.cli.command import Report
from leftover.cli.options import ModelFlags, Qber, Rounds

REAT_NOTE = (
    "REAT is our reconstruction of the paper's comparison, not the authors' code. "
    "It is for planning only: no key is made or certified with it."
)


def plan(
    rounds: Rounds,
    qber: Qber,
    model: ModelFlags,
    analysis: Annotated[
        str, typer.Option(metavar="fixed|adaptive|reat", help="The security analysis.")
    ] = "fixed",
) -> Report:
    """Find the best protocol for a block, and its key length."""
    from leftover.planning.adaptive import AdaptivePlan
    from leftover.planning.fixed import FixedPlan
    from leftover.planning.reat import ReatPlan

    keywords: dict[str, Any] = model.keywords() | {"analysis": analysis}
    best = leftover.plan(rounds, qber, **keywords)
    fields = asdict(best)
    lines = [f"{summaries.key_line(best.key_bits, rounds)} at a QBER of {qber * 100:g}%."]
    if not best.key_bits:
        fields["advice"] = " ".join(_advice(rounds, qber, keywords))
        lines.append(fields["advice"])
    elif isinstance(best, FixedPlan):
        fields["costs"] = best.costs()
        lines += summaries.protocol_lines(best)
        lines.append(
            f"The leak is the paper's model with xi = {best.xi[0]:g},{best.xi[1]:g}."
            if best.xi
            else f"The leak is the real syndrome of the {best.code} code."
        )
        if best.calibrated is False:
            lines.append(summaries.UNCALIBRATED_NOTE)
        if best.lhl == "new":
            keywords["lhl"] = "old"
            old = leftover.plan(rounds, qber, **keywords).key_bits
            fields["old_lemma_key_bits"] = old
            lines.append(summaries.gain_line(best.key_bits, old))
    elif isinstance(best, AdaptivePlan):
        lines.append(
            f"This is the mean over honest runs, which disclose about {best.charged_bits:,} bits."
        )
    else:
        keywords |= {"analysis": "fixed", "leak": best.leak}
        fixed = leftover.plan(rounds, qber, **keywords)
        fields["fixed_key_bits"] = fixed.key_bits
        source = "the paper's model" if best.xi else "the real code"
        lines += [
            f"Test each round with probability {best.test_probability:.3g} and accept up to "
            f"{best.max_errors:,} errors; the Renyi order is 1 + {best.alpha - 1:.3g}.",
            f"The leak is {best.leak_bits:,} bits, by {source}. "
            f"With the same kind of leak the fixed analysis gives {fixed.key_bits:,} key bits.",
        ]
    if isinstance(best, AdaptivePlan):
        lines.append(summaries.ADAPTIVE_NOTE)
    if isinstance(best, ReatPlan):
        fields["note"] = REAT_NOTE
        lines.append(REAT_NOTE)
    return Report(fields, lines)


def _advice(rounds: int, qber: float, keywords: dict[str, Any]) -> Iterator[str]:
    """What would give a key. Every claim is a plan that was really made."""
    from leftover.core.validate import MAX_PLANNED_ROUNDS

    def has_key(rounds: int, qber: float) -> bool:
        return leftover.plan(rounds, qber, **keywords).key_bits > 0

    sizes = [size for p in range(2, 13) for step in (1, 2, 5) if rounds < (size := step * 10**p)]
    if has_key(MAX_PLANNED_ROUNDS, qber):
        yield f"A block of {next(m for m in sizes if has_key(m, qber)):,} rounds would give a key"
        endings = {"fixed": "(min-block finds the smallest).", "adaptive": "on average."}
        yield endings.get(keywords["analysis"], "by this analysis.")
    else:
        yield "No block of up to 1e12 rounds gives a key at this error rate."
    rates = (rate for rate in (0.09, 0.07, 0.05, 0.03, 0.02, 0.01, 0.005, 0.0) if rate < qber)
    if (lower := next((rate for rate in rates if has_key(rounds, rate)), None)) is not None:
        yield f"This block would give a key at a QBER of {lower * 100:g}%."
