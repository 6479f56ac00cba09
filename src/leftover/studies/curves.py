"""A sweep's result, and its rows sorted into labelled curves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from leftover.analyses.table import ANALYSES
from leftover.core.results import Report, Result
from leftover.studies.axes import AXES
from leftover.studies.points import Point
from leftover.studies.tables import Row

_MAX_PRINTED_ROWS = 30
_LETTERS = "ABCDEFGH"
YARDSTICKS = {"textbook_key_bits": "textbook", "limit_key_bits": "limit"}


class Sweep(Result, list[Point]):
    """A list of points that prints as a table."""

    def report(self) -> Report:
        rows = [vars(point) for point in self]
        notes = list(filter(None, dict.fromkeys(ANALYSES[point.analysis].note for point in self)))
        return Report({"points": rows, "notes": notes}, [*Curves.of(rows).lines(), *notes])


@dataclass(frozen=True)
class Curves:
    axis: str
    """The quantity with most values. Each combination of the others gets its own curves."""
    title: str
    rows: dict[str, list[Row]]

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Curves":
        values = {name: {_chosen(row, name) for row in rows} for name in AXES}
        shared = [name for name in AXES if None not in values[name]]
        axis = max(shared, key=lambda name: len(values[name]))
        counts = {name: len(values[name] - {None}) for name in AXES if name != axis}
        varying = [name for name, count in counts.items() if count > 1]
        lemmas_differ = any(row["lhl"] == "old" for row in rows)
        tails_differ = any(row["tails"] == "analytic" for row in rows)

        curves: dict[str, list[Row]] = {}
        for row in rows:
            words = ["REAT (reconstructed)" if row["analysis"] == "reat" else row["analysis"]]
            if row["analysis"] == "fixed":
                words += [f"{row['lhl']} lemma"] * lemmas_differ
                words += [f"{row['tails']} tails"] * tails_differ
            words.append("real codes" if row["leak"] == "code" else "leak model")
            words += ["optimised"] * bool(row.get("optimised"))
            words += [AXES[n].describe(row[n]) for n in varying if _chosen(row, n) is not None]
            curves.setdefault(", ".join(words), []).append(row)
        constant = {name: min(values[name] - {None}) for name in counts if counts[name] == 1}
        if not constant.get("afterpulse"):
            constant.pop("afterpulse", None)
        return cls(axis, ", ".join(AXES[n].describe(v) for n, v in constant.items()), curves)

    def lines(self) -> Iterator[str]:
        """The key bits as a table with a column for each curve, if it fits on a screen."""
        curves = list(self.rows.values())
        sizes = sorted({len(rows) for rows in curves})
        if len(curves) > len(_LETTERS) or sizes[-1] > _MAX_PRINTED_ROWS or len(sizes) > 1:
            yield f"Planned {len(curves):,} curves of {sizes[-1]:,} points."
            return
        yield f"Key bits at {self.title}:" if self.title else "Key bits:"
        yield from map("  {}: {}".format, _LETTERS, self.rows)
        columns = [["", *(AXES[self.axis].describe(row[self.axis]) for row in curves[0])]]
        shown = {"key_bits": "", **(YARDSTICKS if len(curves) <= 2 else {})}
        columns += [
            [word or letter, *("" if row[name] is None else f"{row[name]:,}" for row in rows)]
            for letter, rows in zip(_LETTERS, curves, strict=False)
            for name, word in shown.items()
            if any(row.get(name) is not None for row in rows)
        ]
        widths = [max(map(len, column)) + 2 for column in columns]
        yield from ("".join(map(str.rjust, line, widths)) for line in zip(*columns, strict=True))


def _chosen(row: Row, name: str) -> Any:
    is_result = any(row.get(other) is not None for other in AXES[name].result_with)
    return None if is_result else row.get(name)
