"""How a loss is written. A bare number up to 1 could as well be a share of the light."""

from collections.abc import Sequence
from contextlib import suppress
from numbers import Real

from leftover.errors import InputError

MAX_LOSS = 200


def loss(name: str, value: object) -> float:
    """The decibels in "25dB", or in a number that can be nothing else."""
    return losses(name, [value])[0]


def losses(name: str, values: Sequence[object]) -> list[float]:
    """As `loss`. They share their unit, so one that is certain settles it for all."""
    read = [_read(name, value) for value in values]
    largest = max(number for number, _ in read)
    if 0 < largest <= 1 and not any(has_unit for _, has_unit in read):
        raise InputError(
            f"`{name}` {largest:g} could be decibels or a share of the light; write {largest:g}dB, "
            "or the loss in decibels, which is 10dB for an efficiency of 0.1"
        )
    return [number for number, _ in read]


def _read(name: str, value: object) -> tuple[float, bool]:
    text, number = str(value).strip().lower(), None
    if isinstance(value, str | Real):
        with suppress(ValueError):
            number = float(text.removesuffix("db")) + 0.0
    if number is None:
        raise InputError(f"`{name}` must be in decibels, not {value!r:.40}; write it like 25dB")
    if not 0 <= number <= MAX_LOSS:
        hint = f"; a loss is positive, as in {-number:g}dB" if -MAX_LOSS <= number < 0 else ""
        raise InputError(f"`{name}` must be from 0 to {MAX_LOSS} dB, not {number:g}{hint}")
    return number, text.endswith("db")
