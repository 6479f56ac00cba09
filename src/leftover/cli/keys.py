"""`leftover keys`: see and withdraw what a link has stored."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from leftover.cli.command import Report, command
from leftover.cli.options import KeyFormat
from leftover.core import validate
from leftover.core.defaults import KEY_FORMAT

if TYPE_CHECKING:
    from leftover.core.bits import Bits

_Store = Annotated[Path, typer.Argument(metavar="STORE", help="This side's store.")]
_Id = Annotated[str, typer.Option("--id", metavar="ID", help="As keys list shows it.")]
_Out = Annotated[Path, typer.Option(metavar="FILE", help="The file to create.")]


def list_keys(
    store: _Store,
    everything: Annotated[bool, typer.Option("--all", help="Taken and served keys too.")] = False,
) -> Report:
    """Show the stored keys and the state of the pool."""
    from leftover.store.inventory import inventory
    from leftover.store.store import Store

    with Store.open(store) as opened:
        return inventory(opened, everything).report()


def take(store: _Store, key_id: _Id, out: _Out, key_format: KeyFormat = KEY_FORMAT) -> Report:
    """Write a key to a file, once, and erase it from the store."""
    from leftover.files import writing
    from leftover.store import handover
    from leftover.store.store import Store

    validate.choice("key_format", key_format, writing.KEY_FORMATS)
    written_bits = None

    def encode(key: "Bits") -> bytes:
        nonlocal written_bits
        content, written_bits = writing.key_file(key, key_format)
        return content

    with Store.open(store) as opened:
        writing.require_writable([out])
        handover.take(opened, key_id, out, encode)
    return Report(
        {"key_id": key_id, "written_bits": written_bits, "file": str(out)},
        [
            f"Finished an interrupted take: key {key_id} is in {out}, in that take's format."
            if written_bits is None
            else f"Wrote key {key_id} to {out} ({written_bits:,} bits), and erased it from {store}."
        ],
    )


def certificate(store: _Store, key_id: _Id, out: _Out) -> Report:
    """Write a key's certificate, for leftover check. It outlives the key."""
    from leftover.files import writing
    from leftover.store.store import Store

    writing.require_writable([out])
    with Store.open(store) as opened:
        fields = opened.certificate(key_id)
    writing.write_new({out: writing.json_file(fields)})
    return Report(fields, [f"Wrote the certificate of key {key_id} to {out}."])


app = typer.Typer(rich_markup_mode=None, help="See and withdraw the keys in a store.")
app.command("list")(command(list_keys))
app.command("take")(command(take))
app.command("certificate")(command(certificate))
