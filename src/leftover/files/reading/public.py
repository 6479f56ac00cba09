"""The reader as Python users call it, with the command's flags as keyword arguments."""

import os
from pathlib import Path

from leftover.core import validate
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.records import one_side, read_pair, read_side

PathLike = str | os.PathLike[str]


def read(
    path: PathLike, other_path: PathLike | None = None, **options: object
) -> tuple[Record, Record]:
    """Alice's and Bob's unsifted rounds, read as `leftover distil` reads them.

    Args:
        path: One table of both parties, or Alice's file.
        other_path: Bob's file.
        **options: The command's reading flags, with underscores: `bit_order="msb"`,
            `alice_column=2`, `state_labels=[0, 90, -45, 45]`, `ignore_column=["valid"]`.
            docs/formats.md lists them.

    Returns:
        Alice's record and Bob's, which `leftover.distil` accepts.

    Raises:
        InputError: If a file cannot be read, or could be read in two ways, or an option is
            unknown. The message names the option that settles it.
        Abort: If the rounds are of a kind that gives no key.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("run.csv").write_text("alice_state,bob_state\\nH,H\\nD,V\\nA,\\n")
        >>> alice, bob = leftover.read("run.csv")
        >>> bob
        <Record of 3 rounds: bits, bases, detected>
    """
    return read_pair(checked_paths(path, other_path), ReadOptions.of(**options))


def read_one(path: PathLike, party: str | None = None, **options: object) -> Record:
    """One party's unsifted rounds, or a plain bit string.

    Args:
        path: The file.
        party: "alice" or "bob". Leave it out for a plain bit string, as `leftover.extract` takes.
        **options: As for `leftover.read`.

    Returns:
        The rounds. Of a table of both parties, only this party's columns are read.

    Raises:
        InputError: As for `leftover.read`.
        Abort: As for `leftover.read`.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("key.txt").write_text("Sifted key\\n0 1 1 0\\n")
        >>> leftover.read_one("key.txt").bits.tolist()
        [0, 1, 1, 0]
    """
    [file], chosen = checked_paths(path), ReadOptions.of(**options)
    if party is None:
        return one_side(file, None, chosen).record
    is_alice = validate.choice("party", party, ("alice", "bob")) == "alice"
    return read_side(file, "alice" if is_alice else "bob", chosen)


def checked_paths(path: object, other_path: object = None) -> list[Path]:
    paths = []
    for given in (path,) if other_path is None else (path, other_path):
        if not isinstance(given, str | os.PathLike):
            raise InputError(
                f"a file's path is needed, not {type(given).__name__}; "
                "for bits in memory, use leftover.Record"
            )
        paths.append(Path(given))
    return paths
