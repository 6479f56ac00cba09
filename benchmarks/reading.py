"""CPU time to read a block, against numpy.loadtxt, and to check its health, against one sort.

Run: python benchmarks/reading.py [ROUNDS]
"""

import gzip
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from leftover.errors import Abort
from leftover.files.reading import read_bits, read_pair
from leftover.health import check_bits


def seconds(function, repeats=1):
    best = float("inf")
    for _ in range(repeats):
        start = time.process_time()
        function()
        best = min(best, time.process_time() - start)
    return best


def lines(choices, spellings):
    return np.array(spellings, "S")[choices].tobytes().replace(b"\0", b"")


def time_reading(rounds, folder, rng):
    bits, rows = rng.integers(0, 2, rounds), rng.integers(0, 16, rounds)
    cells = [f"{a},{p},{b},{q}\n" for a in "01" for p in "ZX" for b in "01" for q in "ZX"]
    header = b"alice_bit,alice_basis,bob_bit,bob_basis\n"
    numbers = np.strings.add(np.arange(rounds).astype("S"), b",")
    numbered = np.strings.add(numbers, np.array(cells, "S")[rows]).tobytes().replace(b"\0", b"")
    files = {
        "lines.txt": lines(bits, ["0\n", "1\n"]),
        "lines.txt.gz": gzip.compress(lines(bits, ["0\n", "1\n"]), 1),
        "savetxt.txt": lines(bits, [f"{bit:.18e}\n" for bit in (0, 1)]),
        "rounds.csv": header + lines(rows, cells),
        "numbered.csv": b"round," + header + numbered,
    }
    print(f"{'file':16}{'MB':>6}{'seconds':>9}{'loadtxt':>9}{'ratio':>7}")
    for name, content in files.items():
        path = folder / name
        path.write_bytes(content)
        if path.suffix == ".csv":
            ours = seconds(partial(read_pair, [path]))
            baseline = seconds(partial(np.loadtxt, path, "S8", delimiter=",", skiprows=1))
        else:
            ours, baseline = seconds(partial(read_bits, path)), seconds(partial(np.loadtxt, path))
        print(f"{name:16}{len(content) / 1e6:6.0f}{ours:9.2f}{baseline:9.2f}{ours / baseline:7.2f}")


def time_health(rounds, rng):
    print(f"\n{'health, bits':16}{'ms':>9}{'sort':>9}{'ratio':>7}")
    for length in (rounds // 100, rounds // 10, rounds):
        bits, keys = rng.integers(0, 2, length, np.uint8), rng.random(length)
        ours, baseline = seconds(partial(check_bits, bits, "Alice"), 5), seconds(keys.sort)
        print(f"{length:<16,}{1e3 * ours:9.1f}{1e3 * baseline:9.1f}{ours / baseline:7.2f}")


def is_refused(bits):
    try:
        check_bits(bits, "Bob")
    except Abort:
        return True
    return False


def count_caught_copies(rng, trials=100):
    print(f"\n{'bits':>10}{'copied':>8}{'noise':>7}  caught of {trials}")
    for length, copied in ((10**4, 200), (10**4, 400), (10**5, 1000), (10**6, 5000)):
        for noise in (0, 0.03):
            caught = 0
            for _ in range(trials):
                bits = rng.integers(0, 2, length, np.uint8)
                first, second = rng.integers(length // 2 - copied, size=2) + np.array(
                    [0, length // 2]
                )
                bits[second : second + copied] = bits[first : first + copied]
                caught += is_refused(bits ^ (rng.random(length) < noise))
            print(f"{length:10,}{copied:8,}{noise:7.0%}  {caught}")


if __name__ == "__main__":
    rounds = int(float(sys.argv[1])) if len(sys.argv) > 1 else 10**7
    generator = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        time_reading(rounds, Path(scratch), generator)
    time_health(rounds, generator)
    count_caught_copies(generator)
