"""What an analysis is. It sees public data only: options, labels, counts and lengths."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from leftover.analyses.dialogues import Staged, Tested
from leftover.analyses.sifted import Sifted, sampling_caveats
from leftover.analyses.simulation import sifted_bits
from leftover.analyses.target import Target
from leftover.core import validate
from leftover.core.defaults import OVERLAP
from leftover.core.record import Record
from leftover.errors import Abort, Step


@dataclass(frozen=True, kw_only=True)
class Rules(ABC):
    """An analysis with its options for a run, which are this dataclass's fields."""

    dialogue: ClassVar[type[Tested] | type[Staged]]
    """What `prepare` returns, and so which messages the parties exchange."""
    has_settings: ClassVar[bool] = False
    """Whether Alice's rounds come with decoy settings."""

    qber: float | None = None
    overlap: float = OVERLAP

    def __post_init__(self) -> None:
        self._check(validate.error_rate, "qber")
        object.__setattr__(self, "overlap", validate.overlap(self.overlap))

    def _check(self, check: Callable[[str, object], object], *names: str) -> None:
        """Replace each option that is set by its checked value."""
        for name in names:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(name, value))

    def check_record(self, record: Record, role: str) -> None:
        """Refuse one party's rounds, before anything is said, if their labels do not suit."""
        if record.settings is not None and not self.has_settings:
            raise Abort(
                Step.INPUT,
                "the rounds have decoy settings, so they come from laser pulses, which only the "
                "decoy analysis covers; describe the laser with `source`",
            )

    @abstractmethod
    def prepare(self, block: Sifted, target: Target) -> Tested | Staged:
        """Fix every parameter before any bit is disclosed. Raises Abort if no key can come."""


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """One row of the table. A job takes its options as parameters, and is None if not offered."""

    name: str
    note: str = ""
    """A caveat that stands under every result."""
    implied_by: str | None = None
    """An option that selects this analysis by itself."""
    leaks: tuple[str, ...] = ("code",)
    """The kinds of leak that `plan` can assume, the default first."""
    bounds: tuple[str | None, str | None] = ("new", "exact")
    """Its hash lemma and tails, as a sweep lists them where `plan` offers no choice."""

    plan: Callable[..., Any] | None = None
    min_block: Callable[..., Any] | None = None
    certify: Callable[..., Any] | None = None
    simulate: Callable[..., Any] | None = sifted_bits
    example: Callable[[int, float], dict[str, Any]] = lambda m, q: {"rounds": m, "qber": q}
    """The options of `simulate` for a demonstration with about these rounds and errors."""
    distil: type[Rules] | None = None
    summarise: Callable[[Mapping[str, Any]], Iterable[str]] = lambda certificate: ()
    """How a key was made, from its certificate."""
    figures: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda certificate: {}
    """What a run's JSON holds beside its certificate."""
    caveats: Callable[[Mapping[str, Any]], Iterable[str]] = sampling_caveats
    """The assumptions of a certificate that its summary spells out."""
