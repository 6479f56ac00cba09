import numpy as np
import pytest
from pytest import approx

from leftover.oneshot import secrecy_distance
from tests.oneshot.states import classical, collision_probabilities, random_blocks, toeplitz_family


def by_definition(blocks, key_bits, family):
    ideal = blocks.sum(axis=0) / 2**key_bits
    norms = [
        np.linalg.norm(blocks[hashes == key].sum(axis=0) - ideal, "nuc")
        for hashes in family
        for key in range(2**key_bits)
    ]
    return sum(norms) / 2 / len(family)


@pytest.mark.parametrize("input_bits", [1, 2, 4])
@pytest.mark.parametrize("key_bits", [1, 2, 3])
def test_both_paths_match_the_explicit_matrices(input_bits, key_bits):
    blocks = random_blocks(key_bits, 2**input_bits, 3, trace=0.8, skew=2)
    family = toeplitz_family(input_bits, key_bits)
    assert (collision_probabilities(family) == 2.0**-key_bits).all()
    expected = by_definition(blocks, key_bits, family)
    assert secrecy_distance(blocks, key_bits) == approx(expected, abs=1e-13)
    assert secrecy_distance(blocks, key_bits, family=family) == approx(expected, abs=1e-13)


def test_seeds_that_span_several_batches():
    blocks = random_blocks(0, 128, 5, real=True)
    listed = secrecy_distance(blocks, 4, family=toeplitz_family(7, 4))
    assert secrecy_distance(blocks, 4) == approx(listed, abs=1e-13)


def test_a_family_on_any_alphabet():
    blocks, family = random_blocks(0, 5, 2), np.random.default_rng(0).integers(4, size=(7, 5))
    assert secrecy_distance(blocks, 2, family=family) == approx(by_definition(blocks, 2, family))


def test_closed_forms():
    assert secrecy_distance(classical(np.eye(8) / 8), 2) == approx(3 / 4)
    assert secrecy_distance([[[0.5]]], 3) == approx(7 / 16)
    # Only the zero matrix spoils one bit of a uniform string.
    assert secrecy_distance(np.full((64, 1, 1), 1 / 64), 1) == approx(1 / 128)
    assert secrecy_distance(random_blocks(0, 4, 2), 0) == 0
