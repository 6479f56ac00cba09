import itertools
import re
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import leftover
from leftover.errors import InputError
from leftover.store import database, schema
from tests.store.kills import killed_at

SAMPLES = Path(__file__).parents[1] / "samples"
MADE_UP = (
    (
        "CREATE TABLE ballast AS SELECT zeroblob(200000) AS weight",
        "UPDATE link SET spent_blocks = spent_blocks + 100",
        "ALTER TABLE pool RENAME TO slots",
    ),
    ("DELETE FROM ballast", "UPDATE link SET spent_blocks = spent_blocks * 2"),
)


def old_store(folder):
    path = shutil.copyfile(SAMPLES / "store-1-bob.sqlite", folder / "bob.db")
    path.chmod(0o600)
    return path


def upgrade(path):
    with database.opened(path):
        pass


def contents(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0], list(connection.iterdump())


def test_a_killed_upgrade_leaves_a_whole_schema_and_resumes(tmp_path, monkeypatch):
    steps, whole, seen = schema.STEPS + MADE_UP, {}, set()
    for version in range(1, len(steps) + 1):
        monkeypatch.setattr(schema, "STEPS", steps[:version])
        upgrade(path := old_store(tmp_path))
        whole[version] = contents(path)
    for number in itertools.count():
        old_store(tmp_path)
        if not killed_at(number, lambda: upgrade(path)):
            break
        left = contents(path)
        assert left == whole[left[0]]
        seen.add(left[0])
        upgrade(path)
        assert contents(path) == whole[len(steps)]
    assert seen == whole.keys()


def test_racing_upgrades_take_each_step_once(tmp_path, monkeypatch):
    monkeypatch.setattr(schema, "STEPS", schema.STEPS + MADE_UP)
    upgrade(path := old_store(tmp_path))
    expected = contents(path)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(upgrade, [old_store(tmp_path)] * 6))
    assert contents(path) == expected


def test_a_failed_step_changes_nothing(tmp_path, monkeypatch):
    upgrade(path := old_store(tmp_path))
    before = contents(path)
    monkeypatch.setattr(schema, "STEPS", (*schema.STEPS, ("DELETE FROM keys", "DROP TABLE none")))
    with pytest.raises(InputError, match="no such table"):
        upgrade(path)
    assert contents(path) == before


def test_only_the_store_speaks_sql():
    root = Path(leftover.__file__).parent
    sql = re.compile(r"\bsqlite3\b|\.execute(many|script)?\(")
    speakers = {path.parent for path in root.rglob("*.py") if sql.search(path.read_text())}
    assert speakers == {root / "store"}
