"""The stages in which one part is reconciled when its error rate is not known.

The schedule is public: each stage follows from the length, the hint and Bob's earlier requests.
A long part first measures its rate with probes. Then a code's nested syndrome is sent a
little at a time, and the last stage publishes the part. A poor schedule costs key, never secrecy.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import partial

from leftover.codes import ldpc, polar
from leftover.codes.family import Code
from leftover.codes.ldpc.sizing import entropy
from leftover.codes.plain import PlainCode
from leftover.reconciliation.probe import Probe

MAX_STAGES = 16
MAX_QBER = 0.14

# Above this length, trusting a wrong hint would cost more than the probes do.
_LONGEST_HINTED = 25_000
# Below this length, the probes would cost more than coarse steps do.
_SHORTEST_PROBED = 3_000
# The relative error of a rate that is estimated from one parity; it falls with their square root.
_PROBE_NOISE, _SYNDROME_NOISE = 2.7, 7.0
# An LDPC code that is extended by a share x needs 1 + a + b x times the bits of one built for it.
_EXTENSION_LOSS = 0.012, 0.04
_LONGEST_EXTENSION = 1.93
# A polar code's first candidates come from its quick lists. Its longest list would make every
# failed stage ten times slower, for about 3% less leak.
_POLAR_CANDIDATES = 3
# They need this many more syndrome bits, and this share more, than the calibrated decoder.
_QUICK_LIST_LOSS = 5, 0.035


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


_Stages = Generator[Stage, float, int]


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
    return max(ldpc.CANDIDATES, _POLAR_CANDIDATES if length <= polar.MAX_LENGTH else 1)


def _stages(n: int, hint: float | None) -> Generator[Stage, float, object]:
    left = MAX_STAGES - 1
    if hint is not None and n <= _LONGEST_HINTED:
        errors = n * min(hint, MAX_QBER)
        left = yield from _coded(n, errors, math.sqrt(errors + 1), left)
    elif n < _SHORTEST_PROBED:
        left = yield from _polar(n, 0.005 * n, 0.004 * n, left)
    if left < 4:
        return None
    qber, noise, used = yield from _probes(n)
    left = yield from _coded(n, n * qber, n * qber * noise + 1, left - used)
    # The probes were far too low, so that code's bits are written off.
    return (yield from _coded(n, 2 * n * qber, 0.5 * n * qber, left))


def _probes(n: int) -> Generator[Stage, float, tuple[float, float, int]]:
    """Finds the error rate. Returns it, its relative error and the number of stages used."""
    # Odd subset sizes tell inverted bits from equal ones.
    each = max(5, round(n ** (1 / 3) / 4))
    groups = tuple((3**power, each) for power in range(10) if 3**power <= max(n / 3, 1))
    sent = each * len(groups)
    qber = yield Stage(partial(Probe, n, groups), 0, sent, 0, 6, 1.7 / math.sqrt(each))
    for stages in (2, 3):
        # This many parities balance their own cost against that of a badly chosen code.
        count = round((0.3 * float(entropy(n, qber))) ** (2 / 3) + min(n * qber / 6, 100)) + 8
        groups += ((min(int(0.35 / qber), n // 2, 2**18) | 1, count),)
        noise, expected = _PROBE_NOISE / math.sqrt(count + 2 * each), qber
        qber = yield Stage(partial(Probe, n, groups), sent, sent + count, 0, 8, noise)
        sent += count
        # Subsets that were sized for a much lower rate can hide a higher one still.
        if qber < 1.8 * expected or stages == 3:
            break
    return qber, noise, stages


def _coded(n: int, errors: float, spread: float, stages: int) -> _Stages:
    """Reconcile about `errors` errors, give or take `spread`. Returns the stages left over."""
    doubt = spread / (errors + 1)
    if errors * math.exp(-1.2 * doubt) > MAX_QBER * n or stages < 1:
        return 0
    likely = max(errors, 2.0)
    if n <= polar.MAX_LENGTH and _polar_bits(n, likely) <= ldpc.median_bits(n, likely):
        return (yield from _polar(n, errors * math.exp(-1.2 * doubt), 0.55 * spread, stages))
    return (yield from _ldpc(n, likely, doubt, stages))


def _polar(n: int, first: float, step: float, stages: int) -> _Stages:
    build, sent = partial(polar.PolarCode, n), 0
    for errors in _climb(first, step, MAX_QBER * n, stages):
        stop = max(_polar_bits(n, errors), sent + 1)
        yield Stage(build, sent, stop, min(max(errors, 0.5) / n, 0.4))
        sent = stop
    return 0


def _polar_bits(n: int, errors: float) -> int:
    return round(
        min(errors, 1) * _QUICK_LIST_LOSS[0]
        + polar.median_bits(n, errors) * (1 + _QUICK_LIST_LOSS[1])
    )


def _ldpc(n: int, errors: float, doubt: float, stages: int) -> _Stages:
    # Starting too low costs little, as these codes extend well; starting too high is all loss.
    fewest = max(errors * math.exp(-1.3 * doubt), 1.0)
    base = sent = ldpc.median_bits(n, fewest)
    build, noise = partial(ldpc.LdpcCode, n, base), _SYNDROME_NOISE / math.sqrt(base)
    measured = n * (yield Stage(build, 0, base, fewest / n, 11, noise))
    trust = doubt**2 / (doubt**2 + noise**2)
    errors, doubt = errors * (measured / errors) ** trust, noise * math.sqrt(trust)

    # A failed attempt costs as much time as a successful one, so steps are 1.5% or more.
    step = max(0.45 * doubt, 0.015) * errors
    first = max(errors * math.exp(-doubt), fewest + step)
    count = max(stages - 5, min(stages - 1, 3))
    for corrected in _climb(first, step, 2.2 * fewest, count):
        needed = ldpc.median_bits(n, min(corrected, 0.4 * n))
        loss = _EXTENSION_LOSS[0] + _EXTENSION_LOSS[1] * (needed / base - 1)
        stop = min(round(needed * (1 + loss)), int(_LONGEST_EXTENSION * base))
        if stop > sent:
            yield Stage(build, sent, stop, corrected / n)
            sent, stages = stop, stages - 1
    return stages - 1


def _climb(first: float, step: float, last: float, count: int) -> Iterator[float]:
    """`count` values from `first`: even steps, then steps that grow just enough to reach `last`."""
    powers = [max(0, index + 1 - count // 2) for index in range(count - 1)]
    growth = 1.0
    while growth < 64 and first + step * sum(growth**power for power in powers) < last:
        growth *= 1 + 1 / 16
    yield first
    for power in powers:
        first += step * growth**power
        yield first
