"""The ladder lemma against the exact distance of explicit states.

Eve purifies a state whose phase-error pattern e has probability p(e), so she holds Z^x applied to
the sum of sqrt(p(e)) |e>. A piece is a range of weights, and has n - log2(its patterns) bits.
"""

import itertools

import numpy as np
import pytest

from leftover.bounds import ladder_distance
from leftover.oneshot import secrecy_distance

BITS = 5
STRINGS = np.arange(2**BITS)
WEIGHTS = np.bitwise_count(STRINGS)
SIGNS = 1 - 2.0 * (np.bitwise_count(STRINGS[:, None] & STRINGS) & 1)

# Each dialogue is a list of words; a word is a list of parities with the values that Alice sends.
SILENT = [[]]
VARYING = [[(0b00011, 0)], [(0b00011, 1), (0b01110, 0)], [(0b00011, 1), (0b01110, 1)]]


def patterns(kind, rate):
    if kind == "independent":
        return rate**WEIGHTS * (1 - rate) ** (BITS - WEIGHTS)
    chances = np.where(kind == WEIGHTS, rate / (kind == WEIGHTS).sum(), 0)
    chances[0] = 1 - rate
    return chances


def exact_distance(chances, dialogue, length, charged=len):
    held = (SIGNS * np.sqrt(chances))[:, chances > 0]
    blocks, total = held[:, :, None] * held[:, None, :] / len(STRINGS), 0.0
    for word in dialogue:
        said = np.ones(len(STRINGS), bool)
        for mask, value in word:
            said &= np.bitwise_count(STRINGS & mask) & 1 == value
        total += secrecy_distance(blocks * said[:, None, None], max(length - charged(word), 0))
    return total


def ladder(chances, cuts):
    edges = [0, *cuts]
    sizes = [
        ((low <= WEIGHTS) & (high > WEIGHTS) & (chances > 0)).sum()
        for low, high in itertools.pairwise(edges)
    ]
    tails = [min(chances[edge <= WEIGHTS].sum(), 1) for edge in edges]
    return BITS - np.log2(np.maximum(sizes, 1)), tails


@pytest.fixture(scope="module")
def cases():
    states = [
        patterns(*law) for law in (("independent", 0.01), (1, 0.0), (1, 0.05), (1, 0.8), (2, 0.1))
    ]
    return [
        (exact_distance(chances, dialogue, length), length, *ladder(chances, cuts))
        for chances in states
        for dialogue, length in ((SILENT, 1), (SILENT, 2), (VARYING, 2), (VARYING, 3))
        for cuts in [(1, 2, 3)]
    ]


def test_the_lemma_holds(cases):
    bounds = [ladder_distance(length, entropies, tails) for _, length, entropies, tails in cases]
    assert all(0 < case[0] <= bound for case, bound in zip(cases, bounds, strict=True))
    assert sum(bound < 0.5 for bound in bounds) > len(cases) / 2


@pytest.mark.parametrize(
    "too_strong",
    [
        lambda length, entropies, tails: ladder_distance(length - 5, entropies, tails),
        lambda length, entropies, tails: ladder_distance(length, entropies[:1], [1, 0]),
        lambda length, entropies, tails: ladder_distance(length, entropies, np.square(tails) / 4),
    ],
    ids=["five bits more", "the best piece alone", "squared tails"],
)
def test_a_bound_that_is_too_strong_is_caught(cases, too_strong):
    assert any(exact > too_strong(*ladder) for exact, *ladder in cases)


def test_a_dialogue_must_be_charged():
    chances = patterns(1, 0.0)
    dialogue = [[(1 << bit, value >> bit & 1) for bit in range(4)] for value in range(16)]
    bound = ladder_distance(2, *ladder(chances, [1]))
    assert exact_distance(chances, dialogue, 2) <= bound
    assert exact_distance(chances, dialogue, 2, charged=lambda word: 0) > bound
