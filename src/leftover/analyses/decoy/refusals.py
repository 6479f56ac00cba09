"""Records and counts that the proof does not cover, or that refute the declared source.

Only what no channel can shift is tested: which pulses Eve lets through is up to her.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Interval, Source, bob_z_range, setting_chances
from leftover.bounds.tails import Ints, log_binomial_at_most
from leftover.core.bits import Bits
from leftover.core.record import BASIS_NAMES, MAX_SETTINGS
from leftover.errors import InputError

FALSE_ALARM = 1e-7
"""The chance that a block is refused here although all that was declared is true."""

UNSIFTED_RISK = 2.0**-30
"""The share of eps_tot for taking a whole record, with no mismatched round, for a sifted one."""

# Under 64 one-sided tests are made: 24 of detections, 18 of pulses sent, 12 of constant bits.
_LEVEL = FALSE_ALARM / 64


class _Share(NamedTuple):
    hits: int
    trials: int
    declared: Interval
    subject: str

    def refuted(self) -> bool:
        (low, high), misses = self.declared, self.trials - self.hits
        return any(
            seen < self.trials * least
            and (least == 1 or log_binomial_at_most(self.trials, least, seen) < math.log(_LEVEL))
            for seen, least in ((self.hits, low), (misses, 1 - high))
        )

    def __str__(self) -> str:
        declared = " to ".join(dict.fromkeys(f"{end:.4g}" for end in self.declared))
        return (
            f"{self.hits:,} of {self.trials:,} {self.subject} ({self.hits / self.trials:.4g}), "
            f"where the source declares {declared}"
        )


def check_alices_bits(source: Source, bits: Bits, bases: Bits, settings: Bits) -> None:
    """All four states must be sent, and every pulse needs a random bit, empty or not."""
    size = MAX_SETTINGS
    cells = (bases * np.uint8(size) + settings) * np.uint8(2) + bits
    tally = np.array([np.count_nonzero(cells == c) for c in range(4 * size)]).reshape(2, size, 2)

    def constant(zeros_and_ones: Ints) -> bool:
        return bool(zeros_and_ones.min() == 0 and zeros_and_ones.max() > -math.log2(_LEVEL))

    # Empty pulses are left out, in case they alone get random bits.
    empty = [i for i, (_, high) in enumerate(source.intensities) if high == 0]
    constant_in = [constant(in_basis) for in_basis in np.delete(tally, empty, axis=1).sum(axis=1)]
    if constant_in[0] != constant_in[1]:
        raise InputError(
            f"Alice's bit never varies in basis {BASIS_NAMES[constant_in[1]]}: this is a "
            "three-state protocol, and the decoy analysis needs all four BB84 states"
        )
    for label, in_setting in zip(source.labels, tally.sum(axis=0), strict=False):
        if constant(in_setting):
            raise InputError(
                f"Alice's bit is logged as a constant in all {in_setting.sum():,} rounds of "
                f"setting {label!r}. The decoy analysis needs a fresh, secret, random bit for "
                "every pulse, even an empty one"
            )


def check_sent(source: Source, sent: Ints) -> None:
    """`sent` counts every pulse, detected or not, by Alice's basis and setting."""
    shares = [_Share(sent[0].sum(), sent.sum(), source.alice_z, "pulses were sent in basis Z")]
    for name, row, chances in zip(BASIS_NAMES, sent, setting_chances(source), strict=True):
        shares += [
            _Share(count, row.sum(), (p, p), f"pulses in basis {name} had setting {label!r}")
            for count, p, label in zip(row, chances, source.labels, strict=True)
        ]
    if refuted := next(filter(_Share.refuted, shares), None):
        raise InputError(f"Alice's pulses refute `source`: {refuted}")


def check_counts(source: Source, counts: Counts, eps_tot: float) -> None:
    """Refuse a block by its labels alone. No error count is looked at."""
    seen = counts.sifted if counts.dropped is None else counts.sifted + counts.dropped
    for basis, setting in np.argwhere((seen > 0) & (setting_chances(source) == 0)):
        raise InputError(
            f"there are rounds of setting {source.labels[setting]!r} in basis "
            f"{BASIS_NAMES[basis]}, to which `source` gives probability 0"
        )
    if counts.dropped is None:
        low, high = bob_z_range(source)
        least = math.log(UNSIFTED_RISK * eps_tot) / math.log(max(1 - low, high)) + 1
        if counts.detections < least:
            raise InputError(
                f"no round has mismatched bases, and {counts.detections:,.0f} rounds are too few "
                f"to be sure that they were sifted out; collect at least {math.ceil(least):,}"
            )
    elif refuted := next(filter(_Share.refuted, _basis_shares(source, counts)), None):
        raise InputError(
            f"the counts refute `source`: {refuted}. Either that is wrong, or only some of the "
            "rounds with mismatched bases were recorded: record all of them or none"
        )
    elif not counts.dropped.any(axis=1).all():
        raise InputError(
            f"Alice's basis is {BASIS_NAMES[counts.dropped[1].any().item()]} in every round with "
            "mismatched bases; record all of them or none, or collect a larger block"
        )


def _basis_shares(source: Source, counts: Counts) -> Iterator[_Share]:
    assert counts.dropped is not None
    seen = (counts.sifted + counts.dropped).astype(np.int64)
    in_z, bob = np.array([counts.sifted[0], counts.dropped[1]], np.int64), bob_z_range(source)
    yield _Share(in_z.sum(), seen.sum(), bob, "detections are in Bob's basis Z")
    for name, hits, trials in zip(BASIS_NAMES, in_z, seen, strict=True):
        subject = f"detections that Alice sent in {name}"
        yield _Share(hits.sum(), trials.sum(), bob, f"{subject} are in Bob's basis Z")
        for label, hit, trial in zip(source.labels, hits, trials, strict=True):
            yield _Share(hit, trial, bob, f"{subject} with setting {label!r} are in Bob's basis Z")
    # Nothing shows the basis of an empty pulse, so those that click are a fair sample.
    for i in [i for i, (_, high) in enumerate(source.intensities) if high == 0][:1]:
        z, x = setting_chances(source)[:, i]
        low, high = (a * z / (a * z + (1 - a) * x) for a in source.alice_z)
        subject = f"detections of the empty setting {source.labels[i]!r} are in Alice's basis Z"
        yield _Share(seen[0, i], seen[:, i].sum(), (low, high), subject)
