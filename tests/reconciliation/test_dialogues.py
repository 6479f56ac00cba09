import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from leftover import Abort
from leftover.codes.ldpc import sizing
from leftover.core.bits import NO_BITS, to_binary
from leftover.reconciliation import charged, free_feedback, ldpc_steps
from leftover.reconciliation.probe import Probing
from tests.blocks import block
from tests.reconciliation.talk import talk

# Polar steps; probes, then polar; probes, then LDPC; an inquiry; probes, then revealing.
KINDS = [(charged, 700, 0.02), (charged, 13_000, 0.002), (charged, 20_000, 0.03)]
KINDS += [(free_feedback, 3000, 0.03), (free_feedback, 120_001, 0.004)]


def entropy(alice, bob):
    return math.log2(math.comb(len(alice), int(np.count_nonzero(alice != bob))))


def assert_within_limits(scheme, said):
    assert len(said.parities) <= len(scheme.stop_code)
    assert sum(map(len, said.guesses)) <= scheme.candidates


@pytest.mark.parametrize("qber", [0, 0.11, 0.3, 0.5, 1])
@pytest.mark.parametrize(
    ("make", "length"),
    [(charged, 1), (charged, 6), (charged, 150), (charged, 12_345), (free_feedback, 2500)],
)
@pytest.mark.native
def test_any_error_rate_ends_in_alices_string(make, length, qber):
    scheme = make(length)
    said = talk(scheme, *block(length, qber))
    assert said.verified and said.alices_bits <= 1.8 * length
    assert_within_limits(scheme, said)


@pytest.mark.parametrize(
    ("make", "length", "qber", "most"),
    [
        (charged, 1550, 0.045, 1.15),
        (charged, 50_000, 0.025, 1.11),
        (free_feedback, 3100, 0.045, 1.1),
        (free_feedback, 10_000, 0.025, 1.09),
        (free_feedback, 125_000, 0.025, 1.08),
    ],
)
def test_the_leak_is_near_the_entropy_and_as_forecast(make, length, qber, most):
    scheme, pairs = make(length), [block(length, qber, seed) for seed in range(6)]
    talks = [talk(scheme, *pair) for pair in pairs]
    sent = sum(said.alices_bits for said in talks)
    assert sent < most * sum(entropy(*pair) for pair in pairs)
    assert np.median([len(said.parities) for said in talks]) < 29
    expected = sum(scheme.expected_bits(int((a != b).sum()))[0] for a, b in pairs)
    assert sent == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(("make", "length", "qber"), KINDS)
def test_bobs_side_is_a_function_of_the_error_pattern_and_alices_is_linear(make, length, qber):
    alice, bob = block(length, qber)
    mask = block(length, 0, seed=5)[0]
    scheme = make(length)
    plain, masked, of_mask = (
        talk(scheme, hers, hers ^ alice ^ bob) for hers in (alice, alice ^ mask, mask)
    )
    assert plain.verified and plain.guesses == masked.guesses
    assert [r.tobytes() for r in plain.requests] == [r.tobytes() for r in masked.requests]
    for first, second, both in zip(plain.parities, of_mask.parities, masked.parities, strict=True):
        assert np.array_equal(first ^ second, both)


@pytest.mark.parametrize("length", [1, 2, 5, 6, 9])
def test_the_charges_of_all_dialogues_obey_krafts_inequality(length):
    scheme, charges = charged(length), {}
    strings = np.array(list(itertools.product((0, 1), repeat=length)), np.uint8)
    # The dialogue is linear, so Bob's stop is found once for each error pattern.
    stops = {len(talk(scheme, errors * 0, errors).parities) for errors in strings}
    for alice in strings:
        sender, sent = scheme.sender(alice), NO_BITS
        for stage in range(max(stops)):
            sent = np.concatenate([sent, sender.parities(NO_BITS)])
            if stage + 1 in stops:
                charges[stage, sent.tobytes()] = len(sent) + scheme.stop_code[stage]
    assert 0 < sum(Fraction(1, 2**charge) for charge in charges.values()) <= 1


@pytest.mark.parametrize("length", [1, 40, 999, 12_000, 12_001, 10**12])
def test_the_stop_code_is_prefix_free(length):
    assert sum(Fraction(1, 2**word) for word in charged(length).stop_code) <= 1


@pytest.mark.parametrize("earlier", [[], ["01" + format(20, "010b")]])
@pytest.mark.native
def test_the_requests_that_alice_accepts_are_prefix_free(earlier):
    """With parities whose number follows from the requests, that makes the dialogue so too."""

    def accepts(text):
        phase = Probing(12_001)
        try:
            for request in (*earlier, text):
                phase = phase.follow(np.array(list(request), np.uint8))
        except Abort:
            return False
        return True

    widths = range(5 if earlier else 14)
    # Fields after the first five bits are sampled: they never change a request's length.
    texts = {f"{head:05b}{tail * 9}"[:w] for w in widths for head in range(32) for tail in "01"}
    accepted = list(filter(accepts, texts | {"01" + format(20, "010b")}))
    assert len(accepted) >= 4
    assert not any(a != b and b.startswith(a) for a in accepted for b in accepted)


