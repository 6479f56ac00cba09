"""Hermitian matrix inequalities on CVXPY, and the rule for accepting an answer.

The solver only proposes. Each program turns its proposal into a feasible point and a dual
witness, evaluates both in NumPy, and is believed only if the two values meet.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from leftover.errors import InputError, NumericalError
from leftover.oneshot.matrices import Array, dagger, hermitian_part, power

ACCURACY = 1e-6
"""The widest gap, in bits, between a feasible point and the dual witness that vouches for it."""

MAX_DISTINCT_BLOCKS = 1024
MAX_SIZE = 2**18
"""The limit on distinct blocks times d**4, where a complex d counts double."""

_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"chordal_decomposition_enable": False, "max_step_fraction": 0.9},
    {"chordal_decomposition_enable": False, "max_step_fraction": 0.7, "equilibrate_enable": False},
)


@dataclass(frozen=True)
class Estimate:
    """Bounds on the minimum of a program."""

    upper: float
    lower: float


EstimateT = TypeVar("EstimateT", bound=Estimate)


class Program:
    """A conic program in real unknowns, which are the coordinates of real or complex matrices.

    CVXPY's own complex variables take far longer to compile than these programs take to solve.
    """

    def __init__(self, blocks: Array, settings: dict[str, Any]) -> None:
        self.is_complex = np.iscomplexobj(blocks)
        _check_size(len(blocks), blocks.shape[-1], self.is_complex)
        try:
            import cvxpy
        except ImportError as error:
            raise ImportError(
                'this needs CVXPY: run `pip install ".[sdp]"` in a checkout of leftover, '
                "or `pip install cvxpy`"
            ) from error
        self.cp = cvxpy
        self.constraints: list[Any] = []
        self._settings = {"max_threads": 1} | settings

    def general_basis(self, rows: int, columns: int) -> Array:
        """Like the other bases, this one is orthonormal in Re Tr(A* B)."""
        units = np.eye(rows * columns).reshape(-1, rows, columns)
        return np.concatenate([units, 1j * units]) if self.is_complex else units

    def hermitian_basis(self, size: int) -> Array:
        return self._mirrored_basis(size, 1)

    def skew_basis(self, size: int) -> Array:
        return self._mirrored_basis(size, -1)

    def require_positive(self, constant: Array, *terms: tuple[Any, Array]) -> Any:
        """Requires constant + sum of unknowns[i] * basis[i] >= 0, over the (unknowns, basis)."""
        offset = self._as_real(constant)
        entries = offset.ravel()
        for unknowns, basis in terms:
            if len(basis):
                entries = self._as_real(basis).reshape(len(basis), -1).T @ unknowns + entries
        self.constraints.append(self.cp.reshape(entries, offset.shape, order="C") >> 0)
        return self.constraints[-1]

    def minimise(self, objective: Any) -> None:
        problem = self.cp.Problem(self.cp.Minimize(objective), self.constraints)
        try:
            with warnings.catch_warnings():
                # The duality gap decides whether an answer is accurate, not the solver's opinion.
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                warnings.filterwarnings("ignore", ".* contains too many subexpressions")
                problem.solve(solver="CLARABEL", **self._settings)
        except self.cp.SolverError as error:
            raise NumericalError("the solver failed") from error
        if problem.value is None or not math.isfinite(problem.value):
            raise NumericalError(f"the solver ended with the status {problem.status!r}")

    def multipliers(self, inequalities: list[Any]) -> Array:
        """The dual matrices of `require_positive` constraints, made exactly positive."""
        duals = np.array([inequality.dual_value for inequality in inequalities])
        if self.is_complex:
            n = duals.shape[-1] // 2
            duals = duals[:, :n, :n] + duals[:, n:, n:] + 1j * (duals[:, n:, :n] - duals[:, :n, n:])
        return power(hermitian_part(duals), 1)

    def _mirrored_basis(self, size: int, sign: int) -> Array:
        units = self.general_basis(size, size)
        upper = units[np.triu(units).any(axis=(1, 2))]
        mirrored = upper + sign * dagger(upper)
        norms = np.linalg.norm(mirrored, axis=(1, 2))
        return mirrored[norms > 0] / norms[norms > 0, None, None]

    def _as_real(self, matrices: Array) -> Array:
        if not self.is_complex:
            return matrices
        return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])


def placed(matrices: Array, size: int, row: int, column: int) -> Array:
    """Each matrix as a block of a larger Hermitian one, mirrored if it lies off the diagonal."""
    *stack, rows, columns = matrices.shape
    larger = np.zeros((*stack, size, size), dtype=matrices.dtype)
    larger[..., row : row + rows, column : column + columns] = matrices
    return larger if row == column else larger + dagger(larger)


def assembled(unknowns: list[Any], basis: Array) -> Array:
    """The matrices whose coordinates the solver found."""
    return np.tensordot([vector.value for vector in unknowns], basis, axes=1)


def certified(
    attempt: Callable[[float, dict[str, Any]], EstimateT], guess: float, accuracy: float = ACCURACY
) -> EstimateT:
    """The first attempt whose bounds meet. Each gets a guess of the minimum, to scale by."""
    tolerances = dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], accuracy / 1000)
    for settings in _ATTEMPTS:
        try:
            estimate = attempt(guess, tolerances | settings)
        except NumericalError as error:
            fault = str(error)
            continue
        if not 0 < estimate.upper < math.inf or not estimate.lower > 0:
            fault = "the solver's answer gives no bound"
            continue
        gap = abs(math.log2(estimate.upper / estimate.lower))
        if gap <= accuracy:
            return estimate
        fault = f"the primal and dual values are {gap:.2g} bits apart"
        guess = estimate.upper
    raise NumericalError(
        f"no answer within {accuracy:g} bits: {fault}. "
        "A smoothing close to its limit or a nearly singular sigma can cause this."
    )


def _check_size(count: int, dimension: int, is_complex: bool) -> None:
    allowed = min(MAX_SIZE // (dimension * (2 if is_complex else 1)) ** 4, MAX_DISTINCT_BLOCKS)
    if count > allowed:
        raise InputError(
            f"too large for the solver: {count} distinct {'complex' if is_complex else 'real'} "
            f"blocks with d = {dimension}, where the limit is {allowed}"
        )
