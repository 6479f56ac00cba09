"""The flags that `plan` and `sweep` share for a satellite pass."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer


@dataclass(frozen=True)
class PassFlags:
    loss_profile: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of time with loss in dB or with efficiency."),
    ] = None
    loss_unit: Annotated[
        str | None,
        typer.Option(metavar="dB|efficiency|percent", help="If the table's header does not say."),
    ] = None
    loss_column: Annotated[
        str | None, typer.Option(metavar="NAME|N", help="If several columns could be the loss.")
    ] = None
    window: Annotated[
        str | None,
        typer.Option(
            metavar="S|START:END",
            help="Use the seconds within S of the least loss, or from START to END.",
        ),
    ] = None
    optimise: Annotated[
        bool,
        typer.Option(
            "--optimise", "--optimize", help="Find the best source, and a pass's best window."
        ),
    ] = False
