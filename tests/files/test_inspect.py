import json

import numpy as np
import pytest

import leftover
from leftover.cli.app import main
from tests.files.reading_samples import DIGITS, epoch, refusal, spelled, table, write

_random = np.random.default_rng(8)
BITS, BASES, OTHER_BASES, NOISE = _random.integers(0, 2, (4, 2000))
SIFTED = BASES == OTHER_BASES
# Errors only in the second half, and only where Alice sent V.
WRONG = (np.arange(2000) >= 1000) & (BASES == 0) & (BITS == 1) & (_random.random(2000) < 0.2)
OTHER_BITS = np.where(SIFTED, BITS ^ WRONG, NOISE)
HEADER = "alice_bit,alice_basis,bob_bit,bob_basis"
CLEAN = table(HEADER, BITS, BASES, OTHER_BITS, OTHER_BASES)
ERRORS = int((WRONG & SIFTED).sum())


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as caught:
        main(list(map(str, arguments)))
    assert caught.value.code == 0
    return capsys.readouterr().out


def test_a_dry_run_says_what_was_read_and_nothing_about_the_bits(tmp_path):
    def inspected(hers, his):
        rows = table(f"{HEADER},note", hers, BASES, his, OTHER_BASES, ["ok"] * 2000)
        return leftover.inspect(write(tmp_path, f"Run of Monday\n# lab 2\n{rows}\n1,0,,,ok\n"))

    found = inspected(BITS, OTHER_BITS)
    assert (found.rounds, found.sifted_rounds, found.spent) == (2001, SIFTED.sum(), False)
    assert [party.undetected_rounds for party in found.parties] == [0, 1]
    assert found.parties[1].unread_columns == ["column 'note'"]
    assert found.parties[0].dropped == [
        "line 1, a title: 'Run of Monday'",
        "comments: 1 (line 2)",
        "empty lines: 1 (line 2004)",
    ]
    assert "0 is Z, 1 is X" in repr(found)
    assert inspected(0 * BITS, NOISE).report() == found.report()


def test_one_party(tmp_path):
    found = leftover.inspect(write(tmp_path, table("alice_bit,alice_basis", BITS, BASES)))
    assert (found.parties[0].party, found.rounds, found.sifted_rounds) == ("alice", 2000, None)
    assert [
        side.party for side in leftover.inspect(write(tmp_path, CLEAN), party="bob").parties
    ] == ["bob"]
    path = write(tmp_path, DIGITS)
    assert leftover.inspect(path).sifted_rounds == 200
    assert "both parties" in refusal(lambda: leftover.inspect(path, compare=True))
    assert "needs --compare" in refusal(lambda: leftover.inspect(path, plot=tmp_path / "p.png"))


def test_errors_by_basis_state_and_place(tmp_path):
    found = leftover.inspect(write(tmp_path, CLEAN), compare=True).comparison
    assert (found.total.rounds, found.total.errors, found.advice) == (SIFTED.sum(), ERRORS, None)
    assert [count.errors for count in found.by_basis.values()] == [ERRORS, 0]
    assert [count.errors for count in found.by_state.values()] == [0, ERRORS, 0, 0]
    along = [count.errors for count in found.along_block["Z"]]
    assert (along[0], sum(along)) == (0, ERRORS)


@pytest.mark.parametrize(
    ("bits", "bases", "fix"),
    [
        (1 - OTHER_BITS, OTHER_BASES, {"anticorrelated": True}),
        (OTHER_BITS ^ OTHER_BASES, OTHER_BASES, {"anticorrelated_basis": "X"}),
        (OTHER_BITS, 1 - OTHER_BASES, {"swap_bases": "bob"}),
        (
            OTHER_BITS ^ OTHER_BASES,
            1 - OTHER_BASES,
            {"swap_bases": "bob", "anticorrelated_basis": "X"},
        ),
        (NOISE, OTHER_BASES, {}),
    ],
)
def test_the_options_that_fix_swapped_labels(tmp_path, bits, bases, fix):
    path = write(tmp_path, table(HEADER, BITS, BASES, bits, bases))
    found = leftover.inspect(path, compare=True).comparison
    assert found.fix == fix
    assert (f"({ERRORS} of" if fix else "No relabelling") in found.advice


def test_suggested_state_labels_give_the_true_errors(tmp_path):
    states = spelled(2 * BASES + BITS, "2031")
    path = write(tmp_path, table("alice_state,bob_bit,bob_basis", states, OTHER_BITS, OTHER_BASES))
    fix = leftover.inspect(path, compare=True, state_labels="0,1,2,3").comparison.fix
    assert leftover.inspect(path, compare=True, **fix).comparison.total.errors == ERRORS


def test_misaligned_records(tmp_path):
    path = write(tmp_path, table("alice,bob", BITS, np.roll(BITS, 3)))
    assert "Bob's rounds come 3 too late" in leftover.inspect(path, compare=True).comparison.advice


def test_the_command(tmp_path, capsys):
    path, plot = write(tmp_path, CLEAN), tmp_path / "errors.svg"
    assert "now spent" in run(capsys, "inspect", path, "--compare", "--plot", plot)
    assert "Basis X" in plot.read_text()
    assert "another --plot" in refusal(lambda: leftover.inspect(path, compare=True, plot=plot))
    fields = json.loads(run(capsys, "inspect", path, "--json"))
    assert (fields["rounds"], fields["sifted_rounds"]) == (2000, SIFTED.sum())


def test_commands_show_the_warning_about_qcrypto(tmp_path, capsys):
    path = write(tmp_path, epoch(1, BITS))
    extract = ("extract", path, "--min-entropy", 900, "--eps-sec", 1e-9, "--out")
    for arguments in (("inspect", path), (*extract, tmp_path / "a")):
        assert "Warning: these are qcrypto epochs" in run(capsys, *arguments)
    for arguments in (("inspect", path), (*extract, tmp_path / "b")):
        assert "qcrypto" in json.loads(run(capsys, *arguments, "--json"))["warnings"][0]
