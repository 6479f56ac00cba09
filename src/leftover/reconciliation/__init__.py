"""Error correction as a dialogue in stages, for one part of a block."""

from leftover.reconciliation.interface import Receiver, Reconciliation, Sender
from leftover.reconciliation.staged import Staged

__all__ = ["Receiver", "Reconciliation", "Sender", "Staged"]
