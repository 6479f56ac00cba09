"""Bit strings written with 0 and 1, as numbers, or as True and False."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.files.reading.labels import BITS, normalised
from leftover.files.reading.source import check_round_count
from leftover.files.reading.text import quoted

_SEPARATORS = b"\t\f,;[](){}\"'"
_TO_SPACES = bytes.maketrans(_SEPARATORS, b" " * len(_SEPARATORS))
# "1,0" alone on a line could also be two columns, so it does not count.
_DECIMAL_COMMAS = re.compile(rb"\s*(?:[01],0(?:0+|0*[eE][-+]0+|(?=[; \t]))[;\s]+){2}")
_ROW_BY_ROW = "`format` digits reads every 0 and 1 in order"
_NAME_COLUMNS = "`column`, or `alice_column` and `bob_column`, pick columns by number"


class StrayValue(InputError):
    """Something other than a bit, which may still be a state or a missing outcome."""


class _Spellings(dict[bytes, int]):
    def __missing__(self, token: bytes) -> int:
        label = normalised(token.decode(errors="replace")) if len(token) < 64 else ""
        if label not in BITS:
            raise KeyError(token)
        self[token] = ord(label)
        return self[token]


def spaced(text: bytes) -> bytes:
    """`text` without list syntax, and with a space for every separator within a line."""
    if b"[" in text or b"{" in text:
        text = re.sub(rb"\A\s*(?:[A-Za-z_]\w*[ \t]*=)?[ \t]*(?:(?:np\.)?array\()?", _blanked, text)
        text = text if b"\n" in text.strip() else re.sub(rb"\], ?\[", b"\n", text)
        text = re.sub(rb"(?:dtype|shape)=[^\n]*\)\s*\Z", b"", text)
        text = re.sub(rb"np\.(?:(True|False)_|\w+(?=\())", rb"\1", text)
    if _DECIMAL_COMMAS.match(text):
        text = text.replace(b",", b".")
    return text.translate(_TO_SPACES)


def parse_bits(text: bytes, name: str, first_line: int, *, any_shape: bool) -> Bits:
    """The bits of `text`, which has no titles or comments and starts on line `first_line`."""
    tokens = _savetxt_digits(text) or spaced(text)
    if tokens.translate(None, b"01 \n"):
        tokens = _respelled(tokens, name, first_line)
    lines = tokens.translate(None, b" ")
    digits = lines.translate(None, b"\n")
    check_round_count(len(digits), name)
    if not any_shape and _has_neighbours(lines):
        _check_gaps(text, name, first_line)
        grouped = _has_neighbours(tokens)
        if grouped:
            _check_groups(tokens, name, first_line)
        _check_rows(lines, grouped, name, first_line)
    return np.frombuffer(digits, np.uint8) & np.uint8(1)


def _blanked(match: re.Match[bytes]) -> bytes:
    return re.sub(rb"\S", b" ", match[0])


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


def _respelled(tokens: bytes, name: str, first_line: int) -> bytes:
    """`tokens` with each value as one digit."""
    spellings = _Spellings({b"\0": ord("\n")})
    if b"\0" in tokens:
        raise _stray(tokens, b"\0", name, first_line)
    # Only where lines hold several values does the shape matter, and with it the line ends.
    one_per_line = b" " not in tokens
    parts = []
    for chunk in _chunks(tokens):
        words = (chunk if one_per_line else chunk.replace(b"\n", b" \0 ")).split()
        try:
            parts.append(bytes(map(spellings.__getitem__, words)))
        except KeyError as error:
            raise _stray(tokens, error.args[0], name, first_line) from None
    digits = b"".join(parts)
    result = bytearray(b"\n" if one_per_line else b" ") * (2 * len(digits))
    result[0::2] = digits
    return bytes(result)


def _chunks(tokens: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(tokens):
        gap = re.compile(rb"\s").search(tokens, start + (1 << 20))
        end = gap.end() if gap else len(tokens)
        yield tokens[start:end]
        start = end


def _stray(tokens: bytes, token: bytes, name: str, first_line: int) -> StrayValue:
    if not token.strip(b"01"):
        # A group of digits is wrong only beside other spellings, so name the first of those.
        match = re.search(rb"[^01\s]", tokens)
    elif len(token) > 32 or token == b"\0":
        match = re.compile(rb"[^01]").search(tokens, tokens.find(token))
    else:
        match = re.search(rb"(?<!\S)" + re.escape(token) + rb"(?!\S)", tokens)
    assert match
    at, value = match.start(), match[0]
    if len(value) > 4 and not value.isalpha() and (stray := re.search(rb"[^01]", value)):
        at, value = at + stray.start(), stray[0]
    if len(value) == 1:
        value = tokens[at : at + 4].decode(errors="replace")[0].encode()
    line, column = first_line + tokens.count(b"\n", 0, at), at - tokens.rfind(b"\n", 0, at)
    remedy = (
        "the list was cut short when it was printed; save the array with numpy.save"
        if token == b"..."
        else f"correct it; or, for hex, pass `format` hex; in a table, {_NAME_COLUMNS}"
    )
    return StrayValue(
        f"{name}, line {line:,}, character {column:,}: "
        f"{quoted(value.decode(errors='replace'))} is not 0 or 1: {remedy}"
    )


def _has_neighbours(text: bytes) -> bool:
    is_digit = np.frombuffer(text, np.uint8) >= ord("0")
    return bool((is_digit[1:] & is_digit[:-1]).any())


def _runs(text: bytes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Starts and lengths of the runs of digits."""
    is_digit = np.frombuffer(b" " + text + b" ", np.uint8) >= ord("0")
    edges = np.flatnonzero(is_digit[1:] != is_digit[:-1])
    return edges[0::2], edges[1::2] - edges[0::2]


