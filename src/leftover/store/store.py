"""One side's pool, keys and record of spent blocks. Every change is one durable transaction."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import InputError, LinkError
from leftover.store import database, uses
from leftover.store.database import transaction
from leftover.store.pool import SLOT_BYTES, Secret, Slot

_UNSETTLED = "state IN ('unconfirmed', 'orphaned')"
_SHOWN_KEYS = f"SELECT id, {uses.SHOWN_STATE}, bits, created FROM keys"
_PIECE_BYTES = 8
_SLOTS_SAMPLED = 64


class Mark(NamedTuple):
    """A digest of some of a block's bits, where they lie in it, and the block's length."""

    digest: int
    position: int
    length: int


@dataclass(frozen=True)
class Status:
    role: str | None
    first_slot: int
    pool_end: int
    capacity: int
    spent_blocks: int
    eps_spent: float
    """The sum of `eps_tot` over the spent blocks, which bounds the error of all keys together."""
    serving: bool
    """Whether either side is known to serve keys to applications."""
    unserved_bits: int
    """What is left for this side to issue to applications. The peer has its own half."""

    @property
    def slots(self) -> int:
        return self.pool_end - self.first_slot


@dataclass(frozen=True)
class StoredKey:
    key_id: str
    state: str
    net_key_bits: int
    created: str


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.connection, self.path = connection, path
        self.gate_key: bytes = self._value("SELECT gate_key FROM link")
        self.hash_key: bytes = self._value("SELECT hash_key FROM link")

    @classmethod
    def create(cls, path: Path, secret: Secret, serving: bool = False) -> Status:
        with database.created(path) as connection:
            connection.execute(
                "INSERT INTO link VALUES (NULL, ?, ?, ?, 0, 0, 0)",
                (secret.gate_key, secret.hash_key, len(secret.pads) // SLOT_BYTES),
            )
            connection.execute("UPDATE delivery SET serving = ?", (serving,))
            store = cls(connection, path)
            store._append_slots(secret.pads)
            return store.status()

    @classmethod
    @contextmanager
    def open(cls, path: Path) -> Iterator["Store"]:
        with database.opened(path) as connection:
            yield cls(connection, path)

    def status(self) -> Status:
        row = self.connection.execute(
            "SELECT role, coalesce((SELECT min(slot) FROM pool), pool_end), pool_end, capacity, "
            f"spent_blocks, eps_spent, serving, {uses.UNSERVED_BITS} FROM link, delivery"
        ).fetchone()
        role, first_slot, pool_end, capacity, spent, eps, serving, unserved = row
        return Status(role, first_slot, pool_end, capacity, spent, eps, bool(serving), unserved)

    def require_role(self, role: str) -> None:
        """Two stores that both played one role would send the same pads."""
        if (held := self.status().role) not in (None, role):
            raise InputError(f"{self.path} is {held}'s store, and cannot serve as {role}'s")

    def adopt_role(self, role: str) -> None:
        with transaction(self.connection):
            self.connection.execute("UPDATE link SET role = ? WHERE role IS NULL", (role,))

    def use_slot(self, number: int) -> Slot:
        """Returns only once this slot, and any before it, are gone from the disk."""
        with transaction(self.connection):
            pads = self._value("SELECT pads FROM pool WHERE slot = ?", number)
            if pads is None:
                raise LinkError(f"authentication failed: slot {number} is not in the pool")
            self.connection.execute("DELETE FROM pool WHERE slot <= ?", (number,))
        return Slot(number, pads)

    def secret_pieces(self) -> list[bytes]:
        """Enough of the secret to know it again. A refill seldom reaches the end of a slot."""
        rows = self.connection.execute("SELECT pads FROM pool LIMIT ?", (_SLOTS_SAMPLED,))
        parts = [self.gate_key, self.hash_key, *(pads for (pads,) in rows)]
        return [part[-_PIECE_BYTES:] for part in parts]

    def spent_marks(self, digests: Iterable[int]) -> list[Mark]:
        rows = self.connection.execute(
            "SELECT * FROM spent WHERE mark IN (SELECT value FROM json_each(?))",
            (json.dumps(list(digests)),),
        )
        return [Mark(*row) for row in rows]

    def spend(self, marks: Iterable[Mark], eps_tot: float) -> None:
        with transaction(self.connection):
            self.connection.executemany("INSERT OR IGNORE INTO spent VALUES (?, ?, ?)", marks)
            self.connection.execute(
                "UPDATE link SET spent_blocks = spent_blocks + 1, eps_spent = ?",
                (math.nextafter(self.status().eps_spent + eps_tot, math.inf),),
            )

    def add_key(
        self, key_id: str, key: Bits, refill: bytes, certificate: Mapping[str, Any], confirmed: bool
    ) -> None:
        """Call only after the peer's tag has verified, which also proves any key orphaned."""
        created = datetime.now(UTC).isoformat(timespec="seconds")
        material = np.packbits(key).tobytes()
        with transaction(self.connection):
            self.connection.execute(f"DELETE FROM keys WHERE {_UNSETTLED} AND state = 'orphaned'")
            self.connection.execute(
                "INSERT INTO keys VALUES (NULL, ?, 'unconfirmed', ?, ?, ?, NULL, ?, ?)",
                (key_id, created, len(key), json.dumps(certificate), refill, material),
            )
            if confirmed:
                self._confirm(key_id)

    def settle(self, peers_last_key: str | None) -> StoredKey | None:
        """Decide the key that a broken run left in doubt, if any. It is always the latest."""
        with transaction(self.connection):
            key_id = self._value(f"SELECT id FROM keys WHERE {_UNSETTLED}")
            if key_id is None:
                return None
            if key_id == peers_last_key:
                self._confirm(key_id)
            else:
                self.connection.execute(f"UPDATE keys SET state = 'orphaned' WHERE {_UNSETTLED}")
        return self.key(key_id)

    def last_key_id(self) -> str | None:
        return self._value("SELECT id FROM keys ORDER BY number DESC LIMIT 1")

    def stored_keys(self) -> list[StoredKey]:
        rows = self.connection.execute(f"{_SHOWN_KEYS} ORDER BY number")
        return [StoredKey(*row) for row in rows]

    def key(self, key_id: str) -> StoredKey:
        query = f"{_SHOWN_KEYS} WHERE id = ?"
        if key_id.isascii() and (row := self.connection.execute(query, (key_id,)).fetchone()):
            return StoredKey(*row)
        raise InputError(f"{self.path} has no key {key_id!r}; see: leftover keys list")

    def certificate(self, key_id: str) -> dict[str, Any]:
        known = self.key(key_id)
        return json.loads(self._value("SELECT certificate FROM keys WHERE id = ?", known.key_id))

    def watched_files(self) -> set[int]:
        """Digests of the files that a watching link has dealt with."""
        return {file for (file,) in self.connection.execute("SELECT file FROM watched")}

    def change_watched(self, added: Iterable[int], removed: Iterable[int]) -> None:
        with transaction(self.connection):
            self.connection.executemany("REPLACE INTO watched VALUES (?)", zip(added))
            self.connection.executemany("DELETE FROM watched WHERE file = ?", zip(removed))

    def _confirm(self, key_id: str) -> None:
        """The key and its refill come into use together."""
        self._append_slots(self._value("SELECT refill FROM keys WHERE id = ?", key_id))
        self.connection.execute(
            "UPDATE keys SET state = 'ready', refill = NULL WHERE id = ?", (key_id,)
        )

    def _append_slots(self, pads: bytes) -> None:
        end = self.status().pool_end
        slots = [pads[start : start + SLOT_BYTES] for start in range(0, len(pads), SLOT_BYTES)]
        self.connection.executemany("INSERT INTO pool VALUES (?, ?)", enumerate(slots, end))
        self.connection.execute("UPDATE link SET pool_end = ?", (end + len(slots),))

    def _value(self, query: str, *parameters: object) -> Any:
        row = self.connection.execute(query, parameters).fetchone()
        return None if row is None else row[0]
