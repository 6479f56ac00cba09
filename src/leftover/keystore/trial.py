"""Two filled stores and their servers on loopback, all thrown away at the end."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from leftover.analyses.simulation import sifted_bits
from leftover.core.address import LOOPBACK, Address
from leftover.core.record import Record
from leftover.delivery.defaults import EXPIRY_SECONDS
from leftover.delivery.server import Server, Service, require_extra, serving
from leftover.delivery.tls import write_trial_certificates
from leftover.keystore.linking import Log, outcome
from leftover.link.defaults import TIMEOUT_SECONDS
from leftover.link.session import Endpoint, Work, run_link
from leftover.protocol.settings import Settings
from leftover.store.pool import Secret
from leftover.store.store import Store

_ROUNDS, _QBER = 1_000_000, 0.01
_ANY_PORT = Address(LOOPBACK, 0)


@contextmanager
def trial(notice: Callable[[str], None]) -> Iterator[tuple[Path, list[Server]]]:
    """Yields the folder with the certificates of A and B, and Alice's and Bob's servers."""
    require_extra("aiohttp", "trustme")
    with tempfile.TemporaryDirectory(prefix="leftover-") as name, ExitStack() as stack:
        folder, secret = Path(name), Secret.parse(os.urandom(1024), "the secret")
        write_trial_certificates(folder, ["kme", "A", "B"])
        cert, key, ca = folder / "kme.crt", folder / "kme.key", folder / "ca.crt"
        stores = [folder / "alice.db", folder / "bob.db"]
        for store in stores:
            Store.create(store, secret, serving=True)
        _fill(*stores)
        services = [
            Service(store, _ANY_PORT, cert, key, ca, [local], [remote], EXPIRY_SECONDS)
            for store, local, remote in zip(stores, "AB", "BA", strict=True)
        ]
        yield folder, [stack.enter_context(serving(service, notice)) for service in services]


def _fill(alice: Path, bob: Path) -> None:
    # The plan expects more errors than there are, so that the block does not abort.
    hers, his = sifted_bits(_ROUNDS, _QBER)

    def side(role: str, store: Path, record: Record, address: Address, log: Log) -> None:
        work = Work({role: lambda: record}, Settings(qber=1.5 * _QBER))
        outcome(
            run_link(Endpoint(role, store, address, TIMEOUT_SECONDS, TIMEOUT_SECONDS), work, log)
        )

    with ThreadPoolExecutor(1) as pool:
        log = Log()
        listening = pool.submit(side, "bob", bob, Record(his), _ANY_PORT, log)
        either: list[Future[Any]] = [listening, log.started]
        wait(either, return_when=FIRST_COMPLETED)
        if log.started.done():
            side("alice", alice, Record(hers), log.started.result(), Log())
        listening.result()
