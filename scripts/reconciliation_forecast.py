"""Fits the coefficients in src/leftover/reconciliation/forecast.py to simulated dialogues.

It takes about four minutes of CPU time. Run it after any change to a dialogue or a code.
"""

import numpy as np
from scipy.optimize import least_squares

from leftover.core.bits import NO_BITS
from leftover.reconciliation import charged, forecast, free_feedback

# The coefficients, their formula, the dialogue, the range of lengths, and the number of trials.
FITS = (
    ("POLAR", forecast.polar_steps, charged, (150, 12_000), 1100),
    ("PROBED", forecast.probed, charged, (12_001, 1_500_000), 200),
    ("INQUIRY", forecast.inquiry, free_feedback, (2000, 120_000), 300),
    ("REVEALING", forecast.revealing, free_feedback, (120_001, 2_000_000), 80),
)
QBERS = 0.006, 0.1


def alices_bits(scheme, errors):
    """The dialogues are linear, so Alice may as well hold zeros."""
    sender, receiver = scheme.sender(np.zeros_like(errors)), scheme.receiver(errors)
    request, sent = NO_BITS, 0
    while True:
        parities = sender.parities(request)
        sent += len(parities)
        if any(not guess.any() for guess in receiver.candidates(parities)):
            return sent
        request = receiver.request()


def trial(make, lengths, rng):
    # Short parts are quick, and their keys depend most on the fit, so they are drawn more often.
    length = round(lengths[0] * (lengths[1] / lengths[0]) ** rng.random() ** 1.3)
    errors = (rng.random(length) < np.exp(rng.uniform(*np.log(QBERS)))).astype(np.uint8)
    return length, int(errors.sum()), alices_bits(make(length), errors)


def misses(fit, formula, trials):
    return [(formula(n, errors, fit)[0] - sent) / (sent + 20) ** 0.7 for n, errors, sent in trials]


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    for name, formula, make, lengths, count in FITS:
        trials = [trial(make, lengths, rng) for _ in range(count)]
        fit = least_squares(misses, getattr(forecast, name), args=(formula, trials))
        print(f"{name} = ({', '.join(f'{value:.4g}' for value in fit.x)})", flush=True)
