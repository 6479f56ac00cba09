"""Writes keys and their records: all of them or none, and never over an existing file."""

import io
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from leftover.core.bits import Bits
from leftover.core.disk import create_file, make_folder, remove_files, rename_to_new, sync_folder
from leftover.errors import Abort, InputError, Step

KEY_FORMATS = ("binary", "hex", "bits")


def key_file(key: Bits, key_format: str) -> tuple[bytes, int]:
    """A key file's content and the number of key bits in it.

    Binary and hex hold whole bytes only, so that no padding can be mistaken for key.
    """
    if key_format == "bits":
        return (key + ord("0")).tobytes() + b"\n", len(key)
    whole = len(key) // 8 * 8
    if not whole:
        raise Abort(
            Step.WRITING,
            f"the key has only {len(key)} bits, and only `key_format` bits holds under a byte",
        )
    data = np.packbits(key[:whole]).tobytes()
    return (f"{data.hex()}\n".encode() if key_format == "hex" else data), whole


def bit_lines(bits: Bits) -> bytes:
    return np.column_stack([bits + ord("0"), np.full_like(bits, ord("\n"))]).tobytes()


def json_file(fields: Mapping[str, Any]) -> bytes:
    return (json.dumps(fields, indent=2, allow_nan=False) + "\n").encode()


def npz_file(arrays: Mapping[str, Any]) -> memoryview:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getbuffer()


def require_writable(paths: Iterable[Path]) -> None:
    """Fail now, before a block is spent, if `write_new` would fail later."""
    for path in paths:
        resolved = Path(os.path.realpath(path.parent), path.name)
        if os.path.lexists(resolved):
            raise InputError(
                f"{path} already exists, and is never overwritten; choose another `out`"
            )
        folder = next(parent for parent in resolved.parents if os.path.lexists(parent))
        try:
            with tempfile.TemporaryDirectory(prefix=".leftover-", dir=folder) as trial:
                Path(trial, resolved.relative_to(folder)).mkdir(parents=True)
        except OSError as error:
            raise InputError(
                f"cannot write {path}: {error.strerror}; choose another `out`"
            ) from None


def write_new(
    public: Mapping[Path, bytes | memoryview], secret: Mapping[Path, bytes] | None = None
) -> None:
    """Create all of these files or none. Secret ones get mode 0600, and appear last."""
    contents = {**public, **(secret or {})}
    drafts: dict[Path, Path] = {}
    made: list[Path] = []
    try:
        for path, content in contents.items():
            make_folder(path.parent)
            draft = drafts[path] = path.with_name(f".leftover-{os.urandom(6).hex()}")
            made.append(draft)
            create_file(draft, content, 0o666 if path in public else 0o600)
        for path, draft in drafts.items():
            rename_to_new(draft, path)
            made.append(path)
        for path in {path.parent for path in contents}:
            sync_folder(path)
    except BaseException as error:
        left = ", ".join(map(str, remove_files(made)))
        if isinstance(error, OSError):
            fate = f"delete what is left: {left}" if left else "nothing was kept"
            raise InputError(f"cannot write {path}: {error.strerror}; {fate}") from None
        raise
