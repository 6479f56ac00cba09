"""Runs every example as a user would, in an empty folder."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import leftover

EXAMPLES = Path(__file__).parents[1] / "examples"


def counts(pattern, out):
    return [int(found.replace(",", "")) for found in re.findall(pattern, out, re.MULTILINE)]


def satellite_pass(out, folder):
    old, new, code, adaptive = counts(r"^  [a-z].* ([\d,]+)$", out)
    assert old < new < code < adaptive
    assert counts(r"Distilled ([\d,]+) bits; keys agree: True", out) == [code]
    assert counts(r"need ([\d,]+) rounds", out) < counts(r"has ([\d,]+) sifted", out)


def existing_system(out, folder):
    (own,), (certified,) = counts(r"gives ([\d,]+)", out), counts(r"secure with ([\d,]+)", out)
    assert leftover.check(folder / "certificate.json").key_bits == certified > 1.1 * own


def bb84_attack(out, folder):
    table = [[float(cell) for cell in line.split()[-5:]] for line in out.splitlines()[-4:]]
    for old, theorem_1, measured, exact in zip(*table, strict=True):
        assert 0 < exact <= measured <= theorem_1 <= old


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_example(path, tmp_path):
    if "extra `sdp`" in path.read_text():
        pytest.importorskip("cvxpy")
    done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    globals()[path.stem](done.stdout, tmp_path)
