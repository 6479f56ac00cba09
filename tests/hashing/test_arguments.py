"""What the hash accepts and refuses."""

import numpy as np
import pytest

from leftover._native import hashing as native
from leftover.errors import InputError
from leftover.hashing import toeplitz, toeplitz_packed
from tests.hashing.twins import by_matrix, random_case

pytestmark = pytest.mark.native

BITS, SEED = random_case(203, 90)
HASHED = by_matrix(BITS, SEED, 90)
PACKED_BITS, PACKED_SEED = np.packbits(BITS), np.packbits(SEED)


def strided(array):
    return np.repeat(array, 2)[::2]


def read_only(array):
    return np.frombuffer(array.tobytes(), np.uint8)


@pytest.mark.parametrize("form", [list, np.bool_, np.int64, np.float64, strided, read_only])
def test_other_forms_of_bits(form):
    hashed = toeplitz(form(BITS), form(SEED), np.int64(90))
    assert hashed.dtype == np.uint8
    assert np.array_equal(hashed, HASHED)


@pytest.mark.parametrize("form", [bytes, bytearray, memoryview, strided, read_only])
def test_other_forms_of_bytes(form):
    hashed = toeplitz_packed(form(PACKED_BITS), form(PACKED_SEED), 203, 90)
    assert hashed.dtype == np.uint8
    assert np.array_equal(hashed, np.packbits(HASHED))


def test_spare_bits_are_ignored(simd_level):
    data, seed = (np.packbits(np.append(bits, [1] * (-len(bits) % 8))) for bits in (BITS, SEED))
    assert np.array_equal(toeplitz_packed(data, seed, 203, 90), np.packbits(HASHED))


@pytest.mark.parametrize("shape", [(330, 200), (70, 0), (0, 70)], ids=str)
def test_a_stray_value_is_found_wherever_it_is(simd_level, shape):
    bits, seed = random_case(*shape)
    for name, array in ("bits", bits), ("seed", seed):
        for at in range(len(array)):
            array[at] = 2 << at % 7
            with pytest.raises(InputError, match=f"{name} must hold only 0 and 1, but entry {at} "):
                toeplitz(bits, seed, shape[1])
            array[at] = 0


@pytest.mark.parametrize("bits", [[0, 256], [0, -1], [0, 0.5], "02", [[0, 1]], None, b"\0\1"])
def test_what_is_not_bits_is_refused(bits):
    with pytest.raises(InputError, match="bits must"):
        toeplitz(bits, [0, 1], 1)


@pytest.mark.parametrize("data", [[1], "a", None, np.ones(1, np.int8), np.ones((1, 1), np.uint8)])
def test_what_is_not_bytes_is_refused(data):
    with pytest.raises(InputError, match="data must be bytes"):
        toeplitz_packed(data, b"a", 8, 1)


@pytest.mark.parametrize("out_bits", [-1, 90.0, "90", None, native.MAX_BITS + 1, 2**70])
def test_impossible_output_lengths_are_refused(out_bits):
    with pytest.raises(InputError, match="out_bits must"):
        toeplitz(BITS, SEED, out_bits)
    with pytest.raises(InputError, match="out_bits must"):
        toeplitz_packed(PACKED_BITS, PACKED_SEED, 203, out_bits)


@pytest.mark.parametrize("extra", [-1, 1])
def test_lengths_must_be_exact(extra):
    with pytest.raises(InputError, match=f"exactly 292 bits, not {292 + extra}"):
        toeplitz(BITS, np.resize(SEED, 292 + extra), 90)
    with pytest.raises(InputError, match="seed must have exactly 37 bytes"):
        toeplitz_packed(PACKED_BITS, bytes(37 + extra), 203, 90)
    with pytest.raises(InputError, match="data must have exactly 26 bytes"):
        toeplitz_packed(bytes(26 + extra), PACKED_SEED, 203, 90)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("extra", [-1, 1])
@pytest.mark.parametrize("name", ["input", "seed", "output"])
def test_the_kernel_checks_lengths_itself(packed, extra, name):
    lengths = dict(
        zip(["input", "seed", "output"], (26, 37, 12) if packed else (203, 292, 90), strict=True)
    )
    lengths[name] += extra
    with pytest.raises(ValueError, match=f"the {name} has the wrong length"):
        native.toeplitz(*map(bytearray, lengths.values()), 203, 90, packed)


def test_the_kernel_refuses_what_it_cannot_use():
    with pytest.raises(ValueError, match="too long"):
        native.toeplitz(b"", b"", bytearray(), 2**64 - 1, 0, True)
    for log_transform in 16, 29:
        with pytest.raises(ValueError, match="no transform"):
            native.toeplitz(BITS, SEED, bytearray(90), 203, 90, False, log_transform)
    with pytest.raises(ValueError, match="contiguous"):
        native.toeplitz(strided(BITS), SEED, bytearray(90), 203, 90, False)
    with pytest.raises(BufferError):
        native.toeplitz(BITS, SEED, bytes(90), 203, 90, False)
