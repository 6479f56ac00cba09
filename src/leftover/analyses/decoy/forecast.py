"""The mean key of honest decoy-state runs, priced with the designs and charges of `distil`."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from leftover import reconciliation
from leftover.analyses import means
from leftover.analyses.charges import encode_counts
from leftover.analyses.decoy.budget import Budget
from leftover.analyses.decoy.channel import Channel, expected_counts
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.designs import designs_for
from leftover.analyses.decoy.noise import noisy_settings
from leftover.analyses.decoy.source import Source
from leftover.analyses.leaks import paper_xi
from leftover.analyses.optics.link import OpticalLink
from leftover.analyses.target import Target
from leftover.bounds.entropy import model_leak
from leftover.bounds.tails import Floats
from leftover.core.defaults import EPS_COM

_RUNS = 256
# The leak is evaluated at error counts this many deviations from the mean, and interpolated.
_DEVIATIONS = np.linspace(-2.5, 2.5, 6)
_LIKELY_DESIGNS = 6
_EFFICIENCY_BINS = 256
# Below this many sifted rounds in a basis nothing is solved for: the tag alone is longer.
_LEAST_ROUNDS = 2


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What a plan assumes beside the source and the link."""

    eps_tot: float
    overlap: float
    leak: str
    xi: tuple[float, float] | None
    """None under the model means the paper's fit."""

    def model(self, qber: float) -> tuple[float, float]:
        return self.xi or paper_xi(qber)

    def budget(self, source: Source, counts: Counts, *, only_z: bool = False) -> Budget:
        target = Target(self.eps_tot)
        return Budget.of(source, counts.detections, True, target, self.overlap, only_z=only_z)

    def decoded(self, source: Source, counts: Counts, basis: int) -> Floats:
        """1 for each setting that is corrected by a code, and 0 for those that are published."""
        noisy = noisy_settings(source, basis, counts.sifted[basis])
        return np.where(noisy & (self.leak == "code"), 0.0, 1.0)

    def divided(self, source: Source, counts: Counts, basis: int) -> tuple[float, float, float]:
        """The rounds that a code corrects, their errors, and the rounds that are published."""
        decoded, sifted = self.decoded(source, counts, basis), counts.sifted[basis]
        return sifted @ decoded, counts.errors[basis] @ decoded, sifted @ (1 - decoded)

    def leak_bits(self, rounds: float, errors: float) -> float:
        """Both sides' messages, without the tag and the counts."""
        if rounds < 1:
            return rounds
        errors = min(max(errors, 0), rounds / 2)
        if self.leak == "model":
            qber = errors / rounds
            return float(model_leak(rounds, qber, EPS_COM / 2, self.model(qber)))
        return _code_bits(round(rounds), round(errors))

    def candidates(self, rounds: float) -> int:
        return 1 if self.leak == "model" else reconciliation.charged(math.ceil(rounds)).candidates


@dataclass(frozen=True, eq=False)
class Forecast:
    source: Source
    link: OpticalLink
    counts: Counts
    key_bits: int = 0
    spread_bits: int = 0
    """The standard deviation from run to run."""
    key_chance: float = 0.0
    leak_bits: tuple[float | None, ...] = (None, None)
    """For Z and X; None for a basis that is only the other's test."""

    @property
    def qber(self) -> float:
        return float(self.counts.errors.sum() / max(self.counts.sifted.sum(), 1e-300))


def counts_over(source: Source, link: OpticalLink) -> Counts:
    return expected_counts(source, channel_of(link))


def rough_counts(source: Source, link: OpticalLink) -> Counts:
    return expected_counts(source, channel_of(link, binned=True))


def channel_of(link: OpticalLink, *, binned: bool = False) -> Channel:
    """`binned` joins stretches of nearly one efficiency, so that a long table is no slower."""
    pulses, efficiency = link.stretches()
    if binned:
        bins = (efficiency / max(efficiency.max(), 1e-300) * _EFFICIENCY_BINS).astype(int)
        arrived = np.bincount(bins, pulses * efficiency)
        pulses = np.asarray(np.bincount(bins, pulses), np.float64)
        efficiency = arrived / np.maximum(pulses, 1e-300)
    return Channel(pulses, efficiency, link.background, link.misalignment, link.afterpulse)


