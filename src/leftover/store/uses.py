"""What each key is for: a file, through `keys take`, or applications, through `serve`. Never both.

A key that either side is known to have taken is for files. Once either side is known to serve,
every other key is for applications, for good. The link carries that knowledge across.

From then on a key can be taken only if the peer has taken it, which proves that the peer never
served it. So a key joins `for_files` only with its erasure, and each side tells only its own takes.
"""

import json
import sqlite3
import time
from collections.abc import Sequence
from typing import NamedTuple

from leftover.store.database import transaction
from leftover.store.lanes import LANE_BYTES, Lanes, opened_lanes

MAX_LISTED = 100
"""Only the latest keys for files are told by name. No key before those is served."""
_MAX_CLASHES_TOLD = 20
CLASH_WARNING = (
    "WARNING: key {} may have been taken on one side after the other had served some of its bits. "
    "Do not use a file of it. The server has erased the rest."
)

_FLOOR = f"""(SELECT max(files_up_to, coalesce(
    (SELECT number FROM for_files ORDER BY number DESC LIMIT 1 OFFSET {MAX_LISTED}), 0))
    FROM delivery)"""
_FOR_FILES = f"(number <= {_FLOOR} OR number IN for_files)"
_SERVABLE = f"(draft IS NULL AND NOT {_FOR_FILES})"
_WITHDRAWABLE = f"""number IN (SELECT number FROM lots WHERE number <= {_FLOOR}
    UNION SELECT number FROM for_files WHERE number > {_FLOOR})"""
_UNSERVED, _SERVED = 1, 2  # values of `lots.withdrawn`
SHOWN_STATE = """CASE WHEN number IN (SELECT number FROM lots) OR (state = 'ready'
    AND (SELECT serving FROM delivery) AND number NOT IN for_files) THEN 'serving' ELSE state END"""
"""A key's state as users see it, in a query on `keys`."""

UNSERVED_BITS = f"""CASE WHEN serving THEN 8 * ((SELECT coalesce(sum(stop - start), 0) FROM runs)
    + (SELECT coalesce(sum(bits / 16), 0) FROM keys WHERE number > stocked AND state = 'ready'
    AND {_SERVABLE})) ELSE 0 END"""
"""What this side can still issue, in a query on `delivery`."""

_CONFIRMED = "state IN ('ready', 'taken')"
# A transaction stops moving keys after this much, so that it holds the lock only briefly.
_STOCK_BYTES, _STOCK_KEYS = 1 << 20, 256


class Usage(NamedTuple):
    """All that one side must know of what the other does with its keys."""

    serving: bool = False
    issued: int = 0
    taken: Sequence[str] = ()
    taken_up_to: str | None = None
    clashes: Sequence[str] = ()


def start_serving(database: sqlite3.Connection) -> None:
    with transaction(database):
        database.execute("UPDATE delivery SET serving = 1 WHERE NOT serving")


def keep_for_files(database: sqlite3.Connection, key_ids: Sequence[str]) -> None:
    database.execute(
        "INSERT OR IGNORE INTO for_files SELECT number FROM keys "
        f"WHERE id IN (SELECT value FROM json_each(?)) AND {_CONFIRMED}",
        (json.dumps(key_ids),),
    )


def stock(lanes: Lanes) -> bool:
    """Move the next confirmed keys into the lanes. Returns whether there were any."""
    database, start = lanes.database, lanes.end
    waiting = database.execute(
        "SELECT number, bits / 16 FROM keys WHERE number > (SELECT stocked FROM delivery) "
        f"AND {_CONFIRMED} ORDER BY number LIMIT {_STOCK_KEYS}"
    ).fetchall()
    moved = False
    for number, size in waiting:
        if lanes.end - start > _STOCK_BYTES or lanes.end + size > LANE_BYTES:
            break
        query = f"SELECT material FROM keys WHERE number = ? AND {_SERVABLE}"
        (material,) = database.execute(query, (number,)).fetchone() or (None,)
        if material is not None:
            database.execute("INSERT INTO lots VALUES (?, ?, ?, 0)", (number, lanes.end, size))
            query = "UPDATE keys SET state = 'taken', material = NULL WHERE number = ?"
            database.execute(query, (number,))
        lanes.append(size, material)
        database.execute("UPDATE delivery SET stocked = ?", (number,))
        moved = True
    return moved


def clashes(database: sqlite3.Connection) -> tuple[str, ...]:
    """The keys that may have been both taken and served, the latest first."""
    rows = database.execute(
        f"SELECT id FROM lots CROSS JOIN keys USING (number) WHERE {_WITHDRAWABLE} "
        f"AND withdrawn = {_SERVED} ORDER BY number DESC"
    )
    return tuple(key_id for (key_id,) in rows)


def usage(database: sqlite3.Connection) -> Usage:
    """Takes no write lock. Each field only grows, so a mix of moments is merely out of date."""
    query = f"SELECT serving, (SELECT id FROM keys WHERE number = {_FLOOR}) FROM delivery"
    rows = database.execute(
        f"SELECT id FROM for_files CROSS JOIN keys USING (number) WHERE number > {_FLOOR} "
        "AND state = 'taken' AND number NOT IN (SELECT number FROM lots)"
    ).fetchall()
    serving, up_to = database.execute(query).fetchone()
    taken, told = tuple(key_id for (key_id,) in rows), clashes(database)[:_MAX_CLASHES_TOLD]
    return Usage(bool(serving), Lanes(database).issued, taken, up_to, told)


def hear(database: sqlite3.Connection, peer: Usage) -> dict[str, bool]:
    """Returns the keys newly found to be used both ways, and whether each may have been served."""
    if not any(peer):
        return {}
    with opened_lanes(database) as lanes:
        keep_for_files(database, peer.taken)
        database.execute(
            "UPDATE delivery SET serving = serving OR ?, files_up_to = max(files_up_to, "
            f"coalesce((SELECT number FROM keys WHERE id = ? AND {_CONFIRMED}), 0))",
            (peer.serving, peer.taken_up_to),
        )
        lanes.note_issued(peer.issued, time.time())
        # The latest goes first, since a gap at the lane's head would pass for issued bytes.
        lots = database.execute(
            "SELECT number, id, start, size FROM lots CROSS JOIN keys USING (number) "
            f"WHERE {_WITHDRAWABLE} AND NOT withdrawn ORDER BY number DESC"
        ).fetchall()
        found = {}
        for number, key_id, start, size in lots:
            found[key_id] = served = lanes.withdraw(start, size)
            query = "UPDATE lots SET withdrawn = ? WHERE number = ?"
            database.execute(query, (_SERVED if served else _UNSERVED, number))
        for key_id in peer.clashes:
            # An empty lot records a key that was taken here and served there.
            query = f"INSERT OR IGNORE INTO lots SELECT number, 0, 0, {_SERVED} FROM keys "
            if database.execute(query + "WHERE id = ? AND state = 'taken'", (key_id,)).rowcount:
                found[key_id] = True
        return found
