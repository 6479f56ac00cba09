"""`leftover.KeyStore`: all that `link`, `keys` and `serve` do, without the shell."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from leftover.core import validate
from leftover.core.address import Address
from leftover.core.bits import Bits
from leftover.delivery.defaults import EXPIRY_SECONDS, LISTEN
from leftover.delivery.server import Service, serving
from leftover.errors import InputError
from leftover.files.reading.public import PathLike
from leftover.keystore import linking
from leftover.keystore.linking import LinkRun
from leftover.link.defaults import SETTLE_SECONDS, TIMEOUT_SECONDS
from leftover.link.folder import Folder
from leftover.link.session import Work, run_link
from leftover.protocol.settings import Settings
from leftover.store import handover
from leftover.store.inventory import Inventory, inventory
from leftover.store.pool import Secret
from leftover.store.store import Store


class KeyStore:
    """One side's store of keys. It keeps no file open, so threads may share it.

    Args:
        path: A store that `KeyStore.create` or `leftover link init` has made.

    Raises:
        InputError: If there is no store there, or others may read it. So does every method.

    Example:
        >>> import os, socket
        >>> from concurrent.futures import ThreadPoolExecutor
        >>> secret = os.urandom(1024)
        >>> alice, bob = (leftover.KeyStore.create(name, secret) for name in ("a.db", "b.db"))
        >>> hers, his = leftover.simulate(5000, 0.01, seed=1)
        >>> with socket.create_server(("127.0.0.1", 0)) as free:
        ...     port = free.getsockname()[1]
        >>> with ThreadPoolExecutor() as pool:
        ...     _ = pool.submit(bob.link, his, listen=port, wait=60, analysis="adaptive")
        ...     [key_id] = alice.link(hers, connect=port, wait=60, analysis="adaptive").keys
        >>> np.array_equal(alice.take(key_id), bob.take(key_id))
        True
        >>> leftover.check(alice.certificate(key_id)).key_bits > 2000
        True
    """

    def __init__(self, path: PathLike) -> None:
        self.path = _path(path).absolute()
        with Store.open(self.path):
            pass

    def __repr__(self) -> str:
        return f"KeyStore({str(self.path)!r})"

    @classmethod
    def create(cls, path: PathLike, secret: bytes | PathLike, *, serve: bool = False) -> "KeyStore":
        """Make a store. A secret makes exactly two, once, and must then be destroyed.

        Args:
            path: The file to create.
            secret: At least 128 random bytes that only the two sides hold, or a file of them.
            serve: All of the link's keys are for `serve`, and none for `take`.

        Raises:
            InputError: If the file exists, or the secret is short or not random.
        """
        if isinstance(secret, bytes):
            parsed = Secret.parse(secret, "`secret`")
        else:
            parsed = Secret.read(_path(secret))
        try:
            Store.create(_path(path), parsed, validate.flag("serve", serve))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        return cls(path)

    def inventory(self, *, everything: bool = False) -> Inventory:
        """The keys and the pool. With `everything`, taken and served keys are listed too."""
        with Store.open(self.path) as store:
            return inventory(store, everything)

    def take(self, key_id: str) -> Bits:
        """A key's bits, as an array of 0 and 1. It is erased first, so this works only once.

        Raises:
            InputError: If the key is unknown, is not ready, or is for `serve`.
        """
        with Store.open(self.path) as store:
            return handover.take_bits(store, str(key_id))

    def certificate(self, key_id: str) -> dict[str, Any]:
        """A key's certificate, for `leftover.check`. It outlives the key."""
        with Store.open(self.path) as store:
            return store.certificate(str(key_id))

    def link(
        self,
        blocks: Any = None,
        *,
        listen: str | int | None = None,
        connect: str | int | None = None,
        block_rounds: int | None = None,
        wait: float | None = None,
        timeout: float = TIMEOUT_SECONDS,
        reading: dict[str, Any] | None = None,
        randomness: Callable[[int], bytes] = os.urandom,
        **options: Any,
    ) -> LinkRun:
        """Distil this side's blocks with the peer, into both stores.

        Args:
            blocks: A `Record` or bits, a list of them, a file, or a folder of files. Without any,
                it only brings the two stores into step.
            listen: Bob's "HOST:PORT", or a port on loopback.
            connect: Where Alice finds Bob. Give either this or `listen`.
            block_rounds: Cut the input into blocks of this many rounds.
            wait: Seconds for the peer to appear; by default 15 for Alice, and for ever for Bob.
            timeout: Seconds for each message, before an allowance for the block's size.
            reading: Options of `leftover.read`, for files.
            randomness: As for `leftover.distil`.
            **options: Those of `leftover.distil`, the same on both sides.

        Returns:
            The new keys' ids and summaries, and why any other block failed.

        Raises:
            LinkError: If the link broke. Earlier keys stand, and the error's notes name them.
            Abort: If no block gave a key.
            InputError: If the bits are spent or unusable, or the sides' options differ.
        """
        place, work = linking.endpoint(self.path, listen, connect, wait, timeout), None
        if blocks is not None:
            settings = Settings(**options)
            inputs = linking.inputs(blocks, place.role, linking.read_options(reading, settings))
            work = Work(inputs, settings, block_rounds, randomness)
        return linking.outcome(run_link(place, work, linking.Log()))

    def watch(
        self,
        folder: PathLike,
        *,
        listen: str | int | None = None,
        connect: str | int | None = None,
        block_rounds: int | None = None,
        settle: float = SETTLE_SECONDS,
        delete_spent: bool = False,
        timeout: float = TIMEOUT_SECONDS,
        reading: dict[str, Any] | None = None,
        randomness: Callable[[int], bytes] = os.urandom,
        **options: Any,
    ) -> AbstractContextManager[str]:
        """Inside a `with` block, link files as they appear. The logger "leftover" tells of each.

        Args:
            folder: Its files are paired with the peer's by name.
            settle: Seconds for which a file must be unchanged before it is read.
            delete_spent: Delete each file once it is spent.
            **options: These and the other arguments are as for `link`.

        Returns:
            A context manager, which gives Bob's address.

        Raises:
            LinkError: On leaving, if a fault ended the link that reconnecting cannot mend.
        """
        place = linking.endpoint(self.path, listen, connect, None, timeout)
        work = Work({}, Settings(**options), block_rounds, randomness)
        chosen = linking.read_options(reading, work.settings)
        read, delete = (
            linking.reader(place.role, chosen),
            validate.flag("delete_spent", delete_spent),
        )
        watched = Folder(_path(folder).absolute(), read, settle, delete, chosen)
        return linking.watching(place, work, watched)

    @contextmanager
    def serve(
        self,
        *,
        cert: PathLike,
        key: PathLike,
        ca: PathLike,
        local_sae: str | Sequence[str],
        remote_sae: str | Sequence[str],
        listen: str | int = LISTEN,
        expiry: float = EXPIRY_SECONDS,
    ) -> Iterator[str]:
        """Inside a `with` block, serve keys by ETSI GS QKD 014. From then on, `take` is refused.

        Args:
            cert: This server's certificate, as PEM.
            key: That certificate's private key.
            ca: The authority that signs the clients' certificates.
            local_sae: The common names of the applications that may call this server.
            remote_sae: Those of the applications at the peer.
            listen: "HOST:PORT", or a port on loopback.
            expiry: Seconds after which a key that was issued but never fetched is erased.

        Returns:
            A context manager, which gives the server's "HOST:PORT".
        """
        address, files = Address.parse("listen", str(listen)), (_path(cert), _path(key), _path(ca))
        local, remote = ([n] if isinstance(n, str) else n for n in (local_sae, remote_sae))
        service = Service(self.path, address, *files, local, remote, expiry)
        with serving(service, linking.LOG.warning) as server:
            yield str(server.address)


def _path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's path is needed, not {type(path).__name__}")
    return Path(path)
