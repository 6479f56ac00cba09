"""The hash equals its definition, by every algorithm and at every SIMD level."""

import functools
import itertools

import numpy as np
import pytest

from leftover._native import hashing as native
from leftover.hashing import toeplitz, toeplitz_packed
from tests.hashing.twins import by_fft, by_matrix, by_rows, random_case

pytestmark = pytest.mark.native

KARATSUBA = 0
SMALLEST = 2**17  # bits in the shortest transform


@functools.cache
def solved(in_bits, out_bits):
    bits, seed = random_case(in_bits, out_bits)
    twin = by_matrix if in_bits * out_bits < 10**5 else by_fft
    return bits, seed, twin(bits, seed, out_bits)


def assert_right(in_bits, out_bits):
    bits, seed, expected = solved(in_bits, out_bits)
    assert toeplitz(bits, seed, out_bits).tobytes() == expected.tobytes(), (in_bits, out_bits)
    packed = toeplitz_packed(np.packbits(bits), np.packbits(seed), in_bits, out_bits)
    assert packed.tobytes() == np.packbits(expected).tobytes(), (in_bits, out_bits)


def forced(algorithm, bits, seed, out_bits):
    hashed = np.empty(out_bits, np.uint8)
    assert native.toeplitz(bits, seed, hashed, len(bits), out_bits, False, algorithm)
    return hashed


def assert_right_by(algorithm, in_bits, out_bits):
    bits, seed, expected = solved(in_bits, out_bits)
    assert np.array_equal(forced(algorithm, bits, seed, out_bits), expected), (in_bits, out_bits)


def test_the_documented_example():
    assert toeplitz([1, 0, 1], [1, 1, 0, 0], 2).tolist() == [1, 1]
    assert toeplitz_packed(b"\xa0", b"\xc0", 3, 2).tobytes() == b"\xc0"


def test_the_twins_agree():
    bits, seed = random_case(301, 200)
    assert by_matrix(bits, seed, 200).tolist() == by_rows(bits, seed, range(200))
    assert by_fft(bits, seed, 200).tolist() == by_rows(bits, seed, range(200))


def test_all_small_shapes(simd_level):
    for shape in itertools.product(range(67), repeat=2):
        assert_right(*shape)


def test_around_the_ends_of_words_and_vectors(simd_level):
    sizes = [1, 40, *(64 * words + extra for words in (2, 3, 4, 8, 10, 17) for extra in (-1, 0, 1))]
    for shape in itertools.product(sizes, repeat=2):
        assert_right(*shape)


def test_karatsuba_around_its_splits(simd_level):
    for columns, rows in itertools.product([29, 30, 31, 32, 33, 47, 48, 63, 64, 65, 150], repeat=2):
        assert_right_by(KARATSUBA, 64 * columns, 64 * rows)


def test_karatsuba_in_pieces(simd_level):
    assert_right_by(KARATSUBA, 64 * 4096 + 1, 64 * 4096)


@pytest.mark.parametrize(
    "shape",
    [
        (1, 1),
        (SMALLEST // 2, SMALLEST // 2),  # fills one transform
        (SMALLEST // 2 + 1, SMALLEST // 2),
        (SMALLEST // 2, SMALLEST // 2 + 1),
        (SMALLEST - 64, 64),
        (64, SMALLEST - 64),
        (300_001, 20_003),  # one row of blocks
        (20_003, 300_001),  # one column
        (2 * SMALLEST, 3 * SMALLEST // 2),  # square blocks
        (2 * SMALLEST + 1, SMALLEST + 1),
    ],
    ids=str,
)
def test_every_arrangement_of_blocks(simd_level, shape):
    assert_right_by(17, *shape)


@pytest.mark.parametrize("log_transform", range(18, 23))
def test_longer_transforms(simd_level, log_transform):
    # The shorter string ends in each quarter of the transform, since the rest is skipped.
    for sixteenths in (3, 7) if log_transform < 22 else (5,):
        short = 2**log_transform * sixteenths // 16 - 5
        long = 2**log_transform - short - 70
        for in_bits, out_bits in (short, long), (long, short):
            bits, seed = random_case(in_bits, out_bits)
            hashed = forced(log_transform, bits, seed, out_bits)
            assert np.array_equal(hashed, forced(log_transform - 1, bits, seed, out_bits))
            rows = [0, out_bits // 2, out_bits - 1]
            assert hashed[rows].tolist() == by_rows(bits, seed, rows)


def test_a_transform_as_long_as_the_largest_blocks_need():
    bits, seed = random_case(2**24, 2**23)
    assert np.array_equal(forced(25, bits, seed, 2**23), forced(21, bits, seed, 2**23))


def test_the_chosen_algorithm_over_a_range_of_sizes(simd_level):
    for in_bits in np.geomspace(3_000, 600_000, 14).astype(int).tolist():
        assert_right(in_bits, in_bits * 7 // 10)
        assert_right(in_bits, in_bits // 50)


def test_all_ones(simd_level):
    # The most carries that the portable multiplication can meet.
    ones = np.ones(10_000, np.uint8)
    assert toeplitz(ones[:5001], ones, 5000).all()
    assert not toeplitz(ones[:5000], ones, 5001).any()


@pytest.mark.parametrize("shape", [(2**25 + 777, 12), (3, 2**24 + 777)], ids=str)
def test_strings_that_are_read_and_written_in_pieces(shape):
    in_bits, out_bits = shape
    bits, seed = random_case(*shape)
    if out_bits < in_bits:
        expected = np.array(by_rows(bits, seed, range(out_bits)), np.uint8)
    else:
        bits[:] = 1
        expected = (seed ^ np.roll(seed, 1) ^ np.roll(seed, 2))[:out_bits]
    assert np.array_equal(toeplitz(bits, seed, out_bits), expected)
    packed = toeplitz_packed(np.packbits(bits), np.packbits(seed), *shape)
    assert np.array_equal(packed, np.packbits(expected))
