"""The one reader of bit strings and tables of rounds. docs/formats.md lists the formats."""

from leftover.files.reading.folders import block_paths
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.public import read, read_one
from leftover.files.reading.records import read_bits, read_block, read_pair, read_side

__all__ = [
    "ReadOptions",
    "block_paths",
    "read",
    "read_bits",
    "read_block",
    "read_one",
    "read_pair",
    "read_side",
]
