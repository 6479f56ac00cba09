"""Files to bits and records."""

from collections.abc import Sequence
from pathlib import Path

from leftover.core.bits import Bits
from leftover.core.record import Record
from leftover.errors import InputError
from leftover.files.reading.columns import check_heading
from leftover.files.reading.content import BitString, Table
from leftover.files.reading.formats import read_content
from leftover.files.reading.options import Party, ReadOptions
from leftover.files.reading.side import Side, alone, paired
from leftover.files.reading.source import STANDARD_INPUT, check_round_count, display_name

_DEFAULTS = ReadOptions()


def read_bits(path: str | Path, options: ReadOptions = _DEFAULTS) -> Bits:
    """A plain bit string. The path `-` is standard input."""
    content = read_content(path, options)
    if isinstance(content, BitString):
        return _side(content, None, options).record.bits
    from leftover.files.reading.rounds import TableReader

    bits = TableReader(content, None, options).plain_bits()
    check_round_count(len(bits), content.name)
    return bits


def read_side(path: str | Path, party: Party, options: ReadOptions = _DEFAULTS) -> Record:
    """One party's unsifted rounds. Of a table of both parties, only that party's columns count."""
    return alone(_side(read_content(path, options), party, options))


def read_pair(
    paths: Sequence[str | Path], options: ReadOptions = _DEFAULTS
) -> tuple[Record, Record]:
    """Alice's and Bob's unsifted rounds, from one table or from her file and his."""
    if len(paths) == 1:
        return _pair_in_table(read_content(paths[0], options), options)
    if len(paths) != 2:
        raise InputError(f"give one table, or Alice's file and Bob's, not {len(paths)} files")
    if _same_file(*paths):
        raise InputError(
            f"{display_name(paths[0])} and {display_name(paths[1])} are the same file, which would "
            "hide every error; give each party's own file, or a table of both parties once"
        )
    return paired(
        _side(read_content(paths[0], options), "alice", options),
        _side(read_content(paths[1], options), "bob", options),
    )


def _side(content: BitString | Table, party: Party | None, options: ReadOptions) -> Side:
    if isinstance(content, Table):
        from leftover.files.reading.rounds import TableReader

        return TableReader(content, party, options).side()
    check_heading(content.name, content.heading, party)
    if options.bit_count not in (None, len(content.bits)):
        raise InputError(
            f"{content.name} holds {len(content.bits):,} bits, not the {options.bit_count:,} of "
            "`bit_count`, which only removes the padding of packed and hex files"
        )
    return Side(content.name, Record(content.bits), epochs=content.epochs)


def _pair_in_table(content: BitString | Table, options: ReadOptions) -> tuple[Record, Record]:
    if isinstance(content, Table) and len(content.columns) > 1:
        from leftover.files.reading.rounds import TableReader

        alice, bob = TableReader(content, "alice", options), TableReader(content, "bob", options)
        if alice.outcome_column != bob.outcome_column:
            records = paired(alice.side(), bob.side())
            alice.check_matches(*records)
            return records
    raise InputError(
        f"{content.name} gives the bits of only one party; give Alice's file and Bob's, or name "
        "two different columns with `alice_column` and `bob_column`"
    )


def _same_file(first: str | Path, second: str | Path) -> bool:
    if STANDARD_INPUT in (str(first), str(second)):
        return str(first) == str(second)
    try:
        return Path(first).samefile(second)
    except OSError:
        return False
