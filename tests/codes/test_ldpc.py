import hashlib

import numpy as np
import pytest

from leftover.codes.ldpc import CANDIDATES, LdpcCode, frame, median_bits, sizing, syndrome_bits
from leftover.codes.ldpc.frames import Frames
from leftover.errors import InputError

pytestmark = pytest.mark.native


def noisy_pair(length, errors, seed=0):
    rng = np.random.default_rng(seed)
    alice = rng.integers(0, 2, length, dtype=np.uint8)
    bob = alice.copy()
    bob[rng.choice(length, errors, replace=False)] ^= 1
    return alice, bob


def planned_code(length, qber):
    return LdpcCode(length, syndrome_bits(length, qber, 0.005))


def corrects(code, alice, bob, count=None):
    found = list(code.candidates(bob, code.syndrome(alice, count or code.min_bits)))
    assert len(found) <= CANDIDATES
    return bool(found) and np.array_equal(found[0], alice)


@pytest.fixture
def short_frames(monkeypatch):
    monkeypatch.setattr(sizing, "FRAME_LENGTH", 10_000)


@pytest.mark.parametrize("length", [1, 700, 1500, 9_999, 50_017])
@pytest.mark.parametrize("qber", [0, 0.002, 0.025, 0.11, 0.14, 0.3])
def test_corrects_the_planned_error_rate(length, qber):
    assert corrects(planned_code(length, qber), *noisy_pair(length, int(length * qber)))


def test_every_simd_level_builds_and_decodes_the_pinned_code(simd_level):
    code = LdpcCode(20_001, 3_999)
    bits = np.unpackbits(np.frombuffer(hashlib.shake_128(b"").digest(2501), np.uint8))[:20_001]
    digest = hashlib.sha256(code.syndrome(bits, code.max_bits)).hexdigest()
    assert digest[:16] == "d1adb8c9d6ba3717"
    assert corrects(code, *noisy_pair(20_001, 480))


def test_a_burst_is_corrected():
    alice, _ = noisy_pair(30_000, 0)
    bob = alice.copy()
    bob[1000:1600] ^= 1
    assert corrects(planned_code(30_000, 0.02), alice, bob)


def test_syndromes_are_nested_and_linear():
    code = LdpcCode(10_000, 1_777)
    alice, bob = noisy_pair(10_000, 4000)
    longest = code.syndrome(alice, code.max_bits)
    assert 1.9 * code.min_bits < code.max_bits <= 2 * code.min_bits
    for count in (0, 5, 1_777, 1_778, 2_500):
        assert np.array_equal(code.syndrome(alice, count), longest[:count])
    assert np.array_equal(
        code.syndrome(alice ^ bob, code.max_bits), longest ^ code.syndrome(bob, code.max_bits)
    )


def test_a_longer_syndrome_corrects_more():
    code = LdpcCode(40_000, median_bits(40_000, 800))
    alice, bob = noisy_pair(40_000, 1000)
    assert not list(code.candidates(bob, code.syndrome(alice, code.min_bits)))
    assert corrects(code, alice, bob, int(1.1 * median_bits(40_000, 1000)))
    assert corrects(code, alice, bob, code.max_bits)


@pytest.mark.parametrize("length", [30_000, 30_001, 49_999])
def test_frames(short_frames, length):
    code = planned_code(length, 0.03)
    alice, bob = noisy_pair(length, int(0.03 * length))
    assert corrects(code, alice, bob)
    assert corrects(code, alice, bob, code.min_bits + 1001)
    assert np.array_equal(code.syndrome(alice, 77), code.syndrome(alice, code.max_bits)[:77])
    assert not list(code.candidates(1 - bob, code.syndrome(alice, code.min_bits)))


def test_errors_with_the_period_of_the_frames_are_spread(short_frames):
    alice, _ = noisy_pair(40_000, 0)
    bob = alice.copy()
    bob[: 4 * 1200 : 4] ^= 1
    assert corrects(planned_code(40_000, 0.03), alice, bob)


@pytest.mark.parametrize(
    ("length", "base_bits"), [(-1, 0), (200_000_001, 10**7), (5000, 127), (5000, 5001)]
)
def test_impossible_codes_are_refused(length, base_bits):
    with pytest.raises(InputError, match="LDPC code"):
        LdpcCode(length, base_bits)


@pytest.mark.parametrize("base_bits", [128, 159, 4_999])
def test_extreme_codes_work_without_noise(base_bits):
    assert corrects(LdpcCode(5000, base_bits), *noisy_pair(5000, 0))


def test_wrong_lengths_are_refused():
    code = LdpcCode(5000, 1000)
    bits = np.zeros(5000, np.uint8)
    with pytest.raises(InputError, match="covers 5,000 bits"):
        code.syndrome(bits[1:], 1000)
    with pytest.raises(InputError, match="syndrome bits"):
        code.syndrome(bits, code.max_bits + 1)
    with pytest.raises(InputError, match="decodes syndromes"):
        list(code.candidates(bits, bits[:999]))


@pytest.mark.parametrize("hurried", [False, True])
def test_a_frame_that_was_pruned_too_boldly_is_decoded_again(monkeypatch, hurried):
    for name, value in {"PRUNE_FROM_BITS": 0, "BOLD_FROM_BITS": 0, "BOLD_CERTAINTY": 30}.items():
        monkeypatch.setattr(frame, name, value)
    monkeypatch.setattr(frame, "NEARLY_SATISFIED", 0.5)
    frames = Frames(60_000)
    graph, errors = frames.graph(320), frames.gather(np.bitwise_xor(*noisy_pair(60_000, 1200)), 0)
    decoding = frame.Decoding(graph, 60_000, graph.syndrome(errors, 32 * 320))
    assert np.array_equal(decoding.run(None, hurried=hurried), errors)
    assert not decoding._bold
