"""`leftover distil`, and `simulate` and `demo` for trying it."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import leftover
from leftover.cli.command import Report, status
from leftover.cli.options import (
    Analysis,
    KeyFormat,
    ProtocolFlags,
    Qber,
    RandomFile,
    Rounds,
    count_option,
    rate_option,
)
from leftover.cli.pulse_options import PulseFlags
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
    from leftover.analyses import table
    from leftover.files import writing
    from leftover.saving import run_paths

    writing.require_writable(run_paths(out) if out else [])
    row = table.choose("distil", analysis, {})
    link = row.example(rounds, qber)
    with status("Distilling"):
        result = _simulated_run(link, qber, seed, row.name)
    leftover.check(result.certificate)
    report = _saved(result, out, KEY_FORMAT) if out else result.report()
    opening = [f"Simulated {rounds:,} rounds at a QBER of {qber * 100:g}%."]
    own = "alice.txt bob.txt --qber 1%"
    if "source" in link:
        opening = [
            f"Simulated {link['pulses']:,} pulses over {link['loss']} dB, with a misalignment of "
            f"{qber * 100:g}% and this source.toml:",
            *(f"    {line}" for line in link["source"].to_toml().splitlines()),
        ]
        own = "alice.csv bob.csv --source source.toml"
    lines = [
        *opening,
        *report.lines,
        "Both keys are equal, and the certificate is valid. Simulated keys are not secret.",
        f"Next, with your own bits: leftover distil {own} --out run",
    ]
    return Report(report.fields, lines)


def simulate(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where Alice's file and Bob's go.")],
    laser: PulseFlags,
    rounds: Annotated[int | None, count_option("Sifted rounds, such as 100000 or 1e5.")] = None,
    qber: Annotated[float | None, rate_option("Their error rate, such as 0.01 or 1%.")] = None,
    seed: _Seed = None,
) -> Report:
    """Write a simulated block to try things on: sifted bits, or with --source laser pulses."""
    from leftover.files import writing

    paths = [out / f"{party}.{'csv' if laser.source else 'txt'}" for party in ("alice", "bob")]
    writing.require_writable(paths)
    source = laser.source and leftover.Source.read(laser.source)
    options: dict[str, Any] = vars(laser) | {"source": source}
    alice, bob = leftover.simulate(rounds, qber, seed, **options)
    if source:
        from leftover.files.pulse_tables import pulse_table

        contents = [pulse_table(record, source.labels) for record in (alice, bob)]
        fields = {"pulses": laser.pulses, "detections": len(alice)}
        what, kept = f"{len(alice):,} detections, which sift to ", alice.bases == bob.bases
        alice, bob = alice.bits[kept], bob.bits[kept]
    else:
        contents = [memoryview(writing.bit_lines(bits)) for bits in (alice, bob)]
        what, fields = "", {}
    writing.write_new(dict(zip(paths, contents, strict=True)))
    errors, files = int((alice != bob).sum()), list(map(str, paths))
    return Report(
        {"rounds": len(alice), "qber": qber, "errors": errors, "files": files, **fields},
        [f"Wrote {paths[0]} and {paths[1]}: {what}{len(alice):,} rounds with {errors:,} errors."],
    )


def _simulated_run(
    link: dict[str, Any], qber: float, seed: int | None, analysis: str
) -> "Distillation":
    def run(attempt: int) -> "Distillation":
        alice, bob = leftover.simulate(seed=None if seed is None else seed + attempt, **link)
        return leftover.distil(alice, bob, qber, analysis=analysis, source=link.get("source"))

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