@pytest.mark.parametrize(("make", "length", "qber"), [(charged, 300, 0.02), *KINDS[2:]])
@pytest.mark.native
def test_if_no_guess_verifies_the_part_is_published_last(make, length, qber):
    scheme, (alice, bob) = make(length), block(length, qber)
    said = talk(scheme, alice, bob, accept=False)
    assert np.array_equal(said.parities[-1], alice)
    assert said.guesses[-1] == [(alice ^ bob).tobytes()]
    assert_within_limits(scheme, said)


@pytest.mark.parametrize(
    ("make", "length"), [(charged, 500), (charged, 15_000), (free_feedback, 2500)]
)
@pytest.mark.native
def test_hostile_requests_end_in_an_abort(make, length):
    rng, scheme, alice = np.random.default_rng(length), make(length), block(length, 0)[0]
    for _ in range(20):
        sender = scheme.sender(alice)
        stages = [sender.parities(NO_BITS)]
        for _ in range(3 * len(scheme.stop_code)):
            width = rng.choice([0, 2, 2, 5, 9, 12, len(stages[-1])])
            try:
                stages.append(sender.parities(rng.integers(0, 2, width, dtype=np.uint8)))
            except Abort as abort:
                assert abort.step == "message check"
        assert len(stages) <= len(scheme.stop_code)
        assert sum(map(len, stages)) < 5 * length
    with pytest.raises(Abort, match="request"):
        scheme.sender(alice).parities(np.ones(1, np.uint8))


@pytest.mark.parametrize(
    "words", [[], [1], [0, 7], [1, 120_032], [2**32 - 1, 0], [5000, *range(5000)]]
)
@pytest.mark.native
def test_impossible_places_are_refused(words):
    def request(words):
        encoded = np.unpackbits(np.array(words, ">u4").view(np.uint8))
        return np.append(np.zeros(2, np.uint8), encoded)

    alice = block(120_001, 0)[0]
    sender = free_feedback(len(alice)).sender(alice)
    sender.parities(NO_BITS), sender.parities(to_binary(1 << 10 | 100, 12))
    assert len(sender.parities(request([2, 7, 120_000]))) == 2
    with pytest.raises(Abort, match="request"):
        sender.parities(request(words))


@pytest.mark.parametrize(("make", "length", "qber"), KINDS)
@pytest.mark.native
def test_parities_of_the_wrong_length_are_refused(make, length, qber):
    with pytest.raises(Abort, match="parities"):
        make(length).receiver(block(length, qber)[1]).candidates(np.zeros(length + 1, np.uint8))


@pytest.mark.native
def test_frames_stop_on_their_own_and_scouts_lead_the_rest(monkeypatch):
    monkeypatch.setattr(sizing, "FRAME_LENGTH", 20_000)
    monkeypatch.setattr(ldpc_steps, "MAX_THREADS", 2)
    alice, bob = block(100_003, np.linspace(0, 0.06, 100_003), seed=1)
    said = talk(charged(len(alice)), alice, bob)
    assert said.verified and said.alices_bits < 1.25 * entropy(alice, bob)
    assert set(said.requests[-1].reshape(5, 2).any(axis=1)) == {False, True}


@pytest.mark.parametrize("frame_length", [20_000, 40_000])
@pytest.mark.native
def test_probes_that_are_far_too_low_write_nothing_off(monkeypatch, frame_length):
    monkeypatch.setattr(sizing, "FRAME_LENGTH", frame_length)
    honest = Probing._quantiles
    monkeypatch.setattr(Probing, "_quantiles", lambda *a: [rate / 3 for rate in honest(*a)])
    alice, bob = block(40_000, 0.03)
    said = talk(charged(len(alice)), alice, bob)
    assert said.verified and 2 * max(map(len, said.parities)) < said.alices_bits
    assert said.alices_bits < 1.4 * entropy(alice, bob)


@pytest.mark.parametrize("make", [charged, free_feedback])
@pytest.mark.parametrize("qber", [0, 0.001, 0.02, 0.05])
def test_the_forecast_is_smooth_and_above_the_entropy(make, qber):
    lengths = np.geomspace(3000, 1e12, 300).astype(np.int64)
    sent = np.array([make(int(n)).expected_bits(round(n * qber))[0] for n in lengths]) / lengths
    assert np.abs(np.diff(sent)).max() < 0.012
    assert (sent >= 0.99 * sizing.entropy(1, qber)).all() and sent.max() < 0.6
