"""Sorts a sweep's rows into labelled curves."""

from collections.abc import Sequence
from dataclasses import dataclass

from leftover.studies.tables import Row

_AXES = ("rounds", "qber", "eps_tot")


@dataclass(frozen=True)
class Curves:
    axis: str
    """The quantity with most values. Each value of the other two gets its own curves."""
    title: str
    rows: dict[str, list[Row]]

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Curves":
        counts = {name: len({row[name] for row in rows}) for name in _AXES}
        axis = max(_AXES, key=counts.__getitem__)
        varying = [name for name in _AXES if name != axis and counts[name] > 1]
        constant = [name for name in _AXES if name != axis and counts[name] == 1]
        lemmas_differ = any(row["lhl"] == "old" for row in rows)
        tails_differ = any(row["tails"] == "analytic" for row in rows)

        curves: dict[str, list[Row]] = {}
        for row in rows:
            words = ["REAT (reconstructed)" if row["analysis"] == "reat" else row["analysis"]]
            if row["analysis"] == "fixed":
                words += [f"{row['lhl']} lemma"] * lemmas_differ
                words += [f"{row['tails']} tails"] * tails_differ
            words.append("real codes" if row["leak"] == "code" else "leak model")
            words += [describe(name, row[name]) for name in varying]
            curves.setdefault(", ".join(words), []).append(row)
        return cls(axis, ", ".join(describe(name, rows[0][name]) for name in constant), curves)


def describe(name: str, value: float) -> str:
    if name == "rounds":
        return f"{value:,} rounds"
    return f"QBER {value * 100:.12g}%" if name == "qber" else f"eps_tot {value:.12g}"
