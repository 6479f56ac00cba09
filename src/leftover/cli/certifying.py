"""`leftover certify` and `leftover check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import leftover
from leftover.cli.command import Report
from leftover.cli.options import (
    Adaptive,
    Analysis,
    BasisShare,
    EpsTot,
    Overlap,
    SourceFile,
    count_option,
    counts_option,
)
from leftover.core.defaults import EPS_TOT, OVERLAP


def certify(
    leak_bits: Annotated[
        Any,
        counts_option("Bits that error correction disclosed: in all (decoy: in Z), or by part."),
    ],
    rounds: Annotated[Any, counts_option("Sifted rounds; for each part with adaptive.")] = None,
    analysis: Analysis = None,
    adaptive: Adaptive = False,
    source: SourceFile = None,
    counts: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of basis, sifted, errors; with decoy, setting."),
    ] = None,
    test_rounds: Annotated[int | None, count_option("fixed: rounds spent on the test.")] = None,
    max_errors: Annotated[
        int | None, count_option("fixed: most test errors accepted, as set before the run.")
    ] = None,
    errors: Annotated[Any, counts_option("Exact error count; for each part with adaptive.")] = None,
    dialogue: Annotated[
        str | None,
        typer.Option(
            metavar="fixed|staged|cascade",
            help="One syndrome (the default), frames that are extended, or Cascade.",
        ),
    ] = None,
    frames: Annotated[Any, counts_option("The frames of a staged dialogue.")] = None,
    basis_share: BasisShare = None,
    tag_bits: Annotated[
        int | None, count_option("Length of the verification tag (fixed: by default the best).")
    ] = None,
    candidates: Annotated[int, count_option("Most strings that Bob compares with the tag.")] = 1,
    nu_steps: Annotated[
        int | None, count_option("The margin j, to redo a published figure (default: the best).")
    ] = None,
    sampling: Annotated[
        str,
        typer.Option(metavar="random|bases", help="The test is a random sample, or one basis."),
    ] = "random",
    eps_tot: EpsTot = EPS_TOT,
    overlap: Overlap = OVERLAP,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a certificate.")] = None,
) -> Report:
    """Find the longest key for a run that another system reconciles."""
    options = {name: value for name, value in locals().items() if name != "out"}
    from leftover.files.writing import require_writable

    require_writable([out] if out else [])
    result = leftover.certify(**options)
    report = result.report()
    if not out:
        return report
    if result.certificate is None:
        return Report(report.fields, [*report.lines, "No certificate was written."], exit_code=1)
    leftover.save(result, out)
    return Report(report.fields, [*report.lines, f"Wrote {out}."])


def check(
    certificate: Annotated[Path, typer.Argument(help="A certificate, or a folder from distil.")],
) -> Report:
    """Recompute a certificate in ball arithmetic."""
    return leftover.check(certificate).report()
