"""The paper's three figures, and its rates beside those of our real codes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leftover.bounds.entropy import binary_entropy
from leftover.studies import paper
from leftover.studies.plotting import (
    AXIS_LABELS,
    BLUE,
    COLOURS,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    draw,
    finish,
    legend_below,
    new_figure,
)
from leftover.studies.points import Series
from leftover.studies.tables import Row, percent

Tables = Mapping[str, Sequence[Row]]

_CIRCLES: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 4, "fillstyle": "none"}
_CROSS: dict[str, Any] = {"linestyle": "", "marker": "x", "color": "black", "markersize": 7}
_REAT_LABEL = "REAT (our reconstruction)"
_TARGET = r"$\varepsilon_\mathrm{tot} = 10^{-10}$"


def figures(tables: Tables) -> dict[str, Figure]:
    return {
        "figure1": _finite_block_rates(tables),
        "figure2": _short_blocks(tables),
        "figure3": _tails_and_lemmas(tables),
        "rates": _real_rates(tables),
    }


def _finite_block_rates(tables: Tables) -> Figure:
    figure, panels = new_figure(2, sharey=True)
    rows = tables["figure1"]
    for axes, qber in zip(panels, paper.RATE_QBERS, strict=True):
        _rate(axes, rows, paper.NEW, qber, color=BLUE, label="New lemma")
        _rate(axes, rows, paper.OLD, qber, color=RED, linestyle="--", label="Old lemma")
        _rate(axes, rows, paper.REAT, qber, color=GREEN, label=_REAT_LABEL, **_CIRCLES)
    panels[0].plot(100_000, _table_2(tables, 100_000, "rate"), label="Table 2", **_CROSS)
    _finish_rates(panels)
    legend_below(figure, panels[0], 5)
    return figure


def _real_rates(tables: Tables) -> Figure:
    figure, panels = new_figure(2, height=4.4, sharey=True)
    rows = [*tables["figure1"], *tables["rates"]]
    curves: list[tuple[Series, str, dict[str, Any]]] = [
        (paper.REAL["joint"], "leftover: joint, real codes (mean)", {"color": ORANGE, "lw": 2}),
        (
            paper.REAL["adaptive"],
            "leftover: adaptive, real codes (mean)",
            {"color": PURPLE, "lw": 2},
        ),
        (paper.REAL["fixed"], "leftover: fixed length, real codes", {"color": BLUE, "lw": 2}),
        (paper.NEW, "Paper: new lemma, leak model", {"color": "black", "lw": 1}),
        (paper.OLD, "Paper: old lemma, leak model", {"color": RED, "lw": 1, "ls": "--"}),
        (paper.REAT, _REAT_LABEL, {"color": GREEN, "lw": 1, "ls": "-."}),
    ]
    for axes, qber in zip(panels, paper.RATE_QBERS, strict=True):
        for series, label, style in curves:
            _rate(axes, rows, series, qber, label=label, **style)
    _finish_rates(panels)
    legend_below(figure, panels[0], 3)
    return figure


def _short_blocks(tables: Tables) -> Figure:
    figure, (lengths, sizes) = new_figure(2)
    for rounds, colour in zip(paper.SHORT_BLOCKS[::-1], COLOURS, strict=False):
        for series, style in ((paper.NEW, {"label": f"$m$ = {rounds}"}), (paper.REAT, _CIRCLES)):
            rows = _select(tables["figure2a"], rounds=rounds, **asdict(series))
            draw(lengths, rows, "qber", "key_bits", color=colour, clip_on=False, **style)
    lengths.plot([], [], color="0.3", label=_REAT_LABEL, **_CIRCLES)
    lengths.plot(0.01, _table_2(tables, 2000, "key_bits"), label="Table 2", **_CROSS)
    finish(lengths, "qber", AXIS_LABELS["key_bits"], f"(a) Key length at {_TARGET}", False)

    for target, colour, dashes in zip(paper.TARGETS, COLOURS, ("-", "--", "-."), strict=False):
        label = rf"$\varepsilon_\mathrm{{tot}} = 10^{{{math.log10(target):.0f}}}$"
        rows = _select(tables["figure2b"], eps_tot=target)
        draw(sizes, rows, "qber", "rounds", color=colour, linestyle=dashes, label=label)
    finish(sizes, "qber", "Sifted rounds $M_0$", "(b) Smallest block for one bit", False)
    for axes in (lengths, sizes):
        axes.legend(frameon=False, fontsize=8)
    return figure


def _tails_and_lemmas(tables: Tables) -> Figure:
    figure, (axes,) = new_figure()
    for series in (paper.NEW, paper.OLD, paper.ANALYTIC_NEW, paper.ANALYTIC_OLD):
        _rate(
            axes,
            tables["figure3"],
            series,
            0.01,
            color=BLUE if series.lhl == "new" else RED,
            linestyle="-" if series.tails == "exact" else "--",
            label=f"{series.lhl} lemma, {series.tails} tails".capitalize(),
        )
    finish(axes, "rounds", AXIS_LABELS["rate"], f"$Q$ = 1%, {_TARGET}", True)
    axes.legend(frameon=False, fontsize=9, loc="lower right")
    return figure


def _finish_rates(panels: Sequence[Axes]) -> None:
    for axes, qber in zip(panels, paper.RATE_QBERS, strict=True):
        limit = 1 - 2 * float(binary_entropy(qber))
        axes.axhline(limit, color="0.4", linestyle=":", label="Asymptote $1 - 2h(Q)$")
        finish(axes, "rounds", AXIS_LABELS["rate"], f"$Q$ = {percent(qber)}, {_TARGET}", True)
        axes.set_ylim(0, 0.9)
        axes.label_outer()


def _rate(axes: Axes, rows: Sequence[Row], series: Series, qber: float, **style: Any) -> None:
    draw(axes, _select(rows, qber=qber, **asdict(series)), "rounds", "rate", **style)


def _select(rows: Sequence[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def _table_2(tables: Tables, rounds: int, quantity: str) -> float:
    return _select(tables["table2"], rounds=rounds, quantity=quantity)[0]["ours"]
