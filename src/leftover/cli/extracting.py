"""`leftover extract`."""

from pathlib import Path
from typing import Annotated

import typer

import leftover
from leftover.cli.command import Report, status
from leftover.cli.options import KeyFormat, number_option
from leftover.cli.reading_options import ReadingFlags
from leftover.core import validate
from leftover.core.defaults import KEY_FORMAT


def extract(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="The bits; - is standard input.")],
    min_entropy: Annotated[float, number_option("Smooth min-entropy of all the input, in bits.")],
    eps_sec: Annotated[float, number_option("Security target: the key's distance from ideal.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The key file.")],
    reading: ReadingFlags,
    smoothing: Annotated[
        float, number_option("The entropy's smoothing, in purified distance.")
    ] = 0,
    seed_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The Toeplitz seed (default: a fresh one, in OUT.seed)."),
    ] = None,
    seed_format: Annotated[
        str,
        typer.Option(metavar="FORMAT", help="As --format, for the seed; top bit first if packed."),
    ] = "auto",
    key_format: KeyFormat = KEY_FORMAT,
    trust_entropy: Annotated[
        bool, typer.Option("--trust-entropy", help="Go on even if the bits contradict the bound.")
    ] = False,
) -> Report:
    """Hash bits to a key, given your own entropy bound."""
    from leftover import saving
    from leftover.files import writing
    from leftover.files.reading import ReadOptions, read_bits
    from leftover.files.reading.records import one_side

    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    writing.require_writable(saving.extraction_paths(out)[: 2 if seed_file else 3])
    with status("Reading and hashing"):
        bits, seed = one_side(source, None, reading.options()).record, None
        if seed_file:
            try:
                seed = read_bits(seed_file, ReadOptions(format=seed_format, assume_packed=True))
            except leftover.InputError as error:
                raise leftover.InputError(str(error).replace("`format`", "`seed_format`")) from None
        result = leftover.extract(
            bits, min_entropy, eps_sec, smoothing=smoothing, seed=seed, trust_entropy=trust_entropy
        )
    files = [str(path) for path in saving.save(result, out, key_format=key_format)]
    report, written_bits = result.report(), saving.written_bits(result.key_bits, key_format)
    return Report(
        {**report.fields, "written_bits": written_bits, "files": files},
        [*report.lines, f"Wrote {out} ({written_bits:,} bits), {' and '.join(files[1:])}."],
    )
