"""Decoding trials near the syndrome length at which the polar decoder starts to fail."""

import math
from typing import NamedTuple

import numpy as np

from leftover.codes.polar.code import CANDIDATES, MAX_LENGTH, PolarCode

STEPS = 14
TAIL_TRIALS = 100
SAVED = math.log2(CANDIDATES) - 1  # syndrome bits that the tag stands in for


class Trial(NamedTuple):
    length: int
    errors: int
    syndrome_bits: int
    failed: bool


def fails(code: PolarCode, errors: int, count: int, rng: np.random.Generator) -> bool:
    """Whether `count` syndrome bits miss a random pattern of exactly `errors` errors."""
    zeros = np.zeros(code.max_bits, np.uint8)
    word = zeros.copy()
    word[rng.choice(len(word), errors, replace=False)] = 1
    guesses = code.candidates(zeros, code.syndrome(word, count))
    return not any(np.array_equal(guess, word) for guess in guesses)


def random_block(rng: np.random.Generator) -> tuple[int, int]:
    """A length and an error count, log-uniform but thinned where other codes serve better."""
    while True:
        length = round(2 ** rng.uniform(3, math.log2(MAX_LENGTH)))
        errors = round(2 ** rng.uniform(-0.5, 15))
        usual = errors <= 1500 and (errors >= 10 or length <= 10_000)
        if errors <= 0.18 * length + math.sqrt(length) / 2 and (usual or rng.random() < 0.4):
            return length, errors


def guess(length: int, errors: int) -> tuple[float, float, float]:
    """The ideal length, the gap to it and the spread: roughly, as they only place the trials."""
    ideal = math.log2(math.comb(length, errors))
    share = 0.009 * max(math.log2(length / 1000), 0.3) * math.log(length / errors) ** 0.7
    gap = share * ideal**2 / (ideal + 500)
    return ideal, gap, 1.5 + 1.7 * gap**0.55


def staircase(seed: int) -> list[Trial]:
    """Trials on one random block size. The syndrome shrinks on success and grows on failure."""
    rng = np.random.default_rng(seed)
    length, errors = random_block(rng)
    code = PolarCode(length)
    trials = []

    def attempt(bits: float) -> bool:
        count = min(max(round(bits), 0), length)
        trials.append(Trial(length, errors, count, fails(code, errors, count, rng)))
        return trials[-1].failed

    ideal, gap, spread = guess(length, errors)
    bits = ideal - SAVED + gap + spread / 2
    for step in range(STEPS):
        stride = max(spread, 0.3 * gap * 0.7**step)
        bits += stride * (0.9 if attempt(bits) else -0.45)
    # Longer syndromes show the tail, and are cheap because a short list mostly decodes them.
    for _ in range(STEPS):
        attempt(bits + spread * rng.uniform(1, 5))
    return trials


def far_tail(seed: int) -> list[Trial]:
    """Trials with the spare bits that a typical block has when an unlucky one is planned for."""
    rng = np.random.default_rng([seed, 1])
    length, errors = 0, 0
    while length < 200 or not 5 <= errors <= 1500:
        length, errors = random_block(rng)
    code = PolarCode(length)
    ideal, gap, spread = guess(length, errors)
    spare = 2.5 * math.sqrt(errors) * math.log2(length / errors) + 2 * spread
    counts = np.minimum(ideal - SAVED + gap + spare * rng.uniform(0.15, 0.9, TAIL_TRIALS), length)
    return [
        Trial(length, errors, count, fails(code, errors, count, rng)) for count in map(int, counts)
    ]
