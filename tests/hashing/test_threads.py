import _thread
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from leftover._native import hashing as native
from leftover.hashing import toeplitz
from tests.hashing.twins import random_case

pytestmark = pytest.mark.native


def test_threads_do_not_disturb_each_other():
    cases = [(*random_case(n, n // 2), n // 2) for n in (30_000, 200_000, 500_000, 900_000)]
    alone = [toeplitz(*case) for case in cases]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda case: toeplitz(*case), cases * 5))
    assert all(map(np.array_equal, together, alone * 5))


@pytest.mark.parametrize("algorithm", [0, 17], ids=["karatsuba", "transforms"])
def test_another_thread_can_run_and_interrupt_a_long_hash(algorithm):
    size = 2**24  # bytes: many seconds of work for these algorithms
    data, seed, output = bytes(size), bytes(2 * size), bytearray(b"\xff") * size
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        try:
            native.toeplitz(data, seed, output, 8 * size, 8 * size, True, algorithm)
        finally:
            timer.join()
    assert output[0] == 0xFF, "the hash ran to its end"
