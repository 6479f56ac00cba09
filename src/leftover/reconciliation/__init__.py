"""Error correction as a dialogue in stages, for one part of a block. See docs/reconciliation.md."""

from leftover.reconciliation.choice import charged, free_feedback
from leftover.reconciliation.interface import Receiver, Reconciliation, Sender

__all__ = ["Receiver", "Reconciliation", "Sender", "charged", "free_feedback"]
