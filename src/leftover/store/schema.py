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

_DELIVERY = (
    """CREATE TABLE delivery (
        serving INTEGER NOT NULL,
        files_up_to INTEGER NOT NULL,
        stocked INTEGER NOT NULL,
        lane_end INTEGER NOT NULL,
        peer_issued INTEGER NOT NULL)""",
    "INSERT INTO delivery VALUES (0, 0, 0, 0, 0)",
    "CREATE TABLE for_files (number INTEGER PRIMARY KEY)",
    "INSERT INTO for_files SELECT number FROM keys WHERE state = 'taken' OR draft IS NOT NULL",
    """CREATE TABLE lots (
        number INTEGER PRIMARY KEY,
        start INTEGER NOT NULL,
        size INTEGER NOT NULL,
        withdrawn INTEGER NOT NULL)""",
    """CREATE TABLE pages (
        number INTEGER PRIMARY KEY, present BLOB NOT NULL, content BLOB NOT NULL)""",
    "CREATE TABLE runs (start INTEGER PRIMARY KEY, stop INTEGER NOT NULL)",
    "CREATE TABLE issued (second INTEGER PRIMARY KEY, reach INTEGER NOT NULL)",
    "CREATE TABLE watched (file INTEGER PRIMARY KEY)",
    "CREATE INDEX unsettled ON keys (id) WHERE state IN ('unconfirmed', 'orphaned')",
)

STEPS: tuple[tuple[str, ...], ...] = (_LINK, _DELIVERY)
