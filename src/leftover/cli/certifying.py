"""`leftover certify` and `leftover check`."""

from pathlib import Path
from typing import Annotated

import typer

import leftover
from leftover.cli.command import Report
from leftover.cli.options import Analysis, EpsTot, Overlap, Rounds, count_option
from leftover.core.defaults import EPS_TOT, OVERLAP


def certify(
    rounds: Rounds,
    test_rounds: Annotated[int, count_option("Rounds spent on the test.")],
    max_errors: Annotated[int, count_option("Most test errors accepted, as set before the run.")],
    leak_bits: Annotated[int, count_option("Most bits that error correction discloses.")],
    tag_bits: Annotated[
        int | None, count_option("Length of the verification tag (default: the best).")
    ] = None,
    candidates: Annotated[int, count_option("Most strings that Bob compares with the tag.")] = 1,
    nu_steps: Annotated[
        int | None, count_option("The margin j, to redo a published figure (default: the best).")
    ] = None,
    sampling: Annotated[
        str,
        typer.Option(metavar="random|bases", help="The test is a random sample, or one basis."),
    ] = "random",
    analysis: Analysis = None,
    eps_tot: EpsTot = EPS_TOT,
    overlap: Overlap = OVERLAP,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a certificate.")] = None,
) -> Report:
    """Find the longest key for a protocol that is already fixed."""
    from leftover.files.writing import require_writable

    require_writable([out] if out else [])
    result = leftover.certify(
        rounds,
        test_rounds,
        max_errors,
        leak_bits,
        tag_bits=tag_bits,
        candidates=candidates,
        nu_steps=nu_steps,
        eps_tot=eps_tot,
        overlap=overlap,
        sampling=sampling,
        analysis=analysis,
    )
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
