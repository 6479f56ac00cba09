"""The picture of `inspect --compare`."""

import re
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter
from numpy.typing import NDArray

from leftover.studies.comparison import Comparison, Count
from leftover.studies.plotting import BLUE, RED, new_figure

_SIGMAS = 1.96


def comparison_figure(comparison: Comparison) -> Figure:
    figure, (along, bars) = new_figure(2, 4.2, sharey=True, width_ratios=(5, 3))
    for (name, counts), colour in zip(comparison.along_block.items(), (BLUE, RED), strict=False):
        rates, low, high = _intervals(counts)
        label = "All rounds" if name == "all" else f"Basis {name}"
        along.stairs(rates, comparison.edges, baseline=None, color=colour, lw=1.6, label=label)
        along.stairs(high, comparison.edges, baseline=low, color=colour, fill=True, alpha=0.13)
    along.set(xlabel="Round, before sifting", ylabel="Error rate", xlim=(0, comparison.edges[-1]))
    along.set_title("Along the block, with 95% intervals", fontsize=10)
    along.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    along.locator_params(axis="x", nbins=5)
    along.yaxis.set_major_formatter(PercentFormatter(1))

    groups = comparison.by_basis | comparison.by_state
    rates, low, high = _intervals(list(groups.values()))
    places = [index + 0.6 * (name not in comparison.by_basis) for index, name in enumerate(groups)]
    colours = [RED if name in "XDA" else BLUE for name in groups]
    bars.bar(places, rates, color=colours, yerr=np.abs([rates - low, high - rates]), ecolor="0.3")
    for place, rate, top in zip(places, rates, high, strict=True):
        if not np.isnan(rate):
            offset = {"xytext": (0, 3), "textcoords": "offset points"}
            bars.annotate(f"{rate:.1%}", (place, top), ha="center", fontsize=8, **offset)  # type: ignore[arg-type]
    bars.set_xticks(places, list(groups))
    has_bases = bool(comparison.by_basis)
    bars.set_title("By basis, and by Alice's state" if has_bases else "By Alice's bit", fontsize=10)

    along.set_ylim(0, 1.15 * along.get_ylim()[1])
    along.set_yticks([tick for tick in along.get_yticks() if tick <= min(1, along.get_ylim()[1])])
    along.legend(frameon=False, ncols=2, loc="upper left", fontsize=9)
    for axes in (along, bars):
        axes.grid(axis="y", color="0.92", linewidth=0.8)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(f"Errors in the sifted rounds: {comparison.total}", fontsize=11)
    if comparison.advice:
        flags = re.sub(r"`(\w+)`", lambda name: "--" + name[1].replace("_", "-"), comparison.advice)
        figure.supxlabel(
            textwrap.fill(flags, 120, break_on_hyphens=False), fontsize=9, parse_math=False
        )
    return figure


def _intervals(counts: Sequence[Count]) -> tuple[NDArray[np.float64], ...]:
    """Each rate with Wilson's interval; NaN where there are no rounds."""
    rates = np.array([count.rate for count in counts])
    weight = _SIGMAS**2 / np.array([count.rounds or np.nan for count in counts])
    centre = (rates + weight / 2) / (1 + weight)
    half = np.sqrt(weight * rates * (1 - rates) + weight**2 / 4) / (1 + weight)
    return rates, centre - half, centre + half
