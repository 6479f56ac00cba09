"""`link --watch`."""

import fcntl
import os
import time

import pytest

from leftover.errors import InputError, LinkError
from leftover.link import folder as folders
from leftover.link import pairing
from leftover.link.channel import Channel
from leftover.link.codec import Receipt, Tag
from leftover.link.folder import Folder
from leftover.store.store import Store
from tests.link.pair import ROLES, eventually
from tests.link.watchers import Side, content


@pytest.fixture
def sides(pair, monkeypatch):
    monkeypatch.setattr(pairing, "_POLL_SECONDS", 0.03)
    both = [Side(role, pair.paths[role]) for role in ROLES]
    yield both
    for side in both:
        side.stop()


def put(sides, name, seed, **options):
    for side in sides:
        side.put(name, seed, **options)


def start(sides, **options):
    sides[0].start(address := sides[1].start(**options), **options)
    return address


def keys(sides, number):
    for side in sides:
        side.hear(": key ", number)


def test_files_pair_by_name_whenever_they_come(pair, sides, monkeypatch):
    alice, bob = sides
    monkeypatch.setattr(pairing, "MAX_OFFERED", 3)
    monkeypatch.setattr(pairing, "_LONELY_SECONDS", 0)
    for number in range(7):
        alice.put(f"0-missed{number}.txt", 50 + number)
    bob.put("0-stray.txt", 60)
    alice.put("alice_1.txt", 1)
    bob.put("Bob_2.dat.txt", 2)
    put(sides, "3.txt", 3)
    start(sides)
    keys(sides, 1)
    alice.put("alice_2.txt", 2)
    keys(sides, 2)
    bob.put("bob_1.txt", 1)
    keys(sides, 3)
    assert alice.reads == ["3.txt", "alice_2.txt", "alice_1.txt"]
    assert alice.said("missed6.txt is waiting for Bob's file") == 1
    for totals in (alice.stop(), bob.stop()):
        assert (totals.keys, totals.failures, totals.error) == (3, 0, None)
    pair.assert_in_step()


def test_a_bad_copy_spends_nothing_and_may_be_replaced(pair, sides):
    alice, bob = sides
    alice.put("1.txt", 1, rounds=3000)
    (bob.path / "1.txt").write_text("0 1 private 1")
    start(sides, cut=1500)
    alice.hear("cannot be read")
    bob.put("1.txt", 1, rounds=1500)
    alice.hear("the number of rounds is 3,000 here and 1,500")
    assert pair.spent() == [0, 0] and not alice.said("private")
    bob.put("1.txt", 1, rounds=3000)
    keys(sides, 2)
    pair.assert_in_step()


def test_it_reconnects_and_reads_no_spent_file_again(pair, sides):
    alice, bob = sides
    put(sides, "1.txt", 1)
    address = start(sides)
    for number, side in enumerate([bob, alice], 2):
        keys(sides, number - 1)
        side.stop()
        put(sides, f"{number}.txt", number)
        sides[side is alice].hear("the program was stopped")
        side.start(address)
    keys(sides, 3)
    assert alice.reads == bob.reads == ["1.txt", "2.txt", "3.txt"]
    pair.assert_in_step()


def cut_at(monkeypatch, kind, times):
    send, cuts = Channel.send, iter(range(times))

    def cutting(channel, message):
        if isinstance(message, kind) and next(cuts, None) is not None:
            channel._connection.shutdown(2)
        send(channel, message)

    monkeypatch.setattr(Channel, "send", cutting)


def test_a_break_at_the_receipt_is_settled_unattended(pair, sides, monkeypatch):
    cut_at(monkeypatch, Receipt, 1)
    for number in (1, 2):
        put(sides, f"{number}.txt", number)
    start(sides)
    sides[1].hear("is now ready")
    sides[1].hear("2.txt: key")
    assert len(pair.keys("bob")) == 2
    pair.assert_in_step()


def test_it_ends_before_breaks_empty_the_pool(pair, sides, monkeypatch):
    cut_at(monkeypatch, Tag, 99)
    put(sides, "1.txt", 1, rounds=30_000)
    start(sides, cut=1500)
    error = sides[0].result().error
    assert isinstance(error, LinkError) and "over half" in str(error)
    assert len(pair.pool("alice")) == 14


