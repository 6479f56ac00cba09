"""What a user can say about a file that the file does not say itself."""

import difflib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal

from leftover.errors import InputError

Party = Literal["alice", "bob"]

FORMATS = (
    "auto", "text", "digits", "hex", "decimal", "packed", "bytes", "table", "json", "npy", "mat",
    "xlsx", "qcrypto",
)  # fmt: skip
PACKING = ("bit_order", "bit_count")

_FIELD_OF_FLAG = {
    "variable": "column",
    "ignore_column": "ignore_columns",
    "state_labels": "states",
    "basis_labels": "bases",
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read files; docs/formats.md explains each field. Columns go by name, or from 1."""

    format: str = "auto"
    bit_order: str | None = None
    bit_count: int | None = None
    sheet: str | None = None
    column: str | None = None
    alice_column: str | None = None
    bob_column: str | None = None
    alice_basis_column: str | None = None
    bob_basis_column: str | None = None
    alice_bases: str | None = None
    bob_bases: str | None = None
    swap_bases: str | None = None
    detected_column: str | None = None
    detector_columns: tuple[str, ...] = ()
    ignore_columns: tuple[str, ...] = ()
    no_detection: tuple[str, ...] = ()
    blank_rows: str | None = None
    states: tuple[str, ...] = ()
    bases: tuple[str, ...] = ()
    assume_packed: bool = False
    """Read unrecognised binary data as packed bits: for seeds and secrets, where any order does."""

    @classmethod
    def of(cls, **options: object) -> "ReadOptions":
        """Options under the names of the flags or of the fields, as text, numbers or lists."""
        defaults = {field.name: field.default for field in fields(cls)}
        values: dict[str, Any] = {}
        for name, value in options.items():
            key = _FIELD_OF_FLAG.get(name, name)
            if key not in defaults:
                close = difflib.get_close_matches(name, [*_FIELD_OF_FLAG, *defaults], 1)
                hint = f"did you mean `{close[0]}`?" if close else "see docs/formats.md"
                raise InputError(f"there is no reading option `{name}`; {hint}")
            if value is None:
                continue
            if key in values:
                raise InputError(f"`{name}` is given twice, under two names")
            values[key] = _parsed(name, key, value, defaults[key])
        return cls(**values)

    def __post_init__(self) -> None:
        for flag, value, choices in (
            ("`format`", self.format, FORMATS),
            ("`bit_order`", self.bit_order, ("msb", "lsb")),
            ("`blank_rows`", self.blank_rows, ("skip", "undetected")),
            ("`swap_bases`", self.swap_bases, ("alice", "bob")),
        ):
            if value is not None and value not in choices:
                raise InputError(f"{flag} must be one of {', '.join(choices)}, not {value!r}")
        if self.bit_count is not None and self.bit_count < 1:
            raise InputError(f"`bit_count` must be at least 1, not {self.bit_count}")
        detectors = self.detector_columns
        if len(detectors) not in (0, 2, 4) or len(set(detectors)) < len(detectors):
            raise InputError(
                "`detector_columns` needs four different columns, for H,V,D,A, "
                "or two, for bits 0 and 1"
            )
        for flag, labels, meanings in (
            ("`state_labels`", self.states, "HVDA"),
            ("`basis_labels`", self.bases, "ZX"),
        ):
            distinct = {label.strip().casefold() for label in labels} - {""}
            if labels and not len(labels) == len(distinct) == len(meanings):
                raise InputError(
                    f"{flag} needs {len(meanings)} different labels, for {','.join(meanings)} "
                    f"in this order, not {','.join(labels)!r}"
                )

    @property
    def named_columns(self) -> tuple[str, ...]:
        """The columns of bits and bases that the user named."""
        names = (
            self.column,
            self.alice_column,
            self.bob_column,
            self.alice_basis_column,
            self.bob_basis_column,
            *self.detector_columns,
        )
        return tuple(name for name in names if name is not None)

    def refuse_unused(self, used: Collection[str], names: Iterable[str]) -> None:
        """An option without effect shows that the user takes the files for something else."""
        flags = {key: flag for flag, key in _FIELD_OF_FLAG.items() if key != "column"}
        for field in fields(self):
            key, value = field.name, getattr(self, field.name)
            if value == field.default or key == "assume_packed":
                continue
            # Each column to ignore must be there.
            wanted = [f"{key} {name}" for name in value] if key == "ignore_columns" else [key]
            if missing := [item for item in wanted if item not in used]:
                which = missing[0].removeprefix(key)
                raise InputError(
                    f"`{flags.get(key, key)}`{which} has no effect on "
                    f"{' and '.join(dict.fromkeys(names))}; {_purpose(key)}"
                )


def _purpose(key: str) -> str:
    if key.endswith("_basis_column"):
        party = key.partition("_")[0]
        return f"it names a column of a table. For bases in their own file, pass `{party}_bases`"
    purposes = {
        "format": "the content is plainly of another format",
        "bit_order": "it is for packed bits, hex and decimal bytes",
        "bit_count": "it is for packed bits, hex and decimal bytes",
        "sheet": "it is for workbooks",
        "states": "no column of outcomes holds these states",
        "bases": "no bases were found",
    }
    return f"{purposes.get(key, 'there is nothing of that kind to read')}. Leave it out"


def _parsed(name: str, key: str, value: object, default: object) -> object:
    if key == "bit_count":
        return _count(value)
    if isinstance(default, bool):
        return bool(value)
    if isinstance(value, str) and key in ("states", "bases", "detector_columns"):
        return tuple(value.split(","))
    several = isinstance(value, Iterable) and not isinstance(value, str)
    if isinstance(value, bytes | set | frozenset | dict) or (several and default != ()):
        raise InputError(f"`{name}` cannot be a {type(value).__name__}")
    if default == ():
        return tuple(map(str, value if several else [value]))  # type: ignore[call-overload]
    return str(value)


def _count(value: Any) -> int:
    try:
        if float(value).is_integer():
            return int(float(value))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"`bit_count` must be a whole number such as 1000 or 1e6, not {value!r}")
