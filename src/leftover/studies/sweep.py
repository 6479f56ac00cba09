"""`sweep`: a plan for every combination of block sizes, error rates, targets and analyses."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import partial
from itertools import islice, product
from typing import Any, TypeVar

from leftover.analyses import table
from leftover.analyses.jobs import plan
from leftover.analyses.leaks import Leak
from leftover.bounds.finite_key import LEMMAS
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.errors import InputError
from leftover.studies.parallel import Progress, run_all

T = TypeVar("T")

MAX_POINTS = 1_000_000


@dataclass(frozen=True)
class Series:
    """One way to analyse a block. REAT has neither a choice of lemma nor of tails."""

    analysis: str = "fixed"
    lhl: str | None = "new"
    tails: str | None = "exact"
    leak: str = "model"


@dataclass(frozen=True, kw_only=True)
class Point:
    """One plan. A field that its analysis does not have is None."""

    analysis: str
    lhl: str | None
    tails: str | None
    leak: str
    rounds: int
    qber: float
    eps_tot: float
    key_bits: int
    rate: float
    """Key bits for each round."""
    test_rounds: int | None
    max_errors: int | None
    nu_steps: int | None
    leak_bits: int | None
    tag_bits: int | None
    candidates: int | None
    eps_com: float | None
    overlap: float
    xi1: float | None
    """The leak model's factor on the entropy."""
    xi2: float | None
    """The leak model's factor on the entropy's spread."""


def sweep(
    rounds: int | Iterable[int],
    qber: float | Iterable[float],
    *,
    eps_tot: float | Iterable[float] = EPS_TOT,
    analysis: str | Iterable[str] = "fixed",
    lhl: str | Iterable[str] = "new",
    tails: str | Iterable[str] = "exact",
    leak: str | Iterable[str] | None = None,
    xi: Sequence[float] | None = None,
    eps_com: float = EPS_COM,
    overlap: float = OVERLAP,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[Point]:
    """`plan` for every combination. Each argument up to `leak` takes one value or several.

    An analysis skips the choices that it does not have: the adaptive one always uses the real
    codes, and only the fixed one has a choice of `lhl` and `tails`.

    The plans run on `executor`, which is left open, or else in `workers` processes (default: one
    for each core). A script needs no `__main__` guard for those. `progress(done, total)` is called
    as results arrive.
    """
    axes: tuple[Sequence[Any], ...] = (
        _values("eps_tot", eps_tot, validate.epsilon),
        _values("qber", qber, validate.error_rate),
        _values("rounds", rounds, partial(validate.count, low=2)),
    )
    eps_com, overlap = validate.epsilon("eps_com", eps_com), validate.overlap(overlap)
    if workers is not None:
        workers = validate.count("workers", workers, 1, 4096)
    all_series = _all_series(analysis, lhl, tails, leak, xi is not None)
    if xi is not None:
        uses_model = any(series.leak == "model" for series in all_series)
        xi = Leak.from_options(0, eps_com, "model" if uses_model else "code", xi).xi
    if (count := len(all_series) * math.prod(map(len, axes))) > MAX_POINTS:
        raise InputError(f"a sweep has at most {MAX_POINTS:,} points, not {count:,}; split it")
    jobs = [
        partial(plan_point, series, m, q, eps, xi=xi, eps_com=eps_com, overlap=overlap)
        for series in all_series
        for eps, q, m in product(*axes)
    ]
    return run_all(jobs, executor, progress, workers)


def plan_point(
    series: Series,
    rounds: int,
    qber: float,
    eps_tot: float = EPS_TOT,
    *,
    xi: Sequence[float] | None = None,
    **options: Any,
) -> Point:
    options |= {name: value for name, value in asdict(series).items() if value}
    options["xi"] = xi if series.leak == "model" else None
    fields = asdict(plan(rounds, qber, eps_tot=eps_tot, **options)) | asdict(series)
    fields["xi1"], fields["xi2"] = fields.get("xi") or (None, None)
    fields["rate"] = fields["key_bits"] / rounds
    values: dict[str, Any] = {name: fields.get(name) for name in Point.__dataclass_fields__}
    return Point(**values)


def _all_series(
    analysis: object, lhl: object, tails: object, leak: object, has_xi: bool
) -> list[Series]:
    def choices(name: str, given: object, allowed: Sequence[str]) -> list[str]:
        return _values(name, given, partial(validate.choice, allowed=allowed))

    analyses = [
        table.ANALYSES[name] for name in choices("analysis", analysis, table.offering("plan"))
    ]
    bounds = list(
        product(choices("lhl", lhl, list(LEMMAS)), choices("tails", tails, ("exact", "analytic")))
    )
    if leak is None:
        # Analyses that stand side by side pay the same kind of leak, where they can.
        leak = "model" if has_xi or any(row.leaks[0] == "model" for row in analyses) else "code"
    leaks = choices("leak", leak, ("code", "model"))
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


def _values(name: str, given: object, check: Callable[[str, object], T]) -> list[T]:
    """The distinct values, checked, in the order given."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(islice(given, MAX_POINTS + 1)) if several else [given]  # type: ignore[call-overload]
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"`{name}` needs from 1 to {MAX_POINTS:,} values")
    return list(dict.fromkeys(check(name, value) for value in values))
