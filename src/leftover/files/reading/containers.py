"""Workbooks, MATLAB files and .npz archives, opened by `worker` in a process of its own."""

import io
import json
import os
import subprocess
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading import source as limits
from leftover.files.reading import worker
from leftover.files.reading.layout import holds_rounds
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.source import Source
from leftover.files.reading.text import listed, to_utf8

_SECONDS = 300
_KINDS = {
    "xlsx": ("a workbook", "save it again without a password, or export it as CSV"),
    "mat": ("a MATLAB file", "save it again with save(..., '-v7')"),
    "npz": ("a NumPy archive", "save it again with numpy.savez, without objects"),
}


def named_arrays(source: Source, kind: str) -> dict[str, NDArray[Any]]:
    description, remedy = _KINDS[kind]
    if source.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source.name} is a MATLAB 7.3 (HDF5) file; {remedy}")
    try:
        # The worker's standard error is dropped: a library's message may quote the file.
        result = subprocess.run(
            [sys.executable, "-P", worker.__file__, kind, str(limits.MAX_BYTES)],
            input=source.data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{source.name} took over {_SECONDS} s to open; {remedy}") from None
    if result.returncode == worker.TOO_LARGE:
        raise limits.too_large(f"{source.name}, once decompressed,")
    if result.returncode:
        raise InputError(
            f"{source.name} cannot be opened as {description}: it is damaged, of another kind, "
            f"or too large for memory; {remedy}"
        )
    with np.load(io.BytesIO(result.stdout), allow_pickle=False) as archive:
        names, *arrays = archive.values()
    return dict(zip(json.loads(str(names)), arrays, strict=True))


def sheet_text(source: Source, options: ReadOptions) -> tuple[str, bytes]:
    """The name and the tab-separated cells of the sheet that holds the rounds."""
    sheets = {
        name: to_utf8(cells.tobytes(), "utf-8")
        for name, cells in named_arrays(source, "xlsx").items()
    }
    if options.sheet is not None:
        chosen = [name for name in sheets if name.casefold() == options.sheet.casefold()]
        problem = f"has no sheet {options.sheet!r}"
    else:
        filled = [name for name in sheets if sheets[name].strip()] or list(sheets)[:1]
        chosen = [name for name in filled if holds_rounds(sheets[name], options)] or filled
        problem = "has several sheets"
    if len(chosen) != 1:
        raise InputError(f"{source.name} {problem}; pass `sheet` with one of {listed([*sheets])}")
    return chosen[0], sheets[chosen[0]]
