"""The durable steps from which key files are built."""

import os
from contextlib import suppress
from pathlib import Path


def create_file(path: Path, content: bytes | memoryview, mode: int = 0o600) -> None:
    """Write a file that does not exist yet, through to the disk."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def rename_to_new(draft: Path, path: Path) -> None:
    """Never replaces a file. Claiming the name first works without hard links, as on FAT."""
    create_file(path, b"")
    try:
        draft.replace(path)
    except BaseException:
        if draft.exists():
            path.unlink()
        raise


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every file system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
