"""`leftover plan` and `leftover min-block`."""

from pathlib import Path
from typing import Annotated

import typer

import leftover
from leftover.cli.command import Report, status
from leftover.cli.options import ModelFlags, Qber, count_option, number_option, rate_option
from leftover.cli.pass_options import PassFlags
from leftover.cli.pulse_options import PulseFlags
from leftover.errors import InputError


def plan(
    *,
    rounds: Annotated[int | None, count_option("Sifted rounds, such as 100000 or 1e5.")] = None,
    qber: Annotated[float | None, rate_option("Their error rate, such as 0.01 or 1%.")] = None,
    model: ModelFlags,
    laser: PulseFlags,
    pulse_rate: Annotated[float | None, number_option("Pulses a second along a pass.")] = None,
    pair_rate: Annotated[
        float | None, number_option("Entangled pairs or single photons a second along a pass.")
    ] = None,
    along: PassFlags,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the source that --optimise finds.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the pass: PNG, PDF or SVG.")
    ] = None,
) -> Report:
    """Predict the key of a block, a laser link or a satellite pass.

    \b
    A block needs --rounds and --qber.
    A laser link needs --source, --pulses and --loss.
    A pass needs --loss-profile, and --source with --pulse-rate or else --pair-rate.
    Its --loss is the excess over the profile's.
    """
    if out and not (along.optimise and laser.source):
        raise InputError("`out` writes the source that `optimise` finds from a `source`; add them")
    if plot and not along.loss_profile:
        raise InputError("`plot` draws a pass, so it needs `loss_profile`")
    if out or plot:
        from leftover.files.writing import require_writable
        from leftover.studies.outputs import check_names

        check_names(out, plot)
        require_writable(filter(None, (out, plot)))
    options = {"pulse_rate": pulse_rate, "pair_rate": pair_rate, **vars(laser), **vars(along)}
    with status("Optimising" if along.optimise else "Planning"):
        best = leftover.plan(rounds, qber, **model.keywords(), **options)
        report = best.report()
    if not (out or plot):
        return report
    useless = out is not None and not best.key_bits
    out = None if useless else out
    names = list(map(str, leftover.save(best, out, plot=plot))) if out or plot else []
    lines = [f"Wrote {' and '.join(names)}."] * bool(names)
    lines += ["No source with a key was found, so none was written."] * useless
    return Report({**report.fields, "files": names}, [*report.lines, *lines], int(useless))


def min_block(
    qber: Qber,
    model: ModelFlags,
    key_bits: Annotated[int, count_option("The wanted key length.")] = 1,
) -> Report:
    """Find the smallest block that gives a key."""
    with status("Searching"):
        return leftover.min_block(qber, key_bits=key_bits, **model.keywords()).report()
