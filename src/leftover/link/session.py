"""One run of a link: find the peer, agree on the options and the pool, and work through blocks."""

import os
import socket
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from leftover.core.version import __version__
from leftover.errors import InputError, LeftoverError, LinkError
from leftover.link import gate
from leftover.link.blocks import Blocks, Inputs
from leftover.link.channel import Channel
from leftover.link.codec import Hello
from leftover.link.exchange import Exchange, Failed, Made
from leftover.link.mac import tag_length
from leftover.link.seals import Seals
from leftover.protocol.randomness import Randomness
from leftover.protocol.settings import Settings
from leftover.store.database import sole_link
from leftover.store.store import Status, Store, StoredKey


@dataclass(frozen=True)
class Endpoint:
    """Bob listens at the address, and Alice dials it."""

    role: str
    store: Path
    address: gate.Address
    wait: float | None
    """Seconds to wait for the peer to appear; only Bob can wait for ever."""
    timeout: float
    """Seconds to wait for each message, before an allowance for the block's size."""


@dataclass(frozen=True)
class Work:
    inputs: Inputs
    settings: Settings
    block_rounds: int | None = None
    randomness: Randomness = os.urandom


class Observer(Protocol):
    """Hears what happens during a run."""

    def listening(self, address: gate.Address) -> None: ...

    def notice(self, text: str) -> None: ...

    def working(self, block: int, blocks: int) -> None: ...


@dataclass
class Run:
    planned_blocks: int
    status: Status
    blocks: list[Made | Failed] = field(default_factory=list)
    settled: StoredKey | None = None
    """The key that an earlier run left in doubt."""
    error: LeftoverError | None = None
    """What ended the run early. Keys made before it stand."""
    bytes_sent: int = 0
    bytes_received: int = 0
    round_trips: int = 0


def run_link(endpoint: Endpoint, work: Work | None, observer: Observer) -> Run:
    """Without work, it only brings the stores into step. It raises only before the peer is met."""
    with Store.open(endpoint.store) as store, sole_link(endpoint.store):
        store.require_role(endpoint.role)
        blocks = _checked_blocks(work, store, endpoint.role)
        run = Run(blocks.count, store.status())
        connection, seals = _meet(endpoint, store.gate_key, observer)
        channel = Channel(connection, endpoint.role, seals, store.hash_key, endpoint.timeout)
        parting: str | None = "the program was interrupted, or could not write its store"
        try:
            peer = _agree(channel, store, _options(work), run)
            if work:
                exchange = Exchange(channel, store, work.settings, work.randomness, peer.first_slot)
                for block in blocks:
                    observer.working(len(run.blocks) + 1, blocks.count)
                    run.blocks.append(exchange.run(block))
            parting = None
        except LeftoverError as error:
            run.error, parting = error, str(error)
        finally:
            channel.close(parting)
        run.status, run.round_trips = store.status(), channel.round_trips
        run.bytes_sent, run.bytes_received = channel.bytes_sent, channel.bytes_received
        return run


def _checked_blocks(work: Work | None, store: Store, role: str) -> Blocks:
    """Refuse now whatever can be refused without the peer."""
    if work is None:
        return Blocks({}, None, store)
    tag_length(1, work.settings.eps_tot)
    blocks = Blocks(work.inputs, work.block_rounds, store)
    if blocks.only:
        work.settings.check_record(blocks.only.record, role)
    return blocks


def _meet(endpoint: Endpoint, gate_key: bytes, observer: Observer) -> tuple[socket.socket, Seals]:
    if endpoint.role == "alice":
        return gate.dial(endpoint.address, gate_key, endpoint.wait or 0, endpoint.timeout)
    with closing(gate.Listener(endpoint.address, gate_key, observer.notice)) as listener:
        observer.listening(listener.address)
        return listener.accept(endpoint.wait)


def _options(work: Work | None) -> dict[str, Any]:
    if work is None:
        return {}
    return work.settings.shared() | {"block_rounds": work.block_rounds}


def _agree(channel: Channel, store: Store, options: dict[str, Any], run: Run) -> Hello:
    """Alice speaks first, so that Bob can settle a doubtful key before he describes his pool."""
    store.adopt_role(channel.role)
    if channel.role == "alice":
        alice = _say_hello(channel, store, options, run.planned_blocks)
        peer = bob = channel.expect(Hello, channel.receive())
    else:
        peer = alice = channel.expect(Hello, channel.receive())
        run.settled = store.settle(alice.last_key)
        bob = _say_hello(channel, store, options, run.planned_blocks)
    _compare(alice, bob)
    return peer


def _say_hello(channel: Channel, store: Store, options: dict[str, Any], blocks: int) -> Hello:
    status = store.status()
    hello = Hello(
        version=__version__,
        options=options,
        blocks=blocks,
        first_slot=status.first_slot,
        pool_end=status.pool_end,
        last_key=store.last_key_id(),
    )
    channel.send(hello)
    return hello


def _compare(alice: Hello, bob: Hello) -> None:
    if alice.version != bob.version:
        raise LinkError(
            f"Alice runs leftover version {alice.version} and Bob version {bob.version}, whose "
            "codes may differ; install the same release on both"
        )
    if alice.pool_end != bob.pool_end:
        raise LinkError(
            "the two stores have different histories, so one is a backup or was made anew; take "
            "the stored keys, and start two new stores from a new secret"
        )
    differences = [
        f"`{name}` is {_show(hers)} for Alice and {_show(his)} for Bob"
        for name in sorted(alice.options.keys() | bob.options.keys())
        if (hers := alice.options.get(name)) != (his := bob.options.get(name))
    ]
    if differences and alice.blocks and bob.blocks:
        raise InputError(f"the options differ, and nothing was disclosed: {'; '.join(differences)}")
    if alice.blocks != bob.blocks:
        raise InputError(
            f"the number of blocks is {alice.blocks:,} for Alice and {bob.blocks:,} for Bob, and "
            "nothing was disclosed; both must give the same blocks in the same order"
        )


def _show(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "set" if value else "not set"
    return str(value)
