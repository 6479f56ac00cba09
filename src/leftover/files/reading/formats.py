"""Tells a file's format, and hands the file to that format's parser."""

import re
from dataclasses import replace
from pathlib import Path

from leftover.errors import InputError
from leftover.files.reading.arrays import from_arrays, parse_npy
from leftover.files.reading.binary import is_byte_per_bit, parse_bytes, parse_packed
from leftover.files.reading.bit_text import StrayValue, parse_bits, spaced
from leftover.files.reading.containers import named_arrays, sheet_text
from leftover.files.reading.content import BitString, Table
from leftover.files.reading.folders import data_paths, holds_epochs
from leftover.files.reading.hex import looks_like_hex, parse_hex
from leftover.files.reading.layout import Layout, find_layout
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.qcrypto import is_epoch_file, parse_epochs
from leftover.files.reading.source import STANDARD_INPUT, Source, load
from leftover.files.reading.text import encoding_of, to_utf8, without_comments

_FOREIGN = {
    rb"\x89HDF\r\n": "an HDF5 file",
    rb"%PDF-\d": "a PDF document",
    rb"\x89PNG\r\n": "a picture",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format 3": "an SQLite database",
    rb"\x80[\x04\x05]\x95.{4}\0{4}": "a Python pickle",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar": "an archive",
    rb"PQTTTR\0\0": "a file of time tags",
}


def read_content(path: str | Path, options: ReadOptions) -> BitString | Table:
    if str(path) != STANDARD_INPUT and _is_folder(Path(path)):
        paths = data_paths(Path(path))
        if not holds_epochs(paths):
            raise InputError(f"{path} is a folder, and not of qcrypto epochs; name a file in it")
        return parse_epochs(str(path), map(load, paths))
    source = load(path)
    match kind := _format_of(source, options):
        case "npy":
            return from_arrays(source.name, {"": parse_npy(source)}, options)
        case "mat" | "npz":
            return from_arrays(source.name, named_arrays(source, kind), options)
        case "xlsx":
            sheet, text = sheet_text(source, options)
            return _from_text(f"{source.name}, sheet {sheet!r}", text, "text", options)
        case "qcrypto":
            return parse_epochs(source.name, [source])
        case "packed":
            return BitString(source.name, parse_packed(source, options))
        case "bytes":
            return BitString(source.name, parse_bytes(source, options))
    text = to_utf8(source.data, encoding_of(source.data) or "utf-8")
    return _from_text(source.name, text, kind, options)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False


def _format_of(source: Source, options: ReadOptions) -> str:
    """A file's signature outranks `format`, so that no header is ever read as key."""
    data = source.data
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        return "mat"
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "npz" if b".npy" in data[:300] else "xlsx"
    if is_epoch_file(data):
        return "qcrypto"
    for signature, description in _FOREIGN.items():
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"{source.name} is {description}; export the bits as text or .npy")
    if options.format != "auto":
        return options.format
    if is_byte_per_bit(data):
        return "bytes"
    if encoding_of(data):
        return "hex" if source.suffix == ".hex" else "auto"
    if source.suffix in (".npy", ".npz", ".mat", ".xlsx"):
        return source.suffix[1:]
    if options.bit_order or options.assume_packed:
        return "packed"
    raise InputError(
        f"{source.name} is binary data that does not say its format. If it holds eight bits to a "
        "byte, pass `bit_order` msb (as numpy.packbits writes) or `bit_order` lsb, and "
        "`bit_count` if the last byte is padded"
    )


def _from_text(name: str, text: bytes, kind: str, options: ReadOptions) -> BitString | Table:
    layout = find_layout(text, options)
    body, first_line = text[layout.start :], 1 + text.count(b"\n", 0, layout.start)
    if layout.delimiter:
        return _table(name, body, first_line, layout, options)
    heading = layout.names[0] if layout.names else ""
    values = without_comments(body)
    if kind == "hex" or (kind == "auto" and looks_like_hex(values)):
        return BitString(name, parse_hex(values, name, first_line, options), heading)
    tokens = spaced(values[:4096]).strip()
    is_column = not re.search(rb"\S +\S|[01]{4}", tokens[:64])
    if is_column and (options.blank_rows == "undetected" or b'""' in values):
        return _table(name, body, first_line, layout, options)
    try:
        bits = parse_bits(values, name, first_line, any_shape=kind == "digits")
    except StrayValue:
        # States and missing outcomes are read as a table of one column.
        if is_column and b"\n" in tokens and b"[" not in values:
            return _table(name, body, first_line, layout, options)
        entries = spaced(values).strip()
        if b"\n" in entries or b" " not in entries or re.search(rb"[01]{4}|\.\.\.|, *,", values):
            raise
        row = _table(
            name, entries.replace(b" ", b"\n"), 1, layout, replace(options, blank_rows=None)
        )
        return Table(name, row.headings, row.columns)
    return BitString(name, bits, heading)


def _table(name: str, body: bytes, first_line: int, layout: Layout, options: ReadOptions) -> Table:
    # Imported here because pyarrow is slow to load, and bit strings do without it.
    from leftover.files.reading.delimited import SINGLE_COLUMN, parse_table

    return parse_table(
        body,
        name,
        first_line,
        layout.delimiter or SINGLE_COLUMN,
        layout.names or ("",),
        keep_empty_lines=options.blank_rows == "undetected",
    )
