"""How `sweep` reads its lists and ranges."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from leftover.cli.options import parse_count, parse_number, parse_rate
from leftover.core import decibels
from leftover.errors import InputError

Parser = Callable[[object], float]

_DEFAULT_POINTS, _MAX_POINTS = 25, 100_000


def _values(help: str) -> Any:
    return typer.Option(metavar="VALUES", help=help)


def _parse_loss(value: object) -> float:
    return decibels.losses("loss", [value, "0dB"])[0]


Texts = list[str] | None

# Each flag's parser, and the scale of a range that names none.
_READING: dict[str, tuple[Parser, str]] = {
    **dict.fromkeys(("rounds", "pulses"), (parse_count, "log")),
    **dict.fromkeys(("eps_tot", "pulse_rate", "pair_rate"), (parse_number, "log")),
    "background": (parse_rate, "log"),
    "loss": (_parse_loss, "lin"),
}
_RATE = parse_rate, "lin"


@dataclass(frozen=True)
class AxisFlags:
    rounds: Annotated[Texts, _values("Block sizes (default: 1e3:1e7).")] = None
    qber: Annotated[Texts, _values("Error rates (default: 1%).")] = None
    eps_tot: Annotated[Texts, _values("Security targets.")] = None
    basis_share: Annotated[Texts, _values("The rarer basis's share.")] = None
    test_qber: Annotated[Texts, _values("Error rates of the test.")] = None
    loss: Annotated[Texts, _values("Losses, such as 0:50dB.")] = None
    pulses: Annotated[Texts, _values("Pulses sent.")] = None
    pulse_rate: Annotated[Texts, _values("Pulses a second.")] = None
    pair_rate: Annotated[Texts, _values("Pairs a second.")] = None
    background: Annotated[Texts, _values("Clicks without light.")] = None
    misalignment: Annotated[Texts, _values("Error rates of light.")] = None
    afterpulse: Annotated[Texts, _values("Extra clicks per click.")] = None

    def keywords(self) -> dict[str, list[Any]]:
        given: dict[str, list[Any]] = {
            name: _numbers(name, texts, *_READING.get(name, _RATE))
            for name, texts in vars(self).items()
            if texts
        }
        if "db" in "".join(self.loss or ()).lower():
            given["loss"] = [f"{loss}dB" for loss in given["loss"]]
        return given


def words(texts: Iterable[str]) -> list[str]:
    return [word.strip() for text in texts for word in text.split(",")]


def _numbers(name: str, texts: Iterable[str], parse: Parser, scale: str) -> list[float]:
    """Values and ranges LOW:HIGH[:POINTS[:log|lin]]."""
    values: list[float] = []
    for text in texts:
        is_large = parse is parse_count or name.endswith("_rate")
        if is_large and re.search(r"(^|:)\d{1,3}(,\d{3})+($|:)|,0\d", text):
            raise InputError(
                f"`{name}` {text} is ambiguous, since commas separate values here; "
                "write numbers like 100000 or 1e5, or repeat the option"
            )
        try:
            for word in words([text]):
                values += _range(word, parse, scale) if ":" in word else [parse(word)]
        except typer.BadParameter as error:
            raise InputError(f"`{name}`: {error.message}") from None
    return values


def _range(text: str, parse: Parser, scale: str) -> list[float]:
    import numpy as np

    first, last, *rest = text.split(":")
    low, high = parse(first), parse(last)
    points = parse_count(rest[0]) if rest else _DEFAULT_POINTS
    scale = ":".join(rest[1:]) or scale
    if scale not in ("lin", "log") or not 2 <= points <= _MAX_POINTS:
        raise typer.BadParameter(
            f"{text} is not a range LOW:HIGH[:POINTS[:log|lin]] of 2 to {_MAX_POINTS:,} points."
        )
    if scale == "log" and min(low, high) <= 0:
        raise typer.BadParameter(f"the logarithmic range {text} must stay above 0.")
    values = (np.geomspace if scale == "log" else np.linspace)(float(low), float(high), points)
    return [round(value) if parse is parse_count else float(f"{value:.12g}") for value in values]
