"""Folders of blocks, and folders of qcrypto epochs."""

import re
from pathlib import Path

from leftover.errors import InputError
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.qcrypto import HEADER, is_epoch_file

_NOT_DATA = re.compile(r"(?i)\..*|~\$.*|.*~|readme.*|.*\.(md|log)|thumbs\.db|desktop\.ini")


def block_paths(folder: str | Path, options: ReadOptions | None = None) -> list[Path]:
    """The blocks in a folder, block2 before block10. A folder of qcrypto epochs is one block."""
    paths = data_paths(Path(folder))
    if holds_epochs(paths):
        return [Path(folder)]
    if len(paths) > 1 and options and (options.alice_bases or options.bob_bases):
        raise InputError(
            f"one file of bases cannot serve the {len(paths):,} blocks in {folder}; "
            "give one block, or put each block's bases in its table"
        )
    # As blocks, Alice's and Bob's copies of one run would give two keys from one secret.
    if all(any(party in path.name.lower() for path in paths) for party in ("alice", "bob")) and (
        any(("alice" in path.name.lower()) != ("bob" in path.name.lower()) for path in paths)
    ):
        raise InputError(
            f"the folder {folder} holds files of Alice's and of Bob's; every file in it is a "
            "block, so give each party a folder of its own"
        )
    return paths


def data_paths(folder: Path, may_be_empty: bool = False) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if not _NOT_DATA.fullmatch(path.name)]
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    if not paths and not may_be_empty:
        raise InputError(f"the folder {folder} holds no data files")
    return sorted(paths, key=_natural_order)


def holds_epochs(paths: list[Path]) -> bool:
    return any(map(_opens_as_epoch, paths))


def _opens_as_epoch(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return is_epoch_file(stream.read(HEADER.size))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _natural_order(path: Path) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], path.name
