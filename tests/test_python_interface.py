"""What a notebook user does, without the shell."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import leftover
from leftover import bounds
from tests.blocks import block, distil, labelled_block

SOURCE = Path(leftover.__file__).parent


def text(values, letters="01"):
    return "".join(letters[value] for value in values)


def test_every_spelling_of_a_block_gives_the_same_key():
    rounds = labelled_block(8000, 0.01, 0.01)
    alice, bob, hers, his = rounds.values()
    expected = distil(**rounds, adaptive=True).alice_key
    for result in (
        distil(leftover.Record(alice, hers), leftover.Record(bob, his), analysis="adaptive"),
        distil(
            text(alice) + "\n",
            list(text(bob)),
            alice_bases=text(hers, "ZX"),
            bob_bases=np.array(list(text(his, "zx")), dtype=object),
            adaptive=True,
        ),
    ):
        assert np.array_equal(result.alice_key, expected)


def test_undetected_rounds_may_hold_anything():
    alice, bob = block(6000, 0.01)
    seen = np.arange(6000) % 3 > 0
    result = distil(alice, np.where(seen, bob, np.nan), detected=seen, adaptive=True)
    assert result.undetected_rounds == 2000
    assert np.array_equal(result.bob_key, distil(alice[seen], bob[seen], adaptive=True).bob_key)


@pytest.mark.parametrize(
    ("alice", "message"),
    [
        (Path("alice"), "leftover.read"),
        ("data/alice.txt", "leftover.read"),
        ("0101 0101", "entry 4"),
        ("0101\n0101", "entry 4"),
        (np.ma.masked_equal([0, 1, 1], 0), "`detected`"),
        ([(0, 1), (1, 1)], "flat"),
    ],
)
def test_what_could_be_misread_is_refused(alice, message):
    with pytest.raises(leftover.InputError, match=message):
        leftover.distil(alice, "0101", adaptive=True)


def test_a_selection_keeps_every_column():
    record = leftover.Record("0110", "ZXXZ", [1, 0, 1, 1], warnings=("doubt",))
    for rounds in (slice(2, 4), [2, 3], np.array([0, 0, 1, 1], np.uint8), np.arange(4) > 1):
        picked = record.select(rounds)
        assert picked.warnings == ("doubt",)
        assert {name: list(column) for name, column in picked.columns().items()} == {
            "bits": [1, 0],
            "bases": [1, 0],
            "detected": [1, 1],
        }


def test_a_selection_never_repeats_a_round():
    with pytest.raises(leftover.InputError, match="boolean"):
        leftover.Record("0110").select([1, 0, 1, 1])


def test_an_abort_says_whether_the_block_is_spent():
    for rounds, qber, spent, step in (
        (300, 0, False, "planning"),
        (5000, 0.3, True, "parameter estimation"),
    ):
        with pytest.raises(leftover.Abort) as raised:
            distil(*block(rounds, qber), 0.01)
        abort = pickle.loads(pickle.dumps(raised.value))
        assert (abort.spent, abort.step, f"{abort.step}") == (spent, step, step)
        assert ("Do not try" in abort.reason) == spent and "Do not try" not in abort.cause


def test_results_are_saved_once(tmp_path):
    alice, bob = block(4000, 0.005)
    for name, result, certificate in (
        ("run", distil(alice, bob, 0.01), "run"),
        ("key", leftover.extract(alice, 3000, 1e-10), "key.certificate.json"),
        ("claim.json", leftover.certify(2000, 561, 12, 378), "claim.json"),
    ):
        assert all(path.is_file() for path in leftover.save(result, tmp_path / name))
        assert leftover.check(tmp_path / certificate).key_bits == result.key_bits
        with pytest.raises(leftover.InputError, match="already exists"):
            leftover.save(result, tmp_path / name)
    with pytest.raises(leftover.InputError, match="must come from"):
        leftover.save(leftover.plan(2000, 0.01), tmp_path / "plan")


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (bounds.binary_entropy, [1.5]),
        (bounds.binary_entropy, [[0.1, np.nan]]),
        (bounds.binary_entropy, ["half"]),
        (bounds.model_leak, [1000, 1.0]),
        (bounds.model_leak, [-1, 0.01]),
        (bounds.model_leak, [1000, 0.01, 0]),
        (bounds.model_leak, [1000, 0.01, 0.005, (1.1,)]),
        (bounds.log_binomial_above, [10, 1.5, 3]),
        (bounds.log_binomial_above, [10.5, 0.5, 3]),
        (bounds.log_binomial_above, [[10, 20], 0.5, [1, 2, 3]]),
        (bounds.log_hypergeometric_at_most, [10, 11, 5, 2]),
    ],
)
def test_formulas_check_their_arguments(function, arguments):
    with pytest.raises(leftover.InputError):
        function(*arguments)


def test_no_module_name_claims_privacy():
    assert [path.name for path in SOURCE.rglob("_[a-z]*.py")] == []
