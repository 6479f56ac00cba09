"""Whether any channel at all could divide the detections among the settings as they are.

A channel sees a pulse's photon number, never its setting. So, given Alice's basis and the photon
numbers, the detections' settings are independent, with chances in proportion to p_i P(j|i).
"""

import math

import numpy as np

from leftover.analyses.decoy.source import Source, setting_chances
from leftover.analyses.decoy.witness import TAIL, photon_chances
from leftover.bounds.tails import Floats


def fits_no_yields(source: Source, basis: int, seen: Floats, level: float) -> bool:
    """True only on proof. With a true source, that has chance at most `level` for each of the two
    ends of each setting's count.

    The proof is a score for each setting, whose mean is at most 0 for every photon number, but
    above 0 for all means that these counts allow.
    """
    from scipy.optimize import linprog

    chances, total = setting_chances(source)[basis], float(seen.sum())
    if not total:
        return False
    photons = np.arange(TAIL + 1.0)
    least, most = (chances * end for end in photon_chances(source, photons, chances > 0))
    # Chernoff's bounds on the mean of a sum of independent trials.
    surprise = -math.log(level)
    low = seen - np.sqrt(2 * surprise * seen)
    high = seen + surprise + np.sqrt(2 * surprise * seen + surprise**2)
    # The unknowns are the scores' positive and negative parts.
    rows, gain = np.hstack([most, -least]), np.concatenate([low, -high]) / total
    scaled = rows / most.sum(axis=1, keepdims=True)
    found = linprog(-gain, scaled, np.zeros(len(rows)), bounds=(0, 1)).x
    if found is None:
        return False
    # The solver only proposes: a row that it left above 0 counts against the proof.
    scores = np.maximum(found, 0)
    excess = np.maximum(rows @ scores, 0) / np.maximum(least.sum(axis=1), 1e-200)
    return bool(gain @ scores > excess.max() + 1e-12)
