"""The error rate, from the share of unsatisfied checks."""

from collections.abc import Sequence

import numpy as np

from leftover.core.bits import Bits


def qber_from_checks(mismatches: Sequence[Bits], whole_checks: int, degree: float) -> float:
    """The rate, given each frame's syndrome of errors: whole checks, then halves.

    A check of d bits is satisfied with probability (1 + (1 - 2 qber)^d) / 2.
    """
    wholes = np.concatenate([frame[:whole_checks] for frame in mismatches])
    halves = np.concatenate([frame[whole_checks:] for frame in mismatches])
    # The halves' bias, squared, estimates the same number. Weigh both by their precision.
    bias, weight = _bias(wholes), len(wholes)
    if len(halves):
        half_bias = _bias(halves)
        half_weight = len(halves) / (4 * half_bias**2)
        bias = (weight * bias + half_weight * half_bias**2) / (weight + half_weight)
    return float(1 - bias ** (1 / degree)) / 2


def _bias(checks: Bits) -> float:
    """Satisfied less unsatisfied checks, as a share, and no less than its own noise."""
    return max(1 - 2 * np.count_nonzero(checks) / len(checks), len(checks) ** -0.5)
