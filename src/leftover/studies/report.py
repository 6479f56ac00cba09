"""Our figures against the printed ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from leftover.core.version import __version__
from leftover.studies.tables import Row, markdown_table, percent

TOLERANCE = 0.003
_COLUMNS = {"old": "old lemma", "new": "new lemma", "reat": "REAT"}


@dataclass(frozen=True)
class Comparison:
    claim: str
    agreeing: int
    total: int

    def __str__(self) -> str:
        return f"{self.claim}: {self.agreeing} of {self.total}."


def comparisons(tables: Mapping[str, Sequence[Row]]) -> list[Comparison]:
    checks = {
        f"Table 1, lemmas' rates that match the printed ones or gain up to {TOLERANCE}": [
            row["printed_rate"] <= round(row["rate"], 3) <= row["printed_rate"] + TOLERANCE
            for row in tables["table1"]
            if row["column"] != "reat"
        ],
        f"Table 1, REAT rates within {TOLERANCE} of the printed ones": [
            abs(row["rate"] - row["printed_rate"]) <= TOLERANCE
            for row in tables["table1"]
            if row["column"] == "reat"
        ],
        "Table 2, entries that round to the printed ones": [
            _shown(row, "ours") == _shown(row, "printed") for row in tables["table2"]
        ],
        "Figure 2(b), minimum sizes with every smaller block excluded": [
            row["proved_minimal"] for row in tables["figure2b"]
        ],
    }
    return [Comparison(claim, sum(results), len(results)) for claim, results in checks.items()]


def report(tables: Mapping[str, Sequence[Row]]) -> str:
    sizes = len({row["rounds"] for row in tables["figure3"]})
    qbers = len({row["qber"] for row in tables["figure2b"]})
    table_1 = markdown_table(
        ["Q", "m", "Analysis", "Our key bits", "Our rate", "Printed rate"],
        (
            [
                percent(row["qber"]),
                f"{row['rounds']:,}",
                _COLUMNS[row["column"]],
                f"{row['key_bits']:,}",
                f"{row['rate']:.4f}",
                f"{row['printed_rate']:.3f}",
            ]
            for row in tables["table1"]
        ),
    )
    columns = ("printed", "ours", "ours_best_margin", "ours_best_protocol")
    table_2 = markdown_table(
        ["m", "Quantity", "Printed", "Ours, same k and nu", "Best nu", "Best k and nu"],
        (
            [f"{row['rounds']:,}", row["quantity"], *(_shown(row, name) for name in columns)]
            for row in tables["table2"]
        ),
    )
    summary = "\n".join(f"- {comparison}" for comparison in comparisons(tables))
    return f"""# Our figures against the printed ones

Computed by leftover {__version__} for Tan, Regula and Tomamichel, arXiv:2609.38306, on {sizes}
block sizes and {qbers} error rates (the paper has 147 and 81). Only what is marked "printed", and
the choice of k and nu in Table 2, comes from the paper.

{summary}

## Table 1

Our search over the test size is finer than the paper's grid, so a rate can be slightly higher.
REAT is our reconstruction, not the authors' code.

{table_1}

## Table 2

The paper's grid search can stop short of the optimum. The last two columns free its choices.

{table_2}

## Figures

Each is there as PDF and PNG. The paper prints no values for them.

| Figure | Data | Content |
|---|---|---|
| figure1 | figure1.csv | Rates of both lemmas, with REAT and the asymptote |
| figure2 | figure2a.csv, figure2b.csv | Short blocks; the minimum sizes, each with a witness |
| figure3 | figure3.csv | Both lemmas, with exact and analytic tails |
| rates | rates.csv, figure1.csv | Figure 1 beside the plans for our real codes; not in the paper |
"""


def _shown(row: Row, column: str) -> str:
    """An entry of Table 2, to the printed precision."""
    value = row[column]
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:.3f}" if row["quantity"] == "rate" else f"{value:.4g}"
