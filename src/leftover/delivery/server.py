"""A running server: one thread for the network, and one for the store."""

import asyncio
import socket
import ssl
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from leftover.core import validate
from leftover.core.address import Address
from leftover.delivery.manager import Manager
from leftover.delivery.tls import server_context
from leftover.delivery.vault import Vault
from leftover.errors import InputError
from leftover.store import uses
from leftover.store.lanes import opened_lanes
from leftover.store.store import Store

if TYPE_CHECKING:
    from leftover.delivery.http import Answer

_MAX_NAME = 64  # the longest common name
_CLOSING_SECONDS = 3.0


@dataclass(frozen=True)
class Service:
    store: Path
    address: Address
    cert: Path
    key: Path
    ca: Path
    local_saes: Sequence[str]
    remote_saes: Sequence[str]
    expiry: float
    """Seconds for which a key that is known to be issued waits to be fetched."""

    def __post_init__(self) -> None:
        if validate.number("expiry", self.expiry) <= 0:
            raise InputError(f"`expiry` must be above 0 seconds, not {self.expiry:g}")
        for option, names in (("local_sae", self.local_saes), ("remote_sae", self.remote_saes)):
            if not names or not all(map(_is_name, names)):
                raise InputError(
                    f"each `{option}` must be a certificate's common name, of 1 to {_MAX_NAME} "
                    "printable characters"
                )


def _is_name(name: object) -> bool:
    return isinstance(name, str) and 0 < len(name) <= _MAX_NAME and name.isprintable()


@dataclass(frozen=True)
class Server:
    address: Address
    manager: Manager
    threads: Sequence[Future[None]]

    @property
    def failed(self) -> bool:
        """If so, leaving `serving` raises the cause."""
        return any(thread.done() for thread in self.threads)


def require_extra(*modules: str) -> None:
    if not all(map(find_spec, modules)):
        raise InputError("serving keys needs an extra: pip install 'leftover[serve]'")


@contextmanager
def serving(service: Service, notice: Callable[[str], None]) -> Iterator[Server]:
    """The store is given over to serving only once everything else is known to work."""
    require_extra("aiohttp")
    from leftover.delivery import http

    context = server_context(service.cert, service.key, service.ca)
    with ExitStack() as stack:
        listener = stack.enter_context(service.address.listen())
        address, vault = Address(*listener.getsockname()[:2]), Vault(service.expiry, notice)
        manager = Manager(vault, _prepare(service.store), service.local_saes, service.remote_saes)
        runner = asyncio.new_event_loop()
        stack.callback(runner.close)
        pool, closing = stack.enter_context(ThreadPoolExecutor(2)), asyncio.Event()
        keeper = pool.submit(_keep, service.store, vault)
        stack.callback(keeper.result)
        stack.callback(vault.close)
        answering = _answer_on(listener, context, partial(http.route, manager), closing)
        network = pool.submit(runner.run_until_complete, answering)
        stack.callback(network.result)
        stack.callback(runner.call_soon_threadsafe, closing.set)
        yield Server(address, manager, (keeper, network))


async def _answer_on(
    listener: socket.socket, context: ssl.SSLContext, answer: "Answer", closing: asyncio.Event
) -> None:
    """Requests under way at the end are finished, since their keys may already be erased."""
    from leftover.delivery import http

    web_server = http.web_server(answer)
    server = await asyncio.get_running_loop().create_server(
        partial(http.Connection, web_server),
        sock=listener,
        backlog=1024,
        ssl=context,
        ssl_handshake_timeout=http.REQUEST_SECONDS,
        ssl_shutdown_timeout=http.REQUEST_SECONDS,
    )
    await closing.wait()
    server.close()
    web_server.pre_shutdown()
    await web_server.shutdown(_CLOSING_SECONDS)
    handshakes = asyncio.all_tasks() - {asyncio.current_task()}
    for task in handshakes:
        task.cancel()
    await asyncio.gather(*handshakes, return_exceptions=True)


def _prepare(path: Path) -> bytes:
    """Moves every waiting key into the lanes, so that no request has to. Returns the gate key."""
    with Store.open(path) as store:
        uses.start_serving(store.connection)
        moved = True
        while moved:
            with opened_lanes(store.connection) as lanes:
                moved = uses.stock(lanes)
        return store.gate_key


def _keep(path: Path, vault: Vault) -> None:
    with Store.open(path) as store:
        vault.work(store)
