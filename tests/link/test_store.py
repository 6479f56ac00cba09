"""`link init` and `keys`, and the store of schema 1. Never regenerate a sample."""

import os
import shutil
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import leftover
from leftover.errors import InputError
from leftover.store import handover
from leftover.store.store import Store
from tests.blocks import block
from tests.link import relay as faults
from tests.link.pair import Crash, records, secret_bytes
from tests.link.relay import Relay

SAMPLES = Path(__file__).parents[1] / "samples"


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


@pytest.fixture
def stored(pair):
    """The id of a key in both stores, and its whole bytes."""
    made = pair.run().alice.blocks[0]
    return made.key_id, pair.keys("alice")[made.key_id][: made.net_key_bits // 8]


def test_a_secret_may_be_raw_hex_or_bits(run):
    secret = secret_bytes()
    bits = "\n".join(map(str, np.unpackbits(np.frombuffer(secret, np.uint8))))
    for name, content in [("raw", secret), ("hex", secret.hex().encode()), ("bits", bits.encode())]:
        Path(name).write_bytes(content)
        assert run(f"link init {name}.db --secret {name} --json").fields["pool_slots"] == 29
        with Store.open(Path(f"{name}.db")) as store:
            assert store.hash_key == secret[16:96] and mode(store.path) == 0o600
    again = run("link init raw.db --secret hex")
    assert again.code == 2 and "never overwritten" in again.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "at least 128"),
        (secret_bytes(127), "at least 128"),
        (b"correct horse battery staple " * 40, "password"),
        (b"\xff" * 1024, "not uniformly random"),
        (secret_bytes(64) * 16, "not uniformly random"),
        (secret_bytes(512).hex().encode("utf-16"), "not uniformly random"),
    ],
    ids=range(6),
)
def test_a_poor_secret_is_refused(run, content, cause):
    Path("secret").write_bytes(content)
    result = run("link init a.db --secret secret")
    assert result.code == 2 and cause in result.err and not Path("a.db").exists()


@pytest.mark.parametrize(
    "header",
    [
        b"# Random bytes from generator 1234, taken on Monday\n",
        b"RIFF$\4\0\0WAVEfmt \x10\0\0\0\1\0\1\0@\x1f\0\0@\x1f\0\0\1\0\x08\0data\0\4\0\0",
        b"\x1f\x8b\x08",
    ],
    ids=["text", "wav", "gzip"],
)
def test_a_header_does_not_become_the_keys(run, header):
    Path("secret").write_bytes(header + secret_bytes())
    result = run("link init a.db --secret secret")
    assert result.code == 2 and "header" in result.err and not Path("a.db").exists()


def test_what_is_not_a_private_store_is_refused(run, pair):
    Path("text").write_text("not a database, though long enough to have a header" * 9)
    Path("empty").touch()
    Path("alice.db").chmod(0o644)
    with closing(sqlite3.connect("bob.db")) as database:
        database.execute("PRAGMA user_version = 99")
    causes = {"none": "no store", "text": "key store", "empty": "not a key store"}
    for name, cause in (causes | {"alice.db": "0644", "bob.db": "schema 99"}).items():
        result = run(f"keys list {name}")
        assert result.code == 2 and cause in result.err
    assert not Path("none").exists()


def test_a_key_is_handed_out_once_and_erased(run, pair, stored):
    key_id, key = stored
    listed = run("keys list alice.db --json")
    assert [(k["key_id"], k["state"]) for k in listed.fields["keys"]] == [(key_id, "ready")]
    assert key[:16] in Path("alice.db").read_bytes()
    assert run(f"keys take alice.db --id {key_id} --out a.key").code == 0
    assert run(f"keys take bob.db --id {key_id} --out b.key --key-format hex").code == 0
    assert Path("a.key").read_bytes() == key == bytes.fromhex(Path("b.key").read_text())
    assert mode("a.key") == 0o600
    for path in set(Path().iterdir()) - {Path("a.key")}:
        assert key[:8] not in path.read_bytes() and key[-8:] not in path.read_bytes()

    again = run(f"keys take alice.db --id {key_id} --out again.key")
    assert again.code == 2 and "already taken" in again.err and not Path("again.key").exists()
    assert run("keys list alice.db --json").fields["keys"] == []
    assert "taken" in run("keys list alice.db --all").out
    assert run(f"keys certificate alice.db --id {key_id} --out c.json").code == 0
    assert run("check c.json").code == 0
    pair.run()
    assert pair.keys("alice") == pair.keys("bob") != {}


