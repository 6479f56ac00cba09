import math
import subprocess
import sys

import cvxpy
import numpy as np
import pytest

from leftover import oneshot
from leftover.errors import InputError, NumericalError
from tests.oneshot.states import random_blocks

STATE = random_blocks(0, 2, 2, trace=0.25)
SOLVES = [
    lambda: oneshot.min_entropy(STATE, 0.1),
    lambda: oneshot.collision_divergence(STATE, 0.05),
    lambda: oneshot.collision_divergence(STATE, 0.05, sigma=np.diag([0.3, 0.7])),
]


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        (np.zeros((2, 2, 3)), "shape"),
        ([0.5, 0.5], "shape"),
        (np.zeros((0, 2, 2)), "0 entries"),
        ([[[1]], [[1, 0]]], "rectangular"),
        ("state.npy", "numbers"),
        (None, "numbers"),
        ([[[math.nan]]], "NaN"),
        ([np.eye(2) / 4, [[0.2, 0.1j], [0.1j, 0.2]]], r"\[1\] is not Hermitian"),
        ([np.eye(2) / 4, [[0.1, 0.2], [0.2, 0.1]]], r"\[1\] is not positive.*-0.1"),
        (1e-20 * np.array([np.diag([2, -1])]), "not positive"),
        (4.001 * STATE, "trace of 1.00025"),
        (np.broadcast_to(0.0, (2**30, 2, 2)), "entries"),
    ],
)
def test_what_is_not_a_state(blocks, cause):
    for call in (
        oneshot.min_entropy,
        oneshot.collision_divergence,
        lambda blocks: oneshot.fidelity(blocks, blocks),
        lambda blocks: oneshot.secrecy_distance(blocks, 1),
        lambda blocks: oneshot.extractable_length(blocks, 0.1),
    ):
        with pytest.raises(InputError, match=cause):
            call(blocks)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: oneshot.min_entropy(STATE, 0.51), "root of the trace"),
        (lambda: oneshot.min_entropy(STATE, -0.1), "smoothing"),
        (lambda: oneshot.min_entropy(STATE, math.nan), "smoothing"),
        (lambda: oneshot.min_entropy(STATE, "1%"), "smoothing"),
        (lambda: oneshot.min_entropy(0 * STATE), "state is zero"),
        (lambda: oneshot.min_entropy(random_blocks(0, 16, 8)), "too large.*limit is 4"),
        (lambda: oneshot.collision_divergence(random_blocks(0, 2000, 1)), "too large"),
        (lambda: oneshot.collision_divergence(STATE, 0.26), r"below the trace \(0.25\)"),
        (lambda: oneshot.collision_divergence(STATE, sigma=np.eye(3)), "`sigma` must have shape"),
        (lambda: oneshot.bures_norm(STATE, np.diag([1, -1])), "`sigma` is not positive"),
        (lambda: oneshot.fidelity(STATE, STATE[0]), "shapes differ"),
        (lambda: oneshot.classical_collision_divergence([0.5, -0.1], 1), "negative"),
        (lambda: oneshot.classical_collision_divergence([0.5, 0.6], 1), "above 1"),
        (lambda: oneshot.classical_collision_divergence([0.5, 0.5], [1, 1, 1]), "does not fit"),
        (lambda: oneshot.extractable_length(STATE, 0), "eps_sec"),
        (lambda: oneshot.extractable_length(STATE, 0.3), "eps_sec"),
        (lambda: oneshot.secrecy_distance(STATE, -1), "key_bits"),
        (lambda: oneshot.secrecy_distance(STATE, 1.5), "key_bits"),
        (lambda: oneshot.secrecy_distance(STATE, 20), "too large"),
        (lambda: oneshot.secrecy_distance(random_blocks(0, 3, 2), 1), "power of two"),
        (lambda: oneshot.secrecy_distance(STATE, 1, family=[[0, 2]]), "allows 0 to 1"),
        (lambda: oneshot.secrecy_distance(STATE, 1, family=[0, 1]), "row for each seed"),
        (lambda: oneshot.secrecy_distance(STATE, 1, family=[[0, 0.5]]), "integers"),
    ],
)
def test_other_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_rounding_errors_in_a_state_are_forgiven():
    blocks = [[[0.5 + 1e-12, 1e-13], [0, -1e-13]], [[0.5, 0], [0, 0]]]
    assert oneshot.min_entropy(blocks, 0.1) == pytest.approx(1 - math.log2(0.99), abs=1e-6)


@pytest.mark.parametrize("call", SOLVES)
@pytest.mark.parametrize(
    "sloppy", [{"max_iter": 2}, dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], 0.03)]
)
def test_an_inaccurate_solve_raises_whatever_its_status(monkeypatch, call, sloppy):
    solve = cvxpy.Problem.solve
    monkeypatch.setattr(cvxpy.Problem, "solve", lambda self, **given: solve(self, **given | sloppy))
    with pytest.raises(NumericalError, match="bits apart"):
        call()


@pytest.mark.parametrize("call", SOLVES)
def test_a_failed_solve_raises(monkeypatch, call):
    def fail(self, **settings):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    with pytest.raises(NumericalError, match="solver failed"):
        call()


def test_without_the_extra():
    script = """
import sys
sys.modules["cvxpy"] = None
from leftover import oneshot
state = [[[0.5]], [[0.5]]]
print(oneshot.secrecy_distance(state, 1), oneshot.collision_divergence(state, sigma=[[1]]))
oneshot.min_entropy(state)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "0.25 -1.0\n"
    assert 'pip install ".[sdp]"' in run.stderr.splitlines()[-1]
