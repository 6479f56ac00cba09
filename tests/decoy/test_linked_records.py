"""Pulse numbers over the link: the join, and when a block is spent."""

import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import leftover
from leftover import InputError, LinkError
from leftover.files.reading import ReadOptions, read_block, streams
from leftover.files.reading.joining import PulseLog
from leftover.link import codec, pulses
from leftover.link.blocks import AlreadySpent, Blocks
from leftover.link.folder import Folder
from leftover.store.store import Store
from tests.decoy.links import PLAIN
from tests.decoy.logs import BYTE, LOG, Log
from tests.link.pair import Pair, eventually
from tests.link.relay import Relay

pytestmark = pytest.mark.usefixtures("in_scratch_folder")
DECOY, READING = {"source": PLAIN}, {"pulse_byte": BYTE, "first_pulse": 0}


@pytest.fixture
def pair(tmp_path):
    return Pair(tmp_path)


def hers(path, **changes):
    return read_block(path, "alice", ReadOptions.of(**DECOY, **READING | changes))


def his(log=LOG, **options):
    return leftover.read_one(log.bobs_table(**options), "bob", **DECOY)


def detections():
    return leftover.read(LOG.alices_table(LOG.detected), LOG.bobs_table(), **DECOY)


def test_files_give_a_key_through_the_stores(pair):
    alice, bob = map(leftover.KeyStore, pair.paths.values())
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with ThreadPoolExecutor() as pool:
        pool.submit(bob.link, LOG.bobs_table(), listen=port, wait=60, **DECOY)
        made = alice.link(LOG.alices_bytes(), connect=port, wait=60, reading=READING, **DECOY)
    [key_id] = made.keys
    assert np.array_equal(alice.take(key_id), bob.take(key_id))


def test_watched_folders_give_a_key(pair):
    alice, bob = map(leftover.KeyStore, pair.paths.values())
    for name in "ab":
        Path(name).mkdir()
    LOG.alices_bytes(name="a/1.bin"), LOG.bobs_table(name="b/1.csv")
    with (
        bob.watch("b", listen=0, settle=0, **DECOY) as address,
        alice.watch("a", connect=address, settle=0, reading=READING, **DECOY),
    ):
        eventually(lambda: pair.keys("bob"))
    assert pair.keys("alice") == pair.keys("bob")


def test_alices_file_is_spent_whichever_pulses_bob_names_and_however_it_is_cut(pair):
    log = Log(1_000_000, seed=2, efficiency=0.01)
    first = pair.run([(hers(log.alices_bytes()), his(log, rows=slice(300)))], DECOY)
    assert first.alice.blocks[0].error.spent and pair.spent() == [1, 1]
    others = his(log, rows=slice(2000, None))
    for start in (0, 200_003):
        rest = hers(log.alices_bytes(pulses=slice(start, None)), first_pulse=start)
        again = pair.run([(rest, others)], DECOY, bob={"wait": 0.1})
        assert "already spent" in str(again.alice.error)


def test_bobs_announcement_spends_both_blocks_before_any_verdict_on_alices_bits(pair):
    alice, bob = detections()
    stuck, relay = replace(alice, bits=np.arange(len(alice)) % 2), Relay()
    run = pair.run([(stuck, bob)], DECOY, relay)
    assert run.alice.blocks[0].error.step == "health check" and pair.spent() == [1, 1]
    assert run.alice.blocks[0].error.spent and run.bob.blocks[0].error.spent
    assert "Choices" not in relay.names()


def test_what_the_ends_can_show_costs_no_block(pair):
    alice, bob = detections()
    for block, message in [
        ((hers(LOG.alices_bytes(), first_pulse=None), bob), "from 0 or from 1"),
        ((hers(LOG.alices_bytes(pulses=slice(70_000)), first_pulse=0), bob), "pulses run from"),
        ((alice, his(first=1)), "only the counting differs"),
        ((alice, bob.select(slice(1, None))), "different detections"),
    ]:
        run = pair.run([block], DECOY)
        assert message in str(run.alice.blocks[0]) and message in str(run.bob.blocks[0])
        assert pair.spent() == [0, 0]
    assert pair.run([(alice, bob)], DECOY).alice.blocks[0].net_key_bits > 0