def test_used_pads_are_erased(pair):
    pads = pair.pool("bob")[0]
    pair.run()
    for path in pair.paths.values():
        assert pads[:4] not in path.read_bytes() and pads[16:20] not in path.read_bytes()


def test_a_key_that_cannot_be_written_stays(run, stored, monkeypatch):
    key_id, key = stored
    Path("present").write_text("mine")
    for out in ("present", "present/a.key"):
        assert run(f"keys take alice.db --id {key_id} --out {out}").code == 2

    def full(descriptor):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "still stored" in run(f"keys take alice.db --id {key_id} --out a.key").err
    assert "no key" in run("keys take alice.db --id x';-- --out a.key").err
    assert run(f"keys take alice.db --id {key_id} --out a.key").code == 0
    assert Path("a.key").read_bytes() == key and Path("present").read_text() == "mine"


@pytest.mark.parametrize("after", [False, True], ids=["before", "after"])
@pytest.mark.parametrize("step", ["_write", "_publish"])
def test_an_interrupted_take_leaves_exactly_one_copy(run, stored, step, after):
    (key_id, key), real = stored, getattr(handover, step)

    def crashing(*arguments):
        if after:
            real(*arguments)
        raise Crash

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Crash):
        patch.setattr(handover, step, crashing)
        run(f"keys take alice.db --id {key_id} --out first/a.key")
    delivered = Path("first/a.key").exists()
    assert run(f"keys take alice.db --id {key_id} --out second/a.key").code == 2 * delivered
    files = [path for folder in ("first", "second") for path in Path(folder).glob("*")]
    assert [(path.name, path.read_bytes()) for path in files] == [("a.key", key)]


def test_racing_takes_give_one_file(pair, stored, tmp_path):
    def take(number):
        with Store.open(pair.paths["alice"]) as store:
            try:
                handover.take(store, stored[0], tmp_path / "out" / str(number), bytes)
            except InputError:
                return False
            return True

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(take, range(8))) == 1
    assert len(list((tmp_path / "out").iterdir())) == 1


def test_a_key_that_the_peer_may_lack_is_not_handed_out(run, pair):
    pair.run(relay=Relay(("bob", "Tag"), faults.cut))
    (key_id,) = pair.keys("bob", "unconfirmed")
    assert "not known to be" in run(f"keys take bob.db --id {key_id} --out b.key").err
    pair.run([])
    assert "never reached" in run(f"keys take bob.db --id {key_id} --out b.key").err
    assert not Path("b.key").exists()


def test_the_sample_stores_still_open_and_run(run, pair):
    """Bob's has a key that is ready, and one whose receipt was lost."""
    for role, path in pair.paths.items():
        shutil.copyfile(SAMPLES / f"store-1-{role}.sqlite", path)
    keys = run("keys list bob.db --json").fields["keys"]
    assert [key["state"] for key in keys] == ["ready", "unconfirmed"]
    with Store.open(pair.paths["bob"]) as store:
        assert leftover.check(store.certificate(keys[0]["key_id"])).key_bits > 0
    spent = np.loadtxt(SAMPLES / "alice.txt", dtype=np.uint8)[1:]
    assert "already spent" in str(pair.run([records([spent, spent])], bob={"wait": 1}).alice.error)
    assert pair.run([records(block(1500, 0, seed=9))], seed=9).bob.settled.state == "ready"
    assert len(pair.keys("bob")) == 3
    pair.assert_in_step()
