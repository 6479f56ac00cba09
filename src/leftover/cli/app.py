"""The list of commands, and the one place where errors become exit codes."""

import json
import sys
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer

from leftover._version import __version__
from leftover.cli import certifying, distilling, extracting, keys, linking, planning, studying
from leftover.cli.command import command
from leftover.cli.failures import failure_fields
from leftover.errors import LeftoverError

# Plain help: Rich's would double the start-up time.
app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

app.command("demo")(command(distilling.demo))
app.command("distil")(command(distilling.distil))
app.command("distill", hidden=True)(command(distilling.distil))
app.command("plan")(command(planning.plan))
app.command("certify")(command(certifying.certify))
app.command("check")(command(certifying.check))
app.command("extract")(command(extracting.extract))
app.command("simulate")(command(distilling.simulate))
app.command("min-block")(command(studying.min_block))
app.command("sweep")(command(studying.sweep))
app.command("reproduce")(command(studying.reproduce))
app.add_typer(linking.app, name="link")
app.add_typer(keys.app, name="keys")

# Typer does not export the base class of its usage errors.
_UsageError: Any = typer.BadParameter.__base__


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """The longest provably secret key from the bits of a QKD run. Start with: leftover demo"""
    if version or context.invoked_subcommand is None:
        print(f"leftover {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    details: dict[str, Any] = {}
    try:
        sys.exit(app(arguments, prog_name="leftover", standalone_mode=False) or 0)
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
