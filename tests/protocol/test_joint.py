import math

import numpy as np
import pytest
from scipy.stats import binom

import leftover
from leftover.protocol import messages
from tests.blocks import block, distil, labelled_block, matrix_hash, parties, relay


def joint(*arguments, **options):
    return distil(*arguments, analysis="joint", **options)


def test_the_transcript_gives_the_charges_and_the_key():
    alice, bob = block(3000, 0.02)
    result = joint(alice, bob, basis_share=0.45)
    said, claim, errors = result.transcript, result.certificate, int((alice != bob).sum())
    assert claim["errors"] == errors
    assert claim["charged_bits"] == len(said["a_syndrome"]) + len(said["a_tag"])
    allowed, rungs = [], [1, *claim["rungs"]]
    for i, b in enumerate(claim["phase_errors"]):
        assert (
            binom.cdf(errors, errors + b, 0.45)
            <= rungs[i + 1]
            < binom.cdf(errors, errors + b - 1, 0.45)
        )
        entropy = 3000 - math.log2(sum(math.comb(3000, j) for j in range(b)))
        allowed.append(entropy + 2 * math.log2(2 * claim["shares"][i] / (rungs[i] + rungs[i + 1])))
    length = math.floor(min(allowed) - claim["charged_bits"])
    assert np.array_equal(matrix_hash(alice, said["a_hash_seed"], length), result.bob_key)
    assert "Bob's measurement" in str(result) and "0.45" in str(result)
    assert any("Bob's measurement is trusted" in line for line in claim["assumptions"])


@pytest.mark.parametrize(("rounds", "qber"), [(700, 0.01), (4000, 0.05), (70_000, 0.02)])
def test_bobs_messages_depend_on_the_errors_alone(rounds, qber):
    """This is why they need no charge."""
    alice, bob = block(rounds, qber)
    dialogues = []
    for shift in (0, block(rounds, 0, seed=5)[0], block(rounds, 0, seed=6)[0]):
        both = parties(alice ^ shift, bob ^ shift, analysis="joint")
        relay(*both)
        log = both[1].log
        lengths = [len(m.parities[0]) for m in log if isinstance(m, messages.Parities)]
        dialogues.append([lengths, *(vars(m) for m in log if m.sender == "bob")])
    assert len(dialogues[0][0]) > 1
    np.testing.assert_equal(dialogues[0], dialogues[1])
    np.testing.assert_equal(dialogues[0], dialogues[2])


def test_counts_that_refute_the_share_refuse_the_block():
    biased = labelled_block(8000, 0.01, 0.01, share_x=0.4)
    with pytest.raises(leftover.InputError, match="contradict `basis_share`") as raised:
        joint(**biased)
    assert not raised.value.spent
    fair = labelled_block(8000, 0.01, 0.01)
    assert joint(**fair).key_bits > joint(**fair, basis_share=0.3).key_bits
    assert joint(**biased, basis_share=0.3).certificate["basis_share"] == 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overlap": 0.51}, "`overlap` must be 0.5"),
        ({"basis_share": 0.6}, "rarer basis"),
        ({"basis_share": 0}, "rarer basis"),
        ({"test_basis": "X"}, "belongs to `analysis` fixed"),
        ({"adaptive": True}, "contradicts"),
    ],
)
def test_options_that_the_proof_does_not_cover(options, message):
    with pytest.raises(leftover.InputError, match=message):
        joint(*block(2000, 0.01), **options)


def test_it_beats_the_adaptive_analysis_on_short_blocks():
    alice, bob = block(2000, 0.01)
    assert joint(alice, bob).key_bits > 1.15 * distil(alice, bob, adaptive=True).key_bits
    assert joint(*block(400, 0.01)).key_bits > 0


@pytest.mark.parametrize("analysis", ["adaptive", "joint"])
@pytest.mark.parametrize("eps_tot", [0.9, 1e-3, 1e-120])
def test_every_target_can_be_certified(analysis, eps_tot):
    result = distil(*block(12_000, 0.003), analysis=analysis, eps_tot=eps_tot)
    assert leftover.check(result.certificate).eps_proved <= eps_tot


def test_a_diagnosis_names_the_basis():
    with pytest.raises(leftover.Abort, match="inverted in basis Z"):
        joint(**labelled_block(3000, 1, 0))
