"""Workbooks, MATLAB files and .npz archives, opened by `worker` in a process of its own."""

import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading import source as limits
from leftover.files.reading import worker
from leftover.files.reading.content import BitString, Table, noted
from leftover.files.reading.layout import find_layout, holds_rounds
from leftover.files.reading.names import names_bases
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.plain_text import from_text
from leftover.files.reading.source import Source
from leftover.files.reading.text import listed, quoted, to_utf8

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


def from_workbook(source: Source, options: ReadOptions) -> BitString | Table:
    """The sheet that holds the rounds."""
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
    [sheet] = chosen
    name, text = f"{source.name}, sheet {sheet!r}", sheets[sheet]
    if worker.FAILED.encode() in text:
        # Under a familiar header, only the columns that are read matter, and they are checked then.
        layout = find_layout(text, options)
        is_table = layout.delimiter and holds_rounds(text, options) and any(layout.names)
        refuse_failed_cell(name, "\t".join(layout.names) if is_table else text.decode())
    content = from_text(
        name, text, "text" if options.format in ("auto", "xlsx") else options.format, options
    )
    if isinstance(content, BitString) and not content.heading and names_bases(sheet):
        content = replace(content, heading=sheet)
    others = [f"sheet {quoted(other)}" for other in sheets if other != sheet]
    return noted(content, "", dropped=lambda: others)


def refuse_failed_cell(name: str, text: str) -> None:
    """Such a cell looks empty to a library, and would pass for a round without a detection."""
    if cell := re.search(worker.FAILED + r"([A-Z]+)(\d+)!([^\t\n]*)", text):
        column, row, error = cell.groups()
        problem = f"{error[:16]!r} in cell {column}{row} is an error; correct it"
        if error == worker.NO_VALUE:
            problem = (
                f"cell {column}{row} is a formula without a stored value; "
                "open the workbook in a spreadsheet program and save it as .xlsx"
            )
        raise InputError(f"{name}, line {int(row):,}: {problem}")
