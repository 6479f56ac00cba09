"""The stages in which one part is reconciled when its error rate is not known.

The schedule is public: each stage follows from the length, the hint and Bob's earlier requests.
A long part first measures its rate with two probes. Then a code's nested syndrome is sent a
little at a time, and the last stage publishes the part. A poor schedule costs key, never secrecy.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import partial

from leftover.codes import ldpc, polar
from leftover.codes.family import Code
from leftover.codes.plain import PlainCode
from leftover.codes.probe import Probe
from leftover.codes.selection import parts_per_million

MAX_STAGES = 16
MAX_QBER = 0.14

# Above this length, trusting a wrong hint would cost more than the probes do.
_LONGEST_HINTED = 25_000
# Below this length, the probes would cost more than coarse steps do.
_SHORTEST_PROBED = 3_000
# The relative error of a rate that is estimated from one parity; it falls with their square root.
_PROBE_NOISE, _SYNDROME_NOISE = 2.7, 2.9
_EVEN_STEPS = 5
# Extended by a share x, an LDPC code needs about this times x more bits than one built for the job.
_EXTENSION_LOSS = 0.15


@dataclass(frozen=True)
class Stage:
    """Alice sends bits `start` to `stop` of a syndrome; `start` = 0 begins a new one."""

    build: Callable[[], Code]
    start: int
    stop: int
    qber: float
    """The error rate at which this stage decodes about half of the time."""
    request_bits: int = 0
    """If the stage fails, Bob answers with his estimate of the rate in this many bits."""
    noise: float = 0.0
    """The relative error of that estimate."""


_Stages = Generator[Stage, float, None]


class Schedule:
    def __init__(self, length: int, hint: float | None) -> None:
        self.length = length
        self._stages = _stages(length, hint)
        self._sent = 0
        self.stage = self._next(lambda: next(self._stages))

    def request(self, qber: float) -> int:
        """A rate, rounded to this stage's logarithmic grid."""
        position = math.log(max(4 * self.length * qber, 1)) / math.log(2 * self.length)
        return round(min(position, 1) * (2**self.stage.request_bits - 1))

    def advance(self, request: int) -> bool:
        """Move on after a failure. False if the part has been published and nothing is left."""
        if self._sent == MAX_STAGES:
            return False
        position = request / max(2**self.stage.request_bits - 1, 1)
        qber = (2 * self.length) ** position / (4 * self.length)
        self.stage = self._next(lambda: self._stages.send(qber))
        return True

    def _next(self, propose: Callable[[], Stage]) -> Stage:
        self._sent += 1
        try:
            if self._sent < MAX_STAGES and (stage := propose()).stop < self.length:
                return stage
        except StopIteration:
            pass
        self._sent = MAX_STAGES
        return Stage(partial(PlainCode, self.length), 0, self.length, qber=1.0)


def candidates_per_stage(length: int) -> int:
    return max(ldpc.CANDIDATES, polar.CANDIDATES if length <= polar.MAX_LENGTH else 1)


def _stages(n: int, hint: float | None) -> _Stages:
    if hint is not None and n <= _LONGEST_HINTED:
        errors = n * min(hint, MAX_QBER)
        yield from _coded(n, errors, math.sqrt(errors + 1), MAX_STAGES - 1)
    elif n < _SHORTEST_PROBED:
        yield from _polar(n, 0.02 * n, _climb(0.005 * n, 0.004 * n, MAX_QBER * n, MAX_STAGES - 1))
    else:
        # Odd subset sizes tell inverted bits from equal ones.
        each = max(5, round(n ** (1 / 3) / 4))
        groups = tuple((3**power, each) for power in range(10) if 3**power < n / 3)
        coarse = Probe(n, groups).max_bits
        qber = yield Stage(partial(Probe, n, groups), 0, coarse, 0, 6, 1.7 / math.sqrt(each))
        # This many parities balance their own cost against that of a badly chosen code.
        count = round((0.3 * n * _entropy(qber)) ** (2 / 3)) + 8
        groups += ((min(int(0.4 / qber), n // 2, 2**18) | 1, count),)
        noise = _PROBE_NOISE / math.sqrt(count + 2 * each)
        qber = yield Stage(partial(Probe, n, groups), coarse, coarse + count, 0, 8, noise)
        yield from _coded(n, n * qber, n * qber * noise + 1, MAX_STAGES - 3)


def _coded(n: int, errors: float, spread: float, stages: int) -> _Stages:
    """Reconcile about `errors` errors, give or take `spread`, in at most `stages` stages."""
    fewest = errors * math.exp(-1.2 * spread / (errors + 1))
    if fewest > MAX_QBER * n:
        return
    likely = max(errors, 2.0)
    if n <= polar.MAX_LENGTH and polar.median_bits(n, likely) <= ldpc.median_bits(n, likely):
        yield from _polar(n, likely, _climb(fewest, 0.55 * spread, MAX_QBER * n, stages))
        return

    fewest = max(fewest, 1.0)
    base = sent = ldpc.median_bits(n, fewest)
    build, noise = partial(ldpc.LdpcCode, n, base), _SYNDROME_NOISE / math.sqrt(base)
    errors = n * (yield Stage(build, 0, base, fewest / n, 11, noise))
    stages -= 1
    # A failed attempt costs as much time as a successful one, so steps are 1.5% or more.
    step = max(0.7 * noise, 0.015) * errors
    first = max(errors * (1 - 0.5 * noise), fewest + step)
    for errors in _climb(first, step, 1.8 * first, min(stages, 8)):
        needed = ldpc.median_bits(n, min(errors, 0.4 * n))
        stop = max(round(needed * (1 + _EXTENSION_LOSS * (needed / base - 1))), sent + 1)
        if stop > 1.9 * base:
            break
        yield Stage(build, sent, stop, errors / n)
        sent, stages = stop, stages - 1
    # The code is too weak for this part, so its bits are written off.
    yield from _coded(n, 1.1 * errors, 0.2 * errors, stages)


def _polar(n: int, design_errors: float, climb: Iterator[float]) -> _Stages:
    stage = Stage(
        partial(polar.PolarCode, n, parts_per_million(min(design_errors / n, MAX_QBER))), 0, 0, 0
    )
    for errors in climb:
        stop = max(polar.median_bits(n, errors), stage.stop + 1)
        stage = replace(stage, start=stage.stop, stop=stop, qber=min(max(errors, 0.5) / n, 0.4))
        yield stage


def _climb(first: float, step: float, last: float, count: int) -> Iterator[float]:
    """`count` values from `first`: even steps, then steps that grow just enough to reach `last`."""
    powers = [max(0, index + 1 - _EVEN_STEPS) for index in range(count - 1)]
    growth = 1.0
    while growth < 8 and first + step * sum(growth**power for power in powers) < last:
        growth += 1 / 16
    yield first
    for power in powers:
        first += step * growth**power
        yield first


def _entropy(qber: float) -> float:
    return -qber * math.log2(qber) - (1 - qber) * math.log2(1 - qber)
