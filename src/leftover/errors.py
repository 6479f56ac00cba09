"""The errors that callers catch. No message ever holds secret bits."""

from enum import StrEnum
from typing import Self

SPENT_WARNING = "Do not try these bits again, with any options: a second run voids the proof."


class Step(StrEnum):
    """Where a run can end without a key. Each equals its text: `Step.SIFTING == "sifting"`."""

    INPUT = "input"
    HEALTH_CHECK = "health check"
    SIFTING = "sifting"
    PLANNING = "planning"
    PARAMETER_ESTIMATION = "parameter estimation"
    ERROR_CORRECTION = "error correction"
    CERTIFICATION = "certification"
    PRIVACY_AMPLIFICATION = "privacy amplification"
    WRITING = "writing"
    MESSAGE_ORDER = "message order"
    MESSAGE_CHECK = "message check"


class LeftoverError(Exception):
    """Base of every error that this package raises on purpose.

    Attributes:
        spent: Whether something about the block was disclosed, so that it must never be tried
            again. The message then says so.
    """

    spent: bool = False

    def spending(self, spent: bool = True) -> Self:
        """This error, with `spent` set."""
        self.spent = spent
        return self

    def __str__(self) -> str:
        return self._warned(super().__str__())

    def _warned(self, text: str) -> str:
        return f"{text}. {SPENT_WARNING}" if self.spent else text


class InputError(LeftoverError, ValueError):
    """An argument, option or file that cannot be used."""


class NumericalError(LeftoverError, ArithmeticError):
    """A computation whose result cannot be trusted, so nothing is released."""


class CertificateError(LeftoverError):
    """A certificate that does not prove what it claims."""


class LinkError(LeftoverError):
    """The link broke, or the peer could not be authenticated."""


class Abort(LeftoverError):
    """The protocol ended without a key.

    Attributes:
        step: Where it ended, as a `Step`.
        cause: Why.
        spent: Whether the block is spent. If not, nothing about its bits was disclosed.
    """

    def __init__(self, step: Step | str, reason: str) -> None:
        super().__init__(step, reason)
        self.step = next((known for known in Step if known == step), step)
        self.cause = reason

    @property
    def reason(self) -> str:
        """The cause, followed by a warning if the block is spent."""
        return self._warned(self.cause)

    def __str__(self) -> str:
        return f"aborted at {self.step}: {self.reason}"