def test_options_that_differ_end_both_sides(pair, sides):
    sides[0].start(sides[1].start(options={"qber": 0.003}))
    assert all("`qber` is 0.002" in str(side.result().error) for side in sides)


def test_nothing_is_remembered_of_files_that_are_gone(pair, sides):
    alice, bob = sides
    put(sides, "1.txt", 1)
    put(sides, "2-short.txt", 2, rounds=100)
    alice.start(bob.start(delete=True))
    for side in sides:
        side.hear("aborted at planning")
    assert [path.name for path in bob.path.iterdir()] == ["2-short.txt"]
    assert len(pair.query("alice", "SELECT * FROM watched")) == 1
    for path in [*alice.path.iterdir(), *bob.path.iterdir()]:
        path.unlink()
    for side in sides:
        eventually(lambda s=side: not pair.query(s.role, "SELECT * FROM watched"))
        eventually(lambda s=side: not s.folder._files)


@pytest.fixture
def scan(pair, tmp_path):
    """The names of the complete files in a folder."""
    (tmp_path / "in").mkdir()
    with Store.open(pair.paths["bob"]) as store:
        yield lambda folder: [file.path.name for file in folder.scan(store, print).values()]


def test_a_file_must_stay_unchanged_for_a_while(tmp_path, scan, monkeypatch):
    folder, clock = Folder(tmp_path / "in", None, 2, False), [0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    for name in ("1.txt", "2.txt.part", "3.tmp", ".4.txt", "5.txt", "5.csv"):
        (folder.path / name).write_text("01")
    (folder.path / "empty.txt").touch()
    for clock[0], grows, found in [(0, 0, []), (2, 1, []), (3, 0, []), (4, 0, ["1.txt"])]:
        if grows:
            (folder.path / "1.txt").write_text("0101")
        assert scan(folder) == found


@pytest.mark.skipif(not hasattr(fcntl, "F_SETLEASE"), reason="only Linux tells of open files")
def test_a_file_that_is_open_for_writing_waits(tmp_path, scan, monkeypatch):
    folder = Folder(tmp_path / "in", None, 0, False)
    with (folder.path / "1.txt").open("wb", buffering=0) as file:
        file.write(content("bob", 1))
        assert scan(folder) == scan(folder) == []
        major, minor = (part(folder.path.stat().st_dev) for part in (os.major, os.minor))
        (mounts := tmp_path / "mounts").write_text(f"9 1 {major}:{minor} / /in rw - nfs4 x:/ rw\n")
        with monkeypatch.context() as patch:
            patch.setattr(folders, "_MOUNTS", mounts)
            assert scan(Folder(folder.path, None, 0, False)) == ["1.txt"]
    assert scan(folder) == ["1.txt"]


def test_a_file_that_changes_while_it_is_read_is_dropped(pair, tmp_path):
    (path := tmp_path / "in").mkdir()
    (path / "1.txt").write_text("01")
    folder = Folder(path, lambda file: file.write_text("0101"), 0, False)
    with Store.open(pair.paths["bob"]) as store, pytest.raises(InputError, match="being written"):
        folder.read(*folder.scan(store, print).values())


def test_bad_options(run, pair, sides):
    for line, cause in [
        ("bob.db --watch", "needs a folder"),
        (". --watch", "outside the watched folder"),
        ("bob --delete-spent", "need --watch"),
        ("bob --watch --settle -1", "--settle must be"),
    ]:
        result = run(f"link bob {line} --store bob.db --qber 1% --listen 0")
        assert result.code == 2 and cause in result.err
    result = run("link bob bob --watch --store bob.db --qber 1% --listen 0 --wait 0.1 --json")
    assert result.code == 3 and result.fields["keys"] == 0
    sides[0].put("1.txt", 1)
    host, port = sides[1].start()
    result = run(f"link alice alice --store alice.db --qber 0.2% --connect {host}:{port}")
    assert result.code == 2 and "--watch is not set for Alice" in result.err
