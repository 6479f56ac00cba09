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


def save(
    result: Any,
    out: str | os.PathLike[str] | None = None,
    *,
    plot: str | os.PathLike[str] | None = None,
    key_format: str = KEY_FORMAT,
) -> list[Path]:
    """Write a result as its command does with --out: all files or none, and never over one.

    Args:
        result: What `distil`, `extract`, `certify`, `sweep`, or `plan` for a link returned.
        out: A folder for `distil` and `sweep`, the key file for `extract`, the certificate's
            file for `certify`, and the source file for `plan`.
        plot: A PNG, PDF or SVG file for the picture of a sweep or a pass.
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
    if out is None and plot is None:
        raise InputError("say where to save, with `out` or `plot`")
    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    public, secret = _files(result, _path("out", out), _path("plot", plot), key_format)
    writing.require_writable([*secret, *public])
    writing.write_new(public, secret)
    return [*secret, *public]


def run_paths(out: Path) -> list[Path]:
    return [out / name for name in ("alice.key", "bob.key", "certificate.json", "transcript.npz")]


def extraction_paths(out: Path) -> list[Path]:
    return [out, Path(f"{out}.certificate.json"), Path(f"{out}.seed")]


def written_bits(key_bits: int, key_format: str) -> int:
    return key_bits if key_format == "bits" else key_bits // 8 * 8


def _path(name: str, value: object) -> Path | None:
    if not isinstance(value, str | os.PathLike | None):
        raise InputError(f"`{name}` must be a path, not {type(value).__name__}")
    return None if value is None else Path(value)


def _files(
    result: Any, out: Path | None, plot: Path | None, key_format: str
) -> tuple[Files, Files]:
    """The public files, and the secret ones."""
    if not hasattr(result, "certificate"):
        return _study_files(result, out, plot), {}
    if plot or not out:
        raise InputError("`plot` is for a sweep or the plan of a pass; this result takes `out`")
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
    if result.certificate is None:
        raise InputError("there is no key, and so no certificate to save")
    return {out: writing.json_file(result.certificate)}, {}


def _study_files(result: Any, out: Path | None, plot: Path | None) -> Files:
    from leftover.analyses.optics.plans import LinkPlan
    from leftover.studies import outputs
    from leftover.studies.points import Point

    if isinstance(result, LinkPlan):
        return outputs.plan_files(result, out, plot)
    if not (isinstance(result, list) and result and all(isinstance(row, Point) for row in result)):
        raise InputError(
            "`result` must come from distil, extract, certify, sweep or the plan of a link, not "
            + type(result).__name__
        )
    if len({(type(row), getattr(row, "loss", None) is None) for row in result}) > 1:
        raise InputError("these points come from sweeps with different columns; save each alone")
    files = outputs.sweep_files(result, *outputs.sweep_paths(out, plot))
    if plot and plot not in files:
        raise InputError(f"a `plot` has at most {outputs.MAX_CURVES} curves")
    return files
