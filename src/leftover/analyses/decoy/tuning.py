"""The best source and window for a link: estimates propose, and the true plan decides."""

import math
from dataclasses import dataclass
from functools import partial

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.designs import designs_for
from leftover.analyses.decoy.forecast import Forecast, Terms, counts_over, forecast
from leftover.analyses.decoy.knobs import Knobs
from leftover.analyses.decoy.search import Search
from leftover.analyses.decoy.solver import solve
from leftover.analyses.decoy.source import Source
from leftover.analyses.optics.link import OpticalLink
from leftover.bounds.entropy import binary_entropy

_TYPICAL_EFFICIENCY = 1.15
_DESIGN_BITS = 4
_EXTRA_BITS = 70


@dataclass(frozen=True, eq=False)
class Choice:
    source: Source
    link: OpticalLink
    forecast: Forecast


def best_choice(given: Choice, terms: Terms, free_window: bool) -> Choice:
    knobs, seen = Knobs(given.source), [given]
    search = Search(knobs, partial(_estimate, terms), free_window)
    for place in search.places(given.link):
        source = knobs.source(place.knobs, rounded=True)
        seen.append(Choice(source, place.link, forecast(source, place.link, terms)))
        print(place.surplus, search.value(place), seen[-1].forecast.key_bits, seen[-1].forecast.margin)
    return max(seen, key=lambda choice: choice.forecast.key_bits)

N=[0]
def _estimate(terms: Terms, source: Source, counts: Counts) -> float:
    N[0]+=1
    eps_sec, kinds = terms.budget(source, counts, only_z=True).eps_sec[0], counts.kinds(0)
    witness = solve(source, 0, kinds, _DESIGN_BITS - math.log2(eps_sec), terms.overlap)
    decoded = terms.decoded(source, counts, 0)
    rounds, errors = counts.sifted[0] @ decoded, counts.errors[0] @ decoded
    leak = counts.sifted[0].sum() - rounds + 1.16 * rounds * float(binary_entropy(errors / rounds))
    return witness.length(kinds, eps_sec, _DESIGN_BITS) - leak - _EXTRA_BITS
