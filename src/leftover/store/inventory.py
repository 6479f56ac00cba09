"""What a store holds, for a person and for a program."""

from dataclasses import asdict, dataclass

from leftover.core.results import Report, Result
from leftover.store import handover
from leftover.store.store import Store, StoredKey


@dataclass(frozen=True, kw_only=True)
class Inventory(Result):
    """What a store holds, as `leftover keys list` shows it."""

    keys: list[StoredKey]
    """Each has `key_id`, `state`, `net_key_bits` and `created`."""
    ready_bits: int
    role: str | None
    pool_slots: int
    pool_capacity: int
    spent_blocks: int
    eps_spent: float
    """The sum of `eps_tot` over the spent blocks, which bounds the error of all keys together."""
    serving: bool
    unserved_bits: int
    """What this side can still issue to applications."""
    unfinished_takes: dict[str, str]
    """The file in which an interrupted take has left each of these keys."""

    def report(self) -> Report:
        fields = asdict(self)
        del fields["pool_capacity"]
        if not self.serving:
            del fields["serving"], fields["unserved_bits"]
        if not self.unfinished_takes:
            del fields["unfinished_takes"]
        rows = [f"{k.key_id:<17}{k.state:<13}{k.net_key_bits:>11,}  {k.created}" for k in self.keys]
        ready = sum(key.state == "ready" for key in self.keys)
        lines = [
            *([f"{'id':<17}{'state':<13}{'bits':>11}  made", *rows] if rows else []),
            f"Keys ready: {ready:,}, with {self.ready_bits:,} bits. "
            f"Pool: {self.pool_slots:,} of {self.pool_capacity:,} slots.",
            f"Blocks spent: {self.spent_blocks:,}. "
            f"Their security errors add up to {self.eps_spent:.3g}.",
        ]
        if self.serving:
            lines.append(
                f"This link serves applications. Left to issue: {self.unserved_bits:,} bits."
            )
        for key_id, path in self.unfinished_takes.items():
            lines.append(f"An interrupted take left key {key_id} in {path}; take it again.")
        return Report(fields, lines)


def inventory(store: Store, everything: bool) -> Inventory:
    status, gone = store.status(), () if everything else ("taken", "serving")
    keys = [key for key in store.stored_keys() if key.state not in gone]
    return Inventory(
        keys=keys,
        ready_bits=sum(key.net_key_bits for key in keys if key.state == "ready"),
        role=status.role,
        pool_slots=status.slots,
        pool_capacity=status.capacity,
        spent_blocks=status.spent_blocks,
        eps_spent=status.eps_spent,
        serving=status.serving,
        unserved_bits=status.unserved_bits,
        unfinished_takes={key_id: str(path) for key_id, path in handover.drafts(store).items()},
    )
