"""One run of a link: find the peer, agree on the options and the pool, and work through blocks."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from leftover.core import validate
from leftover.core.address import Address
from leftover.errors import InputError, LeftoverError
from leftover.link import defaults, gate
from leftover.link.agreement import Agreement
from leftover.link.blocks import Blocks, Inputs
from leftover.link.channel import Channel, Stalemate
from leftover.link.codec import Hello
from leftover.link.exchange import Exchange, Failed, Made
from leftover.link.mac import tag_length
from leftover.link.seals import Seals
from leftover.protocol.randomness import Randomness
from leftover.protocol.settings import Settings
from leftover.store.database import StoreFault, sole_link
from leftover.store.store import Status, Store, StoredKey

_MAX_SECONDS = 1e7


@dataclass(frozen=True)
class Endpoint:
    """Bob listens at the address, and Alice dials it."""

    role: str
    store: Path
    address: Address
    wait: float | None
    """Seconds to wait for the peer to appear; None is for ever, for Bob or when watching."""
    timeout: float
    """Seconds to wait for each message, before an allowance for the block's size."""

    def __post_init__(self) -> None:
        for name, seconds in (("wait", self.wait), ("timeout", self.timeout)):
            if seconds is not None and not 0 < validate.number(name, seconds) <= _MAX_SECONDS:
                raise InputError(
                    f"`{name}` must be above 0 and at most 1e7 seconds, not {seconds:g}"
                )


@dataclass(frozen=True)
class Work:
    inputs: Inputs
    settings: Settings
    block_rounds: int | None = None
    randomness: Randomness = os.urandom

    def __post_init__(self) -> None:
        tag_length(1, self.settings.eps_tot)
        if self.block_rounds is not None:
            vars(self).update(block_rounds=validate.count("block_rounds", self.block_rounds, 100))

    def options(self) -> dict[str, Any]:
        return self.settings.shared() | {"block_rounds": self.block_rounds}

    def exchange(self, agreement: Agreement, peer: Hello) -> Exchange:
        channel, store = agreement.channel, agreement.store
        return Exchange(channel, store, self.settings, self.randomness, peer.first_slot)


class Observer(Protocol):
    """Hears what happens during a run."""

    def listening(self, address: Address) -> None: ...

    def notice(self, text: str) -> None:
        """Something that the user should know."""

    def progress(self, text: str) -> None:
        """A routine step of a watching link."""

    def working(self, block: int, blocks: int) -> None: ...


@dataclass
class Run:
    planned_blocks: int
    status: Status
    blocks: list[Made | Failed] = field(default_factory=list)
    settled: StoredKey | None = None
    """The key that an earlier run left in doubt."""
    withdrawn: dict[str, bool] = field(default_factory=dict)
    """Keys that the peer took, each with whether some of it may have been served here."""
    error: LeftoverError | None = None
    """What ended the run early. Keys made before it stand."""
    bytes_sent: int = 0
    bytes_received: int = 0
    round_trips: int = 0


def run_link(endpoint: Endpoint, work: Work | None, observer: Observer) -> Run:
    """Without work, it only brings the stores into step. It raises only before the peer is met."""

    def distil(agreement: Agreement) -> None:
        peer = agreement.reach(work.options() if work else {}, blocks.count, watch=False)
        if work:
            exchange = work.exchange(agreement, peer)
            for block in blocks:
                observer.working(len(run.blocks) + 1, blocks.count)
                run.blocks.append(exchange.run(block))

    with own_store(endpoint) as store:
        blocks = _checked_blocks(work, store, endpoint.role)
        run = Run(blocks.count, store.status())
        converse(endpoint, store, _meet(endpoint, store.gate_key, observer), observer, run, distil)
        return run


@contextmanager
def own_store(endpoint: Endpoint) -> Iterator[Store]:
    with Store.open(endpoint.store) as store, sole_link(endpoint.store):
        store.require_role(endpoint.role)
        yield store


def converse(
    endpoint: Endpoint,
    store: Store,
    met: tuple[socket.socket, Seals],
    observer: Observer,
    run: Run,
    job: Callable[[Agreement], None],
) -> None:
    """One connection. Whatever breaks it goes into `run`, beside what was achieved before."""
    channel = Channel(met[0], endpoint.role, met[1], store.hash_key, endpoint.timeout)
    agreement = Agreement(channel, store, observer.notice)
    parting: str | None = "the program was interrupted, or could not write its store"
    try:
        job(agreement)
        parting = None
    except LeftoverError as error:
        run.error, parting = error, str(error)
    except (StoreFault, OSError, MemoryError) as error:
        cause = f"cannot use {store.path}: " * isinstance(error, StoreFault) + str(error)
        run.error = Stalemate(
            f"{cause or 'out of memory'}. Earlier keys stand, and the next run or link sync "
            "settles any that is in doubt"
        )
    finally:
        channel.close(parting)
    with suppress(StoreFault):
        run.status = store.status()
    run.settled, run.withdrawn = agreement.settled, agreement.withdrawn
    run.bytes_sent, run.bytes_received = channel.bytes_sent, channel.bytes_received
    run.round_trips = channel.round_trips


def _checked_blocks(work: Work | None, store: Store, role: str) -> Blocks:
    """Refuse now whatever can be refused without the peer."""
    if work is None:
        return Blocks({}, None, store)
    blocks = Blocks(work.inputs, work.block_rounds, store)
    if blocks.only:
        work.settings.check_record(blocks.only.record, role)
    return blocks


def _meet(endpoint: Endpoint, gate_key: bytes, observer: Observer) -> tuple[socket.socket, Seals]:
    if endpoint.role == "alice":
        return gate.dial(
            endpoint.address, gate_key, endpoint.wait or defaults.DIAL_SECONDS, endpoint.timeout
        )
    with closing(gate.Listener(endpoint.address, gate_key, observer.notice)) as listener:
        observer.listening(listener.address)
        return listener.accept(endpoint.wait)
