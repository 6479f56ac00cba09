"""Randomness from the operating system, or from a file that a generator fills."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from leftover.errors import Abort, InputError
from leftover.health import check_bits


@contextmanager
def random_source(path: Path | None) -> Iterator[Callable[[int], bytes]]:
    """A function like `os.urandom`. A file is read as raw bytes, each of them once."""
    if path is None:
        yield os.urandom
        return
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None

    def read(count: int) -> bytes:
        data = file.read(count)
        if len(data) < count:
            raise InputError(
                f"{path} ran out of random bytes before anything was disclosed; "
                "supply 2 bytes for each round"
            )
        if count >= 16:
            _require_random(data, path)
        return data

    with file:
        yield read


def _require_random(data: bytes, path: Path) -> None:
    bits = np.unpackbits(np.frombuffer(data[: 1 << 20], dtype=np.uint8))
    try:
        check_bits(bits, "the file")
        # Text of any kind leaves each byte's top bit clear.
        plausible = len(data) < 64 or not data.isascii()
    except Abort:
        plausible = False
    if not plausible:
        raise InputError(f"{path} does not hold raw, uniformly random bytes; nothing was disclosed")
