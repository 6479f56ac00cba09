"""Text as a table, as named rows, or as one series of bits, bytes, states or bases."""

import itertools
import re
from dataclasses import replace

from leftover.errors import InputError
from leftover.files.reading.bit_text import TO_SPACES, StrayValue, parse_bits
from leftover.files.reading.content import BitString, Table, noted
from leftover.files.reading.flatness import check_flat
from leftover.files.reading.hex import looks_like_decimal, looks_like_hex, parse_decimal, parse_hex
from leftover.files.reading.labels import is_value
from leftover.files.reading.layout import find_layout
from leftover.files.reading.names import OUTCOME_ROLES, Role, meaning_of
from leftover.files.reading.options import PACKING, ReadOptions
from leftover.files.reading.series import Series
from leftover.files.reading.source import check_round_count
from leftover.files.reading.text import comments, quoted, without_comments
from leftover.files.reading.titles import split_label

# "1,0" alone on a line could also be two columns, so it does not count.
_DECIMAL_COMMAS = re.compile(rb"\s*(?:[01],0(?:0+|0*[eE][-+]0+|(?=[; \t]))[;\s]+){2}")
_TUPLES = re.compile(rb"\s*(?:[\[(]\s*)?[\[(][^\[\]()\n]{3,80}[\])][\s,]*[\[(]")
_LETTERS = b"HVDAZXRhvdazxr+"
_SERIES_ROLES = (*OUTCOME_ROLES, Role.BASIS)
_MOST_LINES = 128


def from_text(name: str, text: bytes, kind: str, options: ReadOptions) -> BitString | Table:
    if rows := _named_rows(name, text):
        return noted(rows, "table of rows")
    if options.named_columns and _TUPLES.match(text):
        rows_of_cells = re.sub(rb"[\])][\s,]*[\[(]", b"\n", text.strip()).translate(None, b"[]()")
        text = rows_of_cells.replace(b"'", b"")
    layout = find_layout(text, options)
    body, first_line = text[layout.start :], 1 + text.count(b"\n", 0, layout.start)
    remarks = comments(body)
    if kind != "digits":
        _refuse_headings(name, body, first_line, remarks)
    content: BitString | Table
    if layout.delimiter:
        table = _table(name, body, first_line, options, layout.delimiter, layout.names)
        content = noted(table, "table")
    else:
        if layout.label_bytes:
            body = b" " * layout.label_bytes + body[layout.label_bytes :]
        lines = tuple(line for line, _ in remarks)
        series = Series(name, without_comments(body), first_line, lines, kind == "digits")
        content = _from_series(series, body, layout.names[0] if layout.names else "", kind, options)
    header_lines = bool(layout.delimiter and any(layout.names))
    return noted(content, "", dropped=lambda: _dropped(text, layout.start, header_lines, options))


def _from_series(
    series: Series, body: bytes, heading: str, kind: str, options: ReadOptions
) -> BitString | Table:
    name, values = series.name, series.unwrapped()
    is_list = values is not series.text
    series = replace(series, text=values)
    if kind == "hex" or (kind in ("auto", "digits") and looks_like_hex(values)):
        return noted(BitString(name, parse_hex(series, options), heading), "hex", *PACKING)
    if kind == "decimal" or looks_like_decimal(values):
        return noted(BitString(name, parse_decimal(series, options), heading), "decimal", *PACKING)
    if _DECIMAL_COMMAS.match(values):
        series = replace(series, text=values.replace(b",", b"."))
    sample = series.text[:4096].translate(TO_SPACES).strip()
    if _is_lettered(sample):
        check_flat(series, digit_bits=1)
        letters = values.translate(TO_SPACES).translate(None, b" \n")
        return noted(_list_table(name, [heading], [letters]), "text")
    is_column = not is_list and _is_column(sample)
    has_rounds_in_blanks = options.blank_rows == "undetected"
    if not (is_column and (has_rounds_in_blanks or b'""' in values)):
        try:
            bits = BitString(name, parse_bits(series), heading)
            return noted(bits, "text", *["blank_rows"] * (not has_rounds_in_blanks))
        except StrayValue:
            # States and missing outcomes are read as a table of one column.
            is_column = is_column and b"\n" in sample
            words = sample.decode(errors="replace").split()[:-1]
            is_row = b"\n" not in sample or all(map(is_value, words))
            if not is_column and (not words or not is_row or re.search(rb"[01]{4}|\.\.\.", values)):
                raise
    if is_column:
        lines = replace(series, text=series.text.translate(None, b" \t,;"))
        check_flat(lines, separators=b"", gaps=not has_rounds_in_blanks)
        return noted(_table(name, body, series.first_line, options, None, (heading,)), "text")
    check_flat(series)
    return noted(_list_table(name, [heading], [series.text.translate(TO_SPACES).split()]), "text")


def _is_column(sample: bytes) -> bool:
    """Whether most lines have one value, which may be a phrase such as `no click`."""
    sample = re.sub(rb"(?<=[a-z]{2}) (?=[a-z]{4})(?!true|false)", b"", sample)
    lines = [line for line in sample.split(b"\n", 32)[:32] if line.strip()]
    return 2 * sum(bool(re.search(rb"\S +\S|^ *[01]{4}", line)) for line in lines) < max(
        len(lines), 1
    )


