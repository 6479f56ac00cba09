"""The flags of every command that reads bits."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from leftover.files.reading import ReadOptions


def _flag(*names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel="Reading files")


def _column(name: str, content: str) -> Any:
    return _flag(name, metavar="NAME", help=f"Name or number of the column with {content}.")


@dataclass(frozen=True)
class ReadingFlags:
    """One field for each field of `ReadOptions` that a user sets."""

    format: Annotated[
        str,
        _flag(
            "--format",
            metavar="FORMAT",
            help="auto, text, digits, hex, decimal, packed, bytes, table, json, npy, mat, xlsx "
            "or qcrypto.",
        ),
    ] = "auto"
    bit_order: Annotated[
        str | None,
        _flag(
            "--bit-order",
            metavar="msb|lsb",
            help="Which bit of a byte comes first, in packed, hex and decimal files.",
        ),
    ] = None
    bit_count: Annotated[
        str | None,
        _flag("--bit-count", metavar="N", help="Bits in a packed or hex file, without padding."),
    ] = None
    sheet: Annotated[
        str | None, _flag("--sheet", metavar="NAME", help="The sheet of a workbook.")
    ] = None
    column: Annotated[
        str | None,
        _flag(
            "--column",
            "--variable",
            metavar="NAME",
            help="The column or MATLAB variable with the bits, in a file of one party.",
        ),
    ] = None
    alice_column: Annotated[str | None, _column("--alice-column", "Alice's bits or states")] = None
    bob_column: Annotated[str | None, _column("--bob-column", "Bob's bits or states")] = None
    alice_basis_column: Annotated[str | None, _column("--alice-basis-column", "Alice's bases")] = (
        None
    )
    bob_basis_column: Annotated[str | None, _column("--bob-basis-column", "Bob's bases")] = None
    alice_bases: Annotated[
        str | None, _flag("--alice-bases", metavar="FILE", help="Alice's bases, in their own file.")
    ] = None
    bob_bases: Annotated[
        str | None, _flag("--bob-bases", metavar="FILE", help="Bob's bases, in their own file.")
    ] = None
    swap_bases: Annotated[
        str | None,
        _flag("--swap-bases", metavar="alice|bob", help="The party whose Z is the other's X."),
    ] = None
    detector_columns: Annotated[
        str | None,
        _flag(
            "--detector-columns",
            metavar="H,V,D,A",
            help="The columns with each detector's clicks; or two, for bits 0 and 1.",
        ),
    ] = None
    detected_column: Annotated[
        str | None, _column("--detected-column", "0 for rounds without a detection")
    ] = None
    ignore_columns: Annotated[
        list[str] | None,
        _flag("--ignore-column", metavar="NAME", help="A column to leave unread. Repeatable."),
    ] = None
    no_detection: Annotated[
        list[str] | None,
        _flag(
            "--no-detection",
            metavar="VALUE",
            help="A value that marks a round without a detection, such as -1. Repeatable.",
        ),
    ] = None
    blank_rows: Annotated[
        str | None,
        _flag(
            "--blank-rows",
            metavar="skip|undetected",
            help="Whether a blank row is nothing, or a round without a detection.",
        ),
    ] = None
    states: Annotated[
        str | None,
        _flag(
            "--state-labels",
            metavar="H,V,D,A",
            help="How the file writes these four states, such as 0,1,2,3.",
        ),
    ] = None
    bases: Annotated[
        str | None,
        _flag("--basis-labels", metavar="Z,X", help="How the file writes the bases, such as 1,2."),
    ] = None

    def options(self) -> "ReadOptions":
        from leftover.files.reading import ReadOptions

        return ReadOptions.of(**asdict(self))
