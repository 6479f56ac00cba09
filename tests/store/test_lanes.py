"""The lanes against a plain model, and what erasure leaves on the disk."""

import os
import random
import sqlite3
from contextlib import closing

import pytest

from leftover.store import handover, uses
from leftover.store.lanes import LANE_BYTES, Early, Missing, Shortage, Span, opened_lanes
from leftover.store.store import Store
from tests.store.filled import add_key, filled, served, traces


@pytest.fixture
def sides(tmp_path):
    (hers, his), keys = filled(tmp_path, [2000, 3000, 2000])
    with Store.open(hers) as alice, Store.open(his) as bob:
        yield alice, bob, keys


def issue(store, number, size):
    return served(store, lambda lanes: lanes.issue(number, size))


def fetch(store, *spans, now=0):
    return served(store, lambda lanes: lanes.fetch(spans, now))


def modelled_issue(lane, number, size):
    """`lane` maps each position that is left to its byte."""
    keys, run = [], []
    for position in sorted(lane):
        run = [*run, position] if run and run[-1] == position - 1 else [position]
        if len(run) == size:
            keys.append((Span(run[0], size), bytes(lane[at] for at in run)))
            run = []
        if len(keys) == number:
            for at in [at for at in lane if at <= position]:
                del lane[at]
            return keys
    return None


