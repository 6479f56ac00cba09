"""The likely cause of an error rate that gave no key. The same rate always gets the same cause."""

from collections.abc import Mapping

import numpy as np

from leftover.core.bits import Bits
from leftover.core.record import BASIS_NAMES

Rates = Mapping[str | None, float]
"""Error rates by basis, or under None for rounds without labels."""

# Between the rates that each fault gives: 100%, 50% and 25%, against at most 11% for a key.
_INVERTED, _UNRELATED, _UNSIFTED = 0.75, 0.38, 0.19


def error_rates(wrong: Bits, bases: Bits | None) -> Rates:
    if bases is None:
        return {None: np.count_nonzero(wrong) / len(wrong)}
    groups = {name: wrong[bases == index] for index, name in enumerate(BASIS_NAMES)}
    return {name: np.count_nonzero(own) / len(own) for name, own in groups.items() if len(own)}


def described(rates: Rates) -> str:
    return " and ".join(
        f"{rate:.2%}" + (f" in basis {basis}" if basis else "") for basis, rate in rates.items()
    )


def likely_cause(rates: Rates) -> str:
    """A clause to append to an abort's reason; empty where the rates suggest nothing special."""
    level = next((x for x in (_INVERTED, _UNRELATED, _UNSIFTED) if max(rates.values()) > x), None)
    if level is None:
        return ""
    faulty = [basis for basis, rate in rates.items() if rate > level]
    place = "" if None in faulty else " in both bases" if faulty[1:] else f" in basis {faulty[0]}"
    if level == _UNSIFTED:
        return (
            f"; a rate near 25%{place} comes from unsifted records, or from an "
            "intercept-and-resend attack"
        )
    if level == _UNRELATED:
        return (
            f"; a rate near 50%{place} means unrelated bits: the records are probably misaligned "
            "or unsifted, come from different runs, or have swapped or inverted labels"
        )
    option = "`anticorrelated`"
    if None not in faulty and not faulty[1:]:
        option = f"`anticorrelated_basis` {faulty[0]}"
        option += "" if len(rates) > 1 else ", or `anticorrelated` if the other basis is too,"
    return (
        f"; the bits look inverted{place}: if the source is anticorrelated by design, "
        f"use {option} on the next block"
    )
