"""The errors that callers catch. No message ever holds secret bits."""


class LeftoverError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(LeftoverError, ValueError):
    """An argument, option or file that cannot be used."""


class NumericalError(LeftoverError, ArithmeticError):
    """A computation whose result cannot be trusted, so nothing is released."""


class CertificateError(LeftoverError):
    """A certificate that does not prove what it claims."""


class LinkError(LeftoverError):
    """The link broke, or the peer could not be authenticated."""


class Abort(LeftoverError):
    """The protocol ended without a key. `step` names where and `reason` says why."""

    def __init__(self, step: str, reason: str) -> None:
        super().__init__(step, reason)
        self.step = step
        self.reason = reason

    def __str__(self) -> str:
        return f"aborted at {self.step}: {self.reason}"
