"""The text of what should be one series, and the brackets around it."""

import re
from dataclasses import dataclass, field

from leftover.errors import InputError

SEPARATORS = b" \t\f,;|\"'"
_OPENING = re.compile(rb"""[\s"']*(?:(?:np\.|numpy\.)?(?:array|tensor))?(?:[\[({]\s*)+""")
_BRACKETS = b"[](){}"


@dataclass(frozen=True)
class Series:
    """Text without titles and comments, in which every value is still on its line."""

    name: str
    text: bytes = field(repr=False)
    first_line: int
    comment_lines: tuple[int, ...]
    """Counted from 0 at the start of `text`."""
    any_shape: bool
    """The user vouches that every value belongs to the one series."""

    def line_at(self, offset: int) -> int:
        return self.text.count(b"\n", 0, offset)

    def refusal(self, line: int, finding: str, hint: str = "") -> InputError:
        return InputError(
            f"{self.name}, line {self.first_line + line:,}: {finding}, so the file may hold bases "
            "or different parties' bits as well. Give each series a header such as bit,basis (or "
            "pick a column by number with `column`, `alice_column` and `bob_column`), or a file "
            "of its own (`alice_bases`, `bob_bases`). Only if every value is one party's outcome, "
            f"pass `format` digits{hint}"
        )

    def unwrapped(self) -> bytes:
        """The text with spaces for the brackets around it."""
        text = self.text
        if not any(mark in text for mark in _BRACKETS):
            return text
        text = re.sub(rb"np\.(?:(True|False)_|(?:u?int|float|str_)\d*\(([^()]*)\))", rb"\1\2", text)
        text = re.sub(rb"\[([01]\.?)\]", rb" \1 ", text)
        if opening := _OPENING.match(text):
            text = re.sub(rb"\S", b" ", opening[0]) + text[opening.end() :]
            tail = re.sub(rb"(?:dtype|shape)=[^\[\]]*\Z", b"", text[-200:])
            text = text[:-200] + tail
            inner = text.rstrip(SEPARATORS + b"\n])}")
            if not text[len(inner) :].translate(None, SEPARATORS + b"\n") and not self.any_shape:
                raise InputError(f"{self.name} opens a list but does not end by closing it")
            text = inner
        if not self.any_shape and (bracket := re.search(rb"[\[\](){}]", text)):
            count = len(re.findall(rb"[\w.+-]+", text[: bracket.start()]))
            raise self.refusal(
                text.count(b"\n", 0, bracket.start()),
                f"a bracket after {count:,} values in a row makes pairs or several lists",
            )
        return text.translate(bytes.maketrans(_BRACKETS, b" " * len(_BRACKETS)))
