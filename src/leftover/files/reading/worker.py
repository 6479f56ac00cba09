"""A script that turns a workbook, MATLAB file or .npz on standard input into plain arrays.

The libraries for these formats can crash or exhaust memory on a damaged file, so they run in a
process of their own. Arguments: the kind of file, and the most bytes that it may expand to.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Named = Iterator[tuple[str, NDArray[Any]]]
Sheets = Iterator[tuple[str, Iterable[Iterable[object]]]]

TOO_LARGE = 3
FAILED = "#CELL!"
"""Opens the text of a cell that has no value. Its place and its error, or `NO_VALUE`, follow."""
NO_VALUE = "formula"
_XLSX_CELL = re.compile(rb"(?s)<((?:\w+:)?)c((?:\s[^>]*?)?)(?:/>|>(.*?)</\1c>)")
_ODS_CELL = re.compile(rb"(?s)<table:table-cell((?:\s[^>]*?)?)(?:/>|>(.*?)</table:table-cell>)")
_XLSB_ERRORS, _XLSB_TEXT = (3, 11), 6
_MEMORY_LIMIT = 4 << 30


def _sheets(stream: io.BytesIO) -> Named:
    """Each sheet as tab-separated text, one line to a row."""
    is_zip = stream.getvalue().startswith(b"PK")
    for name, rows in _zipped_sheets(stream) if is_zip else _xls_sheets(stream):
        text = "\n".join(
            "\t".join(_cell_text(cell, row, column) for column, cell in enumerate(cells))
            for row, cells in enumerate(rows)
        )
        yield name, np.frombuffer(text.encode(), np.uint8)


def _cell_text(cell: object, row: int, column: int) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, str) and cell.startswith(FAILED):
        letters = ""
        while column >= 0:
            letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
        cell = f"{FAILED}{letters}{row + 1}!{cell.removeprefix(FAILED)}"
    return " ".join(str(cell).replace('"', "'").split())


def _xls_sheets(stream: io.BytesIO) -> Sheets:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return FAILED + xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        # In this format, a formula that was never computed has an empty text for its value.
        return (
            FAILED + NO_VALUE if (cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, "") else cell.value
        )

    for sheet in xlrd.open_workbook(file_contents=stream.getvalue(), logfile=sys.stderr).sheets():
        yield sheet.name, ([value(cell) for cell in row] for row in sheet.get_rows())


def _zipped_sheets(stream: io.BytesIO) -> Sheets:
    """Calamine gives a failed cell as an empty one, so each is first rewritten as a text."""
    from python_calamine import CalamineWorkbook

    marked = io.BytesIO()
    with zipfile.ZipFile(stream) as original, zipfile.ZipFile(marked, "w") as copy:
        parts = {name: original.read(name) for name in original.namelist()}
        is_stale = b"fullCalcOnLoad" in parts.get("xl/workbook.xml", b"")
        for name, content in parts.items():
            if name == "content.xml":
                content = _ODS_CELL.sub(_marked_ods_cell, content)
            elif re.search(r"(?i)sheets/[^/]*\.bin$", name):
                content = b"".join(_marked_xlsb_records(content))
            elif b"sheetData" in content:
                content = _marked_xlsx(content, is_stale)
            copy.writestr(name, content)
    marked.seek(0)
    workbook = CalamineWorkbook.from_filelike(marked)
    for name in workbook.sheet_names:
        yield name, workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)


def _marked_xlsx(sheet: bytes, is_stale: bool) -> bytes:
    if not re.search(rb"""[<:]f[\s/>]|["']e["']""", sheet):
        return sheet
    # Some writers store 0 for every formula, and ask for the workbook to be computed on opening.
    results = re.findall(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*<[^>]*>([^<]*)", sheet)
    placeholder = b"0" if is_stale and len(results) > 8 and set(results) == {b"0"} else None

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, inner = cell[1], cell[2], cell[3] or b""
        kind = re.search(rb"""\st\s*=\s*["'](\w+)["']""", attributes)
        stored = re.search(rb"<(?:\w+:)?(?:v|is)\b[^>]*>([^<]*)", inner)
        value = stored[1].strip() if stored else b""
        is_text = bool(stored and kind and kind[1] in (b"str", b"inlineStr"))
        if kind and kind[1] == b"e":
            text = value or b"#ERROR!"
        elif re.search(rb"<(?:\w+:)?f\b", inner) and not is_text and value in (b"", placeholder):
            text = NO_VALUE.encode()
        else:
            return cell[0]
        attributes = attributes.replace(kind[0], b"") if kind else attributes
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (
            prefix, attributes, prefix, FAILED.encode() + text, prefix, prefix,
        )  # fmt: skip

    return _XLSX_CELL.sub(marked, sheet)


def _marked_ods_cell(cell: re.Match[bytes]) -> bytes:
    attributes, shown = cell[1], re.sub(rb"<[^>]*>", b"", cell[2] or b"").strip()
    is_formula = b"table:formula" in attributes
    if re.search(rb"value-type=.error", attributes) or (is_formula and re.match(rb"#|Err:", shown)):
        text = shown or b"#ERROR!"
    elif is_formula and not re.search(rb"office:(?:\w+-)?value=", attributes) and not shown:
        text = NO_VALUE.encode()
    else:
        return cell[0]
    repeats = b"".join(re.findall(rb"""\stable:number-columns-repeated=["']\d+["']""", attributes))
    return b'<table:table-cell%b office:value-type="string"><text:p>%b</text:p>%b' % (
        repeats, FAILED.encode() + text, b"</table:table-cell>",
    )  # fmt: skip


def _marked_xlsb_records(sheet: bytes) -> Iterator[bytes]:
    """Each record is a type and a size, in seven bits to a byte, and then its content."""
    text = (FAILED + "#ERROR!").encode("utf-16-le")
    position = 0
    while position < len(sheet):
        start, numbers = position, [0, 0]
        for index in (0, 1):
            for shift in range(0, 28, 7):
                numbers[index] |= (sheet[position] & 0x7F) << shift
                position += 1
                if sheet[position - 1] < 0x80:
                    break
        kind, size = numbers
        if kind in _XLSB_ERRORS:
            # The first eight bytes give the column and the style.
            cell = sheet[position : position + 8] + (len(text) // 2).to_bytes(4, "little") + text
            yield bytes([_XLSB_TEXT, len(cell)]) + cell
        else:
            yield sheet[start : position + size]
        position += size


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
