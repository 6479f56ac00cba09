"""Alice's record of every pulse, a piece at a time: one byte for each, or a long table."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.content import Origin, Table, noted
from leftover.files.reading.delimited import parse_table
from leftover.files.reading.formats import format_of
from leftover.files.reading.joining import PulseLog
from leftover.files.reading.layout import find_layout
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.remarks import refuse_hidden_rounds
from leftover.files.reading.side import Side, alone
from leftover.files.reading.source import STANDARD_INPUT, Source, chunks
from leftover.files.reading.text import encoding_of, to_utf8

PIECE_BYTES = 1 << 22
_NO_PULSE = 255


def streamed(
    path: str | Path, options: ReadOptions, finish: Callable[[Table | Side], Side]
) -> Side | None:
    """The first piece, with the log of all; None for a file that is to be read whole."""
    if str(path) == STANDARD_INPUT or not Path(path).is_file():
        if options.pulse_byte:
            raise InputError(f"`pulse_byte` needs a file that can be read twice, unlike {path}")
        return None
    version, name = _version(path), str(path)
    opening = list(itertools.islice(chunks(path, PIECE_BYTES), 3))
    if not opening:
        return None
    kind = format_of(Source(name, "", opening[0]), replace(options, format="bytes"))
    contents: Callable[[], Iterator[Table | Side]] = partial(_pulse_bytes, name, options)
    if options.pulse_byte and kind != "bytes":
        raise InputError(f"{name} is of the format {kind}, and `pulse_byte` needs raw bytes")
    if not options.pulse_byte:
        is_long_text = len(opening) > 2 and kind == "bytes" and encoding_of(opening[0]) == "utf-8"
        if not is_long_text or options.alice_bases or not _is_table(opening[0], options):
            return None
        contents = partial(_tables, name, options)
    first = alone(finish(next(contents())))

    def pieces() -> Iterator[Record]:
        skipped = False
        for content in contents():
            if skipped:  # at the end of a piece, but not of the file
                raise InputError(
                    f"{name} has rows without values, which could be pulses or nothing; number "
                    "the pulses, or pass `blank_rows` undetected or `blank_rows` skip"
                )
            side = alone(finish(content))
            if isinstance(content, Table) and side.record.pulses is None and not options.blank_rows:
                skipped = len(side.record) < len(content.columns[0])
            if side.labels != first.labels:
                raise InputError(f"{name} changes how it writes bases or states; keep to one way")
            yield side.record
        if _version(path) != version:
            raise InputError(f"{name} changed while it was in use")

    return replace(first, log=PulseLog.of(name, pieces, options.first_pulse))


def _version(path: str | Path) -> tuple[int, ...] | None:
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def _is_table(opening: bytes, options: ReadOptions) -> bool:
    layout = find_layout(to_utf8(opening, "utf-8"), options)
    has_lines = b"\n" in opening and not opening.lstrip().startswith((b"{", b"["))
    return has_lines and bool(layout.delimiter) and options.format in ("auto", "text", "table")


def _tables(name: str, options: ReadOptions) -> Iterator[Table]:
    layout, line = None, 1
    for data in _whole_lines(name):
        text = to_utf8(data, "utf-8")
        start = 0 if layout else (layout := find_layout(text, options)).start
        assert layout and layout.delimiter
        first_line = line + text.count(b"\n", 0, start)
        refuse_hidden_rounds(name, text[start:], first_line, layout.delimiter, len(layout.names))
        keep = options.blank_rows == "undetected"
        table = parse_table(
            text[start:], name, first_line, layout.delimiter, layout.names, keep_empty_lines=keep
        )
        yield noted(replace(table, is_piece=True), "table", "format")
        line += text.count(b"\n")


def _whole_lines(name: str) -> Iterator[bytes]:
    """No piece is short, since a few rows may not show how a column is written."""
    held = b""
    for chunk in chunks(name, PIECE_BYTES):
        if held and len(chunk) == PIECE_BYTES:
            if not (end := held.rfind(b"\n") + 1):
                raise InputError(f"{name} has a line of over {PIECE_BYTES:,} bytes")
            yield held[:end]
            held = held[end:]
        held += chunk
    yield held


def _pulse_bytes(name: str, options: ReadOptions) -> Iterator[Side]:
    meanings, start = _meanings(options), 0
    columns = dict.fromkeys(("bits", "bases", "settings"), f"in each byte, as {options.pulse_byte}")
    for chunk in chunks(name, PIECE_BYTES):
        codes = np.frombuffer(chunk.translate(meanings), np.uint8)
        if codes.max() == _NO_PULSE:
            raise InputError(
                f"{name}: byte {start + int(codes.argmax()) + 1:,} does not fit `pulse_byte` "
                f"{options.pulse_byte}, or has a setting that `source` lacks"
            )
        record = Record(codes & 1, codes >> 1 & 1, settings=codes >> 2)
        used = frozenset({"pulse_byte"})
        yield Side(name, "alice", record, Origin("a byte for each pulse"), used, columns)
        start += len(chunk)


def _meanings(options: ReadOptions) -> bytes:
    """For each byte: 4 times its setting, twice its basis, and its bit."""
    layout, source = options.pulse_byte, options.source
    assert layout and source
    numbers = [label for label in source.labels if label.isdecimal()]
    if len(numbers) < len(source.labels):
        numbers = [str(index) for index in range(len(source.labels))]
    settings = {int(number): index for index, number in enumerate(numbers)}

    def meaning(byte: int) -> int:
        def field(letter: str) -> int:
            digits = (d for d, mark in zip(f"{byte:08b}", layout, strict=True) if mark == letter)
            return int("0" + "".join(digits), 2)

        if field("0") or field("s") not in settings:
            return _NO_PULSE
        return 4 * settings[field("s")] + 2 * field("b") + field("v")

    return bytes(map(meaning, range(256)))
