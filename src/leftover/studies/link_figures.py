"""The plots of optical links: a sweep's key per pulse, and one pass."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leftover.analyses.optics.plans import LinkPlan
from leftover.analyses.optics.profile import window_text
from leftover.analyses.table import ANALYSES
from leftover.bounds.tails import Floats
from leftover.studies import plotting
from leftover.studies.curves import Curves
from leftover.studies.plotting import BLUE, COLOURS, GREEN, RED

# Limits that differ by less than this are drawn as one line.
_SAME_LIMIT = 0.01


def link_sweep_figure(curves: Curves) -> Figure:
    figure, (axes,) = plotting.new_figure(height=4.3 + 0.2 * len(curves.rows))
    limits: list[Floats] = []
    for index, (label, unsorted) in enumerate(curves.rows.items()):
        rows = sorted(unsorted, key=lambda row: row[curves.axis])
        x, style = [row[curves.axis] for row in rows], plotting.curve_style(index, len(rows))
        pulses = np.array([max(row["pulses"], 1) for row in rows])
        ours, textbook, limit = (
            np.array([row[name] or np.nan for row in rows]) / pulses
            for name in ("key_bits", "textbook_key_bits", "limit_key_bits")
        )
        axes.plot(x, ours, label=label + (": no key" if np.isnan(ours).all() else ""), **style)
        axes.plot(x, textbook, color=style["color"], linestyle="--", linewidth=1, marker="x", ms=3)
        if not any(_alike(limit, other) for other in limits):
            limits.append(limit)
            axes.plot(x, limit, color=style["color"], linestyle=":", linewidth=1.2, gid="limit")
    every = [row for rows in curves.rows.values() for row in rows]
    if len(limits) == 1:
        next(line for line in axes.lines if line.get_gid() == "limit").set_color("0.2")
    if any(row["textbook_key_bits"] is not None for row in every):
        own = ", with its own best source" if every[0]["optimised"] else ""
        axes.plot([], [], "--x", color="0.2", linewidth=1, ms=3, label=f"textbook bound{own}")
    axes.plot([], [], ":", color="0.2", linewidth=1.2, label="infinite-key limit")
    has_key = any(row["key_bits"] or row["limit_key_bits"] for row in every)
    axes.set_yscale("log" if has_key else "linear")
    sent = "pulse" if any(row["pair_rate"] is None for row in every) else "pair"
    plotting.finish_sweep(axes, curves, f"Key bits per {sent}")
    if curves.axis == "loss" and every[0]["window_start"] is not None:
        axes.set_xlabel("Loss in excess of the profile's (dB)")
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
        axes.axvspan(*link.window, color=COLOURS[-1], alpha=0.18, linewidth=0)
        axes.plot(profile.times, values, color=colour)
        axes.set_ylabel(label)
        plotting.tidy(axes)
    panels[0].invert_yaxis()
    for axes in panels[1:]:
        axes.set_ylim(bottom=0)
    panels[-1].set_xlabel("Time (s)")
    caveat = " (not peer reviewed)" * ("peer" in ANALYSES[plan.analysis].note)
    panels[0].set_title(
        f"{plan.key_bits:,} key bits by the {plan.analysis} analysis{caveat}\n"
        f"from the shaded window, {window_text(link.window).replace(':', ' to ')} s",
        fontsize=10,
    )
    figure.align_ylabels()
    return figure


def _alike(one: Floats, other: Floats) -> bool:
    """Near the cut-off a limit is a few bits, so only its larger values are compared."""
    if one.shape != other.shape:
        return False
    both = ~np.isnan(one + other)
    return bool(np.allclose(one[both], other[both], rtol=_SAME_LIMIT, atol=0))
