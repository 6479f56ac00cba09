"""The answer to `min_block`."""

from dataclasses import asdict, dataclass, field
from typing import Any

from leftover.core.results import Report, Result


@dataclass(frozen=True, kw_only=True)
class MinBlock(Result):
    """The smallest block that was found to give a key of the wanted length."""

    analysis: str
    rounds: int | None
    """None if no block of up to 1e12 rounds was found to give the key."""
    key_bits: int
    """The wanted length. The witness may give a few bits more."""
    qber: float
    bound: str
    """Theorem 2, as in `plan`; or Theorem 1, as in the paper, for one bit under the leak model."""
    proved_minimal: bool
    """Whether every smaller block was excluded. If not, the search only found none."""
    witness: Any
    """The plan for that block, if there is one."""
    details: tuple[str, ...] = field(default=(), repr=False)
    """The summary's lines about the witness."""

    def report(self) -> Report:
        witness = asdict(self.witness) if self.witness else {}
        own = ("analysis", "rounds", "qber", "bound", "proved_minimal")
        fields = witness | {name: getattr(self, name) for name in own}
        fields |= {"wanted_key_bits": self.key_bits, "key_bits": witness.get("key_bits", 0)}
        plural = "s" * (self.key_bits > 1)
        goal = f"{self.key_bits:,} key bit{plural} at a QBER of {self.qber * 100:g}%"
        if self.witness is None:
            lines = [
                f"No block of up to 1e12 rounds was found to give {goal}.",
                "A key needs a lower error rate, a smaller leak or fewer `key_bits`.",
            ]
            return Report(fields, [*lines, *self.details], exit_code=1)
        proof = (
            "Every smaller block is excluded."
            if self.proved_minimal
            else "The search found no smaller block, but could not exclude them all."
        )
        return Report(fields, [f"{self.rounds:,} rounds give {goal}.", proof, *self.details])
