"""The store's tables, as the steps that build them. Step n turns schema n - 1 into schema n.

A new store takes every step, so it cannot differ from an upgraded one. Never edit a released step.
"""

APPLICATION_ID = int.from_bytes(b"LFTO")

_LINK = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    """CREATE TABLE link (
        role TEXT CHECK (role IN ('alice', 'bob')),
        gate_key BLOB NOT NULL,
        hash_key BLOB NOT NULL,
        capacity INTEGER NOT NULL,
        pool_end INTEGER NOT NULL,
        spent_blocks INTEGER NOT NULL,
        eps_spent REAL NOT NULL)""",
    "CREATE TABLE pool (slot INTEGER PRIMARY KEY, pads BLOB NOT NULL)",
    """CREATE TABLE keys (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        state TEXT NOT NULL CHECK (state IN ('unconfirmed', 'orphaned', 'ready', 'taken')),
        created TEXT NOT NULL,
        bits INTEGER NOT NULL,
        certificate TEXT NOT NULL,
        draft BLOB,
        refill BLOB,
        material BLOB)""",
    """CREATE TABLE spent (
        mark INTEGER PRIMARY KEY, position INTEGER NOT NULL, length INTEGER NOT NULL)""",
)

STEPS: tuple[tuple[str, ...], ...] = (_LINK,)
