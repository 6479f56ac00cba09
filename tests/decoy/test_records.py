"""Real records: settings, pulse numbers, and the join of every pulse with the detections."""

import gzip
from pathlib import Path

import numpy as np
import pytest

import leftover
from leftover import Abort, InputError
from leftover.files.reading import streams
from tests.blocks import distil
from tests.decoy.links import PLAIN, changed
from tests.decoy.logs import BYTE, LOG, table

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def read(alice, bob=None, source=PLAIN, **options):
    return leftover.read(alice, bob or LOG.bobs_table(), source=source, **options)


def assert_joined(records, first=0, every_pulse=True):
    alice, bob = records
    for name in ("bits", "bases", "settings"):
        assert getattr(alice, name).tolist() == getattr(LOG, name)[LOG.detected].tolist()
    assert alice.pulses.tolist() == bob.pulses.tolist() == (LOG.detected + first).tolist()
    assert bob.bits.tolist() == LOG.bob_bits.tolist()
    sent = [[np.sum((LOG.bases == b) & (LOG.settings == i)) for i in range(4)] for b in (0, 1)]
    assert alice.sent == (tuple(map(tuple, sent)) if every_pulse else None)


@pytest.mark.parametrize("heading", ["setting", "Intensity", "decoy", "mu", "alice_setting"])
@pytest.mark.parametrize(
    "spellings", [("Signal", "DECOY", "vacuum"), "012", ("0.55", "1.2e-1", "0.0"), (0.0, 1.0, 2.0)]
)
def test_a_setting_is_a_label_an_index_or_an_intensity(heading, spellings):
    path = LOG.alices_table(LOG.detected, heading, spellings)
    assert_joined(read(path), every_pulse=False)
    with pytest.raises(Abort, match="`source`"):
        leftover.read(path, LOG.bobs_table())


def test_an_ambiguous_setting_is_asked_about():
    two, flags = leftover.Source([1, 0], [0.7, 0.3], 0.7, 0.7), "011"
    with pytest.raises(InputError, match="two ways"):
        read(LOG.alices_table(LOG.detected, spellings=flags), source=two)
    path = LOG.alices_table(LOG.detected, "decoy", flags)
    for source in (PLAIN, leftover.Source([0.1, 0.5], [0.3, 0.7], 0.7, 0.7)):
        with pytest.raises(InputError, match="could mean no and yes"):
            read(path, source=source)
    assert read(path, setting_column="decoy")[0].settings.max() == 1
    assert read(path, source=leftover.Source([0.5, 0.1], [0.7, 0.3], 0.7, 0.7))[0].settings.any()


@pytest.mark.parametrize("piece", [1 << 22, 30_011])
def test_every_pulse_is_joined_in_pieces_of_any_size(piece, monkeypatch):
    monkeypatch.setattr(streams, "PIECE_BYTES", piece)
    assert_joined(read(LOG.alices_table()))
    Path("a.gz").write_bytes(gzip.compress(LOG.alices_bytes().read_bytes(), 1))
    for first in (0, 1):
        records = read("a.gz", LOG.bobs_table(first), pulse_byte=BYTE, first_pulse=first)
        assert_joined(records, first)
    found = leftover.inspect("a.gz", source=PLAIN, pulse_byte=BYTE)
    assert found.rounds == found.parties[0].rounds == len(LOG.bits)
    whole = leftover.read_one("a.gz", "alice", source=PLAIN, pulse_byte=BYTE)
    assert np.array_equal(whole.bits, LOG.bits)
    assert distil(*records, source=PLAIN).key_bits > 0


def test_a_fault_in_a_late_piece_names_its_line(monkeypatch):
    monkeypatch.setattr(streams, "PIECE_BYTES", 30_011)
    path = LOG.alices_table()
    path.write_text(path.read_text().replace("\n70000,", "\n69998,"))
    with pytest.raises(InputError, match=r"line 70,002.*69998 follows pulse 69999"):
        read(path)
    path.write_text(path.read_text().replace("\n60000,", "\n#60000,"))
    with pytest.raises(InputError, match=r"line 60,002: a cell starts with #"):
        read(path)


