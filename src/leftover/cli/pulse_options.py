"""The flags that describe weak laser pulses and the channel that they cross."""

from dataclasses import dataclass
from typing import Annotated

import typer

from leftover.cli.options import SourceFile, count_option, parse_number, rate_option


def parse_loss(value: object) -> float:
    text = str(value).strip()
    number = text.lower().removesuffix("db")
    try:
        loss = parse_number(number)
    except typer.BadParameter:
        raise typer.BadParameter(f"{text!r} is not a loss; write it like 25dB.") from None
    if 0 < loss <= 1 and len(number) == len(text):
        raise typer.BadParameter(f"{text} could be decibels or a share; write it like {text}dB.")
    return loss


@dataclass(frozen=True)
class PulseFlags:
    """A decoy-state source and an honest channel."""

    source: SourceFile = None
    pulses: Annotated[int | None, count_option("Pulses sent, such as 2e8.")] = None
    loss: Annotated[
        float | None,
        typer.Option(parser=parse_loss, metavar="DB", help="Loss with the detectors', as 25dB."),
    ] = None
    background: Annotated[
        float | None, rate_option("Chance of a click without light, all detectors together.")
    ] = None
    misalignment: Annotated[float | None, rate_option("Error rate of clicks from light.")] = None
    afterpulse: Annotated[float | None, rate_option("Extra random clicks for each click.")] = None
