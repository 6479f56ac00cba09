"""What would give a key over a link that gives none. Every claim is a plan that was really made."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from leftover.analyses.optics.link import MAX_CLICKS, OpticalLink

_FACTORS = [step * 10**power for power in range(9) for step in (1, 2, 5)][1:]
_NOISE_DIVISORS = (2, 5, 10, 100)


def remedies(gives_key: Callable[[OpticalLink], bool], link: OpticalLink, things: str) -> list[str]:
    """Changes, each of which is enough by itself."""

    def first(links: Sequence[OpticalLink]) -> OpticalLink | None:
        links = [link for link in links if link.photon_clicks <= MAX_CLICKS]
        if not links or not gives_key(links[-1]):
            return None
        return links[bisect_left(links, True, hi=len(links) - 1, key=gives_key)]

    def found() -> Iterator[str]:
        if more := first([link.times(factor) for factor in _FACTORS]):
            yield f"{more.sent:.4g} {things}" + (" a second" if link.profile else "")
        room = range(1, math.floor(min(link.mean_loss, 200)) + 1)
        if less := first([replace(link, loss=link.loss - gain) for gain in room]):
            yield f"{link.loss - less.loss:.0f} dB less loss"
        for name, scale, unit in (("background", 1, ""), ("misalignment", 100, "%")):
            lower = [getattr(link, name) / by for by in _NOISE_DIVISORS if getattr(link, name)]
            if quieter := first([replace(link, **{name: value}) for value in lower]):
                yield f"a {name} of {getattr(quieter, name) * scale:.6g}{unit}"

    return list(found())


def advice_line(changes: Sequence[str], ending: str = "") -> str:
    if not changes:
        return f"No one change of the rate, the loss or the noise would give a key{ending}."
    return f"Any one of these would give a key{ending}: {'; '.join(changes)}."
