import math
import random

import mpmath
import numpy as np
import pytest
from mpmath import mpf

from leftover.bounds.lemmas import (
    converse_distance,
    converse_key_bits,
    hashing_distance,
    hashing_key_bits,
    kappa,
)
from leftover.errors import InputError

VARIANTS = ["theorem", "old", "2-universal", "almost", "constant"]


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(250):
        yield


def true_kappa(eps):
    eps = mpf(eps)
    return (1 - eps**2) * (1 + 3 * eps**2) if eps <= 1 / mpmath.sqrt(3) else mpf(4) / 3


def true_distance(length, entropy, eps, lemma="new", family="2*-universal", mu=0, input_bits=0):
    size, guess = mpf(2) ** length, mpf(2) ** -mpf(entropy)
    if lemma == "old":
        return 2 * mpf(eps) + mpmath.sqrt(size * guess) / 2
    weight = {
        "2*-universal": size - 1,
        "2-universal": 2 * (size - 1 + mu * (mpf(2) ** input_bits - 1)),
        "constant-collision": size * (1 - (1 + mpf(mu)) / size),
    }[family]
    return mpf(eps) ** 2 + mpmath.sqrt(weight * true_kappa(eps) * guess) / 2


def random_cases(variant):
    rng = random.Random(variant)
    for _ in range(60):
        entropy = 10 ** rng.uniform(0, rng.choice([1.5, 3, 12]))
        target = 10 ** -rng.uniform(0.01, rng.choice([1, 12, 100]))
        eps = rng.random() * (target / 2 if variant == "old" else math.sqrt(target))
        options = {
            "theorem": {},
            "old": {"lemma": "old"},
            "2-universal": {"family": "2-universal"},
            "almost": {
                "family": "2-universal",
                "mu": target**2 * 10 ** -rng.uniform(0, 3),
                "input_bits": math.ceil(entropy) + rng.randrange(3),
            },
            "constant": {"family": "constant-collision", "mu": -rng.random()},
        }[variant]
        yield entropy, target, eps, options


@pytest.mark.parametrize("eps", [0, 1e-200, 1e-5, 0.3, 0.577, 3**-0.5, 0.578, 0.999])
def test_kappa_is_rounded_up(eps):
    assert 0 <= kappa(eps) - true_kappa(eps) < 3e-16


@pytest.mark.parametrize("variant", VARIANTS)
def test_lengths_are_the_longest_that_meet_the_target(variant):
    keys = 0
    for entropy, target, eps, options in random_cases(variant):
        length = hashing_key_bits(entropy, target, eps, **options)
        assert length == 0 or true_distance(length, entropy, eps, **options) <= target
        assert true_distance(length + 1, entropy, eps, **options) > target
        keys += length > 0
    assert keys > 20


@pytest.mark.parametrize("variant", VARIANTS)
def test_distances_are_tight_upper_bounds(variant):
    for entropy, _, eps, options in random_cases(variant):
        for shift in (-1e12, -3000, -300, -20, -1, 1, 3000, 1e12):
            length = max(0, int(entropy + shift))
            truth = min(1, true_distance(length, entropy, eps, **options))
            found = hashing_distance(length, entropy, eps, **options)
            assert truth * (1 - mpf(10) ** -200) <= found <= truth * (1 + 1e-14) + 5e-324


@pytest.mark.parametrize("entropy", [100, 10**4, 10**12])
def test_no_bit_is_lost_or_gained_at_round_numbers(entropy):
    for options, loss in [({}, 18), ({"lemma": "old"}, 18), ({"family": "2-universal"}, 19)]:
        assert hashing_key_bits(entropy, 2**-10, **options) == entropy - loss
        assert hashing_key_bits(math.nextafter(entropy, 0), 2**-10, **options) == entropy - loss - 1
        assert hashing_key_bits(entropy, 2**-10, 1e-7, **options) == entropy - loss - 1


def test_one_bit_profits_from_the_alphabet_less_one():
    assert hashing_key_bits(18, 2**-10) == 1
    assert hashing_key_bits(18, 2**-10, lemma="old") == 0


def test_a_distance_never_underflows_to_zero():
    assert hashing_distance(1, 1e12) > 0


def test_no_entropy_or_no_budget_gives_no_key():
    assert hashing_key_bits(-1e12, 0.5) == 0
    assert hashing_key_bits(1e12, 0.25, 0.5) == 0
    assert hashing_key_bits(1e12, 0.25, 0.125, lemma="old") == 0


def test_numpy_scalars_are_numbers():
    assert hashing_distance(np.int64(80), np.float32(100)) == hashing_distance(80, 100)


def test_converse_matches_its_formula():
    for entropy, target, eps, _ in random_cases("theorem"):
        ceiling = converse_key_bits(entropy, target)
        assert ceiling == mpmath.floor(entropy - mpmath.log(1 - mpf(target), 2))
        assert ceiling >= hashing_key_bits(entropy, target, eps)
        for length in (0, int(entropy), int(entropy) + 1, 10**13):
            truth = max(0, min(mpf(eps) ** 2, 1 - mpf(2) ** (mpf(entropy) - length)))
            assert truth * (1 - 1e-11) <= converse_distance(length, entropy, eps) <= truth


def test_converse_allows_padding_a_uniform_string():
    # Ten uniform bits and a zero are at distance 1/2 from eleven uniform bits.
    assert converse_key_bits(10, 0.5) == 11
    assert converse_distance(11, 10, 0.9) == 0.5
    assert converse_key_bits(-5, 0.5) == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"min_entropy": math.nan}, "min_entropy"),
        ({"min_entropy": math.inf}, "min_entropy"),
        ({"min_entropy": 10**400}, "min_entropy"),
        ({"min_entropy": "100"}, "min_entropy"),
        ({"smoothing": -0.1}, "smoothing"),
        ({"smoothing": 1}, "smoothing"),
        ({"lemma": "newest"}, "lemma"),
        ({"family": "toeplitz"}, "family"),
        ({"mu": 0.1}, "mu = 0"),
        ({"family": "2-universal", "mu": -0.1}, "mu >= 0"),
        ({"family": "2-universal", "mu": 0.1}, "input_bits"),
        ({"family": "2-universal", "mu": 0.1, "input_bits": 1.5}, "input_bits"),
        ({"family": "2-universal", "mu": 0.1, "input_bits": 8, "lemma": "old"}, "old lemma"),
        ({"family": "constant-collision", "mu": 0.1}, "from -1 to 0"),
    ],
)
def test_bad_input_is_named(change, cause):
    arguments = {"min_entropy": 100} | change
    with pytest.raises(InputError, match=cause):
        hashing_distance(10, **arguments)
    with pytest.raises(InputError, match=cause):
        hashing_key_bits(eps_sec=0.1, **arguments)


@pytest.mark.parametrize("length", [-1, 1.5, True, None, 1e16])
def test_bad_lengths_are_refused(length):
    with pytest.raises(InputError, match="key_bits"):
        hashing_distance(length, 100)


@pytest.mark.parametrize("solve", [hashing_key_bits, converse_key_bits])
@pytest.mark.parametrize("target", [0, 1, -1, math.nan])
def test_bad_targets_are_refused(solve, target):
    with pytest.raises(InputError, match="eps_sec"):
        solve(100, target)
