"""`inspect`: what the reader makes of files, before anything is spent on them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from leftover.core import validate
from leftover.core.record import BASIS_NAMES
from leftover.core.results import Report, Result
from leftover.errors import InputError
from leftover.files import writing
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.public import PathLike, checked_paths
from leftover.files.reading.records import both_sides, one_side, sides_in
from leftover.files.reading.side import Side
from leftover.studies.comparison import STATE_NAMES, Comparison, compare_sides, sifted

_PLOT_KINDS = (".png", ".pdf", ".svg")


@dataclass(frozen=True)
class Reading:
    """How one party's rounds were read. Nothing here tells a bit's value."""

    party: str | None
    file: str
    format: str
    columns: dict[str, str]
    labels: dict[str, dict[str, str]]
    unread_columns: list[str]
    dropped: list[str]
    rounds: int
    undetected_rounds: int
    rounds_by_basis: dict[str, int] | None
    multiple_clicks: int | None

    def lines(self) -> Iterator[str]:
        yield f"{(self.party or 'one party').capitalize()}: {self.file} ({self.format})"
        counts = [f"{self.rounds:,}", f"{self.undetected_rounds:,} without a detection"]
        counts += [f"{n:,} in {basis}" for basis, n in (self.rounds_by_basis or {}).items()]
        rows = list(self.columns.items())
        for labels in self.labels.values():
            meanings = [
                f"{text} is {name}" for name, text in labels.items() if text != name.lower()
            ]
            rows += [("labels", ", ".join(meanings))] * bool(meanings)
        rows += [("not read", ", ".join(self.unread_columns))] * bool(self.unread_columns)
        rows += [("dropped", note) for note in self.dropped or ["nothing"]]
        rows.append(("rounds", ", ".join(counts)))
        if self.multiple_clicks is not None:
            rows.append(("multi-clicks", f"{self.multiple_clicks:,}, each given a random outcome"))
        yield from (f"  {title:<14} {text}" for title, text in rows)


@dataclass(frozen=True, repr=False)
class Inspection(Result):
    """What `inspect` found. It prints as the command's summary."""

    parties: list[Reading]
    rounds: int
    """Before sifting."""
    sifted_rounds: int | None
    """None where only one party's bases are known."""
    sifted_by_basis: dict[str, int] | None
    warnings: list[str]
    comparison: Comparison | None = None
    plot: str | None = None

    @property
    def spent(self) -> bool:
        """Whether the parties' bits were compared, so that they must give no key."""
        return self.comparison is not None

    def report(self) -> Report:
        return Report(asdict(self) | {"spent": self.spent}, list(self._lines()))

    def _lines(self) -> Iterator[str]:
        for party in self.parties:
            yield from party.lines()
        if self.sifted_by_basis:
            shares = " and ".join(f"{n:,} in {basis}" for basis, n in self.sifted_by_basis.items())
            yield f"{self.sifted_rounds:,} of {self.rounds:,} rounds survive sifting: {shares}."
        elif self.sifted_rounds is not None:
            yield f"No bases are given, so all {self.sifted_rounds:,} outcomes count as sifted."
        yield from (f"Warning: {warning}" for warning in self.warnings)
        if self.comparison is None:
            yield "No bits were compared, so nothing is spent."
            return
        yield from self.comparison.lines()
        if self.plot:
            yield f"Wrote {self.plot}."
        yield "The bits were compared, so this block is now spent: do not distil a key from it."

    def __repr__(self) -> str:
        return str(self)


def inspect(
    path: PathLike,
    other_path: PathLike | None = None,
    *,
    party: str | None = None,
    compare: bool = False,
    plot: PathLike | None = None,
    **options: object,
) -> Inspection:
    """Show how files would be read: formats, columns, labels, dropped lines and counts.

    Args:
        path: One table of both parties, or Alice's file, or any one party's.
        other_path: Bob's file.
        party: "alice" or "bob", to read one file as that side of a link would.
        compare: Also count the errors. This spends the block, so it is for calibration data.
        plot: A new .png, .pdf or .svg file for a picture of the comparison.
        **options: As for `leftover.read`.

    Returns:
        A result that prints as a summary, with `rounds`, `sifted_rounds`, `parties`, `warnings`,
        `comparison` and `spent`.

    Raises:
        InputError: As for `leftover.read`, or if there is nothing to compare.
        Abort: As for `leftover.read`.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("run.csv").write_text("alice_state,bob_state\\nH,H\\nD,V\\nA,\\n")
        >>> found = leftover.inspect("run.csv")
        >>> found.rounds, found.sifted_rounds, found.spent
        (3, 1, False)
    """
    picture = None if plot is None else _plot_path(plot, compare)
    sides = _sides(checked_paths(path, other_path), party, ReadOptions.of(**options))
    if compare and len(sides) == 1:
        raise InputError(f"`compare` needs both parties' bits, but {path} gives one party's")
    first = sides[0].record
    kept = sifted(first, sides[-1].record)
    is_known = len(sides) == 2 or first.bases is None
    comparison = compare_sides(*sides) if compare else None
    if comparison and picture:
        from leftover.studies.comparison_plot import comparison_figure
        from leftover.studies.plotting import image_file

        image = image_file(comparison_figure(comparison), picture.suffix[1:].lower())
        writing.write_new({picture: image})
    in_table = {side.name for side in sides}
    return Inspection(
        [_reading(side, sides if len(in_table) == 1 else (side,)) for side in sides],
        len(first),
        int(kept.sum()) if is_known else None,
        _by_basis(first.bases[kept]) if is_known and first.bases is not None else None,
        list(dict.fromkeys(warning for side in sides for warning in side.record.warnings)),
        comparison,
        None if picture is None else str(picture),
    )


def _plot_path(plot: PathLike, compare: bool) -> Path:
    [picture] = checked_paths(plot)
    if not compare:
        raise InputError("`plot` shows error rates, so it needs `compare`, which spends the block")
    if picture.suffix.lower() not in _PLOT_KINDS:
        raise InputError(f"`plot` must end in {', '.join(_PLOT_KINDS)}, unlike {picture}")
    try:
        writing.require_writable([picture])
    except InputError as error:
        raise InputError(str(error).replace("`out`", "`plot`")) from None
    return picture


def _sides(paths: list[Path], party: str | None, options: ReadOptions) -> tuple[Side, ...]:
    if party is None:
        return both_sides(paths, options) if len(paths) == 2 else sides_in(paths[0], options)
    if len(paths) == 2:
        raise InputError("`party` is for one file; of two, the first is Alice's")
    is_alice = validate.choice("party", party, ("alice", "bob")) == "alice"
    return (one_side(paths[0], "alice" if is_alice else "bob", options),)


def _reading(side: Side, sharing: tuple[Side, ...]) -> Reading:
    record = side.record
    detected = sifted(record, record)
    return Reading(
        side.party,
        side.name,
        side.origin.format,
        side.columns,
        {
            kind: dict(zip(BASIS_NAMES if kind == "bases" else STATE_NAMES, labels, strict=True))
            for kind, labels in side.labels.items()
        },
        [column for column in side.unread if all(column in other.unread for other in sharing)],
        side.origin.dropped(),
        len(record),
        len(record) - int(detected.sum()),
        None if record.bases is None else _by_basis(record.bases[detected]),
        side.multiple_clicks,
    )


def _by_basis(bases: Any) -> dict[str, int]:
    in_x = int(np.count_nonzero(bases))
    return dict(zip(BASIS_NAMES, (len(bases) - in_x, in_x), strict=True))
