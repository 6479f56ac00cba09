"""Stores of every schema must serve for ever. Never regenerate or edit a sample."""

import json
import os
import shutil
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import pytest

import leftover
from tests.blocks import block
from tests.delivery.sites import Sites
from tests.link.pair import ROLES, Pair, records

SAMPLES = Path(__file__).parents[1] / "samples"


def copied(folder, version):
    pair = Pair(folder)
    for role, path in pair.paths.items():
        shutil.copyfile(SAMPLES / f"store-{version}-{role}.sqlite", path)
    return pair


def test_schema_1_is_upgraded_whole_and_serves_only_confirmed_keys(tmp_path, certificates):
    pair, tables = copied(tmp_path, 1), ("link", "pool", "keys", "spent")
    first, second = pair.keys("alice").values()
    before = [pair.query("bob", f"SELECT * FROM {table}") for table in tables]
    sizes = [
        key.net_key_bits // 16 for key in leftover.KeyStore(pair.paths["bob"]).inventory().keys
    ]
    assert pair.query("bob", "PRAGMA user_version") != [(1,)]
    assert [pair.query("bob", f"SELECT * FROM {table}") for table in tables] == before
    with ExitStack() as stack:
        sites = Sites(stack, list(pair.paths.values()), certificates).start()
        assert (sites.left(0), sites.left(1)) == (sum(sizes), sizes[0])
        pair.run([])
        keys = sites.a.issue("B", size=8 * sum(sizes)).keys
        assert [*keys.values()] == [first[: sizes[0]] + second[: sizes[1]]]
        assert sites.b.fetch("A", keys).keys == keys


def test_a_take_under_schema_1_is_told_to_the_peer(tmp_path):
    pair = copied(tmp_path, 1)
    with closing(sqlite3.connect(pair.paths["alice"])) as database, database:
        database.execute("UPDATE keys SET state = 'taken', material = NULL WHERE number = 1")
    pair.run([])
    assert pair.query("bob", "SELECT * FROM for_files") == [(1,)]


def test_an_old_store_that_cannot_be_written_is_listed(tmp_path, monkeypatch):
    path = copied(tmp_path, 1).paths["alice"]
    monkeypatch.setattr(os, "access", lambda *arguments: False)
    keys = (store := leftover.KeyStore(path)).inventory().keys
    with pytest.raises(leftover.InputError, match="readonly"):
        store.take(keys[0].key_id)
    assert len(keys) == 2 and path.read_bytes() == (SAMPLES / "store-1-alice.sqlite").read_bytes()


def test_schema_2_still_holds_its_keys_and_knows_its_ids(tmp_path, certificates):
    pair, known = copied(tmp_path, 2), json.loads((SAMPLES / "store-2.json").read_text())
    with ExitStack() as stack:
        sites = Sites(stack, [pair.paths[role] for role in ROLES], certificates).start()
        for names, master, slave in [("AB", sites.a, sites.b), ("BA", sites.b, sites.a)]:
            waiting, key, fetched = known[names].values()
            assert slave.fetch(names[0], [waiting]).keys == {waiting: bytes.fromhex(key)}
            assert slave.fetch(names[0], [fetched]).code == 400
            keys = master.issue(names[1], 2).keys
            assert keys and slave.fetch(names[0], keys).keys == keys
    ((key_id, key),) = known["taken_by_alice"].items()
    store = leftover.KeyStore(pair.paths["bob"])
    assert np.packbits(store.take(key_id)).tobytes().hex() == key
    assert leftover.check(store.certificate(key_id)).key_bits > 0
    assert pair.run([records(block(1500, 0, seed=9))]).bob.blocks[0].key_id
