"""`leftover extract`."""

from pathlib import Path
from typing import Annotated

import typer

import leftover
from leftover.cli.command import Report, status
from leftover.cli.options import KeyFormat, number_option
from leftover.cli.reading_options import ReadingFlags
from leftover.core import validate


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
    key_format: KeyFormat = "binary",
) -> Report:
    """Hash bits to a key, given your own entropy bound."""
    from leftover.files import writing
    from leftover.files.reading import ReadOptions, read_bits

    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    certificate_path, seed_path = Path(f"{out}.certificate.json"), Path(f"{out}.seed")
    writing.require_writable([out, certificate_path, *([] if seed_file else [seed_path])])
    with status("Reading and hashing"):
        bits, seed = read_bits(source, reading.options()), None
        if seed_file:
            try:
                seed = read_bits(seed_file, ReadOptions(format=seed_format, assume_packed=True))
            except leftover.InputError as error:
                raise leftover.InputError(str(error).replace("`format`", "`seed_format`")) from None
        result = leftover.extract(bits, min_entropy, eps_sec, smoothing=smoothing, seed=seed)
    key, written_bits = writing.key_file(result.key, key_format)
    public = {certificate_path: writing.json_file(result.certificate)}
    if not seed_file:
        public[seed_path] = writing.key_file(result.seed, "bits")[0]
    writing.write_new(public, {out: key})
    files = [str(path) for path in (out, *public)]
    lines = [
        f"{result.key_bits:,} key bits from {len(bits):,} input bits, within {eps_sec:g} of ideal "
        "if the entropy bound is true.",
        f"Wrote {out} ({written_bits:,} bits), {' and '.join(files[1:])}.",
    ]
    return Report(result.certificate | {"written_bits": written_bits, "files": files}, lines)
