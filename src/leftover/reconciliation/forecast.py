"""The mean bits from Alice and from Bob in each kind of dialogue, as smooth formulas for plans.

The coefficients come from scripts/reconciliation_forecast.py. No key's secrecy rests on them.
"""

import math
from collections.abc import Sequence

import numpy as np

from leftover.codes import polar
from leftover.codes.ldpc import sizing
from leftover.reconciliation.polar_steps import SHARES, SHORTEST_STEP, log_binomial

POLAR = (-2.207, 18.58, 1.223, 0.1016)
PROBED = (0.0127, 0.0174, 0.0002)
REVEALING = (0.013, -0.009, 0.0009)
INQUIRY = (0.0277, 0.941, 0.009, 0.2377)

# Measured means, which hardly vary: the stop alone, and the stop with the requests.
_STOP_BITS, _STEERING_BITS = 5.0, 52.0
_FIRST_PROBE_BITS = 32.0


def polar_steps(length: int, errors: int, fit: Sequence[float] = POLAR) -> tuple[float, float]:
    """The errors' entropy, what the list decoder needs beyond it, and half a step."""
    entropy = _entropy(length, errors)
    needed = entropy + fit[0] + fit[1] * (entropy / 400) ** fit[2] * (length / 3000) ** fit[3]
    middles, steps = np.add(SHARES[1:], SHARES[:-1]) / 2, np.diff(SHARES)
    step = length / 1000 * float(np.interp(1000 * needed / length, middles, steps))
    sent = needed + max(step, SHORTEST_STEP) / 2 if errors else 0
    return min(max(sent, SHORTEST_STEP), length), _STOP_BITS


def probed(length: int, errors: int, fit: Sequence[float] = PROBED) -> tuple[float, float]:
    """What an LDPC code needs if it is built for the errors, and the cost of extending it."""
    if not errors:
        return _FIRST_PROBE_BITS * (1 + math.isqrt(length // 32) // 64), _STOP_BITS
    frame, qber = min(length, sizing.FRAME_LENGTH), min(max(errors / length, sizing.MIN_QBER), 0.5)
    needed = float(sizing.critical_bits(frame, qber)[0])
    extension = fit[0] + fit[1] * math.cbrt(10_000 / needed) + fit[2] * math.log(qber / 0.02)
    sent = length / frame * needed * (1 + extension)
    if length <= polar.MAX_LENGTH:  # few errors get a polar code, whose leak is about this
        sent = min(sent, 1.15 * _entropy(length, errors) + 2 * _FIRST_PROBE_BITS)
    return min(sent, length), _STEERING_BITS * length / frame


def revealing(length: int, errors: int, fit: Sequence[float] = REVEALING) -> tuple[float, float]:
    """Bob names about a twentieth of the bits that Alice sends, each in 32 bits."""
    sent, _ = probed(length, errors, fit)
    return sent, 1.6 * sent


def inquiry(length: int, errors: int, fit: Sequence[float] = INQUIRY) -> tuple[float, float]:
    """Bob answers every parity."""
    entropy, first = _entropy(length, errors), math.sqrt(length / 3)
    sent = entropy * (1 + fit[0] + fit[3] * errors / length) + fit[1] * math.sqrt(entropy)
    sent = min(max(sent + fit[2] * first, first), length)
    return sent, sent + _STOP_BITS


def _entropy(length: int, errors: int) -> float:
    return log_binomial(length, min(errors, length // 2))
