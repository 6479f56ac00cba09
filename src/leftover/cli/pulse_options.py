"""The flags that describe weak laser pulses and the channel that they cross."""

from dataclasses import dataclass
from typing import Annotated

import typer

from leftover.cli.options import SourceFile, count_option, rate_option


@dataclass(frozen=True)
class PulseFlags:
    """A decoy-state source and an honest channel."""

    source: SourceFile = None
    pulses: Annotated[int | None, count_option("Pulses sent, such as 2e8.")] = None
    loss: Annotated[
        str | None,
        typer.Option(metavar="DB", help="Loss with the detectors', as 25dB."),
    ] = None
    background: Annotated[
        float | None, rate_option("Chance of a click without light, all detectors together.")
    ] = None
    misalignment: Annotated[float | None, rate_option("Error rate of clicks from light.")] = None
    afterpulse: Annotated[float | None, rate_option("Extra random clicks for each click.")] = None
