"""Records and counts that the proof does not cover, or that refute the declared source.

Only what no channel can cause is refused: which pulses Eve lets through is up to her.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Interval, Source, bob_z_range, setting_chances
from leftover.analyses.decoy.yields import fits_no_yields
from leftover.bounds.tails import Ints, log_binomial_at_most
from leftover.core import masks
from leftover.core.record import BASIS_NAMES, MAX_SETTINGS, Record
from leftover.errors import InputError

FALSE_ALARM = 1e-7
"""The chance that a block is refused here although all that was declared is true."""

UNSIFTED_RISK = 2.0**-30
"""The share of eps_tot for taking a whole record, with no mismatched round, for a sifted one."""

# Under 128 one-sided tests are made: 24 of bases, 16 of yields, 18 of pulses sent, 56 of bits.
_LEVEL = FALSE_ALARM / 128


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


def bit_tally(record: Record) -> Ints:
    """Alice's rounds: the undetected and then the detected ones, by basis, setting and bit."""
    assert record.bases is not None and record.settings is not None
    detected = np.ones(len(record), np.uint8) if record.detected is None else record.detected
    columns = detected, record.bases, record.settings, record.bits
    return masks.tally(columns, (2, 2, MAX_SETTINGS, 2))


def logs_undetected(tally: Ints) -> bool:
    """Whether the undetected rounds of a `bit_tally` hold real bits, and not a filler."""
    return bool(tally[0].all(axis=-1).any())


def check_alices_bits(source: Source, tally: Ints) -> None:
    """All four states must be sent, and every pulse needs a random bit, empty or not."""
    # Apart, since a filler that varies would hide a constant among the detections.
    for rounds in (tally[1], tally[0])[: 1 + logs_undetected(tally)]:
        _check_varied(source, rounds[:, : len(source.labels)])


def _check_varied(source: Source, tally: Ints) -> None:
    def constant(zeros_and_ones: Ints) -> bool:
        return bool(zeros_and_ones.min() == 0 and zeros_and_ones.max() > -math.log2(_LEVEL))

    def three_states(basis: int, where: str) -> InputError:
        return InputError(
            f"Alice's bit never varies in {where}basis {BASIS_NAMES[basis]}: this is a "
            "three-state protocol, and the decoy analysis needs all four BB84 states"
        )

    lit = [low > 0 for low, _ in source.intensities]
    in_z, in_x = map(constant, tally[:, lit].sum(axis=1))
    if in_z != in_x:
        raise three_states(int(in_x), "")
    for label, by_basis in zip(source.labels, tally.swapaxes(0, 1), strict=True):
        if constant(by_basis.sum(axis=0)):
            raise InputError(
                f"Alice's bit is logged as a constant in {by_basis.sum():,} rounds of setting "
                f"{label!r}. The decoy analysis needs a fresh, secret, random bit for every "
                "pulse, even an empty one"
            )
        for basis in (0, 1):
            if constant(by_basis[basis]):
                raise three_states(basis, f"setting {label!r} of ")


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
                "to be sure that they were sifted out; measure a new block of at least "
                f"{math.ceil(least):,}"
            )
    elif refuted := next(filter(_Share.refuted, _basis_shares(source, counts)), None):
        raise InputError(
            f"the counts refute `source`: {refuted}. Either that is wrong, or only some of the "
            "rounds with mismatched bases were recorded: record all of them or none"
        )
    elif not counts.dropped.any(axis=1).all():
        raise InputError(
            f"Alice's basis is {BASIS_NAMES[counts.dropped[1].any().item()]} in every round with "
            "mismatched bases; record all of them or none, or measure a new, larger block"
        )
    for basis, row in enumerate(seen):
        if fits_no_yields(source, basis, row, _LEVEL):
            shown = ", ".join(f"{n:,.0f} {s!r}" for n, s in zip(row, source.labels, strict=True))
            raise InputError(
                f"the counts refute `source`: no channel turns its intensities and probabilities "
                f"into these detections of Alice's basis {BASIS_NAMES[basis]}: {shown}. Check "
                "them, and the order of its labels"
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
