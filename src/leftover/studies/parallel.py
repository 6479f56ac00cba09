"""Runs independent jobs on an executor: the caller's, or one process for each core."""

import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import contextmanager
from typing import TypeVar

from leftover.errors import InputError, LeftoverError

T = TypeVar("T")
Progress = Callable[[int, int], None]
"""Called with the number of jobs done, and of all jobs."""

# Starting a process takes about as long as this many plans.
_JOBS_PER_WORKER = 8
_MAX_TASKS = 4000


def run_all(
    jobs: Sequence[Callable[[], T]],
    executor: Executor | None = None,
    progress: Progress | None = None,
    workers: int | None = None,
    slow: bool = False,
) -> list[T]:
    """The jobs' results, in order. A failure or Ctrl-C cancels the jobs that have not started.

    `slow` says that even one job is worth a process.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"`executor` must be a concurrent.futures.Executor, not a {type(executor).__name__}; "
            "a Dask client gives one with get_executor()"
        )
    report = progress or (lambda done, total: None)
    report(0, len(jobs))
    if executor is not None:
        return _gather(jobs, executor, report)
    worthwhile = len(jobs) if slow else len(jobs) // _JOBS_PER_WORKER
    if (workers := min(workers or _cores(), worthwhile)) > 1:
        with _processes(workers) as pool:
            return _gather(jobs, pool, report)
    results = []
    for job in jobs:
        results.append(job())
        report(len(results), len(jobs))
    return results


def _gather(jobs: Sequence[Callable[[], T]], executor: Executor, report: Progress) -> list[T]:
    size = len(jobs) // _MAX_TASKS + 1
    futures, done = [], 0
    try:
        for start in range(0, len(jobs), size):
            futures.append(executor.submit(_run_batch, jobs[start : start + size]))
        for future in as_completed(futures):
            done += len(future.result())
            report(done, len(jobs))
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return [result for future in futures for result in future.result()]


def _run_batch(jobs: Sequence[Callable[[], T]]) -> list[T]:
    return [job() for job in jobs]


def _cores() -> int:
    from loky import cpu_count  # type: ignore[import-untyped]

    return cpu_count()


@contextmanager
def _processes(workers: int) -> Iterator[Executor]:
    """Loky's workers neither fork our threads nor run the user's script again."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers,
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
        env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
    )
    try:
        yield pool
    except BrokenExecutor:
        raise LeftoverError("a worker process died; try fewer `workers`") from None
    finally:
        pool.shutdown()
