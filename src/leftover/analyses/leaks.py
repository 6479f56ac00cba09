"""What error correction is expected to disclose: the real codes, or the paper's model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leftover.bounds.entropy import model_leak
from leftover.bounds.tails import Ints
from leftover.codes import selection
from leftover.core import validate
from leftover.errors import InputError

UNCALIBRATED_NOTE = "The code is outside its calibrated range, so its leak is a conservative one."


def paper_xi(qber: float) -> tuple[float, float]:
    """The paper uses its fit at 1% for all rates below that of its other fit, at 2.5%."""
    return (1.07, 3.71) if qber >= 0.025 else (1.13, 3.82)


@dataclass(frozen=True)
class Leak:
    qber: float
    failure: float
    xi: tuple[float, float] | None = None
    """The model's coefficients, or None for the real codes."""

    @classmethod
    def from_options(
        cls, qber: float, eps_com: float, leak: str | None, xi: Sequence[float] | None
    ) -> "Leak":
        qber, eps_com = validate.error_rate("qber", qber), validate.epsilon("eps_com", eps_com)
        if leak is None:
            leak = "code" if xi is None else "model"
        if validate.choice("leak", leak, ("code", "model")) == "code":
            if xi is not None:
                raise InputError("`xi` belongs to the model: set `leak` to model, or drop `xi`")
            return cls(qber, eps_com / 2)
        return cls(qber, eps_com / 2, paper_xi(qber) if xi is None else _checked_xi(xi))

    @property
    def name(self) -> str:
        return "code" if self.xi is None else "model"

    def cost(self, key_rounds: Ints) -> tuple[Ints, Ints]:
        """The syndrome bits, and the number of candidates that Bob may try."""
        if self.xi is None:
            return selection.costs(key_rounds, self.qber, self.failure)
        return model_leak(key_rounds, self.qber, self.failure, self.xi), np.ones_like(key_rounds)


def _checked_xi(xi: Sequence[float]) -> tuple[float, float]:
    try:
        first, second = (validate.number("xi", value) for value in xi)
    except (TypeError, ValueError):
        raise InputError(f"`xi` must be two numbers, such as 1.13,3.82, not {xi!r}") from None
    if not (1 <= first <= 100 and 0 <= second <= 100):
        raise InputError(
            f"`xi` needs an efficiency from 1 (the Shannon limit) to 100 and a second "
            f"coefficient from 0 to 100, not {first:g},{second:g}"
        )
    return first, second
