"""Runs two independent jobs side by side. The kernels release the GIL."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def both(first: Callable[[], T], second: Callable[[], T]) -> tuple[T, T]:
    pool = ThreadPoolExecutor(1)
    try:
        later = pool.submit(second)
        return first(), later.result()
    finally:
        # Ctrl-C must not wait for the other thread.
        pool.shutdown(wait=False)
