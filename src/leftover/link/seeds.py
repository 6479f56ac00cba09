"""A user's source of randomness, watched for bytes that must not go on the wire.

A file's own count of used bytes misses a copy of the file, and a pipe has no count. So the store
knows published bytes by their content, as it does spent blocks.
"""

import os

import numpy as np

from leftover.errors import InputError
from leftover.protocol.randomness import Randomness
from leftover.store.marks import Windows
from leftover.store.store import Mark, Store


class Seeds:
    """For one block. Record `marks` when it is spent, since its seeds are then public."""

    def __init__(self, source: Randomness, store: Store) -> None:
        self.marks: list[Mark] = []
        self.draw: Randomness = source if source is os.urandom else self._checked
        self._source, self._store = source, store

    def _checked(self, count: int) -> bytes:
        data = self._source(count)
        if any(piece in data for piece in self._store.secret_pieces()):
            raise InputError(
                "`random_file` holds the link's secret, which its seeds would publish; nothing was "
                "disclosed, so supply other bytes"
            )
        windows, bits = Windows(np.unpackbits(np.frombuffer(data, np.uint8))), 8 * len(data)
        if windows.spent_stretches(self._store, 0, bits):
            raise InputError(
                "an earlier block used the bytes of `random_file`; nothing was disclosed, so "
                "supply fresh ones"
            )
        # The mark of a whole draw is left out: short draws repeat by chance.
        self.marks += windows.marks(0, bits)[1:]
        return data
