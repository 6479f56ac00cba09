"""An honest channel, and the counts to expect from it. No key rests on this model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from leftover.analyses.decoy.counts import Counts
from leftover.analyses.decoy.source import Source, middle, setting_chances
from leftover.bounds.tails import Floats


@dataclass(frozen=True, eq=False)
class Channel:
    """`pulses` and `efficiency` are numbers, or arrays with an entry for each stretch of time."""

    pulses: ArrayLike
    efficiency: ArrayLike
    """The chance that one photon is detected."""
    background: float = 0.0
    """The chance of a click without light, all detectors together."""
    misalignment: float = 0.0
    afterpulse: float = 0.0


def expected_counts(source: Source, channel: Channel, *, dropped: bool = True) -> Counts:
    """The mean counts, summed over the channel's stretches, with devices mid-interval."""
    pulses, efficiency = (
        np.ravel(array).astype(np.float64)
        for array in np.broadcast_arrays(channel.pulses, channel.efficiency)
    )
    light = light_clicks(source, efficiency)
    lit = light.sum(axis=-2)
    dark = channel.background * (1 - lit)
    noise = dark + channel.afterpulse * (lit + dark)
    total_light = np.tensordot(pulses, light, axes=1)
    return click_counts(source, total_light, pulses @ noise, channel.misalignment, dropped)


def light_clicks(source: Source, efficiency: Floats) -> Floats:
    """The chance that a pulse's own light clicks, by efficiency, Bob's basis and setting."""
    arriving = efficiency[..., None, None] * middle(source.intensities)
    shares = both_bases(middle(source.bob_z))
    if source.receiver == "active":
        return -np.expm1(-arriving) * shares
    arms = -np.expm1(-arriving * shares)
    return arms * (1 - arms[..., ::-1, :] / 2)


def click_counts(
    source: Source, light: Floats, noise: Floats, misalignment: ArrayLike, dropped: bool
) -> Counts:
    """Counts from the clicks that each setting would cause if every pulse had it.

    `light` is by Bob's basis and setting, and `noise` by setting. Leading axes are kept.
    """
    noise_in_z = middle(source.bob_z) if source.receiver == "active" else 0.5
    noise = noise[..., None, :] * both_bases(noise_in_z)
    sent = both_bases(middle(source.alice_z)) * setting_chances(source)
    clicks = light + noise
    errors = light * np.asarray(misalignment) + noise / 2
    return Counts(sent * clicks, sent * errors, sent * clicks[..., ::-1, :] if dropped else None)


def both_bases(chance_of_z: Floats | float) -> Floats:
    """A column of the chances of Z and X."""
    return np.array([[chance_of_z], [1 - chance_of_z]])
