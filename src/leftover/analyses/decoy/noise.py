"""Rounds that are mostly noise are half wrong: Alice publishes them, and the rest is decoded.

Such a round then costs one bit. Left among the others at an error rate of 1%, it costs over three.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.decoy.source import Source, middle, setting_chances
from leftover.bounds.tails import Floats
from leftover.core import masks
from leftover.core.bits import NO_BITS, Bits
from leftover.errors import Abort, Step
from leftover.reconciliation import Receiver, Reconciliation, Sender

Mask = NDArray[np.bool_]


def noisy_settings(source: Source, basis: int, sifted: Floats) -> Mask:
    """The settings whose light, judged by the brightest's, explains under half of their rounds."""
    light = setting_chances(source)[basis] * middle(source.intensities)
    brightest = np.argmax(np.where(light > 0, middle(source.intensities), 0))
    return (2 * light * sifted[brightest] < light[brightest] * sifted) & (sifted[brightest] > 0)


@dataclass(frozen=True, eq=False)
class PartlyPublished:
    """A reconciliation whose first stage begins with Alice's bits in the `published` rounds."""

    published: Bits
    rest: Reconciliation

    @property
    def candidates(self) -> int:
        return self.rest.candidates

    @property
    def stop_code(self) -> tuple[int, ...]:
        return self.rest.stop_code

    def sender(self, bits: Bits) -> Sender:
        rest = self.rest.sender(masks.pick(bits, self.published, False))
        return _Sender(masks.pick(bits, self.published), rest)

    def receiver(self, bits: Bits) -> Receiver:
        return _Receiver(
            self.published, self.rest.receiver(masks.pick(bits, self.published, False))
        )

    def expected_bits(self, errors: int) -> tuple[float, float]:
        count = np.count_nonzero(self.published)
        hers, his = self.rest.expected_bits(max(errors - int(count) // 2, 0))
        return hers + int(count), his


@dataclass
class _Sender:
    unsent: Bits
    rest: Sender

    def parities(self, request: Bits) -> Bits:
        first, self.unsent = self.unsent, NO_BITS
        return np.concatenate([first, self.rest.parities(request)])


@dataclass
class _Receiver:
    published: Bits
    rest: Receiver
    known: Bits | None = None

    def candidates(self, parities: Bits) -> Iterator[Bits]:
        if self.known is None:
            count = np.count_nonzero(self.published)
            if len(parities) < count:
                raise Abort(Step.MESSAGE_CHECK, "the peer's parities do not fit the stage")
            self.known, parities = parities[:count], parities[count:]
        return map(self._completed, self.rest.candidates(parities))

    def request(self) -> Bits | None:
        return self.rest.request()

    def _completed(self, guess: Bits) -> Bits:
        assert self.known is not None
        return masks.join(guess, self.known, self.published)
