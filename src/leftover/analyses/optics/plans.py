"""What every plan over an optical link has."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from leftover.analyses.optics.link import OpticalLink
from leftover.analyses.optics.profile import Window
from leftover.bounds.tails import Floats
from leftover.core.record import MAX_ROUNDS
from leftover.core.results import Result, key_line


@dataclass(frozen=True, kw_only=True)
class LinkPlan(Result):
    _things: ClassVar[str]
    """What is sent."""

    analysis: str
    rounds: int
    key_bits: int
    qber: float
    detections: int
    limit_key_bits: int
    """The key from as much light, were it part of an endless block."""
    optimised: bool
    link: OpticalLink = field(repr=False)

    @property
    def pulses(self) -> int:
        """The pulses or pairs sent, within the window."""
        return self.link.pulses

    @property
    def mean_loss(self) -> float:
        """In dB: the steady loss that lets as much light through."""
        return self.link.mean_loss

    @property
    def window(self) -> Window | None:
        """The part of a pass that is used, in its profile's seconds."""
        return self.link.window if self.link.profile else None

    @property
    def key_per_pulse(self) -> float:
        return self.key_bits / max(self.pulses, 1)

    def lit(self, efficiency: Floats) -> Floats:
        """The chance that what is sent clicks by its own light."""
        return efficiency

    def figures(self) -> dict[str, Any]:
        """The part of the JSON that needs no further plans."""
        own = [f.name for f in fields(self) if f.repr]
        derived = ["pulses", "key_per_pulse", "mean_loss", "window"]
        of_link = ("loss", "background", "misalignment", "afterpulse")
        return {name: getattr(self, name) for name in own + derived} | {
            name: getattr(self.link, name) for name in of_link
        }

    def _headline(self) -> str:
        return (
            f"{key_line(self.key_bits, self.rounds)} at a QBER of {self.qber * 100:.3g}%; "
            f"{self.key_per_pulse:.3g} per {self._things.removesuffix('s')}."
        )

    def _size_lines(self) -> Iterator[str]:
        if self.detections > MAX_ROUNDS:
            yield f"distil takes at most {MAX_ROUNDS:,} detections at once, so cut this up."
