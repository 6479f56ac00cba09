"""The quantities that a sweep can vary: one row for each option of `plan` that is a number."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from leftover.analyses.optics.link import MAX_SENT, checked_rate
from leftover.core import decibels, validate
from leftover.errors import InputError

MAX_POINTS = 1_000_000

Check = Callable[[str, Sequence[object]], Sequence[Any]]


def each(check: Callable[[str, object], Any]) -> Check:
    return lambda name, values: [check(name, value) for value in values]


@dataclass(frozen=True)
class Axis:
    check: Check
    label: str
    """Under a plot."""
    text: str
    """One value, in a legend or a table."""
    percent: bool = False
    linear: bool = False
    """Whether a plot stays linear however wide the range."""
    result_with: tuple[str, ...] = ()
    """In a point that has any of these fields, this one is a result and not a choice."""
    spelled: Callable[[Any], Any] = lambda value: value
    """A checked value as `plan` takes it."""

    def describe(self, value: float) -> str:
        return self.text.format(value * 100 if self.percent else value)


_RATE, _PER_SECOND = each(validate.error_rate), each(checked_rate)

# The first varies fastest in a sweep's rows, and is plotted if several have as many values.
AXES = {
    "rounds": Axis(
        each(partial(validate.count, low=2)),
        "Sifted rounds $m$",
        "{:,} rounds",
        result_with=("loss",),
    ),
    "qber": Axis(
        _RATE, "Quantum bit error rate $Q$", "QBER {:.12g}%", percent=True, result_with=("loss",)
    ),
    "loss": Axis(decibels.losses, "Loss (dB)", "{:.6g} dB", linear=True, spelled="{}dB".format),
    "pulses": Axis(
        each(partial(validate.count, low=1, high=MAX_SENT)),
        "Pulses",
        "{:.6g} pulses",
        result_with=("pulse_rate", "pair_rate"),
    ),
    "pulse_rate": Axis(_PER_SECOND, "Pulses a second", "{:.6g} pulses/s"),
    "pair_rate": Axis(_PER_SECOND, "Pairs a second", "{:.6g} pairs/s"),
    "background": Axis(_RATE, "Background clicks per pulse", "background {:.6g}"),
    "misalignment": Axis(_RATE, "Misalignment", "misalignment {:.6g}%", percent=True),
    "afterpulse": Axis(_RATE, "Afterpulses per click", "afterpulse {:.6g}"),
    "basis_share": Axis(
        each(validate.share), "Share of the rarer basis", "basis share {:.6g}%", percent=True
    ),
    "test_qber": Axis(_RATE, "Error rate of the test", "test QBER {:.6g}%", percent=True),
    "eps_tot": Axis(
        each(validate.epsilon), r"Security target $\varepsilon_\mathrm{tot}$", "eps_tot {:.12g}"
    ),
}


def distinct(name: str, given: object, check: Check) -> list[Any]:
    """One value or several, checked, in the order given."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(islice(given, MAX_POINTS + 1)) if several else [given]  # type: ignore[call-overload]
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"`{name}` needs from 1 to {MAX_POINTS:,} values")
    return list(dict.fromkeys(check(name, values)))
