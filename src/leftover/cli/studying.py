"""`leftover sweep` and `reproduce`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import leftover
from leftover.cli import ranges
from leftover.cli.command import Report, status
from leftover.cli.options import (
    Adaptive,
    EpsCom,
    ModelFlags,
    Overlap,
    SourceFile,
    TestBasis,
    count_option,
)
from leftover.cli.pass_options import PassFlags
from leftover.core.defaults import EPS_COM, OVERLAP

Workers = Annotated[int | None, count_option("Processes to use (default: one for each core).")]


def _several(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def sweep(
    *,
    axes: ranges.AxisFlags,
    analysis: Annotated[
        list[str] | None, _several("NAMES", "fixed (the default), adaptive, joint, decoy, reat.")
    ] = None,
    adaptive: Adaptive = False,
    source: SourceFile = None,
    along: PassFlags,
    test_basis: TestBasis = None,
    lhl: Annotated[list[str] | None, _several("new,old", "Hash lemmas (default: new).")] = None,
    tails: Annotated[list[str] | None, _several("exact,analytic", "Default: exact.")] = None,
    leak: Annotated[
        list[str] | None, _several("code,model", "Default: code, or model beside REAT.")
    ] = None,
    xi: Annotated[str | None, typer.Option(metavar="A,B", help="The model's coefficients.")] = None,
    eps_com: EpsCom = EPS_COM,
    overlap: Overlap = OVERLAP,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR|FILE.csv", help="Write the CSV here, and a PNG plot beside it."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plot here: PNG, PDF or SVG.")
    ] = None,
    workers: Workers = None,
) -> Report:
    """Plan every combination of the values, as CSV and a plot.

    VALUES is a list such as 1%,2.5% or a range LOW:HIGH[:POINTS[:log|lin]] such as 1e3:1e7:25.
    Ranges are linear for losses, shares and error rates, and otherwise logarithmic.
    """
    from leftover.files.writing import require_writable, write_new
    from leftover.studies.outputs import MAX_CURVES, sweep_files, sweep_paths

    table, plot = sweep_paths(out, plot)
    require_writable(path for path in (table, plot) if path)
    if not (source or along.loss_profile):
        axes = replace(axes, rounds=axes.rounds or ["1e3:1e7"], qber=axes.qber or ["1%"])
    choices = {"analysis": analysis, "lhl": lhl, "tails": tails, "leak": leak}
    options: dict[str, Any] = {k: ranges.words(texts) for k, texts in choices.items() if texts}
    options |= axes.keywords() | vars(along)
    with _progress() as progress:
        points = leftover.sweep(
            **options,
            adaptive=adaptive,
            source=source,
            test_basis=test_basis,
            xi=ModelFlags(xi=xi).keywords()["xi"],
            eps_com=eps_com,
            overlap=overlap,
            workers=workers,
            progress=progress,
        )
    report, files = points.report(), sweep_files(points, table, plot)
    write_new(files)
    lines, names = list(report.lines), list(map(str, files))
    if plot and plot not in files:
        lines.append(f"No plot: it would have more than {MAX_CURVES} curves.")
    lines.append(f"Wrote {' and '.join(names)}." if files else "Add --out DIR for CSV and a plot.")
    return Report({**report.fields, "files": names}, lines)


def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for all files.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="Coarse figures; the same tables.")
    ] = False,
    workers: Workers = None,
) -> Report:
    """Redo the paper's tables and figures."""
    with _progress() as progress:
        return leftover.reproduce(out, quick=quick, workers=workers, progress=progress).report()


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    with status("Planning") as show:
        yield lambda done, total: show(f"Planning: {done:,} of {total:,} ({done / total:.0%})")
