"""`plan` for weak pulses, over a steady link or a pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from leftover.analyses.decoy import costs, tuning, yardsticks
from leftover.analyses.decoy.forecast import Forecast, Terms, forecast
from leftover.analyses.decoy.source import Source, as_source, middle, setting_chances
from leftover.analyses.decoy.summary import NOTE, textbook_line
from leftover.analyses.leaks import Leak
from leftover.analyses.optics.advice import advice_line, remedies
from leftover.analyses.optics.link import OpticalLink
from leftover.analyses.optics.plans import LinkPlan
from leftover.bounds.tails import Floats
from leftover.core import validate
from leftover.core.defaults import EPS_COM, EPS_TOT, OVERLAP
from leftover.core.results import Report
from leftover.errors import InputError


@dataclass(frozen=True, kw_only=True)
class DecoyPlan(LinkPlan):
    """Means over honest runs. `costs()` says where the other detections go."""

    _things = "pulses"

    analysis: str = "decoy"
    source: Source
    spread_bits: int
    """The key's standard deviation from run to run."""
    key_chance: float
    """The share of runs that give a key."""
    textbook_key_bits: int | None
    """With its own best source, if ours is optimised. None where that bound does not apply."""
    _found: Forecast = field(repr=False, compare=False)
    _terms: Terms = field(repr=False)

    def costs(self) -> dict[str, int]:
        """Where the detections that do not become key go, in whole bits. Empty without a key."""
        return costs.costs(self._found, self._terms) if self.key_bits else {}

    def lit(self, efficiency: Floats) -> Floats:
        in_z = middle(self.source.alice_z)
        chances = np.array([in_z, 1 - in_z]) @ setting_chances(self.source)
        return np.asarray(
            -np.expm1(-np.outer(efficiency, middle(self.source.intensities))) @ chances
        )

    def figures(self) -> dict[str, Any]:
        leak_bits = round(sum(filter(None, self._found.leak_bits)))
        return super().figures() | vars(self._terms) | {"leak_bits": leak_bits}

    def report(self) -> Report:
        return self._report

    @cached_property
    def _report(self) -> Report:
        fields = self.figures()
        fields.update(source=dict(vars(self.source)), note=NOTE)
        lines = [self._headline(), *self._runs_lines(), *self.link.lines(self._things)]
        if self.optimised:
            lines.append("The best source found:" if self.key_bits else "This is for the source:")
            lines += [f"  {line}" for line in self.source.to_toml().splitlines()]
        if self.key_bits:
            fields["costs"] = self.costs()
            fields["interval_costs"] = {
                name: costs.gain_if_exact(self._found, self._terms, [name])
                for name in costs.intervals(self.source)
            }
            lines += self._cost_lines(fields["costs"], fields["interval_costs"])
            lines += self._comparison_lines()
        if self.key_chance < 0.5 or not self.key_bits:
            fields["advice"] = self._advice()
            lines.append(fields["advice"])
        return Report(fields, [*lines, *self._size_lines(), NOTE])

    def _runs_lines(self) -> Iterator[str]:
        if self.key_bits:
            failing = 1 - self.key_chance
            ending = f"; about {failing:.0%} give no key." if failing >= 0.01 else "."
            yield f"This is the mean over honest runs, give or take {self.spread_bits:,}{ending}"

    def _cost_lines(self, spent: dict[str, int], wide: dict[str, int]) -> Iterator[str]:
        yield f"Where the {self.detections:,} detections go:"
        width = len(f"{self.detections:,}")
        for name, bits in (spent | {"key": self.key_bits}).items():
            if bits:
                label = name.replace("_photon", "-photon").replace("_", " ")
                yield f"  {label:<14}{bits:>{width},}  {bits / self.detections:6.1%}"
        if self._terms.leak == "model":
            yield "The leak is the model with xi = {:g},{:g}.".format(*self._terms.model(self.qber))
        if wide:
            each = ", ".join(f"{name} {bits:,}" for name, bits in wide.items())
            yield f"The declared intervals cost {spent['intervals']:,} bits. Each alone: {each}."
        else:
            yield "The source is declared exact, with no intervals; a real one's will cost key."

    def _comparison_lines(self) -> Iterator[str]:
        if self.optimised and self.textbook_key_bits is not None:
            yield (
                f"The textbook bound would give {self.textbook_key_bits:,} bits with its own best "
                "source, from basis Z and with exact intensities."
            )
        else:
            yield textbook_line(self.textbook_key_bits)
        which = "an ideal source" if self.optimised else "this source"
        yield f"The infinite-key limit for {which} is {self.limit_key_bits:,} bits."

    def _advice(self) -> str:
        def gives_key(link: OpticalLink, source: Source = self.source) -> bool:
            other = forecast(source, link, self._terms)
            return other.key_chance >= 0.5 and other.key_bits > 0

        changes = remedies(gives_key, self.link, self._things)
        loose = costs.intervals(self.source)
        if loose and gives_key(self.link, costs.made_exact(self.source, loose)):
            changes.append("exact values in place of the source's intervals")
        ending = "" if self.optimised else " `optimise` looks for a better source."
        return advice_line(changes, " in most runs") + ending


