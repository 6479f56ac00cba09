"""Climbs a smooth estimate of the key over a source's knobs and a pass's window.

Without a key the estimate leads nowhere: the way to lose least is to send no light. So the climb
never starts there. It starts with more pulses, and gives them back as the source improves.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from leftover.analyses.decoy.forecast import rough_counts
from leftover.analyses.decoy.knobs import REACH, Knobs
from leftover.analyses.decoy.source import Source
from leftover.analyses.optics.link import MAX_CLICKS, OpticalLink
from leftover.bounds.tails import Floats
from leftover.errors import InputError, NumericalError

Estimate = Callable[[Source, OpticalLink], float]
"""A key length that may be negative."""

_STARTS = list(product((0.25, 0.6), (0.15, 0.35), (0.08, 0.3)))
_MAX_STAGES = 12
# A stage that saves fewer pulses than this has met the cut-off.
_LEAST_SAVING = 1.003


@dataclass(frozen=True, eq=False)
class Place:
    knobs: Floats
    link: OpticalLink
    surplus: float = 1.0
    """How many times the link's pulses the estimate is for."""


@dataclass(frozen=True)
class Search:
    knobs: Knobs
    estimate: Estimate
    free_window: bool
    rough_steps: int = 0
    """For an estimate in whole bits, which has no gradient: how many values a climb may try."""

    def places(self, link: OpticalLink) -> Iterator[Place]:
        """Ever better places. The last has a surplus of 1, unless there is no key."""
        most = MAX_CLICKS / max(link.photon_clicks, 1e-30)
        starts = [Place(self.knobs.start(*start), link) for start in _STARTS]
        here = max(starts, key=self.value)
        if self.value(here) <= 0:
            starts = [replace(start, surplus=max(most, 1)) for start in starts]
            here = self._windowed(max(starts, key=self.value))
            if self.value(here) <= 0:
                here = self.climbed(here, per_round=True)
            if self.value(here) <= 0:
                return
        for _ in range(_MAX_STAGES):
            least = self._least_surplus(here)
            if least > 1 and least * _LEAST_SAVING > here.surplus:
                break
            yield (here := self.climbed(replace(here, surplus=least)))
            if least == 1:
                break

    def value(self, place: Place, per_round: bool = False) -> float:
        try:
            source, link = self.knobs.source(place.knobs), place.link.times(place.surplus)
            bits = self.estimate(source, link)
        except (InputError, NumericalError):
            return -math.inf
        return bits / max(rough_counts(source, link).sifted.sum(), 1e-300) if per_round else bits

    def climbed(self, place: Place, per_round: bool = False) -> Place:
        """The source and the window in turns, until the window stays."""
        for _ in range(3):
            place = self._tuned(place, per_round)
            before, place = place.link.window, self._windowed(place, per_round)
            if place.link.window == before:
                break
        return place

    def _tuned(self, place: Place, per_round: bool) -> Place:
        from scipy.optimize import minimize

        scale = 1 if per_round else 0.05 * place.link.photon_clicks * place.surplus
        best, record = place, self.value(place, per_round)
        if not math.isfinite(record):
            return place
        failure = 10 + 2 * abs(record) / scale

        def cost(knobs: Floats) -> float:
            nonlocal best, record
            there = replace(place, knobs=knobs.copy())
            if (value := self.value(there, per_round)) > record:
                best, record = there, value
            return -value / scale if math.isfinite(value) else failure

        bounds = [(-REACH, REACH)] * len(place.knobs)
        if not self.rough_steps:
            # The step is long enough to pass over the witness solver's own tolerance.
            options = {"eps": 1e-3, "ftol": 1e-6, "gtol": 1e-4, "maxfun": 350, "maxls": 6}
            minimize(cost, place.knobs, method="L-BFGS-B", bounds=bounds, options=options)
        else:
            simplex = place.knobs + 0.25 * np.eye(len(bounds) + 1, len(bounds))
            rough = {
                "initial_simplex": simplex,
                "xatol": 0.03,
                "fatol": 1e-3,
                "maxfev": self.rough_steps,
            }
            minimize(cost, place.knobs, method="Nelder-Mead", options=rough)
        return best

    def _windowed(self, place: Place, per_round: bool = False) -> Place:
        if not (self.free_window and place.link.profile):
            return place

        def within(window: tuple[float, float]) -> Place:
            return replace(place, link=replace(place.link, window=window))

        window = place.link.profile.best_window(lambda w: self.value(within(w), per_round))
        return max(place, within(window), key=lambda there: self.value(there, per_round))

    def _least_surplus(self, place: Place) -> float:
        """The fewest pulses, but no fewer than the link's, with which this place keeps a key."""
        low, high = 1.0, place.surplus
        if self.value(replace(place, surplus=low)) > 0:
            return low
        while high > low * 1.002:
            middle = math.sqrt(low * high)
            has_key = self.value(replace(place, surplus=middle)) > 0
            low, high = (low, middle) if has_key else (middle, high)
        return high
