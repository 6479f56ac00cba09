import math
from collections import Counter

import mpmath
import numpy as np
import pytest

import leftover
from leftover.health.entropy import code_lengths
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


RANDOM = np.random.default_rng(3)
REGULAR = {
    "zeros": np.zeros(2000, np.uint8),
    "biased": RANDOM.random(2000) < 0.2,
    "sticky": np.cumsum(RANDOM.random(2000) < 0.2) % 2,
    "doubled bits": np.repeat(BITS, 2),
    "a copy at an odd distance": np.concatenate([SEED[:1301], SEED[:699]]),
    "text": np.unpackbits(RANDOM.choice(np.frombuffer(b"0123456789abcdef", np.uint8), 250)),
}


@pytest.mark.parametrize("case", REGULAR)
def test_a_contradicted_entropy_gives_no_key_unless_trusted(case):
    with pytest.raises(leftover.Abort, match="trust_entropy") as caught:
        leftover.extract(REGULAR[case], 1800, 1e-10)
    assert caught.value.step == "health check"
    assert (
        "too regular"
        in leftover.extract(REGULAR[case], 1800, 1e-10, trust_entropy=True).warnings[0]
    )


def test_a_true_bound_passes_even_with_the_likeliest_string():
    for ones in (0.5, 0.3, 0.02):
        entropy = -2000 * math.log2(1 - ones) - 1e-9
        bits = np.random.default_rng(4).random(2000) < ones
        assert not leftover.extract(bits, entropy, 1e-3).warnings
    assert leftover.extract(np.zeros(2000), 40, 1e-3).key_bits


@pytest.mark.parametrize("case", REGULAR)
def test_code_lengths_are_those_of_sequential_predictions(case):
    """Odds that sum to one at each step make a distribution, as the false-alarm rate needs."""

    def predicted(steps, alphabet=2):
        seen, contexts, length = Counter(), Counter(), 0
        for context, symbol in steps:
            length -= math.log2((seen[context, symbol] + 0.5) / (contexts[context] + alphabet / 2))
            seen[context, symbol] += 1
            contexts[context] += 1
        return length

    bits = REGULAR[case][:1995].astype(np.uint8)
    text = "".join(map(str, bits))
    expected = [
        8 + 3 + predicted((text[at - order : at], text[at]) for at in range(8, 1992))
        for order in (0, 1, 2, 4, 8)
    ]
    expected.append(3 + predicted(((0, text[at : at + 8]) for at in range(0, 1992, 8)), 256))
    if lag := 1995 - 64 - text.find(text[-64:]):
        changes = ((0, text[at] == text[at - lag]) for at in range(lag, 1995))
        expected.append(math.log2(1995) + lag + predicted(changes))
    assert list(code_lengths(bits)) == pytest.approx(expected, abs=1e-6)
