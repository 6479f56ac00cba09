"""`leftover certify` and `leftover check`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import leftover
from leftover.cli import summaries
from leftover.cli.command import Report
from leftover.cli.options import EpsTot, Overlap, Rounds, count_option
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
    eps_tot: EpsTot = EPS_TOT,
    overlap: Overlap = OVERLAP,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a certificate.")] = None,
) -> Report:
    """Find the longest key for a protocol that is already fixed."""
    from leftover.files.writing import json_file, require_writable, write_new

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
    )
    fields = asdict(result)
    del fields["certificate"]
    lines = [f"{summaries.key_line(result.key_bits, rounds)}."]
    if result.certificate is None:
        if result.eps_cor >= eps_tot:
            lines.append(f"The tag alone uses up --eps-tot: eps_cor is {result.eps_cor:.3g}.")
        elif not result.nu_steps:
            lines.append(
                "The test cannot bound the phase errors: test more, or accept fewer errors."
            )
        else:
            lines.append("No entropy is left: a key needs more rounds, fewer errors or less leak.")
        lines += ["No certificate was written."] if out else []
        return Report(fields, lines, exit_code=1 if out else 0)

    lines += summaries.protocol_lines(result)
    if sampling == "random":
        lines.append(summaries.UNIFORM_NOTE)
    if out:
        write_new({out: json_file(result.certificate)})
        lines.append(f"Wrote {out}.")
    return Report(fields | result.certificate, lines)


def check(
    certificate: Annotated[Path, typer.Argument(help="A certificate, or a folder from distil.")],
) -> Report:
    """Recompute a certificate in ball arithmetic."""
    report = leftover.check(certificate)
    lines = [
        f"Valid ({report.analysis}): {summaries.key_line(report.key_bits, report.rounds)}, "
        f"within {report.eps_proved:.4g} of an ideal key.",
        "It assumes:",
        *(f"  - {assumption}" for assumption in report.assumptions),
    ]
    return Report({"valid": True} | asdict(report), lines)
