"""A link's efficiency along a pass, and the windows of it that a block may use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from leftover.bounds.tails import Floats
from leftover.core import validate
from leftover.errors import InputError

Window = tuple[float, float]
"""The times of the first and last rows that are used."""

_LEVELS = 256
_TRIED_AT_ONCE = 9


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    times: Floats
    """Seconds, ascending."""
    efficiency: Floats
    reading: str
    """How the table was understood, for the summary."""

    @cached_property
    def seconds(self) -> Floats:
        """Each row holds until halfway to its neighbours, and an end row for a whole step."""
        return np.asarray(np.gradient(self.times))

    @property
    def top(self) -> float:
        """The time of least loss. Rounded tables are flat there, so it is the flat's middle."""
        flat = np.flatnonzero(self.efficiency == self.efficiency.max())
        runs = np.split(flat, np.flatnonzero(np.diff(flat) > 1) + 1)
        return float(self.times[max(runs, key=len)[[0, -1]]].mean())

    def rows(self, window: Window) -> slice:
        # Times are kept to a microsecond.
        return slice(*np.searchsorted(self.times, [window[0] - 5e-7, window[1] + 5e-7]))

    def window(self, given: object) -> Window:
        """All of it for None; else seconds either side of the top, or a start and an end."""
        ends = [-np.inf, np.inf] if given is None else _seconds(given)
        start, end = ends if len(ends) == 2 else (self.top - ends[0], self.top + ends[0])
        inside = self.times[self.rows((start, end))]
        if not len(inside):
            raise InputError(
                f"`window` holds no row of the profile, which runs from {self.times[0]:.15g} "
                f"to {self.times[-1]:.15g} s"
            )
        return float(inside[0]), float(inside[-1])

    @cached_property
    def windows(self) -> list[Window]:
        """For each level, the window with the most efficiency above it; the shortest first.

        To first order a second is worth its efficiency less a constant, so the best is among these.
        """
        found = {self.window(None)}
        for level in np.unique(np.quantile(self.efficiency, np.linspace(0, 1, _LEVELS))):
            gain = (self.efficiency - level * (1 - 1e-9)) * self.seconds
            total = np.append(0, np.cumsum(gain))
            stop = max(int(np.argmax(total - np.minimum.accumulate(total))), 1)
            start = stop - 1 - int(np.argmin(total[:stop][::-1]))
            found.add((float(self.times[start]), float(self.times[stop - 1])))
        return sorted(found, key=lambda window: (window[1] - window[0], window))

    def best_window(self, value: Callable[[Window], Any]) -> Window:
        """The best one seen on ever finer grids."""
        value_at = cache(lambda index: value(self.windows[index]))
        low, high, best = 0, len(self.windows) - 1, 0
        while True:
            grid = np.linspace(low, high, _TRIED_AT_ONCE).round().astype(int).tolist()
            best = max([best, *grid], key=value_at)
            if high - low < _TRIED_AT_ONCE:
                return self.windows[best]
            step = (high - low) // (_TRIED_AT_ONCE - 1)
            low, high = max(best - step, low), min(best + step, high)


def window_text(window: Window) -> str:
    """As the command takes it."""
    return ":".join(repr(end + 0.0).removesuffix(".0") for end in window)


def _seconds(given: Any) -> list[float]:
    try:
        if isinstance(given, str):
            given = [float(end.strip().removesuffix("s")) for end in given.split(":")]
        ends = [validate.number("window", end) for end in np.ravel(given).tolist()]
    except ValueError:
        ends = []
    if (len(ends) == 1 and ends[0] >= 0) or (len(ends) == 2 and ends[0] <= ends[1]):
        return ends
    raise InputError(
        "`window` takes the seconds either side of the top, such as 221, or a start and a later "
        "end in the profile's seconds, such as -100:200"
    )
