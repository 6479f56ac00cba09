"""The one thread that touches the store. Requests that wait together share one commit."""

import asyncio
import queue
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from leftover.store import uses
from leftover.store.database import StoreFault
from leftover.store.lanes import Lanes, Unavailable, opened_lanes
from leftover.store.store import Store

T = TypeVar("T")
_Job = tuple[Callable[[Lanes], Any], asyncio.Future[Any]]
_UPKEEP_SECONDS = 0.5
_MAX_JOBS = 256


class Vault:
    """A job's result is released only once its erasure is on the disk."""

    def __init__(self, expiry: float, notice: Callable[[str], None]) -> None:
        self._expiry, self._notice = expiry, notice
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._closed, self._upkeep_due, self._last_fault = False, 0.0, ""

    async def run(self, job: Callable[[Lanes], T]) -> T:
        """Raises what the job raises, or StoreFault. If cancelled in time, it costs no key."""
        future: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._jobs.put((job, future))
        return await future

    def close(self) -> None:
        self._closed = True
        self._jobs.put(None)

    def work(self, store: Store) -> None:
        """Until `close`. Call it in the thread that opened the store."""
        while not self._closed:
            jobs = self._waiting()
            try:
                with opened_lanes(store.connection) as lanes:
                    self._keep_up(lanes)
                    results = [None if f.cancelled() else _result(job, lanes) for job, f in jobs]
                self._last_fault = ""
            except StoreFault as fault:
                results = [fault] * len(jobs)
                if str(fault) != self._last_fault:
                    self._last_fault = str(fault)
                    self._notice(f"Cannot use {store.path}, so no key is served: {fault}.")
            if jobs:
                jobs[0][1].get_loop().call_soon_threadsafe(_release, jobs, results)

    def _waiting(self) -> list[_Job]:
        jobs = []
        with suppress(queue.Empty):
            jobs.append(self._jobs.get(timeout=_UPKEEP_SECONDS))
            while len(jobs) < _MAX_JOBS:
                jobs.append(self._jobs.get_nowait())
        return [job for job in jobs if job]

    def _keep_up(self, lanes: Lanes) -> None:
        uses.stock(lanes)
        if time.monotonic() >= self._upkeep_due:
            self._upkeep_due = time.monotonic() + _UPKEEP_SECONDS
            lanes.expire(time.time() - self._expiry)


def _result(job: Callable[[Lanes], Any], lanes: Lanes) -> Any:
    try:
        return job(lanes)
    except Unavailable as error:
        return error


def _release(jobs: list[_Job], results: list[Any]) -> None:
    for (_, future), result in zip(jobs, results, strict=True):
        if future.cancelled():
            continue
        if isinstance(result, Exception):
            future.set_exception(result)
        else:
            future.set_result(result)
