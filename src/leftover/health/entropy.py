"""Whether bits contradict a claimed min-entropy.

Let Q be any probability distribution on strings, fixed beforehand. At most 2^L strings have
Q(x) >= 2^-L. A source of min-entropy k gives each string at most 2^-k, so it gives one with
-log Q(x) <= k - t with probability at most 2^-t, however biased or correlated it is. Side
information only lowers the entropy. A source within purified distance s of such a source does so
with probability at most (2^(-t/2) + s)^2, since a test cannot increase that distance.

Q is the equal mixture of the models below. Each learns its odds as Krichevsky and Trofimov's
estimator does, so each is a distribution, and Q(x) is at least one eighth of the best.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits

# t above: 2^-40 is below 1e-12, the false-alarm rate of the other health checks.
_ALARM_BITS = 40
_ORDERS = (0, 1, 2, 4, 8)
# Three bits choose among at most eight models, and one covers rounding.
_OVERHEAD_BITS = 4
_PROBE_BITS = 64


def contradicts_entropy(bits: Bits, min_entropy: float) -> bool:
    """True with probability under 1e-12 if `bits` come from a source with this min-entropy."""
    longest = min_entropy - _ALARM_BITS - _OVERHEAD_BITS
    return longest > 0 and min(code_lengths(bits)) <= longest


def code_lengths(bits: Bits) -> Iterator[float]:
    """-log2 of the probability that each model gives to at least 16 `bits`."""
    octets = np.packbits(bits[: len(bits) // 8 * 8])
    tail = len(bits) % 8
    pairs = np.bincount(octets[:-1].astype(np.uint16) << 8 | octets[1:], minlength=1 << 16)
    # Each bit after the first byte, with the eight before it.
    windows = sum(pairs.reshape(1 << place, 512, -1).sum(axis=(0, 2)) for place in range(8))
    for order in _ORDERS:
        yield 8 + tail + _learnt_bits(np.reshape(windows, (-1, 1 << order, 2)).sum(axis=0))
    # Independent bytes: text, or numbers that do not fill their bytes.
    yield tail + _learnt_bits(np.bincount(octets, minlength=256)[None])
    # A copy at any one distance. Naming the distance pays for however it was found.
    if distance := _copy_distance(bits, octets.tobytes()):
        changes = np.count_nonzero(bits[distance:] != bits[:-distance])
        counts = np.array([[changes, len(bits) - distance - changes]])
        yield math.log2(len(bits)) + distance + _learnt_bits(counts)


def _copy_distance(bits: Bits, data: bytes) -> int:
    """How far back the last bits occur, or 0. One of eight probes meets them at a whole byte."""
    distances = [0]
    for start in range(max(len(bits) - _PROBE_BITS - 7, 0), len(bits) - _PROBE_BITS + 1):
        found = data.find(np.packbits(bits[start : start + _PROBE_BITS]).tobytes())
        distances.append(start - 8 * found if found >= 0 else 0)
    return max(distances)


def _learnt_bits(counts: NDArray[np.int64]) -> float:
    """For symbols that occur this often, with a row for each context."""
    prior = counts.shape[1] / 2
    nats = sum(math.lgamma(total + prior) - math.lgamma(prior) for total in counts.sum(1).tolist())
    nats -= sum(math.lgamma(count + 0.5) - math.lgamma(0.5) for count in counts.ravel().tolist())
    return nats / math.log(2)
