"""`sweep`: a plan for every combination of the values, by each analysis that is named."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any

from leftover.analyses import table
from leftover.analyses.decoy.source import as_source
from leftover.analyses.interface import Analysis
from leftover.analyses.leaks import Leak
from leftover.analyses.optics import pairs
from leftover.analyses.optics.profile_columns import as_profile
from leftover.bounds.finite_key import LEMMAS
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.errors import InputError
from leftover.studies.axes import AXES, MAX_POINTS, distinct, each
from leftover.studies.curves import Sweep
from leftover.studies.parallel import Progress, run_all
from leftover.studies.points import Point, Series, WidePoint, plan_point


def sweep(
    rounds: int | Iterable[int] | None = None,
    qber: float | Iterable[float] | None = None,
    *,
    eps_tot: float | Iterable[float] = EPS_TOT,
    analysis: str | Iterable[str] = table.UNNAMED,
    lhl: str | Iterable[str] = "new",
    tails: str | Iterable[str] = "exact",
    leak: str | Iterable[str] | None = None,
    xi: Sequence[float] | None = None,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Sweep:
    """Make a `plan` for every combination. An analysis skips the options that it does not have.

    Args:
        rounds: The sifted rounds. This and each argument up to `leak` take one value or several.
        qber: The expected error rate.
        eps_tot: The security target.
        analysis: The analyses to compare. A `source` implies decoy.
        lhl: The fixed analysis's hash lemma.
        tails: The fixed analysis's tail bounds.
        leak: "code" or "model". The adaptive and joint analyses always use the real codes.
        xi: The model's two coefficients.
        eps_com: The largest chance that an honest fixed-length run aborts.
        overlap: The largest overlap of the two bases.
        executor: Where the plans run. It is left open.
        workers: Without an executor, how many processes to start; by default one for each core.
            A script needs no `__main__` guard for them.
        progress: Called with the plans done and their total, as results arrive.
        **options: The other options of `plan`. These take several values too: `loss`, `pulses`,
            `pulse_rate`, `pair_rate`, `background`, `misalignment`, `afterpulse`, `basis_share`
            and `test_qber`.

    Returns:
        A list of `Point`, which prints as a table.

    Raises:
        InputError: If a value is out of range, or no analysis has one of the options.

    Example:
        >>> [point.key_bits for point in leftover.sweep([2000, 3000], 0.01, leak="model")]
        [284, 721]
    """
    if table.spelled(None, options.pop("adaptive", False)):
        analysis = ["adaptive", *([] if analysis is table.UNNAMED else _analyses(analysis))]
    options = table.given(options)
    kind = WidePoint if options else Point
    options |= table.given({"rounds": rounds, "qber": qber}) | {"eps_tot": eps_tot}
    options |= table.given(
        {"eps_com": validate.epsilon("eps_com", eps_com), "overlap": validate.overlap(overlap)}
    )
    if workers is not None:
        workers = validate.count("workers", workers, 1, 4096)
    rows = _rows(analysis, options)
    all_series = _all_series(list(rows.values()), lhl, tails, leak, xi is not None)
    if xi is not None:
        uses_model = any(series.leak == "model" for series in all_series)
        xi = Leak.from_options(0, eps_com, "model" if uses_model else "code", xi).xi
    values = _values(options)
    grids = [(series, _own(rows[series.analysis], values)) for series in all_series]
    if (count := sum(math.prod(map(len, grid.values())) for _, grid in grids)) > MAX_POINTS:
        raise InputError(f"a sweep has at most {MAX_POINTS:,} points, not {count:,}; split it")
    jobs = [
        partial(plan_point, series, kind, xi=xi, **dict(zip(grid, chosen, strict=True)))
        for series, grid in grids
        for chosen in product(*grid.values())
    ]
    return Sweep(run_all(jobs, executor, progress, workers, slow="optimise" in options))


def _choices(name: str, given: object, allowed: Sequence[str]) -> list[str]:
    return distinct(name, given, each(partial(validate.choice, allowed=allowed)))


def _analyses(given: object) -> list[str]:
    return _choices("analysis", given, table.offering("plan"))


def _rows(analysis: object, options: Mapping[str, Any]) -> dict[str, Analysis]:
    """The analyses, once it is known that each has what it needs, and each option a taker."""
    names = [None] if analysis is table.UNNAMED else _analyses(analysis)
    rows = [pairs.adapted(table.choose("plan", name, options), options) for name in names]
    taken = {name for row in rows for name in table.options_of(row, "plan")}
    for row in rows:
        skipped = taken - table.options_of(row, "plan").keys()
        table.accepted("plan", row, {k: v for k, v in options.items() if k not in skipped})
    if len({"rounds" in table.options_of(row, "plan") for row in rows}) > 1:
        raise InputError("a sweep is over `rounds` or over a link, not both; split its `analysis`")
    return {row.name: row for row in rows}


def _values(options: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Each option's values, the slowest first. Files are read once: a worker may not have them."""
    single = {name: value for name, value in options.items() if name not in AXES}
    if "source" in single:
        single["source"] = as_source(single["source"])
    if "loss_profile" in single:
        how = single.pop("loss_unit", None), single.pop("loss_column", None)
        single["loss_profile"] = as_profile(single["loss_profile"], *how)
    varied = [name for name in reversed(AXES) if name in options]
    return {name: [value] for name, value in single.items()} | {
        name: distinct(name, options[name], AXES[name].check) for name in varied
    }


def _own(row: Analysis, values: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    return {name: values[name] for name in values if name in table.options_of(row, "plan")}


def _all_series(
    analyses: Sequence[Analysis], lhl: object, tails: object, leak: object, has_xi: bool
) -> list[Series]:
    bounds = list(
        product(_choices("lhl", lhl, list(LEMMAS)), _choices("tails", tails, ("exact", "analytic")))
    )
    if leak is None:
        # Analyses that stand side by side pay the same kind of leak, where they can.
        leak = "model" if has_xi or any(row.leaks[0] == "model" for row in analyses) else "code"
    leaks = _choices("leak", leak, ("code", "model"))
    has_bounds = [row for row in analyses if "lhl" in table.options_of(row, "plan")]
    if not has_bounds and bounds != [("new", "exact")]:
        raise InputError("`lhl` and `tails` belong to the fixed analysis; add it to `analysis`")
    if any(all(kind not in row.leaks for row in analyses) for kind in leaks):
        name = analyses[0].name
        raise InputError(f"the {name} analysis has only the real codes; drop `leak` and `xi`")
    return [
        Series(row.name, *bound, leak=kind)
        for row in analyses
        for kind in [kind for kind in leaks if kind in row.leaks] or row.leaks[:1]
        for bound in (bounds if row in has_bounds else [row.bounds])
    ]
