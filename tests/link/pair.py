"""Two stores, and runs between them with both endpoints in this process."""

import itertools
import queue
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import numpy as np

from leftover.core.address import Address
from leftover.core.record import Record
from leftover.errors import LeftoverError
from leftover.link.session import Endpoint, Work, run_link
from leftover.protocol.settings import Settings
from leftover.store.pool import Secret
from leftover.store.store import Store
from tests.blocks import block, seeded

ROLES = ("alice", "bob")
# Blocks have no errors, so no run can abort by chance.
ROUNDS, FIXED, ADAPTIVE = 1500, {"qber": 0.002}, {"adaptive": True, "qber": 0.002}
PATIENCE = 120


def secret_bytes(size=1024, seed=0):
    return np.random.default_rng([seed, 7]).bytes(size)


def records(bits):
    return tuple(map(Record, bits))


def eventually(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Crash(BaseException):
    """Stands for the death of a process."""


class Watcher:
    def __init__(self):
        self.addresses, self.notices = queue.Queue(), []

    def listening(self, address):
        self.addresses.put(address)

    def notice(self, text):
        self.notices.append(text)

    def working(self, block, blocks):
        pass


class Pair:
    def __init__(self, folder, secret_size=1024):
        self.paths = {role: folder / f"{role}.db" for role in ROLES}
        self.secret = Secret.parse(secret_bytes(secret_size), "secret")
        for path in self.paths.values():
            Store.create(path, self.secret)
        self._seeds = itertools.count(100)

    def fresh(self, rounds=ROUNDS, qber=0.0):
        return records(block(rounds, qber, next(self._seeds)))

    def run(self, blocks=None, options=FIXED, relay=None, before=None, **changes):
        """`blocks` lists pairs of records; empty, it syncs. `alice` and `bob` change one side."""
        blocks = [self.fresh()] if blocks is None else blocks
        watcher, own = Watcher(), {role: changes.pop(role, {}) for role in ROLES}

        def side(role, address):
            given = {"options": options, "blocks": blocks} | changes | own[role]
            inputs = {
                f"block{i}": lambda both=both: both[ROLES.index(role)]
                for i, both in enumerate(given["blocks"])
            }
            randomness = given.get("randomness") or seeded(given.get("seed", next(self._seeds)))
            work = Work(inputs, Settings(**given["options"]), given.get("cut"), randomness)
            wait = given.get("wait", PATIENCE if role == "bob" else 0.1)
            store, timeout = given.get("store", self.paths[role]), given.get("timeout", PATIENCE)
            try:
                endpoint = Endpoint(role, store, Address(*address), wait, timeout)
                return run_link(endpoint, work if inputs else None, watcher)
            except (LeftoverError, Crash) as error:
                return SimpleNamespace(error=error, blocks=[], settled=None)
            finally:
                watcher.addresses.put(("127.0.0.1", 0))  # Bob may not have got to listen

        with ThreadPoolExecutor(1) as pool:
            bob = pool.submit(side, "bob", ("127.0.0.1", 0))
            address = watcher.addresses.get(timeout=PATIENCE)
            if before:
                before(address)
            alice = side("alice", relay.start(address) if relay else address)
            return SimpleNamespace(alice=alice, bob=bob.result(), notices=watcher.notices)

    def query(self, role, sql):
        with closing(sqlite3.connect(self.paths[role])) as database:
            return database.execute(sql).fetchall()

    def keys(self, role, state="ready"):
        return dict(self.query(role, f"SELECT id, material FROM keys WHERE state = '{state}'"))

    def pool(self, role):
        return dict(self.query(role, "SELECT slot, pads FROM pool"))

    def spent(self):
        return [self.query(role, "SELECT spent_blocks FROM link")[0][0] for role in ROLES]

    def assert_safe(self):
        """Whatever happened, a key that one side may take is the same on the other side."""
        hers, his = self.keys("alice"), self.keys("bob")
        assert hers.items() <= (his | self.keys("bob", "unconfirmed")).items()
        assert his.items() <= hers.items()
        pools = self.pool("alice"), self.pool("bob")
        assert all(pools[0][slot] == pools[1][slot] for slot in pools[0].keys() & pools[1])

    def assert_in_step(self):
        assert self.keys("alice") == self.keys("bob")
        assert self.pool("alice") == self.pool("bob")
        assert not self.keys("bob", "unconfirmed") and not self.keys("bob", "orphaned")

    def assert_recovers(self):
        """The next run succeeds, loses no key and leaves the stores equal."""
        self.assert_safe()
        earlier = self.keys("alice")
        run = self.run()
        assert run.alice.error is None and run.bob.error is None
        assert self.keys("bob").keys() == {*earlier, run.alice.blocks[0].key_id}
        assert earlier.items() <= self.keys("bob").items()
        self.assert_in_step()
