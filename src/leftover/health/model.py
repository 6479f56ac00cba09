"""What counts as an honest source, and how unlikely an observation is for one.

An honest bit takes either value with probability at most `PREDICTABILITY`, whatever came before it.
Each of "the bit is 1", "the bit is 0", "it equals the bit d earlier" and "it differs from that bit"
then has at most this probability given the past, so a count of such events in a fixed window is
dominated by a binomial. Every check takes a union bound over all the windows that it could report.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

PREDICTABILITY = 0.6
FALSE_ALARM = 1e-12
_CHECKS = 4


def surprise(hits: ArrayLike, trials: ArrayLike) -> NDArray[np.float64]:
    """Chernoff's lower bound on -ln Pr[at least `hits` events in `trials`]."""
    share = np.clip(np.divide(hits, trials), PREDICTABILITY, 1 - 1e-15)
    divergence = share * np.log(share / PREDICTABILITY) + (1 - share) * np.log(
        (1 - share) / (1 - PREDICTABILITY)
    )
    return np.multiply(trials, divergence)


def alarm_level(windows: int) -> float:
    """The surprise above which a check that could report any of `windows` windows refuses."""
    return math.log(windows * _CHECKS / FALSE_ALARM)
