import dataclasses

import numpy as np
import pytest

import leftover
from leftover.codes.selection import CodeChoice
from leftover.protocol import messages
from tests.blocks import block, distil, labelled_block, matrix_hash, parties, relay


@pytest.mark.parametrize(
    ("rounds", "qber"),
    [(700, 0), (2000, 0.01), (9001, 1e-7), (10_000, 0.025), (100_003, 0.002), (200_000, 0.08)],
)
def test_a_run_gives_the_planned_key(rounds, qber):
    result = distil(*block(rounds, qber), qber)
    plan = leftover.plan(rounds, qber)
    assert np.array_equal(result.alice_key, result.bob_key)
    assert len(result.alice_key) == result.key_bits == plan.key_bits > 0
    assert leftover.check(result.certificate).key_bits == plan.key_bits
    assert len(result.transcript["syndrome"]) == result.certificate["leak_bits"] == plan.leak_bits
    assert len(result.transcript["tag"]) == result.certificate["tag_bits"]


def test_the_transcript_lets_anyone_with_alices_bits_redo_the_hash():
    alice, bob = block(4000, 0.01)
    result = distil(alice, bob, 0.01)
    said = result.transcript
    untested = np.delete(alice, said["test_positions"])
    assert len(untested) == 4000 - result.certificate["test_rounds"]
    assert np.array_equal(matrix_hash(untested, said["hash_seed"], result.key_bits), result.bob_key)
    assert np.array_equal(matrix_hash(untested, said["tag_seed"], len(said["tag"])), said["tag"])
    assert not np.array_equal(said["tag_seed"][:200], said["hash_seed"][:200])


def test_seeds_are_fresh_by_default_and_inputs_stay_as_they_were():
    alice, bob = block(3000, 0)
    keys = [leftover.distil(alice, bob, 0.001).alice_key for _ in range(2)]
    assert not np.array_equal(*keys)
    assert np.array_equal([alice, bob], block(3000, 0))


@pytest.mark.parametrize(
    ("qber", "cause"), [(0.25, "intercept-and-resend"), (0.5, "misaligned"), (0.99, "inverted")]
)
def test_an_attack_aborts_at_the_test(qber, cause):
    with pytest.raises(leftover.Abort, match=f"{cause}.*Do not try these bits again") as raised:
        distil(*block(20_000, qber), 0.01)
    assert raised.value.step == "parameter estimation"


@pytest.mark.parametrize("extra", [0, 1])
def test_the_threshold_is_exact(extra):
    alice, _ = block(5000, 0)
    dry_run = parties(alice, alice, qber=0.01)
    relay(*dry_run)
    sample = next(m for m in dry_run[0].log if isinstance(m, messages.Sample))
    bob = alice.copy()
    bob[np.flatnonzero(sample.tested)[: sample.max_errors + extra]] ^= 1
    if extra:
        with pytest.raises(leftover.Abort, match="parameter estimation"):
            distil(alice, bob, 0.01)
    else:
        assert distil(alice, bob, 0.01).test_errors == sample.max_errors


def fake_decoder(monkeypatch, words):
    build = CodeChoice.build

    class Fake:
        def __init__(self, choice):
            self.real = build(choice)
            self.syndrome = self.real.syndrome

        def candidates(self, *arguments):
            return words(next(iter(self.real.candidates(*arguments))))

    monkeypatch.setattr(CodeChoice, "build", lambda choice: Fake(choice))


def flipped(bits, position=0):
    return bits ^ (np.arange(len(bits)) == position)


def test_the_tag_catches_a_wrong_word(monkeypatch):
    fake_decoder(monkeypatch, lambda word: [flipped(word, 17)])
    alice, bob = parties(*block(5000, 0.002), qber=0.01)
    with pytest.raises(leftover.Abort, match="verification failed"):
        relay(alice, bob)
    assert not any(isinstance(message, messages.HashSeed) for message in alice.log)
    for party in (alice, bob):
        with pytest.raises(RuntimeError, match="no key"):
            party.finish()


def test_bob_tries_no_more_candidates_than_the_certificate_counts(monkeypatch):
    allowed = leftover.plan(3000, 0.01).candidates
    fake_decoder(monkeypatch, lambda word: [flipped(word)] * (allowed - 1) + [word])
    assert distil(*block(3000, 0.002), 0.01).certificate["candidates"] == allowed
    monkeypatch.undo()
    fake_decoder(monkeypatch, lambda word: [flipped(word)] * allowed + [word])
    with pytest.raises(leftover.Abort, match="verification failed"):
        distil(*block(3000, 0.002), 0.01)