@pytest.mark.parametrize("seed", range(2))
def test_random_traffic_follows_the_model_and_leaves_no_trace(tmp_path, seed):
    dice = random.Random(seed)
    paths, keys = filled(tmp_path, [dice.choice([1, 7, 90, 700, 9001]) for _ in range(20)], seed)
    taken, models, offset = dice.sample(list(keys), 4), [{}, {}], 0
    for key_id, material in keys.items():
        half = len(material) // 2
        if key_id not in taken:
            models[0].update(enumerate(material[:half], offset))
            models[1].update(enumerate(material[half : 2 * half], LANE_BYTES + offset))
        offset += half
    with Store.open(paths[0]) as alice, Store.open(paths[1]) as bob:
        stores, waiting, given = (alice, bob), [], []
        for store in stores:
            store.connection.execute("PRAGMA synchronous = OFF")
            for key_id in taken:
                handover.take_bits(store, key_id)
        for _ in range(60):
            side, number = dice.randrange(2), dice.choice([1, 1, 3, 9])
            size = dice.choice([1, 8, 32, 33, 250, 1100])
            if (expected := modelled_issue(models[side], number, size)) is None:
                with pytest.raises(Shortage):
                    issue(stores[side], number, size)
            else:
                assert issue(stores[side], number, size) == expected
                waiting += [(1 - side, *key) for key in expected]
            assert stores[side].status().unserved_bits == 8 * len(models[side])
            dice.shuffle(waiting)
            for slave, span, key in [waiting.pop() for _ in range(len(waiting) // 2)]:
                assert fetch(stores[slave], span) == [key]
                with pytest.raises(Missing):
                    fetch(stores[slave], span)
                given.append(key)
    assert len(given) > 40
    for path in paths:
        assert not traces(path, given + [keys[key_id] for key_id in taken])


def test_key_bytes_lie_only_on_pages_that_never_move(sides):
    """Pages of SQLite's trees begin with their type, and its overflow pages with a number."""
    alice, _, keys = sides
    issue(alice, 1, 1)
    content, size = alice.path.read_bytes(), 4096
    pieces = [key[at : at + 8] for key in keys.values() for at in range(4, len(key) - 8, 100)]
    for piece in pieces:
        assert content.count(piece) == 1 and content[content.index(piece) // size * size] == 0


def test_a_batch_keeps_its_order_and_erases_nothing_between_its_keys(sides):
    alice, bob, _ = sides
    keys = issue(alice, 5, 32) + issue(alice, 4, 7)
    for batch in ([4, 0, 8, 5, 1], [7, 2, 6, 3]):
        spans, expected = zip(*(keys[i] for i in batch), strict=True)
        assert fetch(bob, *spans) == list(expected)
        for span in spans:
            with pytest.raises(Missing):
                fetch(bob, span)


def test_a_refused_request_changes_nothing(sides):
    alice, bob, _ = sides
    (first, one), (second, two) = issue(alice, 2, 32)
    fetch(bob, second)
    before = bob.path.read_bytes()
    for spans, error in [
        ((first, second), Missing),
        ((first, first), Missing),
        ((first, Span(first.start + 8, 8)), Missing),
        ((first, Span(LANE_BYTES, 32)), Missing),
        ((first, Span(3490, 32)), Early),
    ]:
        with pytest.raises(error):
            fetch(bob, *spans)
    with pytest.raises(Shortage):
        issue(bob, 110, 32)
    assert bob.path.read_bytes() == before and fetch(bob, first) == [one] != [two]
    with pytest.raises(Missing):
        fetch(alice, Span(64, 32))


def test_unconfirmed_and_orphaned_keys_are_not_served(sides):
    alice, bob, _ = sides
    for store in (alice, bob):
        issue(store, 1, 3500)
    add_key(bob, b"orphaned" * 8, confirmed=False)
    for _ in range(2):
        with pytest.raises(Shortage):
            issue(bob, 1, 1)
        bob.settle(None)
    add_key(alice, material := os.urandom(64))
    key_id = add_key(bob, material, confirmed=False)
    ((span, key),) = issue(alice, 1, 32)
    with pytest.raises(Early):
        fetch(bob, span)
    bob.settle(key_id)
    assert fetch(bob, span) == [key] == [material[:32]]


def test_keys_expire_only_once_they_are_known_to_be_issued(tmp_path):
    (hers, his), _ = filled(tmp_path, [60_000])
    with Store.open(hers) as alice, Store.open(his) as bob:
        spans, keys = zip(*issue(alice, 9, 3000), strict=True)
        fetch(bob, spans[4], now=100)
        fetch(bob, spans[6], now=200)
        served(bob, lambda lanes: lanes.expire(99))
        assert fetch(bob, spans[0]) == [keys[0]]
        served(bob, lambda lanes: lanes.expire(150))
        assert traces(his, keys) == [keys[5], keys[7], keys[8]]
        served(bob, lambda lanes: lanes.expire(1e12))
        assert traces(his, keys) == [keys[7], keys[8]]
        uses.hear(bob.connection, uses.usage(alice.connection))
        served(bob, lambda lanes: lanes.expire(1e12))
        assert not traces(his, keys)
        ((span, key),) = issue(alice, 1, 32)
        assert fetch(bob, span) == [key] and len(issue(bob, 10, 3000)) == 10


def test_the_journal_is_overwritten_and_no_log_is_kept(tmp_path):
    (path, _), _ = filled(tmp_path, [2000])
    with closing(sqlite3.connect(path)) as other:
        other.execute("PRAGMA journal_mode = WAL")
    with Store.open(path) as store:
        issue(store, 1, 1)
        with opened_lanes(store.connection) as lanes:
            ((_, key),) = lanes.issue(1, 32)
            lanes.save()
            journal = (tmp_path / "alice.db-journal").open("rb", buffering=0)
            assert key in journal.read()
        with journal:
            journal.seek(0)
            assert set(journal.read()) == {0}
        assert not traces(path, [key])


def test_the_work_of_a_request_does_not_grow_with_the_store(tmp_path):
    def steps(sizes):
        (folder := tmp_path / str(len(sizes))).mkdir()
        (hers, his), _ = filled(folder, sizes)
        count = []
        with Store.open(hers) as alice, Store.open(his) as bob:
            fetch(bob, issue(alice, 1, 32)[0][0])
            for store in (alice, bob):
                store.connection.set_progress_handler(lambda: count.append(1), 1)
            fetch(bob, issue(alice, 1, 32)[0][0])
            served(bob, lambda lanes: (lanes.available(32), lanes.expire(0)))
            uses.hear(bob.connection, uses.usage(alice.connection))
        return len(count)

    assert steps([9000] * 100) == steps([9000]) > 0
