"""The options that both parties must share."""

import copy
from hashlib import sha256
from typing import Any

from leftover.analyses import table
from leftover.analyses.interface import Rules
from leftover.analyses.target import Target
from leftover.core import validate
from leftover.core.defaults import EPS_TOT
from leftover.core.record import Record
from leftover.errors import InputError


class Settings:
    """Checked on construction. `distil` documents the options."""

    def __init__(
        self,
        *,
        analysis: str | None = None,
        adaptive: bool = False,
        anticorrelated: bool = False,
        anticorrelated_basis: str | None = None,
        eps_tot: float = EPS_TOT,
        **options: Any,
    ) -> None:
        self.analysis = table.choose("distil", table.spelled(analysis, adaptive), options)
        self.rules: Rules = table.run("distil", self.analysis, options)
        self.target = Target(eps_tot)
        self.anticorrelated = validate.flag("anticorrelated", anticorrelated)
        self.anticorrelated_basis = None
        if anticorrelated_basis is not None:
            self.anticorrelated_basis = validate.basis("anticorrelated_basis", anticorrelated_basis)
        if self.anticorrelated and self.anticorrelated_basis:
            raise InputError("give `anticorrelated` (both bases) or `anticorrelated_basis` (one)")

    @property
    def eps_tot(self) -> float:
        return self.target.eps_tot

    @property
    def source(self) -> Any:
        """The declared laser, by which records are read; None for other analyses."""
        return getattr(self.rules, "source", None)

    def authenticated(self, tag_bits: int) -> "Settings":
        """The same, with a share of the target set aside for a link's tags."""
        settings = copy.copy(self)
        settings.target = Target(self.eps_tot, tag_bits)
        return settings

    def check_record(self, record: Record, role: str) -> None:
        """Refuse options that do not suit this party's rounds."""
        self.rules.check_record(record, role)
        if self.anticorrelated_basis and record.bases is None:
            raise InputError(
                "`anticorrelated_basis` needs rounds with basis labels, and these have none"
            )

    def shared(self) -> dict[str, bool | int | float | str | None]:
        """Every option as a plain value, for the parties to compare."""
        own = {name: _plain(value) for name, value in vars(self.rules).items()}
        return own | {
            "analysis": self.analysis.name,
            "anticorrelated": self.anticorrelated,
            "anticorrelated_basis": self.anticorrelated_basis,
            "eps_tot": self.eps_tot,
        }


def _plain(value: object) -> bool | int | float | str | None:
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return f"the one with digest {sha256(repr(value).encode()).hexdigest()[:16]}"
