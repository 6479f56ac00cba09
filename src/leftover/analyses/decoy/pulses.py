"""Simulated detections of weak pulses, drawn photon number and all. Never a source of real keys."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from leftover.analyses.decoy.channel import Channel, both_bases
from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Source, middle, setting_chances
from leftover.bounds.tails import Floats, Ints
from leftover.core.bits import Bits
from leftover.core.record import MAX_ROUNDS
from leftover.errors import InputError

# At the largest intensity allowed, a pulse holds more photons with a chance below 1e-25.
PHOTONS = np.arange(60)


@dataclass(frozen=True, eq=False)
class Response:
    """What the channel, or an attacker, makes of a pulse, by Bob's basis and photon number."""

    clicks: Floats
    """The chance of a detection in that basis."""
    wrong: Floats
    """The chance of a detection with the wrong bit, if Alice took that basis too."""


@dataclass(frozen=True, eq=False, repr=False)
class Detections:
    """One entry for each detected pulse."""

    pulses: Ints
    settings: NDArray[np.uint8]
    alice_bases: Bits
    alice_bits: Bits
    bob_bases: Bits
    bob_bits: Bits
    photons: NDArray[np.uint8]
    """The hidden truth, which no real party knows."""

    def counts(self, settings: int) -> Counts:
        cell = self.alice_bases * settings + self.settings
        kept = self.alice_bases == self.bob_bases
        masks = kept, kept & (self.alice_bits != self.bob_bits), ~kept
        return Counts(*(np.bincount(cell[m], minlength=2 * settings).reshape(2, -1) for m in masks))


def honest_response(source: Source, channel: Channel) -> Response:
    """The channel of `expected_counts`, photon by photon. Its efficiency must be one number."""
    efficiency, shares = np.asarray(channel.efficiency), both_bases(middle(source.bob_z))
    unlit = (1 - efficiency) ** PHOTONS
    dark = channel.background * unlit
    noise = dark + channel.afterpulse * (1 - unlit + dark)
    if source.receiver == "active":
        light, noise = (1 - unlit) * shares, noise * shares
    else:
        arm_unlit = (1 - efficiency * shares) ** PHOTONS
        light, noise = np.maximum(1 - unlit + arm_unlit[::-1] - arm_unlit, 0) / 2, noise / 2
    # The model's afterpulses can take a bright pulse past certainty.
    scale = np.maximum((light + noise).sum(axis=0), 1)
    return Response((light + noise) / scale, (light * channel.misalignment + noise / 2) / scale)


def detect(source: Source, pulses: int, response: Response, rng: np.random.Generator) -> Detections:
    """Send this many pulses, in a time that goes by the detections alone."""
    mu = middle(source.intensities)[:, None]
    poisson = np.exp(-mu) * mu**PHOTONS / np.cumprod(np.maximum(PHOTONS, 1.0))
    sent = both_bases(middle(source.alice_z)) * setting_chances(source)
    outcomes = np.array([np.maximum(response.clicks - response.wrong, 0), response.wrong])
    chances = np.einsum("as,sj,wbj->aswbj", sent, poisson, outcomes)
    rate = min(float(chances.sum()), 1.0)
    if pulses * rate > MAX_ROUNDS:
        raise InputError(
            f"that would give {pulses * rate:.3g} detections, and a block holds at most "
            f"{MAX_ROUNDS:,}; lower `pulses`"
        )
    numbers = _detected(pulses, rate, rng)
    cells = np.repeat(
        np.arange(chances.size, dtype=np.uint16),
        rng.multinomial(len(numbers), chances.ravel() / (chances.sum() or 1)),
    )
    rng.shuffle(cells)
    columns = np.indices(chances.shape, np.uint8).reshape(chances.ndim, -1)
    alice_bases, settings, wrong, bob_bases, photons = (column[cells] for column in columns)
    alice_bits, coins = rng.integers(2, size=(2, len(numbers)), dtype=np.uint8)
    bob_bits = np.where(alice_bases == bob_bases, alice_bits ^ wrong, coins)
    return Detections(numbers, settings, alice_bases, alice_bits, bob_bases, bob_bits, photons)


def _detected(pulses: int, rate: float, rng: np.random.Generator) -> Ints:
    """The numbers of the pulses that click, from the gaps between them."""
    found, last = [np.empty(0, np.int64)], -1
    while rate > 0 and last < pulses:
        mean = (pulses - last) * rate
        gaps = rng.geometric(rate, math.ceil(mean + 5 * math.sqrt(mean)) + 1)
        found.append(last + np.cumsum(np.minimum(gaps, pulses + 1)))
        last = int(found[-1][-1])
    numbers = np.concatenate(found)
    return numbers[: np.searchsorted(numbers, pulses)]