def forecast(source: Source, link: OpticalLink, terms: Terms) -> Forecast:
    counts = counts_over(source, link)
    if counts.sifted.sum(axis=1).min() < _LEAST_ROUNDS:
        return Forecast(source, link, counts)
    budget, runs = terms.budget(source, counts), _typical_runs(counts)
    keys = np.zeros(_RUNS)
    leaks: list[float | None] = [None, None]
    for basis in np.flatnonzero(budget.eps_sec).tolist():
        leak = _leaks(source, counts, runs, basis, terms)
        sizes = counts.sifted[basis].round().astype(int).tolist()
        extras = len(encode_counts(counts.errors[basis].round().astype(int).tolist(), sizes))
        extras += budget.tag_bits(terms.candidates(counts.sifted[basis].sum()))
        lengths = _lengths(source, counts, runs, basis, budget.eps_sec[basis], terms.overlap)
        lengths -= leak + extras
        if means.mean_key(lengths) >= 1:
            keys += np.maximum(lengths - 0.5, 0)
            leaks[basis] = float(leak.mean())
    return Forecast(
        source,
        link,
        counts,
        key_bits=int(keys.mean()),
        spread_bits=round(keys.std()),
        key_chance=float(np.mean(keys > 0)),
        leak_bits=tuple(leaks),
    )


@lru_cache(maxsize=64)
def _code_bits(rounds: int, errors: int) -> float:
    """Kept, since a summary plans the same counts again for each interval."""
    return sum(reconciliation.charged(rounds).expected_bits(errors))


def _typical_runs(counts: Counts) -> Counts:
    """Counts with Poisson's spread, always drawn alike, and in opposite pairs for an exact mean."""
    assert counts.dropped is not None
    mean = np.array([counts.sifted - counts.errors, counts.errors, counts.dropped])
    draws = np.random.default_rng(0).standard_normal((_RUNS // 2, mean.size))
    # With the principal axes all of one length, every sum has exactly its variance.
    left, _, right = np.linalg.svd(draws, full_matrices=False)
    draws = (left @ right).reshape(-1, *mean.shape) * math.sqrt(len(draws))
    right, wrong, dropped = np.moveaxis(mean + np.sqrt(mean) * np.vstack([draws, -draws]), 1, 0)
    return Counts(right + wrong, wrong, dropped)


def _lengths(
    source: Source, counts: Counts, runs: Counts, basis: int, eps_sec: float, overlap: float
) -> Floats:
    """Each run's L, by the best of the designs that `distil` would take for some of the runs."""
    designs = designs_for(source, counts, basis, eps_sec, overlap)
    mean, kinds = counts.kinds(basis), runs.kinds(basis)
    likeliest = np.tensordot(kinds, np.log(np.maximum(designs.kinds, 1e-300)), ([1, 2], [1, 2]))
    chosen, times = np.unique(likeliest.argmax(axis=1), return_counts=True)
    likely = chosen[np.argsort(-times)[:_LIKELY_DESIGNS]].tolist()
    best = designs.best(counts)
    witnesses = [best.witness, *(designs.witness(i) for i in likely if i != best.design)]
    lengths = [
        w.length(mean, eps_sec, designs.bits) + np.tensordot(kinds - mean, w.weights)
        for w in witnesses
    ]
    return np.asarray(np.max(lengths, axis=0))


def _leaks(source: Source, counts: Counts, runs: Counts, basis: int, terms: Terms) -> Floats:
    decoded = terms.decoded(source, counts, basis)
    rounds, errors, _ = terms.divided(source, counts, basis)
    grid = errors + _DEVIATIONS * math.sqrt(errors + 1)
    leaks = [terms.leak_bits(rounds, count) for count in grid]
    # A run's leak goes by its size, and by its errors as if it had the mean size.
    size = np.maximum(runs.sifted[:, basis] @ decoded / max(rounds, 1e-9), 0.5)
    leak = size * np.interp(runs.errors[:, basis] @ decoded / size, grid, leaks)
    return np.asarray(leak + runs.sifted[:, basis] @ (1 - decoded))