def test_the_checker_stops_a_planner_that_is_one_bit_too_hopeful(monkeypatch):
    plan = leftover.plan(3000, 0.01)
    hopeful = dataclasses.replace(plan, key_bits=plan.key_bits + 1)
    monkeypatch.setattr("leftover.analyses.fixed.rules._plan", lambda *_: hopeful)
    with pytest.raises(leftover.CertificateError, match="key length"):
        distil(*block(3000, 0.01), 0.01)


def test_a_block_that_is_too_small_is_not_spent():
    with pytest.raises(leftover.Abort, match="no bit was disclosed") as raised:
        distil(*block(500, 0.01), 0.01)
    assert "again" not in str(raised.value)


def test_one_basis_tests_the_other():
    rounds = labelled_block(60_000, 0.01, 0.03, share_x=0.3)
    result = distil(**rounds, qber=0.01, test_basis="x", test_qber=0.03)
    matched = rounds["alice_bases"] == rounds["bob_bases"]
    in_x = rounds["alice_bases"][matched]
    assert (result.rounds, result.mismatched_rounds) == (matched.sum(), (~matched).sum())
    assert np.array_equal(result.transcript["test_positions"], np.flatnonzero(in_x))
    assert result.certificate["sampling"] == "bases"
    assert 0.03 < result.certificate["max_errors"] / in_x.sum() < 0.04
    key_bits = rounds["alice"][matched][in_x == 0]
    expected = leftover.toeplitz(key_bits, result.transcript["hash_seed"], result.key_bits)
    assert np.array_equal(result.bob_key, expected)


def test_labelled_rounds_need_a_choice_that_their_counts_allow():
    biased = labelled_block(40_000, 0.005, 0.005, share_x=0.47)
    with pytest.raises(leftover.InputError, match=r"`adaptive`.*`test_basis`.*`uniform_bases`"):
        distil(**biased, qber=0.01)
    with pytest.raises(leftover.InputError, match="contradict"):
        distil(**biased, qber=0.01, uniform_bases=True)
    fair = distil(**labelled_block(40_000, 0.005, 0.005), qber=0.01, uniform_bases=True)
    assert fair.certificate["sampling"] == "random"
    with pytest.raises(leftover.InputError, match="needs rounds with basis labels"):
        distil(*block(5000, 0), 0.01, test_basis="X")
    with pytest.raises(leftover.Abort, match="every sifted round is in basis Z"):
        distil(**labelled_block(5000, 0, 0, share_x=0), qber=0.01, test_basis="X")


def test_anticorrelated_sources():
    assert distil(*block(5000, 0.995), 0.01, anticorrelated=True).key_bits
    rounds = labelled_block(20_000, 0.005, 0.995)
    assert distil(**rounds, qber=0.01, test_basis="X", anticorrelated_basis="X").key_bits


def test_sifting_does_not_hide_a_repeating_pattern():
    rounds = labelled_block(20_000, 0, 0)
    pattern = np.tile(rounds["alice"][:1000], 20)
    rounds |= {"alice": pattern, "bob": pattern ^ rounds["alice"] ^ rounds["bob"]}
    with pytest.raises(leftover.Abort, match="period of 1000"):
        distil(**rounds, adaptive=True)


def test_repeating_bits_are_refused():
    alice = np.tile(block(1000, 0)[0], 20)
    with pytest.raises(leftover.Abort, match="health check"):
        distil(alice, alice ^ np.bitwise_xor(*block(20_000, 0.01)), 0.01)


@pytest.mark.parametrize(
    ("alice", "bob", "message"),
    [
        ([0, 1, 1], [0, 1], "3 rounds and Bob has 2"),
        ([0, 2], [0, 1], "only 0 and 1"),
        ([0, 1], [0.5, 1], "only 0 and 1"),
        ([], [], "0 rounds"),
        ("alice.txt", "bob.txt", "leftover.read"),
    ],
)
def test_bad_bits_are_refused(alice, bob, message):
    with pytest.raises(leftover.InputError, match=message):
        distil(alice, bob, 0.01)


def test_a_flag_must_be_a_boolean():
    with pytest.raises(leftover.InputError, match="`uniform_bases` must be True or False"):
        distil(**labelled_block(5000, 0, 0), qber=0.01, uniform_bases="no")


def test_no_repr_shows_bits():
    alice, bob = parties(*block(3000, 0), qber=0.01)
    relay(alice, bob)
    shown = repr([distil(*block(3000, 0), 0.01), alice.log, alice.finish(), bob])
    assert "array" not in shown
