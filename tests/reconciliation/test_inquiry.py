"""The native inquiry, against the explicit matrix of its questions."""

import hashlib
import math

import numpy as np
import pytest

from leftover._native.inquiry import Inquiry
from tests.blocks import block

pytestmark = pytest.mark.native


def stages(length, qber, seed=0):
    """Yields the inquiry and the errors before each answer."""
    errors = np.bitwise_xor(*block(length, qber, seed))
    inquiry = Inquiry(length)
    while inquiry.questions:
        yield inquiry, errors
        inquiry.answer(inquiry.parities(errors))
        if inquiry.solved() and np.array_equal(inquiry.errors(), errors):
            return
        inquiry.ask()
    raise AssertionError("the inquiry gave up")


def rank(rows):
    basis = []
    for row in rows:
        for pivot in basis:
            row = min(row, row ^ pivot)
        basis += [row] if row else []
    return len(basis)


def test_the_questions_are_a_matrix_of_nearly_full_rank():
    length, rows = 600, []
    for inquiry, errors in stages(length, 0.04):
        matrix = np.array([inquiry.parities(unit) for unit in np.eye(length, dtype=np.uint8)]).T
        assert np.array_equal(inquiry.parities(errors), matrix @ errors % 2)
        rows += [int.from_bytes(np.packbits(row).tobytes()) for row in matrix]
    assert rank(rows) >= len(rows) - 3
    assert len(rows) < 1.25 * math.log2(math.comb(length, int(errors.sum())))


def test_the_answers_are_nearly_fair_and_the_same_on_every_cpu():
    answers = np.concatenate([inquiry.parities(errors) for inquiry, errors in stages(20_000, 0.03)])
    assert answers.mean() == pytest.approx(0.5, abs=0.06)
    assert hashlib.sha256(answers.tobytes()).hexdigest()[:16] == "e116318a5ee6eeb0"


@pytest.mark.parametrize("length", [1, 2, 3, 50])
def test_the_shortest_strings_and_answers_that_contradict_each_other(length):
    inquiry, rng = Inquiry(length), np.random.default_rng(length)
    for _ in range(2000):
        inquiry.answer(rng.integers(0, 2, inquiry.questions, dtype=np.uint8))
        inquiry.ask()
    assert inquiry.questions == 0 and len(inquiry.errors()) == length


@pytest.mark.parametrize(
    "call",
    [
        lambda: Inquiry(0),
        lambda: Inquiry(2**22 + 1),
        lambda: Inquiry(100).parities(np.zeros(99, np.uint8)),
        lambda: Inquiry(100).answer(np.zeros(100, np.uint8)),
    ],
)
def test_unusable_sizes_are_refused(call):
    with pytest.raises(ValueError):
        call()