def test_the_layout_of_a_byte_is_declared_and_checked():
    Path("other").write_bytes((LOG.bits << 7 | LOG.bases << 5 | LOG.settings + 1 | 8).tobytes())
    labelled = changed(labels=[1, 2, 3])
    assert_joined(read("other", source=labelled, pulse_byte="v0b0.0ss", first_pulse=0))
    np.save("a.npy", LOG.bits)
    for path, options, message in [
        (LOG.alices_bytes(), {}, "`pulse_byte`"),
        ("other", {"pulse_byte": "v0b000ss"}, "byte 1 does not fit"),
        ("other", {"pulse_byte": "v0b0.0ss"}, "a setting that `source` lacks"),
        ("other", {"pulse_byte": "ssbv"}, "eight letters"),
        ("a.npy", {"pulse_byte": BYTE}, "needs raw bytes"),
        (LOG.alices_bytes(), {"pulse_byte": BYTE}, "from 0 or from 1"),
        (LOG.alices_bytes(), {"pulse_byte": BYTE, "source": None}, "needs `source`"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path, **options)


@pytest.mark.parametrize(("said", "cure"), [(0, "higher"), (2, "lower")])
def test_counting_from_the_wrong_number_is_found_without_comparing_bits(said, cure):
    with pytest.raises(InputError, match=f"must be one {cure}"):
        read(LOG.alices_bytes(), LOG.bobs_table(1), pulse_byte=BYTE, first_pulse=said)


def test_inspect_counts_the_pulses_that_the_join_leaves_out():
    options = {"source": PLAIN, "pulse_byte": BYTE, "first_pulse": 0}
    found = leftover.inspect(LOG.alices_bytes(), LOG.bobs_table(), **options)
    assert found.rounds == len(LOG.detected)
    assert f"did not detect: {len(LOG.bits) - found.rounds:,}" in str(found)


def test_numbered_rows_can_be_counted_anew():
    assert_joined(read(LOG.alices_table(), LOG.bobs_table(1), first_pulse=1), 1)


def with_number(row, number):
    return np.where(np.arange(len(LOG.detected)) == row, number, LOG.detected)


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        (with_number(9, LOG.detected[8]), r"line 11.*occurs twice"),
        (with_number(9, 0), r"line 11.*must rise"),
        (with_number(0, -1), "at least 0"),
        (with_number(3, "x"), r"line 5.*every row needs a pulse number"),
        (with_number(len(LOG.detected) - 1, len(LOG.bits)), "Bob's pulses run from"),
        (np.arange(len(LOG.detected)), "count his rows"),
    ],
)
def test_bad_pulse_numbers_are_refused(numbers, message):
    bob = table("b.csv", pulse=numbers, basis=LOG.bob_bases, bit=LOG.bob_bits)
    with pytest.raises(InputError, match=message):
        read(LOG.alices_bytes(), bob, pulse_byte=BYTE, first_pulse=0)


def test_the_pulse_column_outranks_an_index_and_can_be_named():
    rows = {"index": np.arange(len(LOG.detected)), "basis": LOG.bob_bases, "bit": LOG.bob_bits}
    alice = {"pulse_byte": BYTE, "first_pulse": 0}
    assert_joined(read(LOG.alices_bytes(), table("b.csv", **rows, pulse=LOG.detected), **alice))
    clocked = table("b.csv", **rows, clock=LOG.detected)
    assert_joined(read(LOG.alices_bytes(), clocked, pulse_column="clock", **alice))


def test_no_detection_vanishes():
    gap = LOG.detected[np.argmax(np.diff(LOG.detected) > 1)] + 1
    for hers in (np.delete(LOG.detected, 50), np.union1d(np.delete(LOG.detected, 50), gap)):
        with pytest.raises(InputError, match="different detections"):
            read(LOG.alices_table(hers))
    bits = ["", *LOG.bob_bits[1:]]
    bob = table("b.csv", pulse=LOG.detected, basis=LOG.bob_bases, bit=bits)
    with pytest.raises(InputError, match="yet one has no bit"):
        read(LOG.alices_table(LOG.detected), bob)


