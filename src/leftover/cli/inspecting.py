"""`leftover inspect`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from leftover.cli.command import Report, status
from leftover.cli.failures import as_flags
from leftover.cli.reading_options import ReadingFlags
from leftover.errors import InputError


def inspect(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Alice's file and Bob's, one table, or one party's."),
    ],
    reading: ReadingFlags,
    party: Annotated[
        str | None, typer.Option(metavar="alice|bob", help="Read one file as this side would.")
    ] = None,
    compare: Annotated[
        bool,
        typer.Option("--compare", help="Count the errors of calibration data. Spends the block."),
    ] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --compare: a .png, .pdf or .svg of the errors."),
    ] = None,
) -> Report:
    """Show how files would be read, without spending them."""
    from leftover.studies import inspection

    if len(inputs) > 2:
        raise InputError(f"give one file, or Alice's and Bob's, not {len(inputs)} files")
    with status("Reading"):
        found = inspection.inspect(
            *inputs, party=party, compare=compare, plot=plot, **asdict(reading)
        )
    report = found.report()
    fields = dict(report.fields)
    if found.comparison and found.comparison.advice:
        fields["comparison"]["advice"] = as_flags(found.comparison.advice)
    return Report(fields, map(as_flags, report.lines))
