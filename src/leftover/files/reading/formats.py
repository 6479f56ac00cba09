"""Tells a file's format, and hands the file to that format's parser."""

import re
from pathlib import Path

from leftover.errors import InputError
from leftover.files.reading.arrays import from_arrays, parse_npy
from leftover.files.reading.binary import is_byte_per_bit, parse_bytes, parse_packed
from leftover.files.reading.containers import from_workbook, named_arrays
from leftover.files.reading.content import BitString, Table, noted
from leftover.files.reading.folders import data_paths, holds_epochs
from leftover.files.reading.json_text import from_json, looks_like_json
from leftover.files.reading.options import PACKING, ReadOptions
from leftover.files.reading.plain_text import from_text
from leftover.files.reading.qcrypto import is_epoch_file, parse_epochs
from leftover.files.reading.source import STANDARD_INPUT, Source, load
from leftover.files.reading.text import encoding_of, to_utf8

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
# What a file may turn out to be, where `format` has a wider meaning than one format.
_FITTING = {
    "npy": {"npy", "npz"},
    "text": {"text", "table"},
    "json": {"json", "text"},
    "digits": {"text", "hex", "decimal", "table"},
}


def read_content(path: str | Path, options: ReadOptions) -> BitString | Table:
    content: BitString | Table
    if str(path) != STANDARD_INPUT and _is_folder(Path(path)):
        paths = data_paths(Path(path))
        if not holds_epochs(paths):
            raise InputError(f"{path} is a folder, and not of qcrypto epochs; name a file in it")
        content = noted(parse_epochs(str(path), map(load, paths)), "qcrypto")
    else:
        source = load(path)
        content = _parsed(source, _format_of(source, options), options)
    kinds = {*content.origin.format.split(), "table" if isinstance(content, Table) else ""}
    fits = kinds & _FITTING.get(options.format, {options.format})
    return noted(content, "", "format") if fits else content


def _parsed(source: Source, kind: str, options: ReadOptions) -> BitString | Table:
    match kind:
        case "npy":
            return noted(from_arrays(source.name, {"": parse_npy(source)}, options), kind)
        case "mat" | "npz":
            return noted(from_arrays(source.name, named_arrays(source, kind), options), kind)
        case "xlsx":
            return noted(from_workbook(source, options), kind, "sheet")
        case "qcrypto":
            return noted(parse_epochs(source.name, [source]), kind)
        case "packed":
            return noted(BitString(source.name, parse_packed(source, options)), kind, *PACKING)
        case "bytes":
            return noted(BitString(source.name, parse_bytes(source, options)), kind)
    text = to_utf8(source.data, encoding_of(source.data) or "utf-8")
    if looks_like_json(text):
        return noted(from_json(source.name, text, options), "json")
    return from_text(source.name, text, kind, options)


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
