"""Two watching links in this process, each with its folder."""

import threading
from concurrent.futures import ThreadPoolExecutor

from leftover.core.address import Address
from leftover.files.reading import read_side
from leftover.link.folder import Folder
from leftover.link.session import Endpoint, Work
from leftover.link.watch import watch
from leftover.protocol.settings import Settings
from tests.blocks import block
from tests.link.pair import FIXED, PATIENCE, ROLES, ROUNDS, Watcher, eventually


def content(role, seed, rounds=ROUNDS):
    return (block(rounds, 0, seed)[ROLES.index(role)] + ord("0")).astype("u1").tobytes()


class Side(Watcher):
    def __init__(self, role, store):
        super().__init__()
        self.role, self.store, self.path = role, store, store.with_name(role)
        self.path.mkdir()
        self.progress, self.reads, self._thread = self.notice, [], None

    def put(self, name, seed, rounds=ROUNDS):
        (draft := self.path / ".draft").write_bytes(content(self.role, seed, rounds))
        draft.rename(self.path / name)

    def start(self, address=("127.0.0.1", 0), cut=None, settle=0, delete=False, options=FIXED):
        self.folder, self._stop = Folder(self.path, self._read, settle, delete), threading.Event()
        endpoint = Endpoint(self.role, self.store, Address(*address), None, PATIENCE)
        work, pool = Work({}, Settings(**options), cut), ThreadPoolExecutor(1)
        self._thread = pool.submit(watch, endpoint, work, self.folder, self, self._stop.is_set)
        pool.shutdown(wait=False)
        return self.addresses.get(timeout=PATIENCE) if self.role == "bob" else None

    def stop(self):
        if self._thread:
            self._stop.set()
            return self.result()

    def result(self):
        return self._thread.result(PATIENCE)

    def said(self, text):
        return sum(text in notice for notice in self.notices)

    def hear(self, text, times=1):
        eventually(lambda: self.said(text) >= times)

    def _read(self, path):
        self.reads.append(path.name)
        return read_side(path, self.role)
