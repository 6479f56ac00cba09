"""Randomness from the operating system, or from a file that a generator fills."""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from leftover.errors import InputError


@contextmanager
def random_source(path: Path | None) -> Iterator[Callable[[int], bytes]]:
    """A function like `os.urandom`. No byte of a file is given out twice, even across runs.

    An earlier transcript would otherwise tell the adversary the next test sample. FILE.used counts
    the spent bytes of a regular file; pipes and devices need no count.
    """
    if path is None:
        yield os.urandom
        return
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
            counter = None
            if path.is_file():
                counter = stack.enter_context(Path(f"{path.resolve()}.used").open("a+b"))
        except OSError as error:
            raise InputError(
                f"`random_file` cannot use {error.filename}: {error.strerror}"
            ) from None

        def read(count: int) -> bytes:
            data = file.read(count) if counter is None else _spend(file, counter, count)
            if len(data) < count:
                raise InputError(
                    f"{path} ran out of unused random bytes before anything was disclosed; "
                    "supply 2 fresh bytes for each round, appended or under a new name"
                )
            return data

        yield read


def _spend(file: BinaryIO, counter: BinaryIO, count: int) -> bytes:
    """The counter has a line for each read. It only grows, so a crash cannot wind it back."""
    fcntl.flock(counter, fcntl.LOCK_EX)
    try:
        counter.seek(0)
        lines = counter.read().split()
        if not all(line.isdigit() and len(line) < 19 for line in lines):
            raise InputError(f"{counter.name} is damaged; use fresh random bytes under a new name")
        file.seek(max(map(int, lines), default=0))
        data = file.read(count)
        if len(data) == count:
            counter.write(b"\n%d" % file.tell())
            counter.flush()
            os.fsync(counter.fileno())
        return data
    finally:
        fcntl.flock(counter, fcntl.LOCK_UN)