def plan(
    source: Source,
    *,
    pulses: int | None = None,
    loss: float | str | None = None,
    loss_profile: Any = None,
    loss_unit: str | None = None,
    loss_column: str | int | None = None,
    pulse_rate: float | None = None,
    window: Any = None,
    background: float = 0.0,
    misalignment: float = 0.0,
    afterpulse: float = 0.0,
    optimise: bool = False,
    eps_tot: float = EPS_TOT,
    overlap: float = OVERLAP,
    leak: str | None = None,
    xi: Sequence[float] | None = None,
) -> DecoyPlan:
    source, kind = as_source(source), Leak.from_options(0, EPS_COM, leak, xi)
    terms = Terms(
        eps_tot=validate.epsilon("eps_tot", eps_tot),
        overlap=validate.overlap(overlap),
        leak=kind.name,
        xi=None if xi is None else kind.xi,
    )
    noise = {"background": background, "misalignment": misalignment, "afterpulse": afterpulse}
    if loss_profile is not None:
        if pulse_rate is None or pulses is not None:
            raise InputError("a laser's pass needs `pulse_rate`, which takes the place of `pulses`")
        table = loss_profile, loss_unit, loss_column
        link = OpticalLink.along(("pulse_rate", pulse_rate), table, window, loss, **noise)
    elif any(option is not None for option in (pulse_rate, window, loss_unit, loss_column)):
        raise InputError(
            "`pulse_rate`, `window`, `loss_unit` and `loss_column` need `loss_profile`"
        )
    elif pulses is None or loss is None:
        raise InputError("a `source` needs `pulses` and `loss`, or `loss_profile` and `pulse_rate`")
    else:
        link = OpticalLink.steady(pulses, loss, **noise)
    return _planned(source, link, terms, validate.flag("optimise", optimise), window is None)


def _planned(
    source: Source, link: OpticalLink, terms: Terms, optimise: bool, free_window: bool
) -> DecoyPlan:
    link.require_plannable()
    if optimise:
        found = tuning.best_forecast(source, link, terms, free_window)
        textbook = tuning.best_textbook(found, terms, free_window)
        limit = yardsticks.best_source_limit(link, terms, found.qber)
    else:
        found = forecast(source, link, terms)
        textbook = yardsticks.textbook_bits(source, found.counts, terms)
        limit = yardsticks.same_source_limit(found, terms)
    return DecoyPlan(
        rounds=round(found.counts.sifted.sum()),
        key_bits=found.key_bits,
        qber=found.qber,
        detections=round(found.counts.detections),
        limit_key_bits=limit,
        optimised=optimise,
        link=found.link,
        source=found.source,
        spread_bits=found.spread_bits,
        key_chance=found.key_chance,
        textbook_key_bits=textbook,
        _found=found,
        _terms=terms,
    )