def _is_lettered(sample: bytes) -> bool:
    """Whether each character is a round, as in HVDA... or ZXXZ..."""
    symbols = sample.translate(None, b" \n")
    letters = len(symbols) - len(symbols.translate(None, _LETTERS))
    # Dashes at even steps are separators, where others are rounds without a detection.
    pieces = symbols.split(b"-")[:-1]
    return (
        not symbols.translate(None, _LETTERS + b"01-?")
        and 8 * letters >= len(symbols)
        and bool(re.search(rb"\S{4}", sample))
        and not (len(pieces) > 3 and len(set(map(len, pieces))) == 1)
    )


def _named_rows(name: str, text: bytes) -> Table | None:
    """A transposed table: below any titles, each of a few lines is a name and then a series."""
    ends = sum(1 for _ in itertools.islice(re.finditer(rb"\n", text), _MOST_LINES))
    if not 0 < ends < _MOST_LINES:
        return None
    names: list[str] = []
    rows: list[bytes | list[bytes]] = []
    for line in without_comments(text).split(b"\n"):
        opening = line[:200].decode(errors="ignore")
        cell = re.match(r' *"?([^\W\d_][^,;\t":=]*)"? *[,;\t](.*)', opening)
        label = (
            (cell[1].strip(), cell[2])
            if cell and not _has_values(cell[1])
            else split_label(opening)
        )
        skip = len(opening.encode()) - len(label[1].encode()) if label else 0
        values = _row(line[skip:]) if label else []
        if label and len(values) >= 8 and not is_value(label[0]):
            names.append(label[0])
            rows.append(values)
        elif line.strip(b' \t,;"') and (
            rows or re.search(rb"[01]{4}|\b[01HVDA]\b.*\b[01HVDA]\b", line)
        ):
            return None
    if len(rows) < 2 or not any(meaning_of(label).role in _SERIES_ROLES for label in names):
        return None
    # Every line may end in delimiters.
    lists = [row for row in rows if isinstance(row, list)]
    while lists and not any(row[-1].strip() for row in lists):
        for row in lists:
            row.pop()
    return _list_table(name, names, rows)


def _has_values(cell: str) -> bool:
    """Whether a line's first cell runs on from the name into the series, as in `bits 0,1`."""
    return bool(re.search(r" \W*[01HVDAZX]\W*$", cell))


def _row(line: bytes) -> bytes | list[bytes]:
    """The values after a row's name, with the empty ones; nothing if they are not all values."""
    line = line.strip(b" ").translate(None, b"\"'")
    if line.rstrip(b";").endswith(b"]"):
        line = line.rstrip(b";")[:-1].removeprefix(b"[")
    mark = next((mark for mark in (b"\t", b";", b",") if mark in line), None)
    cells = line.split(mark)
    if len(cells) == 1 and not line.translate(None, _LETTERS + b"01-?"):
        return line
    sample = [cell.decode(errors="replace") for cell in cells[:64] if cell.strip()]
    return cells if 2 * sum(map(is_value, sample)) > len(sample) > 1 else []


def _refuse_headings(name: str, body: bytes, first_line: int, found: list[tuple[int, str]]) -> None:
    """A comment such as `# bits` between the rounds starts another series."""
    start = re.match(rb"\s*", without_comments(body[: 1 << 16])) if found else None
    above = start[0].count(b"\n") if start else 0
    for line, words in found[:1000]:
        if line > above and not is_value(words) and meaning_of(words).role in _SERIES_ROLES:
            raise InputError(
                f"{name}, line {first_line + line:,}: the comment {quoted(words)} starts a second "
                "section. Give each series a column, or a file of its own (`alice_bases`, "
                "`bob_bases`). Only if all are one party's outcomes, pass `format` digits"
            )


def _dropped(text: bytes, start: int, header_lines: int, options: ReadOptions) -> list[str]:
    remarks = {line for line, _ in comments(text)}
    above = [(n, line) for n, line in enumerate(text[:start].split(b"\n")) if line.strip(b' \t,;"')]
    above = above[: len(above) - header_lines]
    notes = [
        f"line {n + 1:,}, a title: {quoted(line.decode(errors='replace').strip(' ,;' + chr(9)))}"
        for n, line in above
        if n not in remarks
    ]
    empty: list[int] = []
    if options.blank_rows != "undetected":
        line, counted = 0, 0
        for match in re.finditer(rb"\n[ \t]*(?=\n)", text):
            line, counted = line + text.count(b"\n", counted, match.end()), match.end()
            empty.append(line)
    for what, lines in (("comments", sorted(remarks)), ("empty lines", empty)):
        if lines:
            first = ", ".join(str(line + 1) for line in lines[:5]) + ", ..." * (len(lines) > 5)
            notes.append(f"{what}: {len(lines):,} (line {first})")
    return notes


# pyarrow is slow to load, and bit strings do without it, so these two import late.
def _table(
    name: str,
    body: bytes,
    first_line: int,
    options: ReadOptions,
    delimiter: str | None,
    headings: tuple[str, ...],
) -> Table:
    from leftover.files.reading.delimited import SINGLE_COLUMN, parse_table

    keep = options.blank_rows == "undetected"
    delimiter = delimiter or SINGLE_COLUMN
    return parse_table(body, name, first_line, delimiter, headings, keep_empty_lines=keep)


def _list_table(name: str, headings: list[str], series: list[bytes | list[bytes]]) -> Table:
    from leftover.files.reading.delimited import text_column

    check_round_count(max(map(len, series)), name)
    return Table(name, headings, [text_column(values) for values in series])
