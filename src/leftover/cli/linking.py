"""`leftover link`: Alice and Bob as two programs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from leftover.cli.command import Report, command, status
from leftover.cli.failures import as_flags
from leftover.cli.help import GroupedCommand
from leftover.cli.link_reports import report, watch_report
from leftover.cli.options import ProtocolFlags, RandomFile, count_option, parse_number
from leftover.cli.reading_options import ReadingFlags
from leftover.cli.signals import notice, stop_requests
from leftover.core.address import Address
from leftover.errors import InputError
from leftover.link import defaults

if TYPE_CHECKING:
    from leftover.link.session import Endpoint, Work

_Bits = Annotated[
    Path, typer.Argument(metavar="BITS", help="This side's file, or a folder of blocks.")
]
_BlockRounds = Annotated[
    int | None, count_option("Cut the input into blocks of this many rounds, before sifting.")
]
_LISTEN = typer.Option(metavar="[HOST:]PORT", help="Where Bob listens; loopback by default.")
_CONNECT = typer.Option(metavar="[HOST:]PORT", help="Where Alice finds Bob.")


@dataclass(frozen=True)
class TimeFlags:
    wait: Annotated[
        float | None,
        typer.Option(
            parser=parse_number,
            metavar="SECONDS",
            help=f"For the peer to appear (default: Alice {defaults.DIAL_SECONDS:g}; Bob, or "
            "with --watch, for ever).",
        ),
    ] = None
    timeout: Annotated[
        float,
        typer.Option(
            parser=parse_number,
            metavar="SECONDS",
            help="For each message; 10 more are allowed for each million rounds.",
        ),
    ] = defaults.TIMEOUT_SECONDS


@dataclass(frozen=True)
class RunFlags:
    store: Annotated[
        Path, typer.Option("--store", metavar="STORE", help="This side's store, from link init.")
    ]
    block_rounds: _BlockRounds = None
    random_file: RandomFile = None
    watch: Annotated[
        bool, typer.Option("--watch", help="Take files as they appear in BITS, until stopped.")
    ] = False
    settle: Annotated[
        float | None,
        typer.Option(
            parser=parse_number,
            metavar="SECONDS",
            help=f"For a watched file to stay unchanged (default: {defaults.SETTLE_SECONDS:g}).",
        ),
    ] = None
    delete_spent: Annotated[
        bool, typer.Option("--delete-spent", help="Delete each watched file once it is spent.")
    ] = False


def init(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="The file to create.")],
    secret: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Random bytes that only both sides hold; 1024 will do."),
    ],
    serve: Annotated[
        bool, typer.Option("--serve", help="All keys are for leftover serve, none for keys take.")
    ] = False,
) -> Report:
    """Make one side's key store from a pre-shared secret."""
    from leftover.store.pool import Secret
    from leftover.store.store import Store

    made = Store.create(store, Secret.read(secret), serve)
    return Report(
        {"store": str(store), "pool_slots": made.capacity},
        [
            f"Made {store}. Slots in its authentication pool: {made.capacity:,}.",
            f"Once both sides have a store, destroy every copy of {secret}: never use it again.",
        ],
    )


def alice(
    bits: _Bits,
    run: RunFlags,
    protocol: ProtocolFlags,
    times: TimeFlags,
    reading: ReadingFlags,
    connect: Annotated[str, _CONNECT] = defaults.ADDRESS,
) -> Report:
    """Connect to Bob, and distil Alice's bits into her store."""
    return _distil("alice", connect, bits, run, protocol, times, reading)


def bob(
    bits: _Bits,
    run: RunFlags,
    protocol: ProtocolFlags,
    times: TimeFlags,
    reading: ReadingFlags,
    listen: Annotated[str, _LISTEN] = defaults.ADDRESS,
) -> Report:
    """Wait for Alice, and distil Bob's bits into his store."""
    return _distil("bob", listen, bits, run, protocol, times, reading)


def sync(
    store: Annotated[Path, typer.Argument(metavar="STORE")],
    times: TimeFlags,
    listen: Annotated[str | None, _LISTEN] = None,
    connect: Annotated[str | None, _CONNECT] = None,
) -> Report:
    """Settle a key that a broken run left unconfirmed, without spending a block."""
    if listen is not None and connect is None:
        return _run(_endpoint("bob", listen, store, times), None)
    if connect is not None and listen is None:
        return _run(_endpoint("alice", connect, store, times), None)
    raise InputError("give `listen` on Bob's side, or `connect` on Alice's")


def _distil(
    role: Literal["alice", "bob"],
    address: str,
    bits: Path,
    run: RunFlags,
    protocol: ProtocolFlags,
    times: TimeFlags,
    reading: ReadingFlags,
) -> Report:
    from leftover.files.random_source import random_source
    from leftover.files.reading import block_paths, read_side
    from leftover.link.folder import Folder
    from leftover.link.session import Work
    from leftover.link.watch import watch

    settings, read = protocol.settings(), partial(read_side, party=role, options=reading.options())
    endpoint = _endpoint(role, address, run.store, times)
    if not run.watch and (run.settle is not None or run.delete_spent):
        raise InputError("`settle` and `delete_spent` need `watch`")
    paths = [] if run.watch else block_paths(bits, reading.options()) if bits.is_dir() else [bits]
    inputs = {str(path): partial(read, path) for path in paths}
    with random_source(run.random_file) as randomness:
        work = Work(inputs, settings, run.block_rounds, randomness)
        if not run.watch:
            return _run(endpoint, work)
        settle = defaults.SETTLE_SECONDS if run.settle is None else run.settle
        folder, log = Folder(bits, read, settle, run.delete_spent), _Terminal(lambda text: None)
        with stop_requests() as stopped:
            return watch_report(watch(endpoint, work, folder, log, stopped))


def _endpoint(role: str, address: str, store: Path, times: TimeFlags) -> "Endpoint":
    from leftover.link.session import Endpoint

    place = Address.parse("connect" if role == "alice" else "listen", address)
    return Endpoint(role, store, place, times.wait, times.timeout)


def _run(endpoint: "Endpoint", work: "Work | None") -> Report:
    from leftover.link.session import run_link

    with status(
        "Reading" if endpoint.role == "bob" else f"Calling Bob at {endpoint.address}"
    ) as show:
        return report(run_link(endpoint, work, _Terminal(show)), endpoint.store)


@dataclass(frozen=True)
class _Terminal:
    show: Callable[[str], None]

    def listening(self, address: Address) -> None:
        self.notice(f"Listening on {address}")
        self.show("Waiting for Alice")

    def notice(self, text: str) -> None:
        notice(as_flags(text))

    progress = notice

    def working(self, block: int, blocks: int) -> None:
        self.show(f"Distilling block {block:,} of {blocks:,}")


app = typer.Typer(rich_markup_mode=None, help="Distil between two machines, into key stores.")
for _function in (init, bob, alice, sync):
    app.command(_function.__name__, cls=GroupedCommand)(command(_function))
