"""What the optimiser may change in a source, as numbers of which every value is a valid source."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from leftover.analyses.decoy.source import Interval, Source, middle
from leftover.bounds.tails import Floats

REACH = 12.0
"""No knob goes further from 0: it keeps every share above about 1e-5."""
_MOST_INTENSITY = 2.0
_DIGITS = 4


@dataclass(frozen=True)
class Knobs:
    """Kept from `given`: labels, receiver, relative tolerances, and the settings' order.

    So are an empty setting, a chance of 0, and whether the chances are the same in both bases.
    """

    given: Source
    key_basis: int = 0

    @cached_property
    def _lit(self) -> list[int]:
        """The settings to dim or brighten, the brightest first. Two settings both need light."""
        levels = self.given.intensities
        order = np.argsort(-middle(levels), kind="stable").tolist()
        lit = [i for i in order if levels[i][0] > 0]
        return lit + [i for i in order[1:2] if levels[i] == (0, 0)]

    @cached_property
    def _sent(self) -> list[list[int]]:
        """For each list of chances, the settings that occur, the brightest first."""
        order = np.argsort(-middle(self.given.intensities), kind="stable").tolist()
        lists = dict.fromkeys([self.given.probabilities, self.given.probabilities_x])
        return [[i for i in order if chances[i]] for chances in lists]

    def start(self, signal: float, dimming: float, rare: float) -> Floats:
        """A typical design: each setting dimmer and rarer than the last, and the test as rare."""
        dimmer = [signal / _MOST_INTENSITY, dimming, 0.1, 0.1][: len(self._lit)]
        if len(self._lit) == len(self.given.intensities) > 2:
            dimmer[-1] = 0.01
        chances = [np.log(rare / np.arange(1, len(sent)) ** 2) for sent in self._sent]
        in_z = np.full(2, rare if self.key_basis else 1 - rare)
        return np.concatenate([_logit(np.array(dimmer)), *chances, _logit(in_z)])

    def source(self, knobs: Floats, *, rounded: bool = False) -> Source:
        """`rounded` gives figures that an engineer can set."""
        neat = _neat if rounded else float
        values = iter(np.clip(knobs, -REACH, REACH).tolist())
        levels = list(self.given.intensities)
        floor = max((high for i, (_, high) in enumerate(levels) if i not in self._lit), default=0)
        ceiling = max(_MOST_INTENSITY, 2 * floor)
        for i in self._lit:
            width = _tolerance(levels[i])
            # Only the brightest must lie wholly above an empty setting's interval.
            least = 1.001 * floor / (1 - width) if i == self._lit[0] else 0
            level = least + (ceiling / (1 + width) - least) * _share(next(values))
            levels[i] = _around(neat(level), width)
            ceiling = 0.999 * levels[i][0]
        lists = []
        for first, *others in self._sent:
            odds = np.exp([next(values) for _ in others])
            chances = np.zeros(len(levels))
            # The brightest keeps a share that the others' rounding cannot eat.
            shares = np.maximum(0.999 * odds / (1 + odds.sum()), _share(-REACH))
            chances[others] = list(map(neat, shares))
            chances[first] = round(1 - chances.sum(), 14)
            lists.append(chances.tolist())
        alice, bob = (
            _around(_chance(_share(next(values)) / (1 + 1.001 * width), neat), width)
            for width in map(_tolerance, (self.given.alice_z, self.given.bob_z))
        )
        return Source(
            levels,
            lists[0],
            alice,
            bob,
            probabilities_x=lists[-1],
            labels=self.given.labels,
            receiver=self.given.receiver,
        )


def _tolerance(interval: Interval) -> float:
    low, high = interval
    return (high - low) / (high + low) if high else 0.0


def _around(centre: float, tolerance: float) -> Interval:
    low, high = (float(f"{centre * (1 + side * tolerance):.12g}") for side in (-1, 1))
    return low, high


def _chance(value: float, neat: Callable[[float], float]) -> float:
    """The rarer outcome's digits are the ones that matter."""
    return neat(value) if value < 0.5 else round(1 - neat(1 - value), 14)


def _neat(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _share(knob: float) -> float:
    return float(1 / (1 + np.exp(-knob)))


def _logit(share: Floats) -> Floats:
    return np.asarray(np.log(share / (1 - share)))
