"""The files of a sweep and of a plan: tables, plots and source files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from leftover.analyses.decoy.plans import DecoyPlan
from leftover.analyses.decoy.summary import NOTE
from leftover.analyses.optics.profile import window_text
from leftover.errors import InputError
from leftover.studies.curves import Curves
from leftover.studies.points import Point
from leftover.studies.tables import csv_file

MAX_CURVES = 24
_IMAGE_KINDS = ("png", "pdf", "svg")


def check_names(out: Path | None, plot: Path | None) -> None:
    if plot and _kind(plot) not in _IMAGE_KINDS:
        raise InputError(f"`plot` must end in .png, .pdf or .svg, not {plot.name}")
    if out and _kind(out) in _IMAGE_KINDS:
        raise InputError(f"`out` is not for a picture such as {out.name}; use `plot` for that")


def sweep_paths(out: Path | None, plot: Path | None) -> tuple[Path | None, Path | None]:
    check_names(out, plot)
    if out is None:
        return None, plot
    table = out if _kind(out) == "csv" else out / "sweep.csv"
    return table, plot or table.with_suffix(".png")


def sweep_files(
    points: Sequence[Point], table: Path | None, plot: Path | None
) -> dict[Path, bytes]:
    """The plot is left out if it would have too many curves."""
    rows = [vars(point) for point in points]
    files = {table: csv_file(rows)} if table else {}
    if plot and len((curves := Curves.of(rows)).rows) <= MAX_CURVES:
        from leftover.studies.link_figures import link_sweep_figure
        from leftover.studies.plotting import image_file, sweep_figure

        draw = sweep_figure if rows[0].get("loss") is None else link_sweep_figure
        files[plot] = image_file(draw(curves), _kind(plot))
    return files


def plan_files(plan: Any, out: Path | None, plot: Path | None) -> dict[Path, bytes]:
    """The plan's source file, and the plot of its pass."""
    check_names(out, plot)
    files = {}
    if out:
        if not isinstance(plan, DecoyPlan):
            raise InputError("`out` is for a source file, and this plan has no `source`")
        files[out] = _source_file(plan).encode()
    if plot:
        if plan.window is None:
            raise InputError("`plot` draws a pass, and this plan has no `loss_profile`")
        from leftover.studies.link_figures import pass_figure
        from leftover.studies.plotting import image_file

        files[plot] = image_file(pass_figure(plan), _kind(plot))
    return files


def _source_file(plan: DecoyPlan) -> str:
    window = f", with --window={window_text(plan.window)}" if plan.window else ""
    comments = [
        f"Planned to give {plan.key_bits:,} key bits from {plan.pulses:.4g} pulses over "
        f"{plan.mean_loss:.2f} dB{window}.",
        "Before you distil, declare what the apparatus was measured to do.",
        NOTE,
    ]
    return "".join(f"# {line}\n" for line in comments) + plan.source.to_toml()


def _kind(path: Path) -> str:
    return path.suffix[1:].lower()
