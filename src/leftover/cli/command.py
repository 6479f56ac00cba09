"""Turns a function that returns a Report into a command with --json and shared groups of flags."""

import inspect
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from typing import Annotated, Any

import typer

from leftover.cli.failures import as_flags
from leftover.core.results import Report

_JSON = inspect.Parameter(
    "as_json",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[bool, typer.Option("--json", help="Print one JSON object instead.")],
)


__all__ = ["Report", "command", "status"]


def command(function: Callable[..., Report]) -> Callable[..., None]:
    """A parameter whose type is a dataclass stands for one flag for each of its fields."""
    groups: dict[str, Any] = {}
    flags: list[inspect.Parameter] = []
    for parameter in inspect.signature(function).parameters.values():
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flags += inspect.signature(parameter.annotation).parameters.values()
        else:
            flags.append(parameter)
    flags = [*(flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags), _JSON]

    def run(*, as_json: bool, **values: Any) -> None:
        grouped = {
            name: group(**{field: values.pop(field) for field in group.__dataclass_fields__})
            for name, group in groups.items()
        }
        try:
            report = function(**values, **grouped)
        except KeyboardInterrupt:
            raise typer.Abort from None
        if as_json:
            print(json.dumps(report.fields, allow_nan=False))
        else:
            print(as_flags("\n".join(report.lines)))
        if report.exit_code:
            raise typer.Exit(report.exit_code)

    run.__doc__ = function.__doc__
    run.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run


@contextmanager
def status(text: str) -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal's standard error, with a function that changes its text."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(text)) as spinner:
        yield lambda text: spinner.update(Text(text))
