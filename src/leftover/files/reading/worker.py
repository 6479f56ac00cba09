"""A script that turns a workbook, MATLAB file or .npz on standard input into plain arrays.

The libraries for these formats can crash or exhaust memory on a damaged file, so they run in a
process of their own. Arguments: the kind of file, and the most bytes that it may expand to.
"""

import contextlib
import io
import json
import sys
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Named = Iterator[tuple[str, NDArray[Any]]]

TOO_LARGE = 3
_MEMORY_LIMIT = 4 << 30


def _sheets(stream: io.BytesIO) -> Named:
    """Each sheet as tab-separated text, one line to a row."""
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(_with_errors_as_text(stream))
    for name in workbook.sheet_names:
        rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        text = "\n".join("\t".join(map(_cell_text, row)) for row in rows)
        yield name, np.frombuffer(text.encode(), np.uint8)


def _with_errors_as_text(stream: io.BytesIO) -> io.BytesIO:
    """Calamine gives a failed formula as an empty cell, which would pass for a missed detection."""
    if not stream.getvalue().startswith(b"PK"):
        return stream
    result = io.BytesIO()
    with zipfile.ZipFile(stream) as original, zipfile.ZipFile(result, "w") as copy:
        for name in original.namelist():
            content = original.read(name)
            is_sheet = name.startswith("xl/worksheets/") and name.endswith(".xml")
            copy.writestr(name, content.replace(b' t="e"', b' t="str"') if is_sheet else content)
    result.seek(0)
    return result


def _cell_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return " ".join(str(cell).replace('"', "'").split())


def _variables(stream: io.BytesIO) -> Named:
    from scipy.io import loadmat

    for name, value in loadmat(stream, simplify_cells=True).items():
        if not name.startswith("__"):
            yield from _flattened(name, value)


def _flattened(name: str, value: Any) -> Named:
    if isinstance(value, dict):
        for field, content in value.items():
            yield from _flattened(f"{name}.{field}", content)
        return
    array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype == object and all(np.size(cell) <= 1 for cell in array.flat):
        cells = [str(np.ravel(cell)[0]) if np.size(cell) else "" for cell in array.flat]
        array = np.reshape(cells, array.shape)
    if not array.dtype.hasobject:
        yield name, array


def _members(stream: io.BytesIO) -> Named:
    with np.load(stream, allow_pickle=False) as archive:
        yield from archive.items()


def _limit_resources() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        # A core dump would put the bits on disk.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_LIMIT, _MEMORY_LIMIT))


def _main(kind: str, max_bytes: int) -> int:
    _limit_resources()
    stream = io.BytesIO(sys.stdin.buffer.read())
    if stream.getvalue().startswith(b"PK"):
        with zipfile.ZipFile(stream) as archive:
            if sum(member.file_size for member in archive.infolist()) > max_bytes:
                return TOO_LARGE
        stream.seek(0)
    arrays = dict({"xlsx": _sheets, "mat": _variables, "npz": _members}[kind](stream))
    if sum(array.nbytes for array in arrays.values()) > max_bytes:
        return TOO_LARGE
    output = io.BytesIO()
    np.savez(output, json.dumps(list(arrays)), *arrays.values())
    sys.stdout.buffer.write(output.getbuffer())
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1], int(sys.argv[2])))
