"""The list of commands, and the one place where errors become exit codes."""

import json
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any, NoReturn

import typer

from leftover.cli import (
    certifying,
    distilling,
    extracting,
    inspecting,
    keys,
    linking,
    planning,
    serving,
    studying,
)
from leftover.cli.command import Report, command
from leftover.cli.failures import failure_fields
from leftover.cli.help import GroupedCommand
from leftover.core.version import __version__
from leftover.errors import LeftoverError

_COMMANDS: dict[str, Callable[..., Report]] = {
    "demo": distilling.demo,
    "distil": distilling.distil,
    "distill": distilling.distil,
    "inspect": inspecting.inspect,
    "plan": planning.plan,
    "certify": certifying.certify,
    "check": certifying.check,
    "extract": extracting.extract,
    "simulate": distilling.simulate,
    "min-block": planning.min_block,
    "sweep": studying.sweep,
    "reproduce": studying.reproduce,
    "serve": serving.serve,
    "serve-demo": serving.demo,
}

# Typer does not export the base class of its usage errors.
_UsageError: Any = typer.BadParameter.__base__


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """The longest provably secret key from the bits of a QKD run. Start with: leftover demo"""
    if version or context.invoked_subcommand is None:
        print(f"leftover {__version__}" if version else context.get_help())
        raise typer.Exit


def _app(arguments: Sequence[str]) -> typer.Typer:
    """A command that is not named cannot run, so it is only listed: its flags are slow to build."""
    # Plain help: Rich's would double the start-up time.
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True)(_root)
    for name, function in _COMMANDS.items():
        register = app.command(
            name, help=function.__doc__, hidden=name == "distill", cls=GroupedCommand
        )
        register(command(function) if name in arguments else lambda: None)
    for name, group in (("link", linking.app), ("keys", keys.app)):
        app.add_typer(group if name in arguments else typer.Typer(help=group.info.help), name=name)
    return app


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    details: dict[str, Any] = {}
    try:
        sys.exit(_app(arguments)(arguments, prog_name="leftover", standalone_mode=False) or 0)
    except _UsageError as error:
        place = error.ctx.command_path if error.ctx else "leftover"
        code, message = 2, f"{error.format_message()} See: {place} --help"
    except LeftoverError as error:
        details = failure_fields(error)
        code, message = details["exit_code"], details["error"]
    except OSError as error:
        code, message = 2, f"{error.filename or 'input or output'}: {error.strerror}"
    except MemoryError:
        code, message = 1, "out of memory, so nothing was released; use a smaller block"
    except (KeyboardInterrupt, typer.Abort):
        code, message = 130, "interrupted"
    print(f"leftover: {message}", file=sys.stderr)
    if "--json" in arguments:
        print(json.dumps({"error": message, "exit_code": code, **details}))
    sys.exit(code)