def test_undetected_pulses_show_a_constant_bit():
    bits = LOG.bits & (LOG.settings != 2)
    assert np.count_nonzero(LOG.settings[LOG.detected] == 2) < 20
    seen = np.isin(np.arange(len(bits)), LOG.detected)
    columns = {"basis": LOG.bases, "setting": LOG.settings, "detected": seen}
    assert_joined(read(table("a.csv", bit=LOG.bits, **columns), first_pulse=0))
    for path, options in (
        (LOG.alices_bytes(bits), {"pulse_byte": BYTE}),
        (table("a.csv", bit=bits, **columns), {}),
    ):
        with pytest.raises(InputError, match=r"logged as a constant.*'vacuum'"):
            read(path, first_pulse=0, **options)


def test_one_table_may_hold_every_pulse_of_both_parties():
    his = np.full((2, len(LOG.bits)), "")
    his[:, LOG.detected] = LOG.bob_bases, LOG.bob_bits
    hers = {"alice_basis": LOG.bases, "alice_bit": LOG.bits, "setting": LOG.settings}
    path = table("both.csv", **hers, bob_basis=his[0], bob_bit=his[1])
    assert_joined(leftover.read(path, source=PLAIN))


@pytest.mark.parametrize(("receiver", "warnings"), [("passive", 0), ("active", 1)])
def test_a_declared_splitter_draws_no_warning(receiver, warnings):
    clicks = {name: 2 * LOG.bob_bases + LOG.bob_bits == i for i, name in enumerate("HVDA")}
    bob = table("b.csv", pulse=LOG.detected, **clicks)
    record = leftover.read_one(bob, "bob", source=changed(receiver=receiver))
    assert len(record.warnings) == warnings and np.array_equal(record.pulses, LOG.detected)


def test_the_real_weak_pulses_are_a_three_state_protocol(experiment_data):
    with pytest.raises(InputError, match="three-state"):
        leftover.read(experiment_data / "weak-pulse" / "records.csv", source=PLAIN)


def test_alice_cannot_strike_out_bobs_detections():
    rows, kept = LOG.detected, np.arange(len(LOG.detected)) % 50 > 0
    rounds = {"basis": LOG.bases[rows], "bit": LOG.bits[rows], "setting": LOG.settings[rows]}
    bob = table("bob.csv", basis=LOG.bob_bases, bit=LOG.bob_bits)
    with pytest.raises(InputError, match="only he has row 1"):
        read(table("alice.csv", **rounds, detected=kept.astype(int)), bob)


def test_a_piece_may_have_no_detection(monkeypatch):
    monkeypatch.setattr(streams, "PIECE_BYTES", 30_011)
    outside_fade = (LOG.detected < 20_000) | (LOG.detected > 40_000)
    pulses = np.arange(len(LOG.bits))
    seen = np.isin(pulses, LOG.detected[outside_fade]).astype(int)
    rounds = {"basis": LOG.bases, "bit": LOG.bits, "setting": LOG.settings}
    path = table("alice.csv", pulse=pulses, **rounds, detected=seen)
    alice, _ = read(path, LOG.bobs_table(rows=outside_fade))
    assert alice.bits.tolist() == LOG.bits[LOG.detected[outside_fade]].tolist()


def test_a_blank_row_is_refused_even_at_the_end_of_a_piece(monkeypatch):
    monkeypatch.setattr(streams, "PIECE_BYTES", 30_011)
    path = table("alice.csv", basis=LOG.bases, bit=LOG.bits, setting=LOG.settings)
    text = path.read_text()
    end = text.rindex("\n", 0, 30_011 - 3) + 1
    path.write_text(f"{text[:end]},,\n{text[end:]}")
    with pytest.raises(InputError, match="without values"):
        read(path, first_pulse=0)
