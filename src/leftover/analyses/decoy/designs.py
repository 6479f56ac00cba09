"""The fixed list of designs, and the choice among them.

A design is an honest channel scaled to the block's M detections, and its witness is the best one
for that channel's mean counts. A witness fitted to the observed counts would void the bound. So
`Designs` is built without them: they only say which of its witnesses to take.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from leftover.analyses.decoy.channel import click_counts, light_clicks
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.solver import solve
from leftover.analyses.decoy.source import Source, middle, setting_chances
from leftover.analyses.decoy.witness import Witness
from leftover.bounds.tails import Floats
from leftover.core.defaults import OVERLAP
from leftover.errors import NumericalError

# From these many detections on: the bits that index efficiency, background and misalignment. A bit
# costs 1/gamma, which grows as the root of M, and a coarse grid costs in proportion to M. These
# grids lost the least on random channels with losses of 1 to 30 dB and error rates up to 9%.
_GRID_BITS = (
    (0, (0, 0, 2)),
    (1e4, (0, 1, 2)),
    (5e4, (0, 1, 3)),
    (1e6, (0, 2, 3)),
    (1e7, (0, 2, 4)),
    (1e9, (1, 2, 5)),
    (1e11, (1, 3, 5)),
)
_MAX_MISALIGNMENT = 0.12
_MAX_BACKGROUND = 0.25
_MAX_SOLVES = 24


@dataclass(frozen=True)
class Bound:
    """L for one basis's key, and what proves it."""

    length: float
    witness: Witness
    design: int
    design_bits: int


@dataclass(frozen=True)
class Designs:
    """The list for the key from `basis`. These fields are all that a witness depends on."""

    source: Source
    basis: int
    detections: float
    dropped: bool
    eps_sec: float
    overlap: float = OVERLAP

    @property
    def shape(self) -> tuple[int, ...]:
        bits = next(bits for least, bits in reversed(_GRID_BITS) if self.detections >= least)
        return tuple(1 << b for b in bits)

    @property
    def bits(self) -> int:
        return math.prod(self.shape).bit_length() - 1

    @cached_property
    def kinds(self) -> Floats:
        """Every design's mean counts, by index, kind and setting."""
        efficiency, background, misalignment = ((np.arange(n) + 0.5) / n for n in self.shape)
        # Only the shares matter, so all small efficiencies are one design.
        efficiency = (efficiency - efficiency[0]) ** 2 + 1e-6
        least = min(max(3 / self.detections, 1e-6), 1e-3)
        background = least * (_MAX_BACKGROUND / least) ** background
        # Even steps in the root of a rate are even steps in relative entropy.
        misalignment = _MAX_MISALIGNMENT * misalignment**2
        grid = np.meshgrid(efficiency, background, misalignment, indexing="ij")
        return self.honest(*(axis.ravel() for axis in grid)).kinds(self.basis)

    def honest(self, efficiency: Floats, background: Floats, misalignment: Floats) -> Counts:
        """M detections over each channel. `background` is relative to the clicks from light."""
        light = light_clicks(self.source, efficiency)
        lit, in_z = light.sum(axis=-2), middle(self.source.alice_z)
        mean_lit = lit @ (np.array([in_z, 1 - in_z]) @ setting_chances(self.source))
        noise = (background * mean_lit)[:, None] * (1 - lit)
        mean = click_counts(self.source, light, noise, misalignment[:, None, None], self.dropped)
        total = mean.sifted if mean.dropped is None else mean.sifted + mean.dropped
        scale = self.detections / total.sum(axis=(1, 2), keepdims=True)
        dropped = None if mean.dropped is None else mean.dropped * scale
        return Counts(mean.sifted * scale, mean.errors * scale, dropped)

    def witness(self, design: int) -> Witness:
        """Raises NumericalError if the search fails."""
        cost_bits = self.bits - math.log2(self.eps_sec)
        return solve(self.source, self.basis, self.kinds[design], cost_bits, self.overlap)

    def best(self, counts: Counts) -> Bound:
        """The likeliest design for these counts, or a neighbour of it that proves more.

        Raises:
            NumericalError: If no design near the counts has a witness.
        """
        seen = counts.kinds(self.basis)
        likelihood = np.tensordot(np.log(np.maximum(self.kinds, 1e-300)), seen)
        tried: dict[int, Bound | NumericalError] = {}

        def length(design: int) -> float:
            if design not in tried and len(tried) < _MAX_SOLVES:
                tried[design] = self._bound(design, seen)
            return proved.length if isinstance(proved := tried.get(design), Bound) else -math.inf

        here = int(np.argmax(likelihood))
        while (better := max([here, *self._neighbours(here)], key=length)) != here:
            here = better
        if isinstance(found := tried[here], NumericalError):
            raise found
        return found

    def _bound(self, design: int, seen: Floats) -> Bound | NumericalError:
        try:
            witness = self.witness(design)
        except NumericalError as error:
            return error
        return Bound(witness.length(seen, self.eps_sec, self.bits), witness, design, self.bits)

    def _neighbours(self, design: int) -> list[int]:
        place = np.array(np.unravel_index(design, self.shape))
        near = np.concatenate([place + np.eye(3, dtype=int), place - np.eye(3, dtype=int)])
        inside = np.all((near >= 0) & (near < self.shape), axis=1)
        return np.ravel_multi_index(tuple(near[inside].T), self.shape).tolist()


def bound(
    source: Source, counts: Counts, basis: int, eps_sec: float, overlap: float = OVERLAP
) -> Bound:
    """L for the key from `basis`, from observed or expected counts."""
    return designs_for(source, counts, basis, eps_sec, overlap).best(counts)


def designs_for(
    source: Source, counts: Counts, basis: int, eps_sec: float, overlap: float = OVERLAP
) -> Designs:
    return Designs(source, basis, counts.detections, counts.dropped is not None, eps_sec, overlap)


def ideal_length(
    source: Source, counts: Counts, basis: int, eps_sec: float, overlap: float = OVERLAP
) -> float:
    """L if the list held a design for just these counts: smooth, quick, and for planning only."""
    bits, kinds = designs_for(source, counts, basis, eps_sec, overlap).bits, counts.kinds(basis)
    witness = solve(source, basis, kinds, bits - math.log2(eps_sec), overlap)
    return witness.length(kinds, eps_sec, bits)
