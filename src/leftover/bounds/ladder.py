"""The ladder lemma: hashing with several thresholds on the phase errors. Not peer reviewed.

docs/proofs/ladder.md states and proves it.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from leftover.bounds.lemma_inputs import MAX_BITS
from leftover.bounds.tails import Floats
from leftover.core import validate
from leftover.errors import InputError

# Far above the error of the few floating-point operations below.
_RELATIVE_ERROR = 1e-12


def ladder_distance(length: float, entropies: ArrayLike, tails: ArrayLike) -> float:
    """An upper bound, at most 1, on a key's distance from ideal, by the ladder lemma.

    Args:
        length: L. After a dialogue that is charged D bits, the key has floor(L - D) bits.
        entropies: H_1 to H_R, the min-entropies of the state's pieces, from the best.
        tails: T_1 to T_(R+1), the probability of each piece or a worse one. The last piece has
            no bound on its entropy.

    Returns:
        T_(R+1) plus the sum of (T_i + T_(i+1))/2 * 2^((L - H_i)/2), rounded up.

    Raises:
        InputError: Unless there is one more tail than entropies, and the tails never rise.

    Example:
        >>> round(leftover.bounds.ladder_distance(100, [140, 104], [1, 1e-3, 1e-4]), 6)
        0.000238
    """
    bits, entropy = validate.number("length", length), _entropies(entropies)
    tail = validate.numbers("tails", tails, 0, 1)
    if entropy.ndim != 1 or tail.shape != (len(entropy) + 1,) or (np.diff(tail) > 0).any():
        raise InputError("`tails` must never rise, and have one entry more than `entropies`")
    # Past these exponents a term is above 1 for any weight but 0, or below every float.
    factors = np.exp2(np.clip((bits - entropy) / 4, -500, 540))
    with np.errstate(over="ignore"):
        terms = (tail[:-1] + tail[1:]) * factors * factors / 2
    return min(float(tail[-1] + terms.sum()) * (1 + _RELATIVE_ERROR) + math.ulp(0), 1.0)


def ladder_length(entropies: ArrayLike, rungs: ArrayLike, shares: ArrayLike) -> Floats:
    """The L of the lemma's rung form, whose security error is rungs[-1] + sum(shares).

    Args:
        entropies: H_1 to H_R along the last axis: the min-entropy below each rung's bound.
        rungs: e_1 > ... > e_R, each the probability that the phase errors reach that bound.
        shares: s_1 to s_R, what each piece may add to the distance.

    Returns:
        The least of H_i + 2 log2(2 s_i / (e_(i-1) + e_i)), with e_0 = 1, rounded down.

    Raises:
        InputError: Unless the three have one entry for each rung, and the rungs fall from below 1.

    Example:
        >>> int(leftover.bounds.ladder_length([900, 850], [1e-5, 4e-11], [1e-11, 1e-11]))
        812
    """
    entropy = _entropies(entropies)
    rung = validate.numbers("rungs", rungs, 1e-300, 1)
    share = validate.numbers("shares", shares, 1e-300, 1)
    if not (rung.size and entropy.shape[-1:] == rung.shape == share.shape):
        raise InputError("`entropies`, `rungs` and `shares` must have one entry for each rung")
    above = np.concatenate([[1], rung[:-1]])
    if (rung >= above).any():
        raise InputError("`rungs` must fall, from below 1")
    length = (entropy + 2 * np.log2(2 * share / (above + rung))).min(axis=-1)
    return length - 1e-9 - 2 * np.spacing(np.abs(length))


def _entropies(values: ArrayLike) -> Floats:
    return validate.numbers("entropies", values, -MAX_BITS, MAX_BITS)
