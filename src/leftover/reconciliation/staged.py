"""Reconciliation by a public schedule of nested syndromes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from leftover.codes.family import Code
from leftover.codes.ldpc import LdpcCode
from leftover.core.bits import NO_BITS, Bits, from_binary, to_binary
from leftover.errors import Abort, Step
from leftover.reconciliation.probe import Probe
from leftover.reconciliation.schedule import MAX_STAGES, Schedule, candidates_per_stage

_TRIALS = 8


@dataclass(frozen=True)
class Staged:
    length: int
    hint: float | None = None

    @property
    def candidates(self) -> int:
        return MAX_STAGES * candidates_per_stage(self.length)

    @property
    def stop_code(self) -> tuple[int, ...]:
        return ((MAX_STAGES - 1).bit_length(),) * MAX_STAGES

    def sender(self, bits: Bits) -> "_Sender":
        return _Sender(bits, self.hint)

    def receiver(self, bits: Bits) -> "_Receiver":
        return _Receiver(bits, self.hint)

    def expected_bits(self, errors: int) -> tuple[float, float]:
        """What the real schedule spends, if each stage decodes just what it is meant for."""
        hers = his = 0
        for noise in np.random.default_rng(errors).standard_normal((_TRIALS, MAX_STAGES)):
            schedule = Schedule(self.length, self.hint)
            for deviation in noise:
                stage = schedule.stage
                hers += stage.stop - stage.start
                if errors <= stage.qber * self.length:
                    break
                his += stage.request_bits
                estimate = errors / self.length * math.exp(deviation * stage.noise)
                schedule.advance(schedule.request(estimate))
        return hers / _TRIALS, his / _TRIALS + self.stop_code[0]


class _End:
    def __init__(self, bits: Bits, hint: float | None) -> None:
        self._schedule = Schedule(len(bits), hint)
        self._bits = bits
        self._built: tuple[object, Code] | None = None

    def _code(self) -> Code:
        build = self._schedule.stage.build
        if self._built is None or self._built[0] is not build:
            self._built = build, build()
        return self._built[1]


class _Sender(_End):
    _started = False

    def parities(self, request: Bits) -> Bits:
        if self._started and not (
            len(request) == self._schedule.stage.request_bits
            and self._schedule.advance(from_binary(request))
        ):
            raise Abort(Step.MESSAGE_CHECK, "the peer's request does not fit the stage")
        self._started, stage = True, self._schedule.stage
        return self._code().syndrome(self._bits, stage.stop)[stage.start :]


class _Receiver(_End):
    _syndrome = NO_BITS
    _request = 0

    def candidates(self, parities: Bits) -> Iterator[Bits]:
        stage, code = self._schedule.stage, self._code()
        if len(parities) != stage.stop - stage.start:
            raise Abort(Step.MESSAGE_CHECK, "the peer's parities do not fit the stage")
        self._syndrome = np.concatenate([self._syndrome[: stage.start], parities])
        self._request = 0
        if stage.request_bits:
            assert isinstance(code, Probe | LdpcCode)
            estimate = code.estimate_qber(self._bits, self._syndrome)
            self._request = self._schedule.request(estimate)
            if isinstance(code, LdpcCode) and estimate * (1 - 2.5 * stage.noise) > stage.qber:
                return iter(())  # hopeless, and slow to fail
        return islice(
            code.candidates(self._bits, self._syndrome), candidates_per_stage(len(self._bits))
        )

    def request(self) -> Bits | None:
        request = to_binary(self._request, self._schedule.stage.request_bits)
        return request if self._schedule.advance(self._request) else None
