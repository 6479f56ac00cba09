"""`leftover link`: Alice and Bob as two programs."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from leftover.cli.command import Report, command, status
from leftover.cli.link_reports import report
from leftover.cli.options import ProtocolFlags, RandomFile, count_option, parse_number
from leftover.cli.reading_options import ReadingFlags
from leftover.core import validate
from leftover.errors import InputError

if TYPE_CHECKING:
    from leftover.link.gate import Address
    from leftover.link.session import Work

_DIAL_SECONDS = 15.0
_MAX_SECONDS = 1e7

_Bits = Annotated[
    Path, typer.Argument(metavar="BITS", help="This side's file, or a folder of blocks.")
]
_BlockRounds = Annotated[
    int | None, count_option("Cut the input into blocks of this many rounds, before sifting.")
]
_LISTEN = typer.Option(metavar="[HOST:]PORT", help="Where Bob listens; loopback by default.")
_CONNECT = typer.Option(metavar="[HOST:]PORT", help="Where Alice finds Bob.")
_DEFAULT_ADDRESS = "127.0.0.1:7447"


@dataclass(frozen=True)
class TimeFlags:
    wait: Annotated[
        float | None,
        typer.Option(
            parser=parse_number,
            metavar="SECONDS",
            help=f"For the peer to appear (default: Alice {_DIAL_SECONDS:g}, Bob for ever).",
        ),
    ] = None
    timeout: Annotated[
        float,
        typer.Option(
            parser=parse_number,
            metavar="SECONDS",
            help="For each message; 10 more are allowed for each million rounds.",
        ),
    ] = 30.0


@dataclass(frozen=True)
class RunFlags:
    store: Annotated[
        Path, typer.Option("--store", metavar="STORE", help="This side's store, from link init.")
    ]
    block_rounds: _BlockRounds = None
    random_file: RandomFile = None


def init(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="The file to create.")],
    secret: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Random bytes that only both sides hold; 1024 will do."),
    ],
) -> Report:
    """Make one side's key store from a pre-shared secret."""
    from leftover.store.pool import MAX_SECRET_BYTES, Secret
    from leftover.store.store import Store

    with secret.open("rb") as file:
        made = Store.create(store, Secret.parse(file.read(MAX_SECRET_BYTES + 1), str(secret)))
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
    connect: Annotated[str, _CONNECT] = _DEFAULT_ADDRESS,
) -> Report:
    """Connect to Bob, and distil Alice's bits into her store."""
    return _distil("alice", connect, bits, run, protocol, times, reading)


def bob(
    bits: _Bits,
    run: RunFlags,
    protocol: ProtocolFlags,
    times: TimeFlags,
    reading: ReadingFlags,
    listen: Annotated[str, _LISTEN] = _DEFAULT_ADDRESS,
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
        return _run("bob", listen, store, times, None)
    if connect is not None and listen is None:
        return _run("alice", connect, store, times, None)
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
    from leftover.link.session import Work

    settings, options = protocol.settings(), reading.options()
    if run.block_rounds is not None:
        validate.count("block_rounds", run.block_rounds, 100)
    paths = block_paths(bits) if bits.is_dir() else [bits]
    inputs = {str(path): partial(read_side, path, role, options) for path in paths}
    with random_source(run.random_file) as randomness:
        work = Work(inputs, settings, run.block_rounds, randomness)
        return _run(role, address, run.store, times, work)


def _run(role: str, address: str, store: Path, times: TimeFlags, work: "Work | None") -> Report:
    from leftover.link.gate import Address
    from leftover.link.session import Endpoint, run_link

    for name, seconds in vars(times).items():
        if seconds is not None and not 0 < seconds <= _MAX_SECONDS:
            raise InputError(f"`{name}` must be above 0 and at most 1e7 seconds, not {seconds:g}")
    place = Address.parse("connect" if role == "alice" else "listen", address)
    wait = times.wait or (_DIAL_SECONDS if role == "alice" else None)
    with status("Reading" if role == "bob" else f"Calling Bob at {place}") as show:
        run = run_link(Endpoint(role, store, place, wait, times.timeout), work, _Terminal(show))
    return report(run, store)


@dataclass(frozen=True)
class _Terminal:
    show: Callable[[str], None]

    def listening(self, address: "Address") -> None:
        self.notice(f"Listening on {address}")
        self.show("Waiting for Alice")

    def notice(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def working(self, block: int, blocks: int) -> None:
        self.show(f"Distilling block {block:,} of {blocks:,}")


app = typer.Typer(rich_markup_mode=None, help="Distil between two machines, into key stores.")
for _function in (init, bob, alice, sync):
    app.command(_function.__name__)(command(_function))
