"""`leftover distil`, and `simulate` and `demo` for trying it."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import leftover
from leftover.cli.command import Report, status
from leftover.cli.options import Analysis, KeyFormat, ProtocolFlags, Qber, RandomFile, Rounds
from leftover.cli.reading_options import ReadingFlags
from leftover.core import validate
from leftover.core.defaults import KEY_FORMAT

if TYPE_CHECKING:
    from leftover.protocol.distillation import Distillation

# What the parties are busy with once each message is on its way.
_ACTIVITY = {
    "BobLabels": "Sifting and planning",
    "Sample": "Testing",
    "SampleAccepted": "Computing the syndrome",
    "Syndrome": "Decoding",
    "Parities": "Reconciling",
    "Counts": "Certifying",
    "HashSeed": "Hashing",
    "HashSeeds": "Hashing",
}
_Seed = Annotated[
    int | None, typer.Option(metavar="N", help="Makes the simulated bits repeatable.")
]


def distil(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="FILE", help="Alice's file and Bob's, or one table of both."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the keys and records go.")],
    protocol: ProtocolFlags,
    reading: ReadingFlags,
    key_format: KeyFormat = KEY_FORMAT,
    random_file: RandomFile = None,
) -> Report:
    """Turn both parties' bits into a certified secret key."""
    from leftover.files import writing
    from leftover.files.random_source import random_source
    from leftover.files.reading import read_pair
    from leftover.protocol.distillation import distil_records
    from leftover.saving import run_paths

    settings = protocol.settings()
    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    writing.require_writable(run_paths(out))
    with status("Reading") as show, random_source(random_file) as randomness:

        def watch(message: object) -> None:
            if activity := _ACTIVITY.get(type(message).__name__):
                show(activity)

        result = distil_records(*read_pair(inputs, reading.options()), settings, randomness, watch)
        show("Writing")
        try:
            return _saved(result, out, key_format)
        except leftover.LeftoverError as error:
            raise error.spending() from None


def demo(
    rounds: Rounds = 100_000,
    qber: Qber = 0.01,
    analysis: Analysis = None,
    seed: _Seed = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the results.")] = None,
) -> Report:
    """Distil a simulated block and check its certificate."""
    from leftover.files import writing
    from leftover.saving import run_paths

    writing.require_writable(run_paths(out) if out else [])
    with status("Distilling"):
        result = _simulated_run(rounds, qber, seed, analysis)
    leftover.check(result.certificate)
    report = _saved(result, out, KEY_FORMAT) if out else result.report()
    lines = [
        f"Simulated {rounds:,} rounds at a QBER of {qber * 100:g}%.",
        *report.lines,
        "Both keys are equal, and the certificate is valid. Simulated keys are not secret.",
        "Next, with your own bits: leftover distil alice.txt bob.txt --qber 1% --out run",
    ]
    return Report(report.fields, lines)


def simulate(
    rounds: Rounds,
    qber: Qber,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where alice.txt and bob.txt go.")],
    seed: _Seed = None,
) -> Report:
    """Write a simulated block to try things on."""
    from leftover.files import writing

    paths = out / "alice.txt", out / "bob.txt"
    writing.require_writable(paths)
    alice, bob = leftover.simulate(rounds, qber, seed)
    writing.write_new({paths[0]: writing.bit_lines(alice), paths[1]: writing.bit_lines(bob)})
    errors = int((alice != bob).sum())
    return Report(
        {"rounds": rounds, "qber": qber, "errors": errors, "files": list(map(str, paths))},
        [f"Wrote {paths[0]} and {paths[1]}: {rounds:,} rounds with {errors:,} errors."],
    )


def _simulated_run(
    rounds: int, qber: float, seed: int | None, analysis: str | None
) -> "Distillation":
    def run(attempt: int) -> "Distillation":
        block = leftover.simulate(rounds, qber, None if seed is None else seed + attempt)
        return leftover.distil(block[0], block[1], qber, analysis=analysis)

    # Up to 1% of honest blocks abort. A real link would go on to its next block, and so does this.
    for attempt in range(3):
        with suppress(leftover.Abort):
            return run(attempt)
    return run(3)


def _saved(result: "Distillation", out: Path, key_format: str) -> Report:
    from leftover.saving import written_bits

    paths, bits = (
        leftover.save(result, out, key_format=key_format),
        written_bits(result.key_bits, key_format),
    )
    report = result.report()
    line = (
        f"Wrote alice.key and bob.key ({bits:,} bits each), certificate.json and "
        f"transcript.npz to {out}."
    )
    fields = {**report.fields, "written_bits": bits, "files": list(map(str, paths))}
    return Report(fields, [*report.lines, line])
