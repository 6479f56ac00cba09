"""The durable steps from which key files are built. Each raises OSError if the disk may lack it."""

import ctypes
import errno
import os
from collections.abc import Iterable
from pathlib import Path

_UNSUPPORTED = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}
_AT_FDCWD, _RENAME_NOREPLACE = -100, 1  # Linux
_RENAME_EXCL = 4  # macOS


def create_file(path: Path, content: bytes | memoryview, mode: int = 0o600) -> None:
    """Write a file that does not exist yet, through to the disk."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def make_folder(folder: Path) -> None:
    """With its parents. A synced file is still lost in a power cut if its folder's name is."""
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for each in missing:
        sync_folder(each.parent)


def rename_to_new(draft: Path, path: Path) -> None:
    """Never replaces a file, and `path` never exists without the whole content."""
    if _renamed_exclusively(draft, path):
        return
    try:
        os.link(draft, path)
    except OSError as error:
        if error.errno not in {errno.EPERM, *_UNSUPPORTED}:
            raise
        # Without hard links either, only a look can protect another file.
        if os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path)) from None
        draft.rename(path)
    else:
        draft.unlink()


def _renamed_exclusively(draft: Path, path: Path) -> bool:
    """One atomic step, which Python does not offer. False where the system cannot do it."""
    system, old, new = ctypes.CDLL(None, use_errno=True), bytes(draft), bytes(path)
    if hasattr(system, "renameat2"):
        failed = system.renameat2(_AT_FDCWD, old, _AT_FDCWD, new, _RENAME_NOREPLACE)
    elif hasattr(system, "renamex_np"):
        failed = system.renamex_np(old, new, _RENAME_EXCL)
    else:
        return False
    if failed and (code := ctypes.get_errno()) not in _UNSUPPORTED:
        raise OSError(code, os.strerror(code), str(path))
    return not failed


def sync_folder(folder: Path) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in {errno.EACCES, *_UNSUPPORTED}:
            raise
        os.sync()  # a folder that cannot be read, or a file system that cannot sync one


def remove_files(paths: Iterable[Path]) -> list[Path]:
    """Returns those that may still be there, which the user must hear of."""
    left = []
    for path in paths:
        try:
            path.unlink()
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError:
            if os.path.lexists(path):
                left.append(path)
    return left
