"""What every result can do: say what it is, to a person and to a program."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Report:
    """The same answer for a program and for a person. Neither form holds key bits."""

    fields: Mapping[str, Any]
    lines: Iterable[str]
    exit_code: int = 0


class Result(ABC):
    """Printing a result shows the command's summary, which never holds key bits."""

    @abstractmethod
    def report(self) -> Report:
        """The `fields` of the command's JSON, and the `lines` of its summary."""

    def __str__(self) -> str:
        return "\n".join(self.report().lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows."""
        printer.text(str(self))


def key_line(key_bits: int, rounds: int) -> str:
    return (
        f"{key_bits:,} key bits from {rounds:,} rounds ({key_bits / max(rounds, 1):.4f} per round)"
    )
