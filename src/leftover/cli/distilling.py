"""`leftover distil`, and `simulate` and `demo` for trying it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import leftover
from leftover.cli import summaries
from leftover.cli.command import Report, status
from leftover.cli.options import KeyFormat, ProtocolFlags, Qber, RandomFile, Rounds
from leftover.cli.reading_options import ReadingFlags
from leftover.core import validate

if TYPE_CHECKING:
    from leftover.protocol.distillation import Distillation

_RUN_FILES = ("alice.key", "bob.key", "certificate.json", "transcript.npz")
# What the parties are busy with once each message is on its way.
_ACTIVITY = {
    "BobLabels": "Sifting and planning",
    "Sample": "Testing",
    "SampleAccepted": "Computing the syndrome",
    "Syndrome": "Decoding",
    "Parities": "Reconciling",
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
    key_format: KeyFormat = "binary",
    random_file: RandomFile = None,
) -> Report:
    """Turn both parties' bits into a certified secret key."""
    from leftover.files import writing
    from leftover.files.random_source import random_source
    from leftover.files.reading import read_pair
    from leftover.protocol.distillation import distil_records

    settings = protocol.settings()
    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    writing.require_writable(out / name for name in _RUN_FILES)
    with status("Reading") as show, random_source(random_file) as randomness:

        def watch(message: object) -> None:
            if activity := _ACTIVITY.get(type(message).__name__):
                show(activity)

        result = distil_records(*read_pair(inputs, reading.options()), settings, randomness, watch)
        show("Writing")
        try:
            fields, written = _write_run(result, out, key_format)
        except leftover.LeftoverError as error:
            raise error.spending() from None
    return Report(_fields(result) | fields, [*_lines(result, settings.qber), written])


def demo(
    rounds: Rounds = 100_000,
    qber: Qber = 0.01,
    seed: _Seed = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the results.")] = None,
) -> Report:
    """Distil a simulated block and check its certificate."""
    from leftover.files import writing

    writing.require_writable([out / name for name in _RUN_FILES] if out else [])
    with status("Distilling"):
        result = _simulated_run(rounds, qber, seed)
    leftover.check(result.certificate)
    fields = _fields(result)
    lines = [
        f"Simulated {rounds:,} rounds at a QBER of {qber * 100:g}%.",
        *_lines(result, qber),
        "Both keys are equal, and the certificate is valid. Simulated keys are not secret.",
    ]
    if out:
        written_fields, written = _write_run(result, out, "binary")
        fields, lines = fields | written_fields, [*lines, written]
    lines.append("Next, with your own bits: leftover distil alice.txt bob.txt --qber 1% --out run")
    return Report(fields, lines)


def simulate(
    rounds: Rounds,
    qber: Qber,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where alice.txt and bob.txt go.")],
    seed: _Seed = None,
) -> Report:
    """Write a simulated block to try things on."""
    from leftover.files import writing
    from leftover.protocol import simulation

    paths = out / "alice.txt", out / "bob.txt"
    writing.require_writable(paths)
    alice, bob = simulation.simulate(rounds, qber, seed)
    writing.write_new({paths[0]: writing.bit_lines(alice), paths[1]: writing.bit_lines(bob)})
    errors = int((alice != bob).sum())
    return Report(
        {"rounds": rounds, "qber": qber, "errors": errors, "files": list(map(str, paths))},
        [f"Wrote {paths[0]} and {paths[1]}: {rounds:,} rounds with {errors:,} errors."],
    )


def _simulated_run(rounds: int, qber: float, seed: int | None) -> "Distillation":
    from leftover.protocol import simulation

    def run(attempt: int) -> "Distillation":
        block = simulation.simulate(rounds, qber, None if seed is None else seed + attempt)
        return leftover.distil(*block, qber)

    # Up to 1% of honest blocks abort. A real link would go on to its next block, and so does this.
    for attempt in range(3):
        with suppress(leftover.Abort):
            return run(attempt)
    return run(3)


def _write_run(result: "Distillation", out: Path, key_format: str) -> tuple[dict[str, Any], str]:
    from leftover.files import writing

    alice, bob, certificate, transcript = paths = [out / name for name in _RUN_FILES]
    alice_key, written_bits = writing.key_file(result.alice_key, key_format)
    writing.write_new(
        {
            certificate: writing.json_file(result.certificate),
            transcript: writing.npz_file(result.transcript),
        },
        {alice: alice_key, bob: writing.key_file(result.bob_key, key_format)[0]},
    )
    return (
        {"written_bits": written_bits, "files": list(map(str, paths))},
        f"Wrote alice.key and bob.key ({written_bits:,} bits each), certificate.json and "
        f"transcript.npz to {out}.",
    )


def _fields(result: "Distillation") -> dict[str, Any]:
    extras = ("undetected_rounds", "mismatched_rounds", "round_trips", "test_errors", "calibrated")
    return result.certificate | {name: getattr(result, name) for name in extras}


def _lines(result: "Distillation", qber: float | None) -> Iterator[str]:
    fields = _fields(result)
    yield f"Distilled {summaries.key_line(result.key_bits, result.rounds)}."
    yield from summaries.distilled_lines(fields)
    if not result.calibrated:
        yield summaries.UNCALIBRATED_NOTE
    yield from summaries.copy_warning(fields, qber)