def test_two_lists_of_detections_are_compared(pair):
    alice, bob = detections()
    numbers = bob.pulses.copy()
    numbers[np.argmax(np.diff(numbers[1:]) > 1) + 1] += 1
    run = pair.run([(alice, replace(bob, pulses=numbers))], DECOY)
    assert "she lacks his pulse" in str(run.alice.blocks[0]) and not pair.keys("bob")


def test_seeds_that_are_drawn_after_the_block_is_spent_are_marked(pair):
    pair.run([detections()], DECOY, seed=5)
    other = Log(80_000, seed=3)
    run = pair.run([(hers(other.alices_bytes()), his(other))], DECOY, seed=5)
    assert "an earlier block used the bytes" in str(run.alice.blocks[0])


def test_a_file_that_changes_between_the_passes_is_refused():
    log = hers(LOG.alices_bytes())
    LOG.alices_bytes(pulses=slice(-1))
    with pytest.raises(InputError, match="changed while"):
        log.join(LOG.detected, PLAIN)


def test_every_pulse_cannot_be_cut_by_rounds(pair):
    run = pair.run([(hers(LOG.alices_bytes()), his())], DECOY, cut=5000, bob={"wait": 0.1})
    assert "a file for each block" in str(run.alice.error)


@pytest.mark.parametrize("largest", [2, 300, 10**6, 10**15])
def test_pulse_numbers_survive_the_wire_in_several_messages(largest, monkeypatch):
    monkeypatch.setattr(pulses, "MAX_PULSES", 100)
    numbers = np.cumsum(np.random.default_rng(1).integers(1, largest, 250))
    said = [codec.decode(*codec.encode(message)) for message in pulses.pulse_messages(numbers)]
    assert len(said) == 3
    assert np.array_equal(pulses.received_pulses(iter(said).__next__, 250), numbers)
    for wrong, most in [
        (said, 249),
        (said[::2], 250),
        ([said[0], replace(said[1], first=0), said[2]], 250),
        ([replace(said[2], width=3)], 250),
        ([replace(said[2], first=2**64 - 1)], 250),
        ([replace(said[0], steps=b"")], 250),
    ]:
        with pytest.raises(LinkError, match="pulse numbers"):
            pulses.received_pulses(iter(wrong).__next__, most)


def test_a_message_of_pulses_has_a_limit():
    codec.check_size(30, 8 * codec.MAX_PULSES + 32)
    with pytest.raises(LinkError, match="over the limit"):
        codec.check_size(30, 8 * codec.MAX_PULSES + 33)


def test_folders_of_blocks_are_checked_alike(pair):
    store, bases = leftover.KeyStore(pair.paths["alice"]), {"alice_bases": "bases.txt"}
    Path("in").mkdir()
    watched, notices = Folder(Path("in"), None, 0, False), []
    for name in ("alice1.txt", "bob1.txt"):
        Path("in", name).write_text("0110")
    for start in (store.link, store.watch):
        with pytest.raises(InputError, match="one file of bases cannot serve"):
            start("in", connect=1, reading=bases, adaptive=True)
        with pytest.raises(InputError, match="a folder of its own"):
            start("in", connect=1, adaptive=True)
    with Store.open(pair.paths["alice"]) as opened:
        assert watched.scan(opened, notices.append) == {} and "of its own" in notices[0]


def test_a_streamed_list_of_detections_is_known_however_it_is_cut(pair, monkeypatch):
    monkeypatch.setattr(streams, "PIECE_BYTES", 30_011)
    path = LOG.alices_table(LOG.detected)
    inputs = {"alice": lambda: read_block(path, "alice", ReadOptions.of(**DECOY))}
    assert isinstance(inputs["alice"](), PulseLog)
    with Store.open(pair.paths["alice"]) as store:
        (whole,) = Blocks(inputs, None, store)
        store.spend(whole.marks, 1e-10)
        with pytest.raises(AlreadySpent):
            Blocks(inputs, 1000, store)
