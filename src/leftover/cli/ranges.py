"""How `sweep` reads its lists and ranges."""

import re
from collections.abc import Callable, Iterable

import typer

from leftover.cli.options import parse_count
from leftover.errors import InputError

_DEFAULT_POINTS, _MAX_POINTS = 25, 100_000


def words(texts: Iterable[str]) -> list[str]:
    return [word.strip() for text in texts for word in text.split(",")]


def numbers(name: str, texts: Iterable[str], parse: Callable[[object], float]) -> list[float]:
    """Values and ranges LOW:HIGH[:POINTS[:log|lin]]. Only the QBER is linear by default."""
    values: list[float] = []
    for text in texts:
        if name == "rounds" and re.search(r"(^|:)\d{1,3}(,\d{3})+($|:)|,0\d", text):
            raise InputError(
                f"`rounds` {text} is ambiguous, since commas separate values here; "
                "write numbers like 100000 or 1e5, or repeat the option"
            )
        try:
            for word in words([text]):
                values += _range(name, word, parse) if ":" in word else [parse(word)]
        except typer.BadParameter as error:
            raise InputError(f"`{name}`: {error.message}") from None
    return values


def _range(name: str, text: str, parse: Callable[[object], float]) -> list[float]:
    import numpy as np

    first, last, *rest = text.split(":")
    low, high = parse(first), parse(last)
    points = parse_count(rest[0]) if rest else _DEFAULT_POINTS
    scale = ":".join(rest[1:]) or ("lin" if name == "qber" else "log")
    if scale not in ("lin", "log") or not 2 <= points <= _MAX_POINTS:
        raise typer.BadParameter(
            f"{text} is not a range LOW:HIGH[:POINTS[:log|lin]] of 2 to {_MAX_POINTS:,} points."
        )
    if scale == "log" and min(low, high) <= 0:
        raise typer.BadParameter(f"the logarithmic range {text} must stay above 0.")
    values = (np.geomspace if scale == "log" else np.linspace)(float(low), float(high), points)
    return [round(value) if name == "rounds" else float(f"{value:.12g}") for value in values]
