"""Where the data of a text file start, and whether a header makes them a table."""

import csv
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from leftover.files.reading.labels import is_value
from leftover.files.reading.names import OUTCOME_ROLES, Role, detector_of, key_of, meaning_of
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.text import COMMENT
from leftover.files.reading.titles import KEY_MATERIAL, is_declared, is_fault, split_label, titles

_DELIMITERS = "\t;,| "
_MOST_TITLE_LINES = 200
_LONGEST_HEADER = 8192
_COMMENT = re.compile(r'\s*"?(?:' + COMMENT.decode() + ")+")


@dataclass(frozen=True)
class Layout:
    start: int
    """Offset of the first byte after titles and header."""
    delimiter: str | None = None
    """None for a bit string."""
    names: tuple[str, ...] = ()
    """A table's header, or the last title line of a bit string."""
    label_bytes: int = 0
    """The length of a label such as `key:` on the first line of a bit string."""


class _Line(NamedTuple):
    start: int
    end: int
    text: str
    is_comment: bool


def find_layout(text: bytes, options: ReadOptions) -> Layout:
    lines = list(_opening_lines(text))
    content = [line for line in lines if not line.is_comment]
    if header := _best_header(lines, options):
        return header
    count = len(list(titles([line.text for line in content], options)))
    start = content[count - 1].end if count else 0
    first = content[count] if count < len(content) else None
    if first and (label := split_label(first.text)):
        width = len(first.text.encode()) - len(label[1].encode())
        return Layout(first.start, None, (label[0],), width)
    if first and (options.named_columns or options.format == "table"):
        for delimiter in _DELIMITERS:
            if (width := len(_cells(first.text, delimiter))) > 1:
                return Layout(start, delimiter, ("",) * width)
    # numpy.savetxt writes its header as a comment.
    above = [line for line in lines if first and line.start < first.start]
    return Layout(start, None, (above[-1].text.strip(' \t,;"'),) if above else ())


def holds_rounds(text: bytes, options: ReadOptions) -> bool:
    """Whether a sheet looks like data rather than notes."""
    layout = find_layout(text, options)
    if layout.delimiter:
        return any(_is_familiar(name, options) for name in layout.names)
    return bool(
        re.match(rb"(?i)[\s\"]*(?:(?:[01hvda]|true|false)[\s\"]*){2}", text[layout.start :])
    )


def _best_header(lines: list[_Line], options: ReadOptions) -> Layout | None:
    """The line above the first round with the most familiar names."""
    best, most = None, -1
    for index, line in enumerate(lines):
        below = next((other for other in lines[index + 1 :] if not other.is_comment), None)
        if not below or (most > 0 and len(re.findall(r"\b[01HVDA]\b(?!\.)", line.text)) > 1):
            break
        for delimiter in _DELIMITERS:
            if names := _header(line, below, delimiter):
                familiar = sum(_is_familiar(name, options) for name in names)
                familiar += set("hvda") <= {name.lower() for name in names}
                # Without a familiar name, `timeout,timeout` is a round and no header.
                cells = [name for name in names if name]
                if not familiar and all(is_fault(c) or is_declared([c], options) for c in cells):
                    continue
                if familiar > most and (familiar or (not line.is_comment and _is_data(below.text))):
                    best, most = Layout(line.end, delimiter, names), familiar
    return best


def _opening_lines(text: bytes) -> Iterator[_Line]:
    """The lines that are not blank, up to the first that is plainly data."""
    lines = itertools.islice(re.finditer(rb"[^\n]+\n?", text), 50 * _MOST_TITLE_LINES)
    comment, count = None, 0
    for match in lines:
        start, end = match.span()
        line = text[start : min(end, start + _LONGEST_HEADER)].decode(errors="ignore").rstrip("\n")
        if not line.strip(_DELIMITERS + '"'):
            continue
        if marker := _COMMENT.match(line):
            # numpy.savetxt writes its header as a comment; "#,Alice,Bob" names a first column.
            rest = line[marker.end() :]
            comment = _Line(start, end, line if re.match(r'"?[,;\t]', rest) else rest, True)
            continue
        if comment:
            yield comment
        yield _Line(start, end, line, False)
        comment, count = None, count + 1
        if count > _MOST_TITLE_LINES or (_is_data(line) and not _is_lettered(line)):
            return


def _header(line: _Line, below: _Line, delimiter: str) -> tuple[str, ...] | None:
    """The names in `line`, if it can head the row `below`."""
    names, row = _cells(line.text, delimiter), _cells(below.text, delimiter)
    if delimiter == " " and len(names) > len(row):
        names = re.split(r"\s{2,}", line.text.strip())
    if min(len(names), len(row)) < 2 or len(row) > len(names) + 2:
        return None
    if not any(is_value(cell) for cell in row if cell) or _is_lettered(below.text):
        return None
    if any(re.fullmatch(r"[-+\d.,]*\d(?:[eE][-+]?\d+)?", name) for name in names):
        return None
    if KEY_MATERIAL.search(line.text) or (_is_data(line.text) and not _is_lettered(line.text)):
        return None
    # Either line may end in delimiters that the other lacks.
    while len(names) > len(row) and not names[-1]:
        names.pop()
    if not any(row[len(names) :]):
        names += [""] * (len(row) - len(names))
    loose = delimiter == " " or line.is_comment
    if loose and len(names) != len(row):
        return None
    # A title, padded by a spreadsheet, over a single row or column of bits.
    if sum(map(bool, names)) < 2 and (not names[-1] or sum(map(bool, row)) < 2):
        return None
    return tuple(names)


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"(?<=[ \t])#\s[^,;\t]*$", "", line) if is_value(line[:1]) else line
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _is_familiar(name: str, options: ReadOptions) -> bool:
    named = any(key_of(name) == key_of(column) for column in options.named_columns)
    if len(name) > 2 and detector_of(name):
        return True
    return named or meaning_of(name).role in (*OUTCOME_ROLES, Role.BASIS, Role.DECOY)


def _is_lettered(line: str) -> bool:
    """The header `A,B` or `H,V,D,A`, whose names are also states."""
    return sorted(re.findall(r"\w+", line.lower())) in (["a", "b"], ["a", "d", "h", "v"])


def _is_data(line: str) -> bool:
    tokens = re.findall(r"[^\s,;|\[\](){}\"]+", line)[:64]
    return all(map(is_value, tokens)) and any(
        re.match(r"(?i)(?:[01]+|true|false|[hvda])\b(?![-/:])", token) for token in tokens
    )
