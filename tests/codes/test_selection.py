import math

import numpy as np
import pytest

from leftover.bounds import model_leak
from leftover.codes import selection
from tests.blocks import block


@pytest.mark.parametrize(
    ("length", "qber"),
    [(1439, 0.01), (8300, 0.01), (8000, 0.025), (93_505, 0.01), (92_000, 0.025), (970_000, 0.01)],
)
def test_the_leak_lies_between_the_limit_and_the_papers_model(length, qber):
    code = selection.choose(length, qber, 0.005)
    leak = code.syndrome_bits + math.log2(code.candidates)
    limit, model = (model_leak(length, qber, xi=xi) for xi in ((1, 1), (1.07, 3.71)))
    assert code.calibrated and limit < leak < min(model, 1.17 * limit)


@pytest.mark.parametrize("qber", [0, 1e-6, 0.002, 0.03, 0.11, 0.3])
@pytest.mark.parametrize("length", [1, 2, 33, 700, 4097, 140_001])
def test_every_length_and_rate_has_a_code_that_corrects_a_typical_block(length, qber):
    choice = selection.choose(length, qber, 0.005)
    planned = selection.costs(np.array([length]), qber, 0.005)
    assert (choice.syndrome_bits, choice.candidates) == (planned[0][0], planned[1][0])
    alice, bob = block(length, 0)
    bob[np.random.default_rng(0).choice(length, round(length * qber), replace=False)] ^= 1
    code = choice.build()
    guesses = code.candidates(bob, code.syndrome(alice, choice.syndrome_bits))
    assert any(np.array_equal(guess, alice) for guess in guesses)


def test_a_rarer_failure_costs_more_and_is_flagged():
    usual, rare = (selection.choose(20_000, 0.02, failure) for failure in (0.005, 1e-9))
    assert usual.calibrated and not rare.calibrated
    assert rare.syndrome_bits > usual.syndrome_bits
