import mpmath
import numpy as np
import pytest

import leftover
from tests.blocks import block, matrix_hash

BITS, SEED = block(1000, 0)[0], block(2000, 0, seed=1)[0]


@pytest.mark.parametrize(("eps_sec", "smoothing"), [(1e-10, 0), (1e-10, 9e-6), (0.9, 0.7)])
def test_the_key_is_the_longest_that_theorem_1_allows(eps_sec, smoothing):
    result = leftover.extract(BITS, 600.3, eps_sec, smoothing=smoothing, seed=SEED)
    square = mpmath.mpf(smoothing) ** 2
    kappa = (1 - square) * (1 + 3 * square) if square < 1 / 3 else 4 / 3

    def distance(bits):
        return square + mpmath.sqrt((2**bits - 1) * kappa * mpmath.power(2, -600.3)) / 2

    assert distance(result.key_bits) <= eps_sec < distance(result.key_bits + 1)
    seed = SEED[: 1000 + result.key_bits - 1]
    assert np.array_equal(result.key, matrix_hash(BITS, seed, result.key_bits))
    assert leftover.check(result.certificate).key_bits == result.key_bits


def test_a_made_seed_of_exactly_the_needed_length_gives_the_other_party_the_key():
    first = leftover.extract(BITS, 600, 1e-10)
    assert np.array_equal(leftover.extract(BITS, 600, 1e-10, seed=first.seed).key, first.key)
    assert not np.array_equal(leftover.extract(BITS, 600, 1e-10).key, first.key)
    with pytest.raises(leftover.InputError, match="never stretched"):
        leftover.extract(BITS, 600, 1e-10, seed=first.seed[:-1])


def test_impossible_requests_are_refused():
    with pytest.raises(leftover.InputError, match="input's length"):
        leftover.extract(BITS, 1000.5, 1e-10)
    with pytest.raises(leftover.InputError, match="uses up the budget"):
        leftover.extract(BITS, 600, 0.25, smoothing=0.5)
    with pytest.raises(leftover.InputError, match="biased or patterned"):
        leftover.extract(BITS, 600, 1e-10, seed=0 * SEED)
    with pytest.raises(leftover.InputError, match="repeats the secret bits"):
        leftover.extract(BITS, 600, 1e-10, seed=np.concatenate([BITS, SEED]))
    with pytest.raises(leftover.Abort, match="no key"):
        leftover.extract(BITS, 0.9, 1e-10)
