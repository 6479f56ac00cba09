"""`save`: results as the files that the commands write."""

import os
from pathlib import Path
from typing import Any

from leftover.core import validate
from leftover.core.defaults import KEY_FORMAT
from leftover.errors import InputError
from leftover.files import writing
from leftover.protocol.distillation import Distillation
from leftover.protocol.extraction import Extraction

Files = dict[Path, Any]


def save(result: Any, out: str | os.PathLike[str], *, key_format: str = KEY_FORMAT) -> list[Path]:
    """Write a result as its command does with --out: all files or none, and never over one.

    Args:
        result: What `distil`, `extract`, `certify` or `sweep` returned.
        out: A folder for `distil` and `sweep`, the key file for `extract`, and the certificate's
            file for `certify`.
        key_format: "binary" or "hex" for whole bytes, or "bits" for every bit as text.

    Returns:
        The files that were made. Those with a key have mode 0600.

    Raises:
        InputError: If a file exists or cannot be written, or there is nothing to save.

    Example:
        >>> result = leftover.distil(*leftover.simulate(5000, 0.01, seed=1), adaptive=True)
        >>> [path.name for path in leftover.save(result, "run")]
        ['alice.key', 'bob.key', 'certificate.json', 'transcript.npz']
    """
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"`out` must be a path, not {type(out).__name__}")
    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    public, secret = _files(result, Path(out), key_format)
    writing.require_writable([*secret, *public])
    writing.write_new(public, secret)
    return [*secret, *public]


def run_paths(out: Path) -> list[Path]:
    return [out / name for name in ("alice.key", "bob.key", "certificate.json", "transcript.npz")]


def extraction_paths(out: Path) -> list[Path]:
    return [out, Path(f"{out}.certificate.json"), Path(f"{out}.seed")]


def written_bits(key_bits: int, key_format: str) -> int:
    return key_bits if key_format == "bits" else key_bits // 8 * 8


def _files(result: Any, out: Path, key_format: str) -> tuple[Files, Files]:
    """The public files, and the secret ones."""
    if isinstance(result, Distillation):
        alice, bob, certificate, transcript = run_paths(out)
        keys = {alice: result.alice_key, bob: result.bob_key}
        public = {
            certificate: writing.json_file(result.certificate),
            transcript: writing.npz_file(result.transcript),
        }
        return public, {path: writing.key_file(key, key_format)[0] for path, key in keys.items()}
    if isinstance(result, Extraction):
        _, certificate, seed = extraction_paths(out)
        public = {certificate: writing.json_file(result.certificate)}
        if result.fresh_seed:
            public[seed] = writing.key_file(result.seed, "bits")[0]
        return public, {out: writing.key_file(result.key, key_format)[0]}
    if hasattr(result, "certificate"):
        if result.certificate is None:
            raise InputError("there is no key, and so no certificate to save")
        return {out: writing.json_file(result.certificate)}, {}
    from leftover.studies.outputs import sweep_files, sweep_paths
    from leftover.studies.sweep import Point

    if isinstance(result, list) and result and all(isinstance(row, Point) for row in result):
        return sweep_files(result, *sweep_paths(out, None)), {}
    raise InputError(
        f"`result` must come from distil, extract, certify or sweep, not {type(result).__name__}"
    )
