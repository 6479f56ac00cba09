"""Files to bits and records."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from leftover.core.bits import Bits
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.columns import Columns, check_heading, options_naming
from leftover.files.reading.content import BitString, Table
from leftover.files.reading.formats import read_content
from leftover.files.reading.names import meaning_of, names_bases
from leftover.files.reading.options import Party, ReadOptions
from leftover.files.reading.qcrypto import WARNING
from leftover.files.reading.side import Side, alone, paired
from leftover.files.reading.source import STANDARD_INPUT, display_name
from leftover.files.reading.text import quoted

_DEFAULTS = ReadOptions()


def read_bits(path: str | Path, options: ReadOptions = _DEFAULTS) -> Bits:
    """A plain bit string. The path `-` is standard input."""
    return one_side(path, None, options).record.bits


def read_side(path: str | Path, party: Party, options: ReadOptions = _DEFAULTS) -> Record:
    """One party's unsifted rounds. Of a table of both parties, only that party's columns count."""
    return one_side(path, party, options).record


def read_pair(
    paths: Sequence[str | Path], options: ReadOptions = _DEFAULTS
) -> tuple[Record, Record]:
    """Alice's and Bob's unsifted rounds, from one table or from her file and his."""
    alice, bob = both_sides(paths, options)
    return alice.record, bob.record


def one_side(path: str | Path, party: Party | None, options: ReadOptions) -> Side:
    return _alone(read_content(path, options), party, options)


def both_sides(paths: Sequence[str | Path], options: ReadOptions) -> tuple[Side, Side]:
    if len(paths) == 1:
        content = read_content(paths[0], options)
        if sides := _sides_in_table(content, options):
            return sides
        raise InputError(
            f"{content.name} gives the bits of only one party; give Alice's file and Bob's, or "
            "name two different columns with `alice_column` and `bob_column`"
        )
    if len(paths) != 2:
        raise InputError(f"give one table, or Alice's file and Bob's, not {len(paths)} files")
    if _same_file(*paths):
        raise InputError(
            f"{display_name(paths[0])} and {display_name(paths[1])} are the same file, which would "
            "hide every error; give each party's own file, or a table of both parties once"
        )
    alice = _side(read_content(paths[0], options), "alice", options)
    return _paired(alice, _side(read_content(paths[1], options), "bob", options), options)


def sides_in(path: str | Path, options: ReadOptions) -> tuple[Side, ...]:
    """Both parties' rounds if the file has them, and else those of whichever party it names."""
    content = read_content(path, options)
    headings = content.headings if isinstance(content, Table) else [content.heading]
    owners = {meaning_of(heading).party for heading in headings} - {None}
    owners |= {"alice"} if options.alice_column or options.alice_bases else set()
    owners |= {"bob"} if options.bob_column or options.bob_bases else set()
    if isinstance(content, Table) and len(headings) > 1:
        columns = Columns.of(content.name, headings, "bob", options)
        owners |= {"bob"} if columns.detectors("bob") else set()
    if len(owners) > 1 and (sides := _sides_in_table(content, options)):
        return sides
    party: Party = "alice" if owners == {"alice"} else "bob"
    side = _alone(content, party, options)
    return (side if owners else replace(side, party=None),)


def _alone(content: BitString | Table, party: Party | None, options: ReadOptions) -> Side:
    side = _side(content, party, options)
    # Of a link's many blocks, one may happen to have a detection in every round.
    spare = {"no_detection"} if party and not {"0", "1"} & set(options.no_detection) else set()
    options.refuse_unused(side.used | spare, [side.name])
    return alone(side)


def _paired(alice: Side, bob: Side, options: ReadOptions) -> tuple[Side, Side]:
    options.refuse_unused(alice.used | bob.used, [alice.name, bob.name])
    return paired(alice, bob)


def _side(content: BitString | Table, party: Party | None, options: ReadOptions) -> Side:
    is_lone = isinstance(content, BitString) or len(content.columns) == 1
    file_name = Path(content.name.partition(", sheet ")[0]).name
    if is_lone and party and names_bases(file_name) and options.format != "digits":
        raise InputError(
            f"{content.name} is named as a file of bases, which are public. Give such a file with "
            f"`{party}_bases`; if it does hold bits alone, rename it"
        )
    if isinstance(content, Table):
        from leftover.files.reading.rounds import TableReader

        reader = TableReader(content, party, options)
        return _with_bases(reader.side() if party else reader.plain_bits(), options)
    check_heading(content.name, content.heading, party)
    if options.bit_count not in (None, len(content.bits)):
        raise InputError(
            f"{content.name} holds {len(content.bits):,} bits, not the {options.bit_count:,} of "
            "`bit_count`, which only removes the padding of packed and hex files"
        )
    record = Record(content.bits, warnings=(WARNING,) if content.epochs else ())
    used = content.origin.used | {"bit_count"} | options_naming(content.heading, party, options)
    columns = {"bits": f"headed {quoted(content.heading)}"} if content.heading else {}
    side = Side(content.name, party, record, content.origin, used, columns, epochs=content.epochs)
    return _with_bases(side, options)


def _with_bases(side: Side, options: ReadOptions) -> Side:
    """`side` with the bases from a file of their own, and with Z and X exchanged, if so asked."""
    if path := {"alice": options.alice_bases, "bob": options.bob_bases, None: None}[side.party]:
        from leftover.files.reading.basis_files import with_basis_file

        if _same_file(path, side.name):
            raise InputError(f"{path} is given both for the bits and for the bases")
        side = with_basis_file(side, read_content(path, options), options)
    if side.party and options.swap_bases == side.party and side.record.bases is not None:
        record = replace(side.record, bases=side.record.bases ^ np.uint8(1))
        side = replace(side, record=record, used=side.used | {"swap_bases"})
    return side


def _sides_in_table(content: BitString | Table, options: ReadOptions) -> tuple[Side, Side] | None:
    if isinstance(content, BitString) or len(content.columns) == 1:
        return None
    from leftover.files.reading.rounds import TableReader

    alice, bob = TableReader(content, "alice", options), TableReader(content, "bob", options)
    if alice.outcome_column == bob.outcome_column:
        return None
    sides = _paired(_with_bases(alice.side(), options), _with_bases(bob.side(), options), options)
    alice.check_matches(sides[0].record, sides[1].record)
    return sides


def _same_file(first: str | Path, second: str | Path) -> bool:
    if STANDARD_INPUT in (str(first), str(second)):
        return str(first) == str(second)
    try:
        return Path(first).samefile(second)
    except OSError:
        return False
