"""The best source and window for a link: estimates propose, and the true plan decides."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from leftover.analyses.decoy.channel import both_bases
from leftover.analyses.decoy.costs import intervals, made_exact
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.forecast import Forecast, Terms, counts_over, forecast, rough_counts
from leftover.analyses.decoy.knobs import REACH, Knobs
from leftover.analyses.decoy.search import Place, Search
from leftover.analyses.decoy.solver import solve
from leftover.analyses.decoy.source import Source, middle
from leftover.analyses.decoy.yardsticks import textbook_bits
from leftover.analyses.optics.link import OpticalLink
from leftover.bounds.entropy import binary_entropy
from leftover.errors import InputError, NumericalError

# Typical of `distil`. They move the estimate's height, and hardly its peak.
_EFFICIENCY, _DESIGN_BITS, _TAG_AND_COUNT_BITS = 1.15, 3, 65
# Keys from both bases won only on blocks so short that one key's best bias was below 0.75.
_SHORT_BLOCK_BIAS = 0.8
# A key that varies by this share is a small difference of large terms. There the estimate's peak
# was up to 4% below the true one, so the search goes on with true plans.
_MARGINAL_SPREAD, _TRUE_PLANS = 0.06, 50
_TEXTBOOK_STEPS = 400


@dataclass(frozen=True)
class _Estimate:
    """The key if a design fitted the mean counts, and the codes had a constant efficiency."""

    terms: Terms
    bases: tuple[int, ...] = (0,)
    efficiency: float = _EFFICIENCY

    def __call__(self, source: Source, link: OpticalLink) -> float:
        counts = rough_counts(source, link)
        if counts.sifted.sum(axis=1).min() < 1:
            return -math.inf
        eps_sec = self.terms.budget(source, counts, only_z=True).eps_sec[0] / len(self.bases)
        total = 0.0
        for basis in self.bases:
            kinds = counts.kinds(basis)
            cost = _DESIGN_BITS - math.log2(eps_sec)
            witness = solve(source, basis, kinds, cost, self.terms.overlap)
            total += witness.length(kinds, eps_sec, _DESIGN_BITS) - _TAG_AND_COUNT_BITS
            total -= self.leak(source, counts, basis)
        return total

    def leak(self, source: Source, counts: Counts, basis: int) -> float:
        rounds, errors, published = self.terms.divided(source, counts, basis)
        return published + self.efficiency * _shannon_bits(rounds, errors)

    def calibrated(self, source: Source, counts: Counts) -> "_Estimate":
        rounds, errors, _ = self.terms.divided(source, counts, self.bases[0])
        efficiency = self.terms.leak_bits(rounds, errors) / max(_shannon_bits(rounds, errors), 1)
        return replace(self, efficiency=min(max(efficiency, 1), 100))

    def textbook(self, source: Source, link: OpticalLink) -> float:
        counts = rough_counts(source, link)
        return textbook_bits(source, counts, self.terms, self.leak(source, counts, 0)) or 0


def best_forecast(source: Source, link: OpticalLink, terms: Terms, free_window: bool) -> Forecast:
    """The best of all the plans that were made, among them the one for the source as given."""
    main = int(middle(source.alice_z) + middle(source.bob_z) < 1)
    knobs, seen = Knobs(source, main), []

    def judge(places: Iterable[Place]) -> None:
        for place in places:
            with suppress(InputError, NumericalError):
                tuned = knobs.source(place.knobs, rounded=True)
                seen.append((forecast(tuned, place.link, terms), place))

    def best() -> tuple[Forecast, Place]:
        # Without any key, the last is the one that needs the fewest more pulses.
        return max(reversed(seen), key=lambda pair: pair[0].key_bits)

    judge(_proposals(knobs, link, _Estimate(terms, (main,)), free_window))
    if not seen or both_bases(middle(seen[-1][0].source.alice_z))[main] < _SHORT_BLOCK_BIAS:
        judge(_proposals(knobs, link, _Estimate(terms, (main, 1 - main)), free_window))
    given = forecast(source, link, terms)
    if not seen:
        return given
    found, place = best()
    if 0 < found.key_bits * _MARGINAL_SPREAD < found.spread_bits:
        exact = Search(knobs, lambda s, over: forecast(s, over, terms).key_bits, False, _TRUE_PLANS)
        place = replace(place, surplus=1)
        # A setting that is hardly sent can still spoil the fit of a design, so try without it.
        without = replace(place, knobs=np.where(place.knobs < -REACH / 2, -REACH, place.knobs))
        judge([exact.climbed(max(place, without, key=exact.value))])
    return max(best()[0], given, key=lambda one: one.key_bits)


def best_textbook(found: Forecast, terms: Terms, free_window: bool) -> int | None:
    """The textbook bound with its own best source, for it would be unfair to give it ours."""
    knobs = Knobs(made_exact(found.source, intervals(found.source)))
    estimate = _Estimate(terms).calibrated(found.source, found.counts)
    seen = [textbook_bits(found.source, found.counts, terms)]
    if len(found.source.labels) == 3 and found.source.probabilities == found.source.probabilities_x:
        for place in Search(knobs, estimate.textbook, free_window, _TEXTBOOK_STEPS).places(
            found.link
        ):
            source = knobs.source(place.knobs)
            seen.append(textbook_bits(source, counts_over(source, place.link), terms))
    return max((bits for bits in seen if bits is not None), default=None)


def _proposals(
    knobs: Knobs, link: OpticalLink, estimate: _Estimate, free_window: bool
) -> Iterator[Place]:
    """The search's places, and one more if the codes' efficiency there is not as assumed."""
    if estimate.terms.xi:
        estimate = replace(estimate, efficiency=estimate.terms.xi[0])
    places = list(Search(knobs, estimate, free_window).places(link))
    yield from places
    for last in places[-1:]:
        source = knobs.source(last.knobs)
        better = estimate.calibrated(source, counts_over(source, last.link.times(last.surplus)))
        search = Search(knobs, better, free_window)
        if abs(better.efficiency - estimate.efficiency) > 0.02 and search.value(last) > 0:
            yield search.climbed(last)


def _shannon_bits(rounds: float, errors: float) -> float:
    return rounds * float(binary_entropy(errors / rounds)) if rounds else 0.0
