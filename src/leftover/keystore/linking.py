"""Python's arguments as a link's, and a link's outcome as a result."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from leftover.core.address import Address
from leftover.core.record import Record
from leftover.core.results import Report, Result
from leftover.errors import InputError, LeftoverError
from leftover.files.reading import ReadOptions, block_paths, read_block
from leftover.link.blocks import Inputs, Rounds
from leftover.link.exchange import Failed, Made
from leftover.link.folder import Folder
from leftover.link.session import Endpoint, Run, Work
from leftover.link.watch import watch
from leftover.protocol.settings import Settings
from leftover.protocol.summary import Summary

LOG = logging.getLogger("leftover")


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkRun(Result):
    """The outcome of `KeyStore.link`. It holds no key bits."""

    keys: dict[str, Summary]
    """How each new key was made, by its id."""
    net_key_bits: int
    """What was stored, after the authentication pool was refilled."""
    failures: dict[str, LeftoverError]
    """Why each other block gave no key, by its name."""
    _lines: tuple[str, ...] = field(repr=False)

    def report(self) -> Report:
        failures = {name: str(error) for name, error in self.failures.items()}
        fields = {"keys": list(self.keys), "net_key_bits": self.net_key_bits, "failures": failures}
        notes = dict.fromkeys(note for made in self.keys.values() for note in made.notes())
        return Report(fields, [*self._lines, *notes] or ["The two stores are in step."])


def outcome(run: Run) -> LinkRun:
    """Raises where the command would exit with an error."""
    made = [block for block in run.blocks if isinstance(block, Made)]
    failures = {block.name: block.error for block in run.blocks if isinstance(block, Failed)}
    if error := run.error or (None if made else next(reversed(failures.values()), None)):
        for block in run.blocks if run.error or len(run.blocks) > 1 else ():
            error.add_note(str(block))
        raise error
    return LinkRun(
        keys={block.key_id: block.summary for block in made},
        net_key_bits=sum(block.net_key_bits for block in made),
        failures=failures,
        _lines=tuple(map(str, run.blocks)),
    )


def endpoint(
    store: Path, listen: object, connect: object, wait: float | None, timeout: float
) -> Endpoint:
    if (listen is None) == (connect is None):
        raise InputError("give `listen` on Bob's side, or `connect` on Alice's")
    if connect is None:
        return Endpoint("bob", store, Address.parse("listen", str(listen)), wait, timeout)
    return Endpoint("alice", store, Address.parse("connect", str(connect)), wait, timeout)


def read_options(reading: dict[str, Any] | None, settings: Settings) -> ReadOptions:
    if "source" in (reading or {}):
        raise InputError("give `source` beside `reading`, not in it")
    return ReadOptions.of(**reading or {}, source=settings.source)


def reader(role: str, options: ReadOptions) -> Callable[[Path], Rounds]:
    return partial(read_block, party="alice" if role == "alice" else "bob", options=options)


def inputs(blocks: Any, role: str, options: ReadOptions) -> Inputs:
    if isinstance(blocks, os.PathLike) or (isinstance(blocks, str) and blocks.strip("01")):
        paths = block_paths(path, options) if (path := Path(blocks)).is_dir() else [path]
        return {str(path): partial(reader(role, options), path) for path in paths}
    if isinstance(blocks, list | tuple) and not blocks:
        raise InputError("`blocks` is empty; to only bring the stores into step, leave it out")
    several = isinstance(blocks, list | tuple) and hasattr(blocks[0], "__len__")
    records = [b if isinstance(b, Record) else Record(b) for b in (blocks if several else [blocks])]
    return {f"block {i}": partial(lambda r: r, record) for i, record in enumerate(records, 1)}


class Log:
    """A link's observer. Only a warning is shown unless logging is set up."""

    def __init__(self) -> None:
        self.started: Future[Address] = Future()

    def listening(self, address: Address) -> None:
        LOG.info("Listening on %s", address)
        self.started.set_result(address)

    def notice(self, text: str) -> None:
        LOG.warning("%s", text)

    def progress(self, text: str) -> None:
        LOG.info("%s", text)

    def working(self, block: int, blocks: int) -> None:
        pass


@contextmanager
def watching(place: Endpoint, work: Work, folder: Folder) -> Iterator[str]:
    """In a thread. What ends it early is logged at once, and raised on leaving."""
    log, stop = Log(), threading.Event()

    def stopped() -> bool:
        if not log.started.done():  # first asked once the store is open
            log.started.set_result(place.address)
        return stop.is_set()

    def run() -> None:
        try:
            error = watch(place, work, folder, log, stopped).error
        except BaseException as early:
            if not log.started.done():
                log.started.set_exception(early)
            raise
        if error:
            LOG.error("The link has ended: %s", error)
            raise error

    with ThreadPoolExecutor(1) as pool:
        thread = pool.submit(run)
        try:
            yield str(log.started.result())
        finally:
            stop.set()
        thread.result()
