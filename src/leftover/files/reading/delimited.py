"""The cells of a CSV, TSV or space-separated table."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pyarrow
import pyarrow.compute
import pyarrow.csv

from leftover.errors import InputError
from leftover.files.reading.content import Table
from leftover.files.reading.source import check_round_count
from leftover.files.reading.text import without_comments

SINGLE_COLUMN = "\x1f"


def parse_table(
    text: bytes,
    name: str,
    first_line: int,
    delimiter: str,
    headings: Sequence[str],
    *,
    keep_empty_lines: bool,
) -> Table:
    """The rows of `text`, which follow the header and start on line `first_line`."""
    if keep_empty_lines:
        empty_row = delimiter.join(['""'] * len(headings)).encode()
        text = re.sub(rb"(?m)^ *(?=\n)", empty_row, text)
    text = without_comments(text)
    if delimiter in (" ", SINGLE_COLUMN):
        text = _single_spaced(text)
    if not text or text.isspace():
        raise InputError(f"{name} has a header but no rounds")
    rows = _Rows(text, name, first_line, delimiter, len(headings))
    keys = [str(index) for index in range(len(headings))]
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=keys, use_threads=False, block_size=1 << 22),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=b'"' in text,
                invalid_row_handler=lambda row: "skip" if _is_blank(row.text) else "error",
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(keys, pyarrow.string())),
        )
    except pyarrow.ArrowException:
        raise rows.fault() from None
    if b'"' in text and any(_swallows_rows(column, rows) for column in table.columns):
        raise rows.fault()
    check_round_count(table.num_rows, name)
    return Table(name, headings, table.columns, rows.locate)


def text_column(values: bytes | list[bytes]) -> pyarrow.ChunkedArray:
    """A column with a cell for each word of a list, or for each character of a string."""
    if isinstance(values, list):
        # In a list, an empty entry is a round and never a stray line.
        cells = [value.decode(errors="replace").strip() or "null" for value in values]
        return pyarrow.chunked_array([cells], pyarrow.string())
    if not values.isascii():
        values = values.decode(errors="replace").encode("ascii", "replace").replace(b"?", b"*")
    buffers = [None, pyarrow.py_buffer(values)]
    characters = pyarrow.Array.from_buffers(pyarrow.binary(1), len(values), buffers)
    return pyarrow.chunked_array([characters.cast(pyarrow.string())])


@dataclass(frozen=True)
class _Rows:
    """A slow second pass that knows line numbers, for messages."""

    text: bytes = field(repr=False)
    name: str
    first_line: int
    delimiter: str
    width: int

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        stream = io.TextIOWrapper(io.BytesIO(self.text), "utf-8", "replace", newline="")
        reader = csv.reader(stream, delimiter=self.delimiter)
        line = self.first_line
        try:
            for cells in reader:
                if len(cells) == self.width or not _is_blank("".join(cells)):
                    yield line, cells
                line = self.first_line + reader.line_num
        except csv.Error:
            raise self._open_quote(line) from None

    @property
    def row_in_a_cell(self) -> str:
        delimiter = f"\\x{ord(self.delimiter):02x}"
        return f"\\n(?:[^\\n{delimiter}]*{delimiter}){{{min(self.width - 1, 100)}}}"

    def locate(self, row: int) -> str:
        line = next((line for index, (line, _) in enumerate(self) if index == row), None)
        return f"row {row + 1:,}" if line is None else f"line {line:,}"

    def fault(self) -> InputError:
        for line, cells in self:
            if any("\n" in cell and re.search(self.row_in_a_cell, cell) for cell in cells):
                return self._open_quote(line)
            if len(cells) != self.width:
                return InputError(
                    f"{self.name}, line {line:,}: {len(cells)} cells, where the table has "
                    f"{self.width} columns; complete the row, or start the line with # to skip it"
                )
        return InputError(f"{self.name} is not a well-formed table; save it again as CSV")

    def _open_quote(self, line: int) -> InputError:
        return InputError(
            f"{self.name}, line {line:,}: a cell does not end; close or remove its quotation mark"
        )


def _is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"')


def _swallows_rows(column: pyarrow.ChunkedArray, rows: _Rows) -> bool:
    """Whether a stray quotation mark has turned later rows into the text of one cell."""
    return any(
        b"\n" in bytes(chunk.buffers()[2] or b"")
        and pyarrow.compute.match_substring_regex(chunk, rows.row_in_a_cell).true_count
        for chunk in column.chunks
    )


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