def _check_gaps(text: bytes, name: str, first_line: int) -> None:
    """Skipping an empty entry would shift every later round."""
    separator = next((mark for mark in (b";", b",", b"\t") if mark in text), None)
    if not separator:
        return
    text = text.translate(None, b" \"'")
    if separator * 2 in text and (gap := re.search(rb"\w%b{2,}\w" % separator, text)):
        line = first_line + text.count(b"\n", 0, gap.start())
        raise InputError(
            f"{name}, line {line:,}: an entry is empty; "
            f"write NaN for a round without a detection, or else {_ROW_BY_ROW}"
        )


def _check_groups(tokens: bytes, name: str, first_line: int) -> None:
    """Groups of digits must not be numbers that lost leading zeros, nor codes of states."""
    starts, widths = _runs(tokens)
    usual = int(np.percentile(widths[:-1], 50, method="lower")) if len(widths) > 1 else 0
    odd = np.flatnonzero(np.append(widths[:-1] != usual, widths[-1] > usual))
    keeps_zeros = (np.frombuffer(tokens, np.uint8)[starts[widths > 1]] == ord("0")).any()
    if not usual or (usual >= 4 and not len(odd)) or (widths[:-1].min() >= 16 and keeps_zeros):
        return
    index = odd[0] if len(odd) else 0
    line = first_line + tokens.count(b"\n", 0, starts[index])
    raise InputError(
        f"{name}, line {line:,}: a group of {widths[index]:,} digits"
        f"{f' among groups of {usual:,}' if len(odd) else ''} could be a number, a code for a "
        f"state or a double click. If each digit is one round's bit, {_ROW_BY_ROW}"
    )


def _check_rows(lines: bytes, grouped: bool, name: str, first_line: int) -> None:
    """A few columns, or a few long rows, may be both parties' bits and bases side by side."""
    starts, widths = _runs(lines)
    if len(widths) < 2:
        return
    if not grouped and np.median(widths[:-1]) < 8:
        index = int(np.argmax(widths > 1))
        line = first_line + lines.count(b"\n", 0, starts[index])
        raise InputError(
            f"{name}, line {line:,}: {widths[index]} values in a row, and no header says what they "
            f"are. For a table, add a header such as alice_bit,bob_bit ({_NAME_COLUMNS}); "
            f"for one party's bits, {_ROW_BY_ROW}"
        )
    if len(widths) <= 4 and widths.min() == widths.max() > 128:
        raise InputError(
            f"{name} has {len(widths)} lines of {widths[0]:,} bits, which could belong to "
            f"different parties. Put each in its own file; if they are one string, {_ROW_BY_ROW}"
        )
