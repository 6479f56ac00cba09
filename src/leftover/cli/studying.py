"""`leftover sweep` and `reproduce`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import leftover
from leftover.cli import ranges
from leftover.cli.command import Report, status
from leftover.cli.options import (
    EpsCom,
    ModelFlags,
    Overlap,
    count_option,
    parse_count,
    parse_number,
    parse_rate,
)
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP

if TYPE_CHECKING:
    from leftover.studies.curves import Curves

Workers = Annotated[int | None, count_option("Processes to use (default: one for each core).")]

_MAX_PRINTED_ROWS = 30


def _several(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def sweep(
    rounds: Annotated[list[str], _several("VALUES", "Block sizes.")] = ["1e3:1e7"],  # noqa: B006
    qber: Annotated[list[str], _several("VALUES", "Error rates.")] = ["1%"],  # noqa: B006
    eps_tot: Annotated[list[str], _several("VALUES", "Security targets.")] = [str(EPS_TOT)],  # noqa: B006
    analysis: Annotated[
        list[str] | None, _several("fixed,adaptive,joint,reat", "Default: fixed.")
    ] = None,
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
    Ranges are linear for --qber, and otherwise logarithmic.
    """
    from leftover.analyses.table import ANALYSES
    from leftover.files.writing import require_writable, write_new
    from leftover.studies.curves import Curves
    from leftover.studies.outputs import MAX_CURVES, sweep_files, sweep_paths

    table, plot = sweep_paths(out, plot)
    require_writable(path for path in (table, plot) if path)
    with _progress() as progress:
        points = leftover.sweep(
            [int(size) for size in ranges.numbers("rounds", rounds, parse_count)],
            ranges.numbers("qber", qber, parse_rate),
            eps_tot=ranges.numbers("eps_tot", eps_tot, parse_number),
            analysis=ranges.words(analysis or ["fixed"]),
            lhl=ranges.words(lhl or ["new"]),
            tails=ranges.words(tails or ["exact"]),
            leak=ranges.words(leak) if leak else None,
            xi=ModelFlags(xi=xi).keywords()["xi"],
            eps_com=eps_com,
            overlap=overlap,
            workers=workers,
            progress=progress,
        )
    rows = [vars(point) for point in points]
    curves = Curves.of(rows)
    lines = list(_sweep_lines(curves))
    files = sweep_files(points, table, plot)
    if plot and plot not in files:
        lines.append(f"No plot: {len(curves.rows):,} curves are more than {MAX_CURVES}.")
    write_new(files)

    lines += filter(None, dict.fromkeys(ANALYSES[point.analysis].note for point in points))
    names = list(map(str, files))
    lines.append(f"Wrote {' and '.join(names)}." if files else "Add --out DIR for CSV and a plot.")
    return Report({"points": rows, "files": names}, lines)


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


def _sweep_lines(curves: "Curves") -> Iterator[str]:
    """The key bits as a table with a column for each curve, if it fits on a screen."""
    from leftover.studies.curves import describe

    columns = list(curves.rows.values())
    if len(columns) > 8 or len(columns[0]) > _MAX_PRINTED_ROWS:
        yield f"Planned {len(columns):,} curves of {len(columns[0]):,} points."
        return
    yield f"Key bits at {curves.title}:" if curves.title else "Key bits:"
    letters = "ABCDEFGH"[: len(columns)]
    yield from (f"  {letter}: {label}" for letter, label in zip(letters, curves.rows, strict=True))
    cells = [["", *letters]] + [
        [describe(curves.axis, rows[0][curves.axis]), *(f"{row['key_bits']:,}" for row in rows)]
        for rows in zip(*columns, strict=True)
    ]
    widths = [max(map(len, column)) + 2 for column in zip(*cells, strict=True)]
    yield from ("".join(map(str.rjust, line, widths)) for line in cells)
