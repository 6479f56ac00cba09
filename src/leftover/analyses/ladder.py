"""One part's budget under the ladder lemma, as the adaptive and joint analyses share it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from leftover.analyses.charges import Charges
from leftover.bounds import finite_key
from leftover.bounds.entropy import log_ball_volume
from leftover.bounds.ladder import ladder_length
from leftover.bounds.tails import Floats, Ints
from leftover.errors import NumericalError

Sampling = Callable[[Ints, Floats], Ints]
"""For counts c and levels ln e, the least b with Pr[W >= b] <= e; above the rounds if none."""

# Each rung as a power of two above the last, with its weight among the shares. The low rungs bind,
# so these weights give 3 bits more than equal ones, from 1e3 to 1e6 rounds and 0.2% to 4.5%.
_RUNGS = {22: 0.02, 15: 0.03, 10: 0.05, 6: 0.1, 3: 0.3, 1: 0.6, 0: 1.0}
# A tail above this could lie past the mode of its law, where the checker does not follow.
_HIGHEST_RUNG = 0.1


def _weights(rounds: int) -> tuple[float, float, float]:
    """The key bits lost by halving the rungs, the shares or eps_cor. Budgets go in proportion."""
    return 2 + 0.08 * math.sqrt(rounds), 2, 1


def best_tag_bits(rounds: int, candidates: int, eps: float) -> int:
    weights = _weights(rounds)
    return round(math.log2(2 * candidates * sum(weights) / weights[2] / eps))


@dataclass(frozen=True)
class Budget:
    """Shared out by the part's size alone, and never by an error count."""

    rounds: int
    candidates: int
    tag_bits: int
    rungs: tuple[float, ...]
    """Empty if the tag alone uses up the budget."""
    shares: tuple[float, ...]

    @classmethod
    def of(cls, rounds: int, eps: float, candidates: int, tag_bits: int | None = None) -> "Budget":
        tag_bits = tag_bits or best_tag_bits(rounds, candidates, eps)
        eps_sec = eps * (1 - 1e-12) - 2 * candidates * 2.0**-tag_bits
        if eps_sec < eps * 1e-6:
            return cls(rounds, candidates, tag_bits, (), ())
        sampling, hashing, _ = _weights(rounds)
        last = min(eps_sec * sampling / (sampling + hashing), _HIGHEST_RUNG)
        kept = {
            last * 2**up: weight for up, weight in _RUNGS.items() if last * 2**up <= _HIGHEST_RUNG
        }
        unit = (eps_sec - last) / sum(kept.values())
        return cls(
            rounds, candidates, tag_bits, tuple(kept), tuple(unit * w for w in kept.values())
        )

    def phase_errors(self, sampling: Sampling, errors: Ints) -> Ints:
        """b_1 to b_R for each count."""
        levels = np.log(self.rungs) - finite_key.TAIL_MARGIN
        bounds = sampling(np.repeat(errors, len(levels)), np.tile(levels, len(errors)))
        return bounds.reshape(len(errors), len(levels))

    def lengths(self, phase_errors: Ints, overlap: float) -> Floats:
        """L for each row of bounds; -inf where the last does not exist."""
        if not self.rungs:
            return np.full(len(phase_errors), -np.inf)
        n = self.rounds
        volumes = log_ball_volume(n, np.minimum(phase_errors, n + 1))
        if np.isnan(volumes).any():
            raise NumericalError("a key length came out as NaN")
        entropies = -n * math.log2(overlap) - volumes - finite_key.rounding_margin(n)
        lengths = ladder_length(entropies, self.rungs, self.shares)
        return np.where(phase_errors[:, -1] <= n, lengths, -np.inf)

    def may_give_key(self, sampling: Sampling, overlap: float) -> bool:
        """Whether a block without errors, which needs no syndrome, would give one."""
        bounds = self.phase_errors(sampling, np.array([0]))
        return bool(self.lengths(bounds, overlap)[0] >= self.tag_bits + 1)

    def certificate_part(
        self, sampling: Sampling, witnessed: int, errors: int, charges: Charges, overlap: float
    ) -> dict[str, Any]:
        """`witnessed` is the count that certifies this part, and `errors` its own."""
        bounds = self.phase_errors(sampling, np.array([witnessed]))
        length = float(self.lengths(bounds, overlap)[0])
        return {
            "rounds": self.rounds,
            "errors": errors,
            "rungs": list(self.rungs),
            "shares": list(self.shares),
            "phase_errors": bounds[0].tolist() if math.isfinite(length) else None,
            "candidates": self.candidates,
            "eps_cor": self.candidates * 2.0**-self.tag_bits,
            **charges.certificate_fields(),
            "key_bits": math.floor(max(length - charges.charged_bits, 0)),
        }


def part_line(name: str, part: dict[str, Any]) -> str:
    return (
        f"{name}: {part['errors']:,} errors in {part['rounds']:,} rounds "
        f"({part['errors'] / part['rounds']:.2%}), {part['charged_bits']:,} bits "
        f"disclosed, {part['key_bits']:,} key bits."
    )


def origin_note(analysis: str) -> str:
    return (
        f"The {analysis} analysis was derived for this project from the paper's lemmas, "
        "and is not peer reviewed."
    )
