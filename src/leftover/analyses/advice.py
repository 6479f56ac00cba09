"""What would give a key, where a plan gives none. Every claim is a plan that was really made."""

from collections.abc import Callable

from leftover.core.results import key_line
from leftover.core.validate import MAX_PLANNED_ROUNDS

_LOWER_RATES = (0.09, 0.07, 0.05, 0.03, 0.02, 0.01, 0.005, 0.0)


def plan_line(key_bits: int, rounds: int, qber: float) -> str:
    return f"{key_line(key_bits, rounds)} at a QBER of {qber * 100:g}%."


def advice(key_bits: Callable[[int, float], int], rounds: int, qber: float, ending: str) -> str:
    """`key_bits` plans another size and error rate. `ending` qualifies the larger block."""
    sizes = [size for p in range(2, 13) for step in (1, 2, 5) if rounds < (size := step * 10**p)]
    if sizes and key_bits(MAX_PLANNED_ROUNDS, qber):
        enough = next(size for size in sizes if key_bits(size, qber))
        text = f"A block of {enough:,} rounds would give a key {ending}."
    else:
        text = "No block of up to 1e12 rounds gives a key at this error rate."
    lower = next((rate for rate in _LOWER_RATES if rate < qber and key_bits(rounds, rate)), None)
    if lower is not None:
        text += f" This block would give a key at a QBER of {lower * 100:g}%."
    return text
