"""The store's SQLite file: its upgrades, permissions, transactions and lock."""

import fcntl
import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from leftover.core.disk import make_folder
from leftover.errors import InputError
from leftover.store import schema

StoreFault = sqlite3.Error
"""What an open store raises when its disk fails. Leaving `opened` turns it into an InputError."""

_BUSY_SECONDS = 60
_WIPE_BYTES = 1 << 20
_SETTINGS = (
    # A commit must survive a power cut.
    "synchronous = EXTRA",
    "fullfsync = ON",
    # Erased bytes must not live on in a free page, a write-ahead log or a temporary file.
    "secure_delete = ON",
    "journal_mode = DELETE",
    "temp_store = MEMORY",
)


class _Connection(sqlite3.Connection):
    journal: str


@contextmanager
def created(path: Path) -> Iterator[sqlite3.Connection]:
    """A new store inside its first transaction. Nothing is left if that fails."""
    try:
        make_folder(path.parent)
        os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
    except FileExistsError:
        raise InputError(f"{path} already exists, and is never overwritten") from None
    try:
        with _connected(path) as database, transaction(database):
            for _ in schema.STEPS:
                _take_step(database)
            yield database
    except BaseException:
        path.unlink()
        raise


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    if not path.is_file():
        raise InputError(f"there is no store at {path}; make one with: leftover link init")
    with _connected(path) as database:
        if database.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
            raise InputError(f"{path} is not a key store; make one with: leftover link init")
        if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
            raise InputError(
                f"{path} has mode {mode:04o}, which lets others at its secrets; "
                "if nobody has read it, chmod 600 it"
            )
        if _version(database) == len(schema.STEPS) or os.access(path, os.W_OK):
            _upgrade(database, path)
            yield database
            return
        # An old store that cannot be written can still be listed.
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            database.backup(copy)
            _upgrade(copy, path)
            copy.execute("PRAGMA query_only = ON")
            yield copy


def _upgrade(database: sqlite3.Connection, path: Path) -> None:
    """A step commits together with its number, so a killed upgrade resumes at the next opening."""
    latest = len(schema.STEPS)
    while (version := _version(database)) != latest:
        if not 0 < version < latest:
            raise InputError(
                f"{path} has schema {version}, and this release reads schemas up to {latest}; "
                "upgrade leftover"
            )
        with transaction(database):
            if _version(database) == version:  # or another process was quicker
                _take_step(database)


def _take_step(database: sqlite3.Connection) -> None:
    version = _version(database)
    for statement in schema.STEPS[version]:
        database.execute(statement)
    database.execute(f"PRAGMA user_version = {version + 1}")


def _version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    uri = f"{path.absolute().as_uri()}?mode=rw"
    try:
        with closing(
            sqlite3.connect(
                uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None, factory=_Connection
            )
        ) as database:
            for setting in _SETTINGS:
                database.execute(f"PRAGMA {setting}")
            database.journal = f"{path.resolve()}-journal"
            yield database
    except sqlite3.Error as error:
        raise InputError(f"cannot use {path} as a key store: {error}") from None


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    """Takes the write lock first, so that what is read inside is still true at the commit.

    The journal holds the old content of each changed page, and a commit only unlinks it. So it is
    held open across the commit, and then overwritten.
    """
    database.execute("BEGIN IMMEDIATE")
    with ExitStack() as stack:
        with database:
            yield
            journal = None
            with _as_fault(), suppress(FileNotFoundError):  # nothing was changed
                journal = os.open(getattr(database, "journal", ""), os.O_WRONLY)
                stack.callback(os.close, journal)
        if journal is not None:
            with _as_fault():
                _overwrite(journal)


def _overwrite(journal: int) -> None:
    status = os.fstat(journal)
    if status.st_nlink == 0:  # one that has a name may yet be needed
        left = status.st_size
        while left > 0:
            left -= os.write(journal, bytes(min(left, _WIPE_BYTES)))
        os.fsync(journal)


@contextmanager
def _as_fault() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise sqlite3.OperationalError(f"cannot erase its journal: {error.strerror}") from None


@contextmanager
def sole_link(path: Path) -> Iterator[None]:
    """One link at a time for a store. The system frees the lock when its holder dies."""
    descriptor = os.open(f"{path.resolve()}.lock", os.O_RDWR | os.O_CREAT, 0o600)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another link is using {path}; wait for it to end") from None
        yield
    finally:
        os.close(descriptor)
