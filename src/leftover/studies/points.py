"""One plan as a row of a table."""

from dataclasses import asdict, dataclass
from typing import Any

from leftover.analyses.decoy.source import middle
from leftover.analyses.jobs import plan
from leftover.analyses.optics.plans import LinkPlan
from leftover.studies.axes import AXES


@dataclass(frozen=True)
class Series:
    """One way to analyse a block. REAT has neither a choice of lemma nor of tails."""

    analysis: str = "fixed"
    lhl: str | None = "new"
    tails: str | None = "exact"
    leak: str = "model"


@dataclass(frozen=True, kw_only=True)
class Point:
    """One plan, with the columns of a sweep's table. One that its analysis lacks is None."""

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


@dataclass(frozen=True, kw_only=True)
class WidePoint(Point):
    """With the further columns of a sweep over biased bases or an optical link."""

    test_basis: str | None
    test_qber: float | None
    basis_share: float | None
    loss: float | None
    pulses: int | None
    pulse_rate: float | None
    pair_rate: float | None
    background: float | None
    misalignment: float | None
    afterpulse: float | None
    optimised: bool | None
    window_start: float | None
    window_end: float | None
    detections: int | None
    key_per_pulse: float | None
    textbook_key_bits: int | None
    limit_key_bits: int | None
    intensities: tuple[float, ...] | None
    probabilities: tuple[float, ...] | None
    probabilities_x: tuple[float, ...] | None
    alice_z: float | None
    bob_z: float | None


def plan_point(series: Series, kind: type[Point] = Point, **options: Any) -> Point:
    """`options` are those of `plan`, with the axes' values as they were checked."""
    chosen = {name: value for name, value in asdict(series).items() if value}
    spelled = {name: AXES[name].spelled(options[name]) for name in options.keys() & AXES}
    if series.leak != "model":
        spelled["xi"] = None
    made = plan(**options | spelled | chosen)
    fields = options | (made.figures() if isinstance(made, LinkPlan) else vars(made))
    fields |= asdict(series) | {"rate": made.key_bits / max(made.rounds, 1)}
    fields["basis_share"] = options.get("basis_share")
    fields["xi1"], fields["xi2"] = (series.leak == "model" and fields["xi"]) or (None, None)
    fields["window_start"], fields["window_end"] = fields.get("window") or (None, None)
    if source := fields.get("source"):
        fields |= vars(source) | {"intensities": tuple(middle(source.intensities).tolist())}
        fields |= {name: float(middle(fields[name])) for name in ("alice_z", "bob_z")}
    values: dict[str, Any] = {name: fields.get(name) for name in kind.__dataclass_fields__}
    return kind(**values)
