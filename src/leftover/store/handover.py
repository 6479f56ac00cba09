"""Moves a key from the store to a file exactly once, wherever the process may die.

The key is written to a hidden draft beside the file, erased from the store, and only then given
its name. The store remembers the draft, so a second attempt removes it or finishes the move.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from leftover.core.bits import Bits
from leftover.core.disk import create_file, rename_to_new, sync_folder
from leftover.errors import InputError
from leftover.store.database import transaction
from leftover.store.store import Store

_REFUSALS = {
    "taken": "was already taken, and a key is handed out only once",
    "unconfirmed": "is not known to be in Alice's store; the next run, or link sync, settles it",
    "orphaned": "never reached Alice's store, so it is of no use",
}


def take(store: Store, key_id: str, out: Path, encode: Callable[[Bits], bytes]) -> None:
    """`encode` is not called if this only finishes an interrupted attempt."""
    database, draft = store.connection, out.absolute().with_name(f".leftover-{os.urandom(6).hex()}")
    with transaction(database):
        state, earlier = store.key(key_id).state, _draft(store, key_id)
        if state == "taken" and earlier and earlier.exists():
            _publish(earlier, out)
            return
        if state != "ready":
            raise InputError(f"key {key_id} {_REFUSALS[state]}")
        if earlier:
            with suppress(OSError):
                earlier.unlink()
        database.execute("UPDATE keys SET draft = ? WHERE id = ?", (bytes(draft), key_id))
    with transaction(database):
        if _draft(store, key_id) != draft:
            raise InputError(f"another process is taking key {key_id}")
        query = "SELECT material, bits FROM keys WHERE id = ?"
        material, bits = database.execute(query, (key_id,)).fetchone()
        _write(draft, encode(np.unpackbits(np.frombuffer(material, np.uint8), count=bits)), out)
        database.execute("UPDATE keys SET state = 'taken', material = NULL WHERE id = ?", (key_id,))
    with transaction(database):
        if not draft.exists():
            raise InputError(f"another process has taken key {key_id}")
        _publish(draft, out)


def _draft(store: Store, key_id: str) -> Path | None:
    (name,) = store.connection.execute("SELECT draft FROM keys WHERE id = ?", (key_id,)).fetchone()
    return Path(os.fsdecode(name)) if name else None


def _write(draft: Path, content: bytes, out: Path) -> None:
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        create_file(draft, content)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"cannot write {out}: {error.strerror}; the key is still stored") from None
    sync_folder(draft.parent)


def _publish(draft: Path, out: Path) -> None:
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        rename_to_new(draft, out)
    except OSError as error:
        raise InputError(
            f"cannot write {out}: {error.strerror}; the key is safe in {draft}, "
            "so take it again with another `out` in that folder"
        ) from None
    sync_folder(out.parent)
