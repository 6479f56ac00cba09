"""A link that runs until it is stopped, and meets its peer again after every break."""

import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field

from leftover.errors import InputError, LeftoverError, LinkError
from leftover.link import gate
from leftover.link.agreement import Agreement
from leftover.link.channel import Stalemate
from leftover.link.exchange import Failed, Made
from leftover.link.folder import Folder
from leftover.link.pairing import Pairing, Stopped
from leftover.link.seals import Seals
from leftover.link.session import Endpoint, Observer, Run, Work, converse, own_store
from leftover.store.store import Status, Store

_TICK_SECONDS = 0.1
_MAX_PAUSE_SECONDS = 5.0


@dataclass
class Totals:
    keys: int = 0
    failures: int = 0
    net_key_bits: int = 0
    connections: int = 0
    withdrawn: dict[str, bool] = field(default_factory=dict)
    error: LeftoverError | None = None
    """What ended it, unless it was stopped."""


def watch(
    endpoint: Endpoint, work: Work, folder: Folder, observer: Observer, stopped: Callable[[], bool]
) -> Totals:
    """It raises only before it first looks for the peer."""
    if endpoint.store.resolve().parent == folder.path.resolve():
        raise InputError(f"{endpoint.store} must lie outside the watched folder")
    with own_store(endpoint) as store, ExitStack() as stack:
        listener = None
        if endpoint.role == "bob":
            listener = gate.Listener(endpoint.address, store.gate_key, observer.notice)
            observer.listening(stack.enter_context(closing(listener)).address)
        watcher = _Watcher(endpoint, work, folder, observer, stopped, store, listener)
        try:
            watcher.run()
        except LeftoverError as error:
            watcher.totals.error = error
        return watcher.totals


@dataclass
class _Watcher:
    endpoint: Endpoint
    work: Work
    folder: Folder
    observer: Observer
    stopped: Callable[[], bool]
    store: Store
    listener: gate.Listener | None
    totals: Totals = field(default_factory=Totals)
    _pause: float = 0.0
    _trouble: str = ""
    _notes: set[str] = field(default_factory=set)

    def run(self) -> None:
        status = self.store.status()
        while met := self._meet():
            run = Run(0, status)
            converse(self.endpoint, self.store, met, self.observer, run, self._converse)
            self.totals.withdrawn |= run.withdrawn
            if isinstance(run.error, Stopped) or run.error is None:
                return
            if isinstance(run.error, Stalemate) or not isinstance(run.error, LinkError):
                raise run.error
            _guard_pool(status, run.status, run.error)
            status = run.status
            self._complain(run.error)

    def _converse(self, agreement: Agreement) -> None:
        peer = agreement.reach(self.work.options(), 0, watch=True)
        self.totals.connections += 1
        self._pause, self._trouble = 0, ""
        self.observer.progress(f"Linked to {agreement.channel.peer.title()}.")
        if key := agreement.settled:
            self.observer.notice(f"Key {key.key_id} was in doubt, and is now {key.state}.")
        exchange, rounds = self.work.exchange(agreement, peer), self.work.block_rounds
        Pairing(agreement, exchange, self.folder, rounds, self._report, self.stopped).run()

    def _meet(self) -> tuple[socket.socket, Seals] | None:
        """None once it is stopped."""
        endpoint, started = self.endpoint, time.monotonic()
        redial = started + self._pause
        while not self.stopped():
            if endpoint.wait is not None and time.monotonic() > started + endpoint.wait:
                raise LinkError(f"the peer did not appear within {endpoint.wait:g} s")
            try:
                if self.listener:
                    return self.listener.accept(_TICK_SECONDS)
                if time.monotonic() >= redial:
                    return gate.dial(endpoint.address, self.store.gate_key, 0, endpoint.timeout)
                time.sleep(_TICK_SECONDS)
            except gate.Unanswered:
                pass
            except (LinkError, InputError) as error:
                if isinstance(error, InputError) and not self.totals.connections:
                    raise  # a host that was never found is more likely mistyped than down
                self._complain(error)
                redial = time.monotonic() + self._pause
        return None

    def _complain(self, error: LeftoverError) -> None:
        self._pause = min(max(1.5 * self._pause, _TICK_SECONDS), _MAX_PAUSE_SECONDS)
        if (text := str(error).removesuffix(gate.DIAL_ADVICE)) != self._trouble:
            self._trouble = text
            self.observer.notice(f"The link is down: {text}. Trying again.")

    def _report(self, result: Made | Failed) -> None:
        if isinstance(result, Failed):
            self.totals.failures += 1
            self.observer.notice(str(result))
            return
        self.totals.keys += 1
        self.totals.net_key_bits += result.net_key_bits
        notes = [note for note in result.summary.notes() if note not in self._notes]
        self._notes = set(result.summary.notes())
        tell = self.observer.notice if result.summary.warnings else self.observer.progress
        tell("\n".join([str(result), *notes]))


def _guard_pool(before: Status, after: Status, error: LinkError) -> None:
    """Someone who cuts the line at every tag could otherwise empty the pool unattended."""
    if after.slots < before.slots and after.capacity - after.slots > max(after.capacity / 2, 1):
        raise Stalemate(
            f"{error}. Breaks during the tags have cost over half of the authentication pool, "
            "so find their cause before you start again"
        )
