"""A sweep's files: a table and a plot."""

from collections.abc import Sequence
from pathlib import Path

from leftover.errors import InputError
from leftover.studies.curves import Curves
from leftover.studies.sweep import Point
from leftover.studies.tables import csv_file

MAX_CURVES = 24
_IMAGE_KINDS = ("png", "pdf", "svg")


def sweep_paths(out: Path | None, plot: Path | None) -> tuple[Path | None, Path | None]:
    if plot and plot.suffix[1:].lower() not in _IMAGE_KINDS:
        raise InputError(f"`plot` must end in .png, .pdf or .svg, not {plot.name}")
    if out is None:
        return None, plot
    if out.suffix[1:].lower() in _IMAGE_KINDS:
        raise InputError(f"`out` is a folder or a .csv file, not {out.name}; use `plot` for that")
    table = out if out.suffix.lower() == ".csv" else out / "sweep.csv"
    return table, plot or table.with_suffix(".png")


def sweep_files(
    points: Sequence[Point], table: Path | None, plot: Path | None
) -> dict[Path, bytes]:
    """The plot is left out if it would have too many curves."""
    rows = [vars(point) for point in points]
    files = {table: csv_file(rows)} if table else {}
    if plot and len((curves := Curves.of(rows)).rows) <= MAX_CURVES:
        from leftover.studies.plotting import image_file, sweep_figure

        files[plot] = image_file(sweep_figure(curves), plot.suffix[1:].lower())
    return files
