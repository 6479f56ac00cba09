"""The store's SQLite file: its upgrades, permissions, transactions and lock."""

import fcntl
import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from leftover.errors import InputError
from leftover.store import schema

_BUSY_SECONDS = 60


@contextmanager
def created(path: Path) -> Iterator[sqlite3.Connection]:
    """A new store inside its first transaction. Nothing is left if that fails."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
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
        _upgrade(database, path)
        yield database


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
            sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None)
        ) as database:
            # A commit must survive a power cut, and deleted rows must be overwritten.
            for setting in ("synchronous = EXTRA", "fullfsync = ON", "secure_delete = ON"):
                database.execute(f"PRAGMA {setting}")
            yield database
    except sqlite3.Error as error:
        raise InputError(f"cannot use {path} as a key store: {error}") from None


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    """Takes the write lock first, so that what is read inside is still true at the commit."""
    database.execute("BEGIN IMMEDIATE")
    with database:
        yield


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
