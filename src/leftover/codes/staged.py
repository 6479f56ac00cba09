"""The two ends of one part's staged reconciliation. Neither ever sees a tag."""

from collections.abc import Iterator

import numpy as np

from leftover._bits import Bits
from leftover.codes.family import Code
from leftover.codes.ldpc import LdpcCode
from leftover.codes.probe import Probe
from leftover.codes.schedule import Schedule


class _End:
    def __init__(self, bits: Bits, hint: float | None) -> None:
        self.schedule = Schedule(len(bits), hint)
        self._bits = bits
        self._built: tuple[object, Code] | None = None

    def _code(self) -> Code:
        build = self.schedule.stage.build
        if self._built is None or self._built[0] is not build:
            self._built = build, build()
        return self._built[1]


class Sender(_End):
    def parities(self) -> Bits:
        stage = self.schedule.stage
        return self._code().syndrome(self._bits, stage.stop)[stage.start :]


class Receiver(_End):
    _syndrome: Bits = np.zeros(0, dtype=np.uint8)
    request = 0
    """The answer to the latest stage, should none of its candidates be right."""

    def candidates(self, parities: Bits) -> Iterator[Bits]:
        stage, code = self.schedule.stage, self._code()
        self._syndrome = np.concatenate([self._syndrome[: stage.start], parities])
        self.request = 0
        if stage.request_bits:
            assert isinstance(code, Probe | LdpcCode)
            estimate = code.estimate_qber(self._bits, self._syndrome)
            self.request = self.schedule.request(estimate)
            if isinstance(code, LdpcCode) and estimate * (1 - 2.5 * stage.noise) > stage.qber:
                return iter(())  # hopeless, and slow to fail
        return code.candidates(self._bits, self._syndrome)
