"""The public account of a block that gave a key, on one machine or two."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from leftover.analyses.leaks import UNCALIBRATED_NOTE
from leftover.analyses.table import ANALYSES
from leftover.core.results import Report, Result, key_line

_OWN_FIELDS = ("undetected_rounds", "mismatched_rounds", "test_errors", "calibrated", "warnings")


@dataclass(frozen=True, eq=False, kw_only=True)
class Summary(Result):
    """How a key was made. It holds no key material."""

    analysis: str
    rounds: int
    """The sifted rounds."""
    key_bits: int
    certificate: dict[str, Any] = field(repr=False)
    undetected_rounds: int
    """The rounds that sifting dropped for having no detection."""
    mismatched_rounds: int
    """The rounds that sifting dropped because the bases differed."""
    test_errors: int | None
    """Known only to Bob, and only where there was a test."""
    calibrated: bool
    """False if the code's leak was a conservative extrapolation."""
    warnings: tuple[str, ...]
    """Reasons to doubt that the certificate's assumptions hold for these bits."""

    def report(self) -> Report:
        fields = self.certificate | {name: getattr(self, name) for name in _OWN_FIELDS}
        fields |= ANALYSES[self.analysis].figures(self.certificate)
        if note := ANALYSES[self.analysis].note:
            fields["note"] = note
        headline = f"Distilled {key_line(self.key_bits, self.rounds)}."
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return Report(fields, [headline, *self._details(), *self.notes(), *warnings])

    def notes(self) -> list[str]:
        """The caveats that the summary of many blocks must keep."""
        row = ANALYSES[self.analysis]
        notes = [
            *row.caveats(self.certificate),
            row.note,
            UNCALIBRATED_NOTE * (not self.calibrated),
        ]
        return [note for note in notes if note]

    def _details(self) -> Iterator[str]:
        if self.undetected_rounds or self.mismatched_rounds:
            yield (
                f"Sifting dropped {self.undetected_rounds:,} rounds with no detection and "
                f"{self.mismatched_rounds:,} with mismatched bases."
            )
        if (errors := self.test_errors) is not None:
            tested, accepted = self.certificate["test_rounds"], self.certificate["max_errors"]
            yield (
                f"The test found {errors:,} errors in {tested:,} rounds ({errors / tested:.2%}); "
                f"it accepts {accepted:,}."
            )
        yield from ANALYSES[self.analysis].summarise(self.certificate)
