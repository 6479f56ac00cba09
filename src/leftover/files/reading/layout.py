"""Where the data of a text file start, and whether a header makes them a table."""

import csv
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from leftover.files.reading.labels import is_value
from leftover.files.reading.names import OUTCOME_ROLES, Role, key_of, meaning_of
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.text import COMMENT

_DELIMITERS = "\t;,| "
_MOST_TITLE_LINES = 200
_LONGEST_HEADER = 8192
_COMMENT = re.compile(r'\s*"?(?:' + COMMENT.decode() + ")+")
_KEY_MATERIAL = re.compile(
    r"[01]{8}|[\da-fA-F]{16}|(?:\b[01]\W+){4}"
    r"|[:=]\s*(?!10*\b)[01]{4,}\b"  # "key: 0110", but not "rounds: 1000"
    r"|[\[{]\W{0,8}(?:np\.|[01]\b(?!/)|True|False)"
)
_WORDLESS_TITLE = re.compile(
    r'[\s,;"]*(?:[-=*_]{3,}|\d+([-/.])\d\d?\1\d[\d :.TZ+]*|[a-zA-Z] *= *[\d.]+)[\s,;"]*'
)
_NO_WORD = re.compile(r"(?i)[a-fx]+|[hvdaz]+|inf|infinity|err|error|div|ref|num")


@dataclass(frozen=True)
class Layout:
    start: int
    """Offset of the first byte after titles and header."""
    delimiter: str | None = None
    """None for a bit string."""
    names: tuple[str, ...] = ()
    """A table's header, or the last title line of a bit string."""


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
    titles = list(_titles(content))
    start = titles[-1].end if titles else 0
    if len(titles) < len(content) and (options.named_columns or options.format == "table"):
        for delimiter in _DELIMITERS:
            if (count := len(_cells(content[len(titles)].text, delimiter))) > 1:
                return Layout(start, delimiter, ("",) * count)
    return Layout(start, None, (titles[-1].text.strip(' \t,;"'),) if titles else ())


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
        if count > _MOST_TITLE_LINES or (_is_data(line) and not _is_a_b(line)):
            return


def _header(line: _Line, below: _Line, delimiter: str) -> tuple[str, ...] | None:
    """The names in `line`, if it can head the row `below`."""
    names, row = _cells(line.text, delimiter), _cells(below.text, delimiter)
    if delimiter == " " and len(names) > len(row):
        names = re.split(r"\s{2,}", line.text.strip())
    if min(len(names), len(row)) < 2 or len(row) > len(names) + 2:
        return None
    if not any(is_value(cell) for cell in row if cell) or _is_a_b(below.text):
        return None
    if any(re.fullmatch(r"[-+\d.,]*\d(?:[eE][-+]?\d+)?", name) for name in names):
        return None
    if _KEY_MATERIAL.search(line.text) or (_is_data(line.text) and not _is_a_b(line.text)):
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
    return named or meaning_of(name).role in (*OUTCOME_ROLES, Role.BASIS, Role.DECOY)


def _is_a_b(line: str) -> bool:
    """The header `A,B`, whose first name is also a state."""
    return re.findall(r"\w+", line.lower()) == ["a", "b"]


def _is_data(line: str) -> bool:
    tokens = re.findall(r"[^\s,;|\[\](){}\"]+", line)[:64]
    return all(map(is_value, tokens)) and any(
        re.match(r"(?i)(?:[01]+|true|false|[hvda])\b(?![-/:])", token) for token in tokens
    )


def _titles(lines: list[_Line]) -> Iterator[_Line]:
    """The opening lines that can be skipped without losing a round."""
    below_heading = False
    for line in lines:
        cells = [cell.strip(' "') for cell in re.split(r"[,;\t]", line.text)]
        if _KEY_MATERIAL.search(line.text) or sum(cell in ("0", "1") for cell in cells) > 1:
            return
        is_heading = meaning_of(line.text).role is not Role.OTHER and not is_value(line.text)
        words = [word for word in re.findall(r"[^\W\d_]+", line.text) if _is_word(word)]
        # Below a heading such as "bit", one word is more likely a spoilt value than a title.
        if not (is_heading or _WORDLESS_TITLE.fullmatch(line.text) or len(words) > below_heading):
            return
        below_heading |= is_heading
        yield line


def _is_word(letters: str) -> bool:
    if is_value(letters) or _NO_WORD.fullmatch(letters):
        return False
    return len(letters) > 2 or not letters.isascii()
