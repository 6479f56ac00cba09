"""Error correction as a dialogue in stages, for one part of a block."""

from leftover.reconciliation.interface import Receiver, Reconciliation, Sender
from leftover.reconciliation.staged import Staged

__all__ = ["Receiver", "Reconciliation", "Sender", "Staged", "charged", "free_feedback"]


def charged(length: int, hint: float | None = None) -> Reconciliation:
    """For a part that pays for Bob's messages as well as Alice's."""
    return Staged(length, hint)


def free_feedback(length: int, hint: float | None = None) -> Reconciliation:
    """For a part that pays for Alice's messages alone."""
    return Staged(length, hint)
