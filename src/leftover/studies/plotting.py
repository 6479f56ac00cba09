"""What all plots share, and the plot of a sweep. Matplotlib's global state is left alone."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from leftover.studies.axes import AXES
from leftover.studies.curves import Curves
from leftover.studies.tables import Row, percent

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
)
_DASHES = ("-", "--", ":", "-.")
_TITLE_WIDTH = 66
AXIS_LABELS = {
    "rate": r"Key bits per round $\ell/m$",
    "key_bits": r"Key bits $\ell$",
}


def new_figure(panels: int = 1, height: float = 4.0, **options: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(6.0 if panels == 1 else 8.6, height), layout="constrained")
    return figure, list(figure.subplots(1, panels, squeeze=False, **options)[0])


def draw(axes: Axes, rows: Sequence[Row], x: str, y: str, **style: Any) -> None:
    rows = sorted(rows, key=lambda row: row[x])
    axes.plot([row[x] for row in rows], [row[y] for row in rows], **style)


def finish(axes: Axes, x: str, y_label: str, title: str, logarithmic: bool) -> None:
    if logarithmic:
        axes.set_xscale("log")
    elif AXES[x].percent:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda rate, _: percent(round(rate, 12))))
        axes.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    axes.set(xlabel=AXES[x].label, ylabel=y_label)
    axes.set_title(title, fontsize=10)
    tidy(axes)
    if axes.get_yscale() == "linear":
        axes.set_ylim(bottom=0)


def tidy(axes: Axes) -> None:
    axes.margins(x=0)
    axes.grid(color="0.92", linewidth=0.8)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def legend_below(figure: Figure, axes: Axes, columns: int) -> None:
    entries = axes.get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)


def image_file(figure: Figure, kind: str) -> bytes:
    from matplotlib import rc_context

    buffer = io.BytesIO()
    # Journals refuse Matplotlib's default Type 3 fonts.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(buffer, format=kind, dpi=200)
    return buffer.getvalue()


def sweep_figure(curves: Curves) -> Figure:
    columns = 2 if max(map(len, curves.rows)) < 36 else 1
    figure, (axes,) = new_figure(height=3.9 + 0.2 * len(curves.rows) / columns)
    for index, (label, rows) in enumerate(curves.rows.items()):
        draw(axes, rows, curves.axis, "rate", label=label, **curve_style(index, len(rows)))
    finish_sweep(axes, curves, AXIS_LABELS["rate"])
    legend_below(figure, axes, columns)
    return figure


def curve_style(index: int, points: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index // len(COLOURS) % len(_DASHES)],
        "marker": "o" if points <= 30 else None,
        "markersize": 3,
        "clip_on": False,
    }


def finish_sweep(axes: Axes, curves: Curves, y_label: str) -> None:
    values = [row[curves.axis] for rows in curves.rows.values() for row in rows]
    wide = min(values) > 0 and max(values) > 20 * min(values)
    # Lines break between the title's items, never within one.
    items = (item.replace(" ", "\0") for item in curves.title.split(", "))
    title = textwrap.fill(", ".join(items), _TITLE_WIDTH, break_on_hyphens=False).replace("\0", " ")
    finish(axes, curves.axis, y_label, title, wide and not AXES[curves.axis].linear)
