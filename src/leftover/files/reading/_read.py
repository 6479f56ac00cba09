"""Text of 0 and 1."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from leftover._bits import Bits
from leftover._record import Record
from leftover.errors import InputError
from leftover.files.reading._options import Party, ReadOptions


def read_bits(path: str | Path, options: ReadOptions | None = None) -> Bits:
    try:
        digits = b"".join(Path(path).read_bytes().split())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if not digits or digits.translate(None, b"01"):
        raise InputError(f"{path} must hold only 0 and 1")
    return np.frombuffer(digits, np.uint8) & np.uint8(1)


def read_side(path: str | Path, party: Party, options: ReadOptions | None = None) -> Record:
    return Record(read_bits(path, options))


def read_pair(
    paths: Sequence[str | Path], options: ReadOptions | None = None
) -> tuple[Record, Record]:
    alice, bob = (Record(read_bits(path, options)) for path in paths)
    if len(alice) != len(bob):
        raise InputError(f"{paths[0]} has {len(alice):,} rounds but {paths[1]} has {len(bob):,}")
    return alice, bob


def block_paths(folder: str | Path) -> list[Path]:
    return sorted(Path(folder).iterdir())
