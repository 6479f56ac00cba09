"""The one list of analyses, and how a job's options reach the one that is chosen."""

from collections.abc import Mapping
from inspect import Parameter, signature
from numbers import Real
from typing import Any

from leftover.analyses import adaptive, decoy, fixed, joint, reat
from leftover.analyses.interface import Analysis
from leftover.core import validate
from leftover.core.defaults import ANALYSIS, EPS_COM, EPS_TOT, OVERLAP
from leftover.errors import InputError

ANALYSES: dict[str, Analysis] = {
    module.ANALYSIS.name: module.ANALYSIS for module in (fixed, adaptive, joint, decoy, reat)
}

# Options with a default that is not None or False. At that value they count as not given.
_NEUTRAL: dict[str, object] = {
    "eps_tot": EPS_TOT,
    "eps_com": EPS_COM,
    "overlap": OVERLAP,
    "lhl": "new",
    "tails": "exact",
    "candidates": 1,
    "sampling": "random",
}


def offering(job: str) -> list[str]:
    return [name for name, row in ANALYSES.items() if getattr(row, job)]


def options_of(row: Analysis, job: str) -> Mapping[str, Parameter]:
    return signature(getattr(row, job)).parameters


def spelled(analysis: str | None, adaptive: bool) -> str | None:
    """`adaptive` is a second way to write one analysis's name."""
    if not validate.flag("adaptive", adaptive):
        return analysis
    if analysis not in (None, "adaptive"):
        raise InputError(f"`adaptive` contradicts `analysis` {analysis}; give one of them")
    return "adaptive"


def choose(job: str, name: str | None, options: Mapping[str, Any]) -> Analysis:
    """The analysis that is named, or else implied by an option, or else the default."""
    if name is None:
        for row in ANALYSES.values():
            if row.implied_by and options.get(row.implied_by) is not None:
                name = row.name
    return ANALYSES[validate.choice("analysis", ANALYSIS if name is None else name, offering(job))]


def run(job: str, row: Analysis, options: Mapping[str, Any]) -> Any:
    """Do a job. An option that would have no effect is refused, and so is a missing one."""
    own = options_of(row, job)
    given = {name: value for name, value in options.items() if not _is_neutral(name, value)}
    for name in sorted(given.keys() - own.keys()):
        owners = [other for other in offering(job) if name in options_of(ANALYSES[other], job)]
        hint = f"; it belongs to `analysis` {' or '.join(owners)}" if owners else ""
        raise InputError(f"`{name}` is not an option of the {row.name} analysis here{hint}")
    needed = [name for name, option in own.items() if option.default is Parameter.empty]
    if missing := [f"`{name}`" for name in needed if options.get(name) is None]:
        raise InputError(f"the {row.name} analysis needs {' and '.join(missing)}")
    return getattr(row, job)(**{name: options[name] for name in (*needed, *given)})


def _is_neutral(name: str, value: object) -> bool:
    if name in _NEUTRAL:
        plain = isinstance(value, str | Real) and not isinstance(value, bool)
        return plain and value == _NEUTRAL[name]
    return value is None or value is False
