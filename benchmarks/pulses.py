"""Peak memory and CPU time of `distil` where Alice has logged every pulse.

    python benchmarks/pulses.py [PULSES [ROWS]]

It writes a byte for each of 1e9 pulses, and a table of 2e7 rows, to a temporary folder.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import leftover
from leftover.files.pulse_tables import pulse_table

SOURCE = leftover.Source([0.5, 0.14, 0], [45 / 64, 14 / 64, 5 / 64], alice_z=0.75, bob_z=0.75)
EFFICIENCY, ERROR_RATE, PIECE = 10**-2.5, 0.01, 1_000_000


def write_logs(folder, pulses, as_table):
    rng, his = np.random.default_rng(1), []
    settings = np.repeat(np.arange(3, dtype=np.uint8), [45, 14, 5])
    choices = (settings[:, None] << 2 | np.array([0, 0, 0, 2], np.uint8)).ravel()
    clicks = -np.expm1(-EFFICIENCY * np.array(SOURCE.intensities)[:, 0])
    with (folder / "alice").open("wb") as file:
        for start in range(0, pulses, PIECE):
            draws = np.frombuffer(rng.bytes(PIECE).translate(choices.tobytes()), np.uint8)
            codes = draws | np.unpackbits(np.frombuffer(rng.bytes(PIECE // 8), np.uint8))
            seen = np.sort(rng.choice(PIECE, rng.binomial(PIECE, clicks[0]), replace=False))
            seen = seen[rng.random(len(seen)) * clicks[0] < clicks[codes[seen] >> 2]]
            bases = rng.random(len(seen)) > 0.75
            wrong = rng.random(len(seen)) < np.where(bases == codes[seen] >> 1 & 1, ERROR_RATE, 0.5)
            his.append((codes[seen] & 1 ^ wrong, bases, start + seen))
            if as_table:
                numbers = np.arange(start, start + PIECE)
                rows = leftover.Record(
                    codes & 1, codes >> 1 & 1, settings=codes >> 2, pulses=numbers
                )
                text = bytes(pulse_table(rows, SOURCE.labels))
                file.write(text.partition(b"\n")[2] if start else text)
            else:
                file.write(codes.tobytes())
    bits, bases, numbers = map(np.concatenate, zip(*his, strict=True))
    (folder / "bob").write_bytes(pulse_table(leftover.Record(bits, bases, pulses=numbers), ()))
    (folder / "source.toml").write_text(SOURCE.to_toml())
    return len(bits)


def measure(pulses, as_table):
    with tempfile.TemporaryDirectory() as folder:
        detections = write_logs(Path(folder), pulses, as_table)
        line = "-m leftover distil alice bob --source source.toml --out run --json"
        line += "" if as_table else " --pulse-byte 0000ssbv --first-pulse 0"
        with subprocess.Popen(
            [sys.executable, *line.split()], cwd=folder, stdout=subprocess.PIPE
        ) as process:
            output, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    print(
        f"{pulses:.0e} {'rows' if as_table else 'bytes'}: {detections:,} detections, "
        f"{json.loads(output)['key_bits']:,} key bits, {usage.ru_maxrss * 1024 / 1e6:.0f} MB at "
        f"the peak, {usage.ru_utime + usage.ru_stime:.0f} CPU seconds",
        flush=True,
    )


if __name__ == "__main__":
    sizes = [int(float(size)) for size in sys.argv[1:]]
    in_bytes, in_rows = sizes + [10**9, 2 * 10**7][len(sizes) :]
    measure(in_bytes, as_table=False)
    measure(in_rows, as_table=True)
