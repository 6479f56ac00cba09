"""The bytes that applications get: one lane for each side to issue keys from.

Each stored key gives its first half to Alice's lane and its second to Bob's. Both stores hold the
same keys in the same order, so a position means the same bytes in both, with no message between
them. A key that is kept for files leaves a gap. A side issues from its own lane in order, and
gives up any span of the peer's lane that is still there. Either way the bytes are erased.
"""

import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from leftover.store.database import transaction
from leftover.store.pages import Pages

LANE_BYTES = 1 << 44
_LANES = {"alice": (0, LANE_BYTES), "bob": (LANE_BYTES, 0)}
"""Where each side's own lane starts, and where its peer's does."""


class Span(NamedTuple):
    start: int
    size: int

    @property
    def stop(self) -> int:
        return self.start + self.size


class Unavailable(Exception):
    """A request for bytes that was refused whole, and changed nothing."""


class Shortage(Unavailable):
    """The own lane holds too little."""


class Missing(Unavailable):
    """Some of these bytes were fetched, have expired, or were never here."""


class Early(Unavailable):
    """These bytes come from a key that is not yet confirmed on this side."""


@contextmanager
def opened_lanes(database: sqlite3.Connection) -> Iterator["Lanes"]:
    """One transaction. No byte that it returns may leave the process before it has ended."""
    with transaction(database):
        lanes = Lanes(database)
        yield lanes
        lanes.save()


class Lanes:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database, self._pages = database, Pages(database)
        query = "SELECT role, lane_end, peer_issued FROM link, delivery"
        self.role, self.end, self._peer_issued = database.execute(query).fetchone()
        # A store gets its role before its first key, so without one both lanes are empty.
        self._own, self._peers = _LANES[self.role or "alice"]
        query = "SELECT start, stop FROM runs ORDER BY start"
        self._runs: list[tuple[int, int]] = database.execute(query).fetchall()
        self._saved = self.end, self._runs
        self._news: dict[int, int] = {}

    @property
    def issued(self) -> int:
        """Nothing before this offset in the own lane will be issued again."""
        return self._runs[0][0] if self._runs else self.end

    def available(self, size: int) -> int:
        return sum((stop - start) // size for start, stop in self._runs)

    def append(self, size: int, material: bytes | None) -> None:
        """Lengthen both lanes by `size` bytes: two halves of the material, or a gap."""
        start, self.end = self.end, self.end + size
        if material is None or not size:
            return
        self._pages.write(start, material[:size])
        self._pages.write(LANE_BYTES + start, material[size : 2 * size])
        if self._runs and self._runs[-1][1] == start:
            self._runs = [*self._runs[:-1], (self._runs[-1][0], self.end)]
        else:
            self._runs = [*self._runs, (start, self.end)]

    def withdraw(self, start: int, size: int) -> bool:
        """Make a gap in both lanes. Returns whether any of it may have been issued."""
        stop, touched = start + size, size > 0 and start < self.issued
        for lane in (self._own, self._peers):
            self._pages.erase(lane + start, lane + stop)
        cuts = (((low, min(high, start)), (max(low, stop), high)) for low, high in self._runs)
        self._runs = [(low, high) for cut in cuts for low, high in cut if low < high]
        return touched

    def issue(self, number: int, size: int) -> list[tuple[Span, bytes]]:
        """The next keys. None spans a gap, so up to `size` - 1 bytes before one are lost."""
        if self.available(size) < number:
            raise Shortage
        keys: list[tuple[Span, bytes]] = []
        for low, high in self._runs:
            count = min(number - len(keys), (high - low) // size)
            start, stop = self._own + low, self._own + low + count * size
            if (content := self._pages.read(start, stop)) is None:
                raise sqlite3.DatabaseError("its table of pages lacks bytes that it should hold")
            keys += [
                (Span(start + at, size), content[at : at + size])
                for at in range(0, len(content), size)
            ]
            if len(keys) == number:
                break
        self._pages.erase(self._own + self.issued, stop)
        used = stop - self._own
        self._runs = [(max(low, used), high) for low, high in self._runs if high > used]
        return keys

    def fetch(self, spans: Sequence[Span], now: float) -> list[bytes]:
        """Keys that the peer is known to have issued."""
        ordered = sorted(spans)
        reach = ordered[-1].stop - self._peers
        overlap = any(a.stop > b.start for a, b in pairwise(ordered))
        if overlap or ordered[0].start < self._peers or reach > LANE_BYTES:
            raise Missing
        if reach > self.end:
            raise Early
        keys: dict[int, bytes] = {}
        stretches = _adjoining(ordered)
        for stretch in stretches:
            first = stretch[0].start
            if (content := self._pages.read(first, stretch[-1].stop)) is None:
                raise Missing
            keys |= {at: content[at - first : at - first + size] for at, size in stretch}
        for stretch in stretches:
            self._pages.erase(stretch[0].start, stretch[-1].stop)
        self.note_issued(reach, now)
        return [keys[span.start] for span in spans]

    def note_issued(self, offset: int, now: float) -> None:
        """The peer issues in order, so the clock starts for all of its lane before `offset`."""
        if offset > self._peer_issued:
            self._peer_issued = self._news[math.ceil(now)] = offset

    def expire(self, before: float) -> None:
        """Erase what was known to be issued before this time, and was never fetched."""
        due = "FROM issued WHERE second <= ? AND reach <= ?"
        query = f"SELECT max(reach) {due}"
        if reach := self.database.execute(query, (before, self.end)).fetchone()[0]:
            self._pages.erase(self._peers, self._peers + reach)
            self.database.execute(f"DELETE {due}", (before, self.end))

    def save(self) -> None:
        self._pages.flush()
        if self._runs != self._saved[1]:
            self.database.execute("DELETE FROM runs")
            self.database.executemany("INSERT INTO runs VALUES (?, ?)", self._runs)
        if self._news or self.end != self._saved[0]:
            query = "UPDATE delivery SET lane_end = ?, peer_issued = ?"
            self.database.execute(query, (self.end, self._peer_issued))
            self.database.executemany("REPLACE INTO issued VALUES (?, ?)", self._news.items())


def _adjoining(ordered: Sequence[Span]) -> list[list[Span]]:
    """Groups without a gap. A batch is usually one, and is then read and erased at once."""
    stretches = [[ordered[0]]]
    for before, span in pairwise(ordered):
        if before.stop != span.start:
            stretches.append([])
        stretches[-1].append(span)
    return stretches
