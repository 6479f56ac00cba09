"""Bit strings written with 0 and 1, as numbers, or as True and False."""

import re
from collections.abc import Iterator

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.files.reading.flatness import check_flat
from leftover.files.reading.labels import BITS, is_value, normalised
from leftover.files.reading.series import SEPARATORS, Series
from leftover.files.reading.source import check_round_count
from leftover.files.reading.text import quoted

TO_SPACES = bytes.maketrans(SEPARATORS, b" " * len(SEPARATORS))


class StrayValue(InputError):
    """Something other than a bit, which may still be a state or a missing outcome."""


class _Spellings(dict[bytes, int]):
    def __missing__(self, token: bytes) -> int:
        label = normalised(token.decode(errors="replace")) if len(token) < 64 else ""
        if label not in BITS:
            raise KeyError(token)
        self[token] = ord(label)
        return self[token]


def parse_bits(series: Series) -> Bits:
    digits = None if series.comment_lines else _savetxt_digits(series.text)
    if digits is None:
        tokens = series.text.translate(TO_SPACES)
        spelled_out = bool(tokens.translate(None, b"01 \n"))
        digits = _respelled(tokens, series) if spelled_out else tokens.translate(None, b" \n")
        check_round_count(len(digits), series.name)
        check_flat(series, digit_bits=0 if spelled_out else 1)
    check_round_count(len(digits), series.name)
    return np.frombuffer(digits, np.uint8) & np.uint8(1)


def _savetxt_digits(text: bytes) -> bytes | None:
    """A shortcut for text whose every line is 0 or 1 and then the same `.000e+00`."""
    first = re.match(rb"\n*([01]\.0+(?:[eE][-+]0+)?\n)", text)
    if not first or (len(text) - first.start(1)) % len(first[1]):
        return None
    layout = [("digit", "u1"), ("rest", f"S{len(first[1]) - 1}")]
    lines = np.frombuffer(text, layout, offset=first.start(1))
    digits = lines["digit"].tobytes()
    regular = (lines["rest"] == first[1][1:]).all() and not digits.translate(None, b"01")
    return digits if regular else None


def _respelled(tokens: bytes, series: Series) -> bytes:
    """One digit for each value."""
    spellings = _Spellings()
    try:
        return b"".join(bytes(map(spellings.__getitem__, c.split())) for c in _chunks(tokens))
    except KeyError as error:
        raise _stray(tokens, error.args[0], series) from None


def _chunks(tokens: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(tokens):
        gap = re.compile(rb"\s").search(tokens, start + (1 << 20))
        end = gap.end() if gap else len(tokens)
        yield tokens[start:end]
        start = end


def _stray(tokens: bytes, token: bytes, series: Series) -> StrayValue:
    if not token.strip(b"01"):
        # A group of digits is wrong only beside other spellings, so name the first of those.
        match = re.search(rb"[^01\s]", tokens)
    elif len(token) > 32:
        match = re.compile(rb"[^01]").search(tokens, tokens.find(token))
    else:
        match = re.search(rb"(?<!\S)" + re.escape(token) + rb"(?!\S)", tokens)
    assert match
    at, value = match.start(), match[0]
    if len(value) > 4 and not value.isalpha() and (stray := re.search(rb"[^01]", value)):
        at, value = at + stray.start(), stray[0]
    if len(value) == 1:
        value = tokens[at : at + 4].decode(errors="replace")[0].encode()
    line, column = series.first_line + series.line_at(at), at - tokens.rfind(b"\n", 0, at)
    remedy = (
        "the list was cut short when it was printed; save the array with numpy.save"
        if token == b"..."
        else "correct it, or start its line with # if that is a title. For hex, pass `format` hex; "
        "for decimal bytes, `bit_order`; in a table, `column`, or `alice_column` and `bob_column`, "
        "pick columns by number"
    )
    # A lone typo is no secret, but one of many such values is data in another notation.
    text = value.decode(errors="replace")
    is_typo = len(tokens[: 1 << 16].translate(None, b"01 \n")) <= len(value) + 2
    is_word = len(text) > 2 and not is_value(text) and re.search(r"(?i)[^\da-fxhv]", text)
    return StrayValue(
        f"{series.name}, line {line:,}, character {column:,}: "
        f"{quoted(text) if is_typo or is_word else 'a value'} is not 0 or 1: {remedy}"
    )
