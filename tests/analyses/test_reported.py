"""Certificates from another system's counts, and the plans of the ladder's analyses."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import leftover
from leftover.analyses.charges import decode_counts, encode_counts
from leftover.certificates.charges import REPORTED
from tests.blocks import distil, labelled_block

ADAPTIVE = {"analysis": "adaptive", "rounds": (5000, 4000), "errors": (50, 30), "tag_bits": 42}
JOINT = {"analysis": "joint", "rounds": 9000, "errors": 80, "tag_bits": 42, "leak_bits": 800}


def charged(**options):
    result = leftover.certify(**ADAPTIVE | options)
    assert REPORTED in leftover.check(result.certificate).assumptions
    return [part["charged_bits"] for part in result.certificate["parts"]]


def test_each_dialogue_pays_for_where_it_stopped():
    plain = charged(leak_bits=(480, 300))
    assert plain[0] == 480 + 42 + len(encode_counts([50], [5000]))
    cascade = charged(leak_bits=(480, 300), dialogue="cascade")
    assert cascade == [plain[0] + 480 + 13, plain[1] + 300 + 12]
    staged = charged(leak_bits=(480, 300), dialogue="staged", frames=(5, 4))
    assert staged[0] == plain[0] + math.ceil(math.log2(5001 * math.comb(484, 4)))
    assert charged(leak_bits=780) == [plain[0] + 300, plain[1] + 480]


def test_the_joint_analysis_pays_for_alices_bits_alone():
    results = [
        leftover.certify(**JOINT | more)
        for more in ({}, {"dialogue": "cascade"}, {"rounds": (4600, 4400), "errors": (50, 30)})
    ]
    assert {result.certificate["charged_bits"] for result in results} == {842}
    assert len({result.key_bits for result in results}) == 1
    assert results[0].key_bits > leftover.certify(**ADAPTIVE, leak_bits=(480, 320)).key_bits


@pytest.mark.parametrize("rounds", [10**3, 10**6, 10**9])
def test_any_size_is_certified(rounds):
    counts = {"errors": rounds // 200, "leak_bits": rounds // 15, "rounds": rounds}
    assert leftover.certify(**JOINT | counts).key_bits > 0.5 * rounds
    halves = {name: (value // 2,) * 2 for name, value in counts.items()}
    assert (
        leftover.certify(**ADAPTIVE | halves, dialogue="staged", frames=9).key_bits > 0.1 * rounds
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"tag_bits": 32}, "more `tag_bits`"), ({"errors": (4000, 4000)}, "No entropy")],
)
def test_no_key_says_why(change, reason):
    for counts in (ADAPTIVE, JOINT | {"rounds": (4500, 4500), "errors": (1, 1)}):
        result = leftover.certify(**counts | {"leak_bits": 500} | change)
        assert (result.key_bits, result.certificate) == (0, None) and reason in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (ADAPTIVE | {"leak_bits": 9, "errors": 80}, "two numbers"),
        (ADAPTIVE | {"leak_bits": 9, "errors": (5001, 0)}, "must not exceed"),
        (JOINT | {"tag_bits": None}, "needs `tag_bits`"),
        (JOINT | {"dialogue": "staged"}, "`frames`"),
        (JOINT | {"frames": 3}, "`frames`"),
        (JOINT | {"dialogue": "winnow"}, "`dialogue` must be"),
        (JOINT | {"max_errors": 3}, "belongs to `analysis` fixed"),
        (JOINT | {"rounds": (5000, 4000), "errors": (50, 30)}, "contradict"),
    ],
)
def test_bad_counts_are_refused(options, message):
    with pytest.raises(leftover.InputError, match=message):
        leftover.certify(**options)


@pytest.mark.parametrize("size", [1, 63, 64, 1000])
def test_counts_are_sent_in_a_prefix_free_code(size):
    words = [encode_counts([count], [size]) for count in range(size + 1)]
    texts = sorted("".join(map(str, word)) for word in words)
    assert not any(later.startswith(text) for text, later in itertools.pairwise(texts))
    assert sum(Fraction(1, 2 ** len(word)) for word in words) <= 1
    for count, word in enumerate(words):
        assert decode_counts(np.tile(word, 2), [size, 0, size]) == (count, 0, count)
        assert decode_counts(word[:-1], [size]) is decode_counts(np.tile(word, 2), [size]) is None
    assert decode_counts(encode_counts([size + 1], [size]), [size]) is None


@pytest.mark.parametrize("analysis", ["adaptive", "joint"])
def test_the_smallest_block_is_where_the_plan_reaches_the_key(analysis):
    least = leftover.min_block(0.01, key_bits=256, analysis=analysis)
    shorter = leftover.plan(least.rounds - 1, 0.01, analysis=analysis)
    assert shorter.key_bits < 256 <= least.witness.key_bits and "mean" in str(least)
    assert leftover.min_block(0.2, analysis=analysis).rounds is None


def test_plans_for_biased_bases_predict_runs():
    rounds = labelled_block(100_000, 0.01, 0.02, share_x=0.25)
    options = {"qber": 0.01, "test_qber": 0.02, "test_basis": "X"}
    tested = distil(**rounds, **options)
    share = (tested.certificate["test_rounds"] + 0.5) / tested.rounds
    assert leftover.plan(tested.rounds, **options, basis_share=share).key_bits == tested.key_bits
    assert leftover.plan(tested.rounds, **options).key_bits >= tested.key_bits
    mean = leftover.plan(tested.rounds, 0.01, analysis="adaptive", basis_share=0.1, test_qber=0.02)
    assert mean.key_bits == pytest.approx(distil(**rounds, adaptive=True).key_bits, rel=0.04)
    assert "probability 0.25" in str(mean)
