"""What each key is for: a file, through `keys take`, or applications, through `serve`. Never both.

A key that either side is known to have taken is for files. Once either side is known to serve,
every other key is for applications, for good. The link carries that knowledge across.
"""

import json
import sqlite3
import time
from collections.abc import Sequence
from typing import NamedTuple

from leftover.store.database import transaction
from leftover.store.lanes import LANE_BYTES, Lanes, opened_lanes

MAX_LISTED = 100
"""Only the latest keys for files are told by name. All keys before those count as for files."""

_FLOOR = f"""(SELECT max(files_up_to, coalesce(
    (SELECT number FROM for_files ORDER BY number DESC LIMIT 1 OFFSET {MAX_LISTED}), 0))
    FROM delivery)"""
_FOR_FILES = f"(number <= {_FLOOR} OR number IN for_files)"
SHOWN_STATE = f"""CASE WHEN number IN (SELECT number FROM lots) OR (state = 'ready'
    AND (SELECT serving FROM delivery) AND NOT {_FOR_FILES}) THEN 'serving' ELSE state END"""
"""A key's state as users see it, in a query on `keys`."""

UNSERVED_BITS = f"""CASE WHEN serving THEN 8 * ((SELECT coalesce(sum(stop - start), 0) FROM runs)
    + (SELECT coalesce(sum(bits / 16), 0) FROM keys WHERE number > stocked AND state = 'ready'
    AND NOT {_FOR_FILES})) ELSE 0 END"""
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
        query = f"SELECT material FROM keys WHERE number = ? AND NOT {_FOR_FILES}"
        (material,) = database.execute(query, (number,)).fetchone() or (None,)
        if material is not None:
            database.execute("INSERT INTO lots VALUES (?, ?, ?, 0)", (number, lanes.end, size))
            query = "UPDATE keys SET state = 'taken', material = NULL WHERE number = ?"
            database.execute(query, (number,))
        lanes.append(size, material)
        database.execute("UPDATE delivery SET stocked = ?", (number,))
        moved = True
    return moved


def usage(database: sqlite3.Connection) -> Usage:
    with opened_lanes(database) as lanes:
        query = f"SELECT serving, (SELECT id FROM keys WHERE number = {_FLOOR}) FROM delivery"
        serving, up_to = database.execute(query).fetchone()
        query = f"SELECT id FROM for_files CROSS JOIN keys USING (number) WHERE number > {_FLOOR}"
        taken = tuple(key_id for (key_id,) in database.execute(query))
        return Usage(bool(serving), lanes.issued, taken, up_to)


def hear(database: sqlite3.Connection, peer: Usage) -> dict[str, bool]:
    """Returns the keys that leave the lanes, each with whether some of it may have been served."""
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
        clashes = database.execute(
            "SELECT number, id, start, size FROM lots CROSS JOIN keys USING (number) "
            f"WHERE number IN (SELECT number FROM lots WHERE number <= {_FLOOR} UNION "
            f"SELECT number FROM for_files WHERE number > {_FLOOR}) "
            "AND NOT withdrawn ORDER BY number DESC"
        ).fetchall()
        query = "UPDATE lots SET withdrawn = 1 WHERE number = ?"
        database.executemany(query, [clash[:1] for clash in clashes])
        # The latest goes first, since a gap at the lane's head would pass for issued bytes.
        return {key_id: lanes.withdraw(start, size) for _, key_id, start, size in clashes}
