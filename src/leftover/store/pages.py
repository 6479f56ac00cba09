"""Key bytes by position, in pages that are overwritten where they lie. Use inside a transaction.

A row is a bitmap of the bytes that are still there, then the bytes. SQLite keeps the first 489
bytes of a row of this size in its tree, where rebalancing can leave stale copies, and the rest on
a page of its own that never moves. The bitmap fills those 489, so key bytes exist only once.
"""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field

PAGE_BYTES = 4000


@dataclass
class _Page:
    present: int
    content: bytearray = field(repr=False)
    changed: bool = False


class Pages:
    """Changes reach the database at `flush`, so that many small ones cost one write."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._pages: dict[int, _Page] = {}

    def write(self, start: int, content: bytes) -> None:
        done = 0
        for page, low, high in self._parts(start, start + len(content)):
            page.content[low:high] = content[done : (done := done + high - low)]
            page.present |= _mask(low, high)
            page.changed = True

    def read(self, start: int, stop: int) -> bytes | None:
        """None unless every byte is there."""
        pieces = []
        for page, low, high in self._parts(start, stop):
            if _mask(low, high) & ~page.present:
                return None
            pieces.append(page.content[low:high])
        return b"".join(pieces)

    def erase(self, start: int, stop: int) -> None:
        """Whole pages are dropped unread, so a long stretch costs only what it still holds."""
        first, end = -(-start // PAGE_BYTES), stop // PAGE_BYTES
        edges = [(start, stop)]
        if first < end:
            self.flush()
            query = "DELETE FROM pages WHERE number >= ? AND number < ?"
            self._database.execute(query, (first, end))
            edges = [(start, first * PAGE_BYTES), (end * PAGE_BYTES, stop)]
        for edge in edges:
            for page, low, high in self._parts(*edge):
                if gone := page.present & _mask(low, high):
                    page.content[low:high] = bytes(high - low)
                    page.present ^= gone
                    page.changed = True

    def flush(self) -> None:
        for number, page in self._pages.items():
            if page.changed and page.present:
                self._database.execute(
                    "INSERT INTO pages VALUES (?, ?, ?) ON CONFLICT (number) DO UPDATE "
                    "SET present = excluded.present, content = excluded.content",
                    (number, page.present.to_bytes(PAGE_BYTES // 8, "little"), page.content),
                )
            elif page.changed:
                self._database.execute("DELETE FROM pages WHERE number = ?", (number,))
        self._pages.clear()

    def _parts(self, start: int, stop: int) -> Iterator[tuple[_Page, int, int]]:
        while start < stop:
            number, low = divmod(start, PAGE_BYTES)
            high = min(PAGE_BYTES, low + stop - start)
            yield self._pages.get(number) or self._load(number), low, high
            start += high - low

    def _load(self, number: int) -> _Page:
        query = "SELECT present, content FROM pages WHERE number = ?"
        present, content = self._database.execute(query, (number,)).fetchone() or (b"", PAGE_BYTES)
        page = self._pages[number] = _Page(int.from_bytes(present, "little"), bytearray(content))
        return page


def _mask(low: int, high: int) -> int:
    return (1 << high) - (1 << low)
