"""`keys take` when the disk fails, and when the process dies."""

import errno
import itertools
import os
import sqlite3
import stat
from pathlib import Path

import pytest

from leftover.core import disk
from leftover.errors import InputError
from leftover.files import writing
from leftover.store import handover
from leftover.store.store import Store
from tests.store.filled import filled, traces
from tests.store.kills import killed_at

KEY_ID = "000000-00c0ffee"
TAKE = f"keys take alice.db --id {KEY_ID} --out out/a.key"


@pytest.fixture
def key(tmp_path):
    return filled(tmp_path, [64])[1][KEY_ID]


def failing(*arguments):
    raise OSError(errno.EIO, "Input/output error")


def copies(folder="out"):
    return {path: path.read_bytes() for path in Path(folder).absolute().glob("*")}


def restore(content):
    Path("alice.db").write_bytes(content)
    disk.remove_files(copies())


def test_whichever_sync_fails_the_key_is_in_one_named_place(run, key, monkeypatch):
    fresh, fsync, fates = Path("alice.db").read_bytes(), os.fsync, set()
    for number in itertools.count():
        restore(fresh)
        calls = itertools.count()
        with monkeypatch.context() as patch:
            flaky = lambda fd: (failing if next(calls) == number else fsync)(fd)  # noqa: B023, E731
            patch.setattr(os, "fsync", flaky)
            result = run(TAKE)
        if next(calls) <= number:
            break
        assert result.code == 2
        if traces(Path("alice.db"), [key]):
            assert not copies() and "still stored" in result.err
            fates.add("stored")
        else:
            ((path, content),) = copies().items()
            assert content == key and path.name in result.err
            fates.add(path.name[:5])
        run(TAKE)
        assert copies() == {Path("out/a.key").absolute(): key}
    assert result.code == 0 and fates == {"stored", ".left", "a.key"}


def test_a_key_is_not_erased_if_its_folder_cannot_be_synced(run, key, monkeypatch):
    fsync = os.fsync
    Path("out").mkdir()
    monkeypatch.setattr(
        os, "fsync", lambda fd: (failing if stat.S_ISDIR(os.fstat(fd).st_mode) else fsync)(fd)
    )
    assert "still stored" in run(TAKE).err and traces(Path("alice.db"), [key]) and not copies()
    with pytest.raises(InputError, match="nothing was kept"):
        writing.write_new({}, {Path("out/b.key"): key})
    assert not copies()


def test_a_copy_that_cannot_be_removed_is_named(run, key, monkeypatch):
    def full(store, key_id):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(handover, "_erase", full)
        assert "still stored" in run(TAKE).err and not copies()
        patch.setattr(Path, "unlink", failing)
        first, (draft,) = run(TAKE), copies()
        assert all(str(draft) in text for text in (first.err, run(TAKE).err))
    assert run("keys list alice.db --json").fields["unfinished_takes"] == {KEY_ID: str(draft)}
    assert run(TAKE).code == 0 and list(copies().values()) == [key]
    assert "unfinished_takes" not in run("keys list alice.db --json").fields


def test_ctrl_c_leaves_no_unnamed_copy(run, key, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(handover, "_erase", interrupt)
        assert run(TAKE).code == 130 and not copies()
    monkeypatch.setattr(handover, "_publish", interrupt)
    result, (draft,) = run(TAKE), copies()
    assert f"safe in {draft}" in result.err


def test_a_take_killed_at_any_statement_leaves_one_copy(run, key):
    def take():
        with Store.open(Path("alice.db")) as store:
            handover.take(store, KEY_ID, Path("out/a.key"), lambda bits: key)

    fresh = Path("alice.db").read_bytes()
    for number in itertools.count():
        restore(fresh)
        if not killed_at(number, take):
            break
        listing = run("keys list alice.db").out
        assert all(str(path) in listing for path in copies() if path.name != "a.key")
        run(TAKE)
        assert copies() == {Path("out/a.key").absolute(): key}
        assert not traces(Path("alice.db"), [key])
    assert number > 15


@pytest.mark.parametrize("means", ["exclusive rename", "hard link", "plain rename"])
def test_a_name_is_never_empty_and_never_replaced(tmp_path, monkeypatch, means):
    def no_links(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    if means != "exclusive rename":
        monkeypatch.setattr(disk, "_renamed_exclusively", lambda *paths: False)
    if means == "plain rename":
        monkeypatch.setattr(os, "link", no_links)
    draft, present, new = (tmp_path / name for name in ("draft", "present", "new"))
    draft.write_bytes(b"key")
    present.write_bytes(b"mine")
    monkeypatch.setattr(os, "open", failing)  # nothing may be created
    with pytest.raises(FileExistsError):
        disk.rename_to_new(draft, present)
    disk.rename_to_new(draft, new)
    assert copies(tmp_path) == {present: b"mine", new: b"key"}


def test_a_draft_that_already_has_its_name_is_not_handed_out_again(run, key):
    assert run(TAKE).code == 0
    with Store.open(Path("alice.db")) as store:
        os.link("out/a.key", handover._draft(store, KEY_ID))
    assert "already taken" in run(f"{TAKE}2").err and list(copies().values()) == [key]
