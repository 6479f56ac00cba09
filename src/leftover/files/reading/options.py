"""What a user can say about a file that the file does not say itself."""

from dataclasses import dataclass
from typing import Literal

from leftover.errors import InputError

Party = Literal["alice", "bob"]

FORMATS = (
    "auto", "text", "digits", "hex", "packed", "bytes", "table", "npy", "mat", "xlsx", "qcrypto",
)  # fmt: skip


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
    detected_column: str | None = None
    ignore_columns: tuple[str, ...] = ()
    no_detection: tuple[str, ...] = ()
    blank_rows: str | None = None
    states: tuple[str, ...] = ()
    bases: tuple[str, ...] = ()
    assume_packed: bool = False
    """Read unrecognised binary data as packed bits: for seeds and secrets, where any order does."""

    def __post_init__(self) -> None:
        for flag, value, choices in (
            ("--format", self.format, FORMATS),
            ("--bit-order", self.bit_order, ("msb", "lsb")),
            ("--blank-rows", self.blank_rows, ("skip", "undetected")),
        ):
            if value is not None and value not in choices:
                raise InputError(f"{flag} must be one of {', '.join(choices)}, not {value!r}")
        if self.bit_count is not None and self.bit_count < 1:
            raise InputError(f"--bit-count must be at least 1, not {self.bit_count}")
        for flag, labels, meanings in (
            ("--state-labels", self.states, "HVDA"),
            ("--basis-labels", self.bases, "ZX"),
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
        )
        return tuple(name for name in names if name is not None)
