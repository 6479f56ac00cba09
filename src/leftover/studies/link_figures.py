"""The plots of optical links: a sweep's key per pulse, and one pass."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leftover.analyses.optics.plans import LinkPlan
from leftover.analyses.optics.profile import window_text
from leftover.analyses.table import ANALYSES
from leftover.bounds.tails import Floats
from leftover.studies import plotting
from leftover.studies.curves import Curves
from leftover.studies.plotting import BLUE, GREEN, RED, SKY
from leftover.studies.tables import Row

_NEUTRAL = "0.2"
_TEXTBOOK: dict[str, Any] = {"linestyle": "--", "linewidth": 1, "marker": "x", "markersize": 3}
_LIMIT: dict[str, Any] = {"linestyle": ":", "linewidth": 1.2}


def link_sweep_figure(curves: Curves) -> Figure:
    """Key per pulse; but per pass where there is one, since each point may have its own window."""
    figure, (axes,) = plotting.new_figure(height=4.3 + 0.2 * len(curves.rows))
    ordered = {k: sorted(v, key=lambda row: row[curves.axis]) for k, v in curves.rows.items()}
    every = [row for rows in ordered.values() for row in rows]
    is_pass = every[0]["window_start"] is not None

    def line(rows: Sequence[Row], name: str) -> Floats:
        keys = [(row[name] or np.nan) / (1 if is_pass else row["pulses"]) for row in rows]
        return np.array([[row[curves.axis] for row in rows], keys])

    limits = []
    for index, (label, rows) in enumerate(ordered.items()):
        style = plotting.curve_style(index, len(rows))
        label += "" if any(row["key_bits"] for row in rows) else ": no key"
        axes.plot(*line(rows, "key_bits"), label=label, **style)
        axes.plot(*line(rows, "textbook_key_bits"), color=style["color"], **_TEXTBOOK)
        limits.append((line(rows, "limit_key_bits"), style["color"]))
    if len({len(rows) for rows in ordered.values()}) == 1:
        # Limits are whole bits, so the longest block's is the most exact.
        finest = max(ordered.values(), key=lambda rows: sum(r["limit_key_bits"] for r in rows))
        if all(_same_limit(rows, finest, is_pass) for rows in ordered.values()):
            limits = [(line(finest, "limit_key_bits"), _NEUTRAL)]
    for limit, colour in limits:
        axes.plot(*limit, color=colour, **_LIMIT)
    if any(row["textbook_key_bits"] is not None for row in every):
        label = "textbook, optimised" if every[0]["optimised"] else "textbook bound"
        axes.plot([], [], color=_NEUTRAL, label=label, **_TEXTBOOK)
    axes.plot([], [], color=_NEUTRAL, label="infinite-key limit", **_LIMIT)

    has_key = any(row["key_bits"] or row["limit_key_bits"] for row in every)
    axes.set_yscale("log" if has_key else "linear")
    axes.update_datalim([(row[curves.axis], 1) for row in every], updatey=False)
    plotting.finish_sweep(axes, curves, "Key bits per pass" if is_pass else "Key bits per pulse")
    if curves.axis == "loss" and is_pass:
        axes.set_xlabel("Loss in excess of the profile's (dB)")
    _caveat(axes, {row["analysis"] for row in every})
    plotting.legend_below(figure, axes, 1 if max(map(len, curves.rows)) > 45 else 2)
    return figure


def pass_figure(plan: LinkPlan) -> Figure:
    link, profile = plan.link, plan.link.profile
    assert profile is not None
    efficiency = profile.efficiency * 10 ** (-link.loss / 10)
    clicks, wrong = link.clicks(plan.lit(efficiency))
    figure = Figure(figsize=(6.0, 6.0), layout="constrained")
    panels: list[Axes] = list(figure.subplots(3, sharex=True))
    with np.errstate(divide="ignore", invalid="ignore"):
        series = (
            ("Loss (dB)", -10 * np.log10(efficiency), BLUE),
            ("Detections a second", link.sent * clicks, GREEN),
            ("Error rate (%)", 100 * wrong / clicks, RED),
        )
    for axes, (label, values, colour) in zip(panels, series, strict=True):
        axes.axvspan(*link.window, color=SKY, alpha=0.18, linewidth=0)
        axes.plot(profile.times, values, color=colour)
        axes.set_ylabel(label)
        plotting.tidy(axes)
    panels[0].invert_yaxis()
    for axes in panels[1:]:
        axes.set_ylim(bottom=0)
    panels[-1].set_xlabel("Time (s)")
    _caveat(panels[-1], [plan.analysis])
    panels[0].set_title(
        f"{plan.key_bits:,} key bits by the {plan.analysis} analysis\n"
        f"from the shaded window, {window_text(link.window).replace(':', ' to ')} s",
        fontsize=10,
    )
    figure.align_ylabels()
    return figure


def _same_limit(rows: Sequence[Row], finest: Sequence[Row], is_pass: bool) -> bool:
    scaled = [
        other["limit_key_bits"] * (1 if is_pass else row["pulses"] / other["pulses"])
        for row, other in zip(rows, finest, strict=True)
    ]
    return np.allclose([row["limit_key_bits"] for row in rows], scaled, rtol=0.01, atol=1)


def _caveat(axes: Axes, analyses: Collection[str]) -> None:
    if ours := [name for name in ANALYSES if name in analyses and "peer" in ANALYSES[name].note]:
        text = f"Not peer reviewed: the {' and the '.join(ours)} analysis"
        axes.text(0.01, 0.02, text, transform=axes.transAxes, fontsize=8, color="0.4")
