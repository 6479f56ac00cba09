"""`leftover min-block`, `sweep` and `reproduce`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import leftover
from leftover.cli import ranges, summaries
from leftover.cli.command import Report, status
from leftover.cli.options import (
    EpsCom,
    ModelFlags,
    Overlap,
    Qber,
    count_option,
    parse_count,
    parse_number,
    parse_rate,
)
from leftover.cli.planning import REAT_NOTE
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.errors import InputError

if TYPE_CHECKING:
    from leftover.studies.curves import Curves

Workers = Annotated[int | None, count_option("Processes to use (default: one for each core).")]

_IMAGE_KINDS = ("png", "pdf", "svg")
_MAX_CURVES, _MAX_PRINTED_ROWS = 24, 30


def _several(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def min_block(
    qber: Qber,
    model: ModelFlags,
    key_bits: Annotated[int, count_option("The wanted key length.")] = 1,
) -> Report:
    """Find the smallest block that gives a key."""
    with status("Searching"):
        least = leftover.min_block(qber, key_bits=key_bits, **model.keywords())
    witness = asdict(least.witness) if least.witness else {}
    fields = witness | {name: value for name, value in vars(least).items() if name != "witness"}
    fields |= {"analysis": "fixed", "wanted_key_bits": key_bits}
    fields["key_bits"] = witness.get("key_bits", 0)
    goal = f"{key_bits:,} key bit{'s' * (key_bits > 1)} at a QBER of {qber * 100:g}%"
    if least.witness is None:
        advice = "A key needs a lower error rate, a smaller leak or fewer --key-bits."
        return Report(
            fields, [f"No block of up to 1e12 rounds was found to give {goal}.", advice], 1
        )

    lines = [
        f"{least.rounds:,} rounds give {goal}.",
        "Every smaller block is excluded."
        if least.proved_minimal
        else "The search found no smaller block, but could not exclude them all.",
        "The bound is Theorem 1 in full, as in the paper; Theorem 2, in plan, may need more rounds."
        if least.bound == "Theorem 1"
        else "The bound is Theorem 2, as in plan.",
        f"The leak is the paper's model with xi = {xi[0]:g},{xi[1]:g}."
        if (xi := least.witness.xi)
        else f"The leak is the real syndrome of the {least.witness.code} code, as in distil.",
        *summaries.protocol_lines(least.witness),
    ]
    if least.witness.calibrated is False:
        lines.append(summaries.UNCALIBRATED_NOTE)
    if not xi and least.witness.key_bits < 8:
        lines.append("To write less than a byte, distil needs --key-format bits.")
    return Report(fields, lines)


def sweep(
    rounds: Annotated[list[str], _several("VALUES", "Block sizes.")] = ["1e3:1e7"],  # noqa: B006
    qber: Annotated[list[str], _several("VALUES", "Error rates.")] = ["1%"],  # noqa: B006
    eps_tot: Annotated[list[str], _several("VALUES", "Security targets.")] = [str(EPS_TOT)],  # noqa: B006
    analysis: Annotated[
        list[str] | None, _several("fixed,adaptive,reat", "Default: fixed.")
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
    from leftover.files.writing import require_writable, write_new
    from leftover.studies.curves import Curves
    from leftover.studies.tables import csv_file

    table, plot = _sweep_paths(out, plot)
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
    files = {table: csv_file(rows)} if table else {}
    if plot and len(curves.rows) > _MAX_CURVES:
        lines.append(f"No plot: {len(curves.rows):,} curves are more than {_MAX_CURVES}.")
    elif plot:
        from leftover.studies.plotting import image_file, sweep_figure

        files[plot] = image_file(sweep_figure(curves), plot.suffix[1:].lower())
    write_new(files)

    analyses = {point.analysis for point in points}
    lines += [summaries.ADAPTIVE_NOTE] * ("adaptive" in analyses) + [REAT_NOTE] * (
        "reat" in analyses
    )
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
    from leftover.core import validate
    from leftover.files.writing import require_writable, write_new
    from leftover.studies import paper, publication
    from leftover.studies.report import comparisons

    if workers is not None:
        validate.count("workers", workers, 1, 4096)
    require_writable(out / name for name in publication.FILE_NAMES)
    with _progress() as progress:
        grids = paper.Grids.quick() if quick else paper.Grids.full()
        tables = paper.compute(grids, progress=progress, workers=workers)
        files = {out / name: content for name, content in publication.files(tables).items()}
    write_new(files)
    results = comparisons(tables)
    agrees = all(result.agreeing == result.total for result in results)
    return Report(
        {
            "agrees": agrees,
            "comparisons": list(map(asdict, results)),
            "files": list(map(str, files)),
        },
        [*map(str, results), f"Wrote {len(files)} files; start with {out / 'report.md'}."],
        exit_code=0 if agrees else 1,
    )


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    with status("Planning") as show:
        yield lambda done, total: show(f"Planning: {done:,} of {total:,} ({done / total:.0%})")


def _sweep_paths(out: Path | None, plot: Path | None) -> tuple[Path | None, Path | None]:
    if plot and plot.suffix[1:].lower() not in _IMAGE_KINDS:
        raise InputError(f"`plot` must end in .png, .pdf or .svg, not {plot.name}")
    if out is None:
        return None, plot
    if out.suffix[1:].lower() in _IMAGE_KINDS:
        raise InputError(f"`out` is a folder or a .csv file, not {out.name}; use `plot` for that")
    table = out if out.suffix.lower() == ".csv" else out / "sweep.csv"
    return table, plot or table.with_suffix(".png")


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
