"""Text in any usual encoding, as UTF-8 with plain line ends; and how to quote it in a message."""

import codecs
import re
from collections.abc import Sequence

from leftover.files.reading.labels import is_value

_PRINTABLE = bytes(range(32, 127)) + b"\t\n\r"
_SAMPLE = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_INVISIBLE = dict.fromkeys("\ufeff\u200b\u200e\u200f", "") | dict.fromkeys("\xa0\u202f", " ")

# Excel writes failed cells as #N/A and the like: those are values, not comments.
COMMENT = rb"(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|%|//|```)"
_MARKERS = (b"#", b"%", b"/", b"`")
_COMMENT_LINE = re.compile(rb'\n[ \t]*"?' + COMMENT + rb"[^\n]*")
_COMMENT_AT_END = re.compile(COMMENT + rb'(?<=[ \t]#)[^\n"]*(?=\n|\Z)')
_DATA = re.compile(
    r"(?i)(?:[\da-f][\W_]*){7}|(?:[01][\W_]*){4}|(?:[hvda][\W_]*){4}|(?:(?:true|false)\W*){2}"
    r"|(?:\b\d{1,3}\W+){2}\d"
)


def encoding_of(data: bytes) -> str | None:
    """The encoding that makes `data` text, or None for binary data."""
    sample = data[:_SAMPLE]
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            decoded = sample.decode(encoding, "replace").encode("latin-1", "ignore")
            return encoding if _printable(decoded) >= (len(sample) - len(mark)) / 8 else None
    for encoding, low, high in (("utf-16-le", 0, 1), ("utf-16-be", 1, 0)):
        pairs = len(sample) // 2
        if pairs > 1 and min(_printable(sample[low::2]), sample[high::2].count(0)) > 0.9 * pairs:
            return encoding
    # A logger that was cut off leaves zeros at the end of what is still text.
    sample = sample.rstrip(b"\0") if len(sample.rstrip(b"\0")) >= 32 else sample
    if _printable(sample) >= 0.9 * len(sample):
        return "utf-8"
    if re.search(rb"[\x00-\x08\x0e-\x19]", sample):
        return None
    is_utf8 = "\ufffd" not in sample.decode(errors="replace")[:-1] and len(sample) >= 16
    return "utf-8" if is_utf8 or re.search(rb"(?:[01][\s,;]*){16}", sample) else None


def to_utf8(data: bytes, encoding: str) -> bytes:
    if encoding != "utf-8" or not data.isascii():
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            # Values are ASCII in every legacy code page, so a wrong guess only garbles a title.
            text = data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
        for character, replacement in _INVISIBLE.items():
            text = text.replace(character, replacement)
        data = text.encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")


def without_comments(text: bytes) -> bytes:
    """`text` with its comments emptied, so that every line keeps its number."""
    if not any(marker in text for marker in _MARKERS):
        return text
    text = _COMMENT_LINE.sub(b"\n", b"\n" + text)[1:]
    return _COMMENT_AT_END.sub(b"", text) if b"#" in text else text


def comments(text: bytes) -> list[tuple[int, str]]:
    """Each comment's line, counted from 0, and its words."""
    if not any(marker in text for marker in _MARKERS):
        return []
    found = []
    text = b"\n" + text
    for pattern in (_COMMENT_LINE, _COMMENT_AT_END):
        line, counted = -1, 0
        for match in pattern.finditer(text):
            line += text.count(b"\n", counted, match.end())
            counted = match.end()
            found.append((line, match[0][:200].decode(errors="ignore").strip('\n\t "#%/`,;')))
    return sorted(set(found))


def quoted(value: str) -> str:
    """A value for a message, unless it could be a stretch of key."""
    if len(value) > 40 or _DATA.search(value):
        return f"a value of {len(value):,} characters"
    return repr(value)


def listed(names: Sequence[str]) -> str:
    """Names for a message, unless they are a row of data that was taken for a header."""
    values = [name for name in names[:12] if name and is_value(name)]
    if len(set(values)) < len(values) or sum(not name.isalpha() for name in values) > 1:
        return f"the numbers 1 to {len(names):,}"
    return ", ".join(map(quoted, names[:12])) + (", ..." if len(names) > 12 else "")


def _printable(data: bytes) -> int:
    return len(data) - len(data.translate(None, _PRINTABLE))
