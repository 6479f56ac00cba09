"""Hands a whole key out exactly once, wherever the process may die.

For a file, the key is written to a hidden draft beside it, erased from the store, and only then
given its name. The store remembers the draft, so a second attempt removes it or finishes the move.
"""

import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from leftover.core.bits import Bits
from leftover.core.disk import create_file, make_folder, remove_files, rename_to_new, sync_folder
from leftover.errors import InputError
from leftover.store import uses
from leftover.store.database import transaction
from leftover.store.store import Store

_REFUSALS = {
    "taken": "was already taken, and a key is handed out only once",
    "unconfirmed": "is not known to be in Alice's store; the next run, or link sync, settles it",
    "orphaned": "never reached Alice's store, so it is of no use",
    "serving": "is for applications, since one side of this link serves keys, and taking it could "
    "use its bits twice; ask the server for a key",
}


def take_bits(store: Store, key_id: str) -> Bits:
    """Returns only once the key is gone from the disk."""
    with transaction(store.connection):
        _claim(store, key_id, None)
        key = _material(store, key_id)
        _erase(store, key_id)
    return key


def take(store: Store, key_id: str, out: Path, encode: Callable[[Bits], bytes]) -> None:
    """`encode` is not called if this only finishes an interrupted attempt."""
    draft = out.absolute().with_name(f".leftover-{os.urandom(6).hex()}")
    try:
        with transaction(store.connection):
            state, earlier = store.key(key_id).state, _draft(store, key_id)
            if state == "taken" and earlier and earlier.exists():
                if earlier.stat().st_nlink == 1:
                    _publish(earlier, out)
                    return
                earlier.unlink()  # it already has its name too
            _claim(store, key_id, draft)
        with transaction(store.connection):
            if _draft(store, key_id) != draft:
                raise InputError(f"another process is taking key {key_id}")
            _write(draft, encode(_material(store, key_id)))
            _erase(store, key_id)
        with transaction(store.connection):
            if not draft.exists():
                raise InputError(f"another process has taken key {key_id}")
            _publish(draft, out)
    except (OSError, sqlite3.Error) as error:
        cause = f"write {out}: {error.strerror}" if isinstance(error, OSError) else None
        fate = _tidy(store, key_id, draft, out)
        raise InputError(f"cannot {cause or f'use {store.path}: {error}'}; {fate}") from None
    except KeyboardInterrupt:
        fate = _tidy(store, key_id, draft, out)
        if os.path.lexists(draft):
            raise InputError(f"interrupted; {fate}") from None
        raise


def drafts(store: Store) -> dict[str, Path]:
    """The plaintext copies that interrupted takes have left, by key id."""
    rows = store.connection.execute("SELECT id, draft FROM keys WHERE draft IS NOT NULL").fetchall()
    return {key_id: Path(os.fsdecode(name)) for key_id, name in rows if os.path.lexists(name)}


def _claim(store: Store, key_id: str, draft: Path | None) -> None:
    if (state := store.key(key_id).state) != "ready":
        raise InputError(f"key {key_id} {_REFUSALS[state]}")
    if (earlier := _draft(store, key_id)) and remove_files([earlier]):
        raise InputError(f"an interrupted take left a copy of the key in {earlier}; delete it")
    uses.keep_for_files(store.connection, [key_id])
    store.connection.execute(
        "UPDATE keys SET draft = ? WHERE id = ?", (draft and bytes(draft), key_id)
    )


def _tidy(store: Store, key_id: str, draft: Path, out: Path) -> str:
    """Removes the draft only if the store is known to hold the key. Says where the key is."""
    with suppress(sqlite3.Error):
        if store.key(key_id).state == "ready":
            copy = f", and a copy is left in {draft}" if remove_files([draft]) else ""
            return f"the key is still stored{copy}"
    if os.path.lexists(draft):
        return f"the key is safe in {draft}, so take it again into that folder"
    return f"the key is in {out}" if os.path.lexists(out) else "the key was not written"


def _draft(store: Store, key_id: str) -> Path | None:
    (name,) = store.connection.execute("SELECT draft FROM keys WHERE id = ?", (key_id,)).fetchone()
    return Path(os.fsdecode(name)) if name else None


def _material(store: Store, key_id: str) -> Bits:
    query = "SELECT material, bits FROM keys WHERE id = ?"
    material, bits = store.connection.execute(query, (key_id,)).fetchone()
    return np.unpackbits(np.frombuffer(material, np.uint8), count=bits)


def _erase(store: Store, key_id: str) -> None:
    store.connection.execute(
        "UPDATE keys SET state = 'taken', material = NULL WHERE id = ?", (key_id,)
    )


def _write(draft: Path, content: bytes) -> None:
    make_folder(draft.parent)
    create_file(draft, content)
    sync_folder(draft.parent)


def _publish(draft: Path, out: Path) -> None:
    try:
        make_folder(out.parent)
        rename_to_new(draft, out)
    except OSError as error:
        raise InputError(
            f"cannot write {out}: {error.strerror}; the key is safe in {draft}, "
            "so take it again with another `out` in that folder"
        ) from None
    try:
        for folder in {out.absolute().parent, draft.parent}:
            sync_folder(folder)
    except OSError as error:
        raise InputError(
            f"the key is in {out}, but its folder cannot be synced: {error.strerror}; "
            f"after a power cut, look for it in {draft}"
        ) from None
