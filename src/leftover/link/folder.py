"""A watched folder: which files are complete, which are new, and the names that pair them."""

import errno
import fcntl
import os
import re
import signal
import stat
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path

from leftover.core import validate
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.folders import data_paths
from leftover.store.marks import digest
from leftover.store.store import Store

_MOUNTS = Path("/proc/self/mountinfo")
_UNFINISHED = re.compile(r"(?i).*\.(tmp|temp|part|partial|filepart|crdownload|swp|lock)")
_NOT_THE_BLOCKS_NAME = re.compile(r"alice|bob|(\.[a-z]+[0-9]?)+$")


@dataclass
class File:
    path: Path
    token: str
    """The digest of its name, without extensions and without "alice" or "bob"."""
    version: int
    size: int
    seen: float
    done: bool
    complete: bool = False
    noticed: bool = False


class Folder:
    """It remembers only the files that are still there, so it never outgrows the folder."""

    def __init__(
        self, path: Path, read: Callable[[Path], Record], settle: float, delete_spent: bool
    ) -> None:
        if not path.is_dir():
            raise InputError(f"`watch` needs a folder, and {path} is not one")
        if validate.number("settle", settle) < 0:
            raise InputError(f"`settle` must be at least 0 seconds, not {settle:g}")
        self.path, self._read, self._settle, self._delete = path, read, settle, delete_spent
        self._files: dict[Path, File] = {}
        self._spent: set[int] | None = None
        self._trouble = ""

    def scan(self, store: Store, notice: Callable[[str], None]) -> dict[str, File]:
        """The complete files by their tokens, in natural order."""
        spent = store.watched_files() if self._spent is None else self._spent
        known, self._files, now = self._files, {}, time.monotonic()
        for path in self._listing(notice):
            if status := _status(path):
                file, version = known.get(path), _version(path, status)
                if not file or file.version != version:
                    file = File(path, _token(path), version, status.st_size, now, version in spent)
                if not file.complete and now >= file.seen + self._settle:
                    file.complete = file.done or not _is_open_for_writing(path)
                self._files[path] = file
        self._spent = spent & {file.version for file in self._files.values()}
        if gone := spent - self._spent:
            store.change_watched([], gone)
        files = [file for file in self._files.values() if file.complete]
        counts = Counter(file.token for file in files)
        for file in files:
            if counts[file.token] > 1 and not file.noticed:
                file.noticed = True
                notice(f"{file.path} is skipped, since another file has the same block's name.")
        return {file.token: file for file in files if counts[file.token] == 1}

    def read(self, file: File) -> Record:
        self._require_unchanged(file)
        record = self._read(file.path)
        self._require_unchanged(file)
        return record

    def finish(self, file: File, spent: bool, store: Store, notice: Callable[[str], None]) -> None:
        """A file that was not spent is tried again once it changes, or after a restart."""
        file.done = file.done or file.complete
        if spent and self._spent is not None:
            self._spent.add(file.version)
            store.change_watched([file.version], [])
        if spent and self._delete and _is_unchanged(file):
            try:
                file.path.unlink()
            except OSError as error:
                notice(f"Cannot delete {file.path}: {error.strerror}.")

    def _require_unchanged(self, file: File) -> None:
        if not _is_unchanged(file) or _is_open_for_writing(file.path):
            file.complete = file.done = False
            raise InputError(f"{file.path} is being written again, so it must wait")

    def _listing(self, notice: Callable[[str], None]) -> list[Path]:
        try:
            paths, self._trouble = data_paths(self.path, may_be_empty=True), ""
        except InputError as error:
            if str(error) != self._trouble:
                self._trouble = str(error)
                notice(f"{error}. Still watching.")
            return []
        return [path for path in paths if not _UNFINISHED.fullmatch(path.name)]


def _status(path: Path) -> os.stat_result | None:
    with suppress(OSError):
        if stat.S_ISREG((status := path.stat()).st_mode) and status.st_size:
            return status
    return None


def _version(path: Path, status: os.stat_result) -> int:
    return digest(repr((path.name, status.st_ino, status.st_size, status.st_mtime_ns)).encode())


def _is_unchanged(file: File) -> bool:
    status = _status(file.path)
    return status is not None and _version(file.path, status) == file.version


def _token(path: Path) -> str:
    name = _NOT_THE_BLOCKS_NAME.sub("", path.name.lower())
    return blake2b(os.fsencode(name), digest_size=8).hexdigest()


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. It tells only the file's owner, and root."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return False
    try:
        with path.open("rb") as file:
            # A writer who comes during the lease raises a signal, and this one is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return error.errno == errno.EAGAIN and not _is_remote(path)
    return False


def _is_remote(path: Path) -> bool:
    """NFS and SMB refuse a lease in the same way when their server has not granted one."""
    with suppress(OSError):
        device = path.stat().st_dev
        mount = rf"(?m)^\d+ \d+ {os.major(device)}:{os.minor(device)} .* - (nfs|cifs|smb)"
        return re.search(mount.encode(), _MOUNTS.read_bytes()) is not None
    return False
