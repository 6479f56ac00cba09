"""The optical link that a plan's options describe."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from leftover.analyses.optics.profile import Profile, Window, window_text
from leftover.analyses.optics.profile_columns import as_profile
from leftover.bounds.tails import Floats
from leftover.core import decibels, validate
from leftover.errors import InputError

MAX_SENT = 10**15
MAX_CLICKS = validate.MAX_PLANNED_ROUNDS / 2


@dataclass(frozen=True, kw_only=True)
class OpticalLink:
    sent: float
    """Pulses or pairs: in all, or in each second of a pass."""
    loss: float
    """In dB: all of it, or the excess over a pass's profile."""
    background: float
    misalignment: float
    afterpulse: float
    profile: Profile | None = None
    window: Window = (-math.inf, math.inf)

    @classmethod
    def steady(cls, pulses: object, loss: object, **noise: object) -> "OpticalLink":
        sent = validate.count("pulses", pulses, 1, MAX_SENT)
        return cls(sent=sent, loss=decibels.loss("loss", loss), **_checked_noise(noise))

    @classmethod
    def along(
        cls,
        rate: tuple[str, object],
        table: tuple[object, str | None, str | int | None],
        window: object,
        loss: object,
        **noise: object,
    ) -> "OpticalLink":
        """`rate` is an option's name and value, and `table` the arguments of `as_profile`."""
        profile = as_profile(*table)
        return cls(
            sent=checked_rate(*rate),
            loss=0.0 if loss is None else decibels.loss("loss", loss),
            profile=profile,
            window=profile.window(window),
            **_checked_noise(noise),
        )

    def stretches(self) -> tuple[Floats, Floats]:
        """The pulses and the efficiency of each stretch of time that is used."""
        excess = 10 ** (-self.loss / 10)
        if self.profile is None:
            return np.array([float(self.sent)]), np.array([excess])
        rows = self.profile.rows(self.window)
        efficiency = np.minimum(excess * self.profile.efficiency[rows], 1)
        return self.sent * self.profile.seconds[rows], efficiency

    def times(self, factor: float) -> "OpticalLink":
        return replace(self, sent=self.sent * factor)

    @property
    def pulses(self) -> int:
        return round(self.stretches()[0].sum())

    @property
    def mean_loss(self) -> float:
        """The loss of a steady link that lets as much light through."""
        pulses, efficiency = self.stretches()
        return -10 * math.log10(max(np.average(efficiency, weights=pulses), 1e-300)) + 0.0

    def clicks(self, lit: Floats) -> tuple[Floats, Floats]:
        """The chances of a click and of a wrong one, where light alone clicks with chance `lit`."""
        dark = self.background * (1 - lit)
        noise = dark + self.afterpulse * (lit + dark)
        return lit + noise, self.misalignment * lit + noise / 2

    @property
    def photon_clicks(self) -> float:
        """The detections if each pulse held one photon: a link's rough size."""
        pulses, efficiency = self.stretches()
        return float(pulses @ self.clicks(efficiency)[0])

    def require_plannable(self) -> None:
        if self.photon_clicks > MAX_CLICKS:
            raise InputError(
                f"this link gives about {self.photon_clicks:.2g} detections, and a plan has at "
                f"most {MAX_CLICKS:.0e}; send less, or check the `loss`"
            )

    def lines(self, things: str) -> Iterator[str]:
        noise = f"background {self.background:g}, misalignment {self.misalignment * 100:g}%"
        noise += f", afterpulse {self.afterpulse:g}" if self.afterpulse else ""
        if self.profile is None:
            yield f"Link: {self.pulses:.4g} {things} over {self.loss:g} dB; {noise}."
            return
        yield (
            f"Pass: {self.profile.seconds.sum():,.6g} s, with {self.profile.reading}"
            + (f", and {self.loss:g} dB more." if self.loss else ".")
        )
        yield (
            f"Used: {self.profile.seconds[self.profile.rows(self.window)].sum():,.6g} s "
            f"(`window` {window_text(self.window)}), or {self.pulses:.4g} {things} over "
            f"{self.mean_loss:.2f} dB on average; {noise}."
        )


def checked_rate(name: str, value: object) -> float:
    rate = validate.number(name, value)
    if not 1 <= rate <= 1e12:
        raise InputError(f"`{name}` is per second, from 1 to 1e12, not {rate:g}")
    return rate


def _checked_noise(noise: dict[str, object]) -> dict[str, Any]:
    return {name: validate.error_rate(name, value) for name, value in noise.items()}
