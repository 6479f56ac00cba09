"""A link over loopback against `distil`, and the smallest block that expands the key.

Run: python benchmarks/link.py speed [ROUNDS]
     python benchmarks/link.py smallest
"""

import bisect
import json
import multiprocessing
import os
import resource
import socket
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import leftover
from leftover import simulate
from leftover.analyses.target import Target
from leftover.core.address import Address
from leftover.core.record import Record
from leftover.link.mac import tag_length
from leftover.link.session import Endpoint, Work, run_link
from leftover.protocol.settings import Settings
from leftover.store.pool import Secret
from leftover.store.store import Store

QBER, REPEATS = 0.01, 3
ROLES = ("alice", "bob")


def new_stores(folder):
    secret = Secret.parse(os.urandom(1024), "secret")
    for role in ROLES:
        Store.create(folder / f"{role}.db", secret)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def start(folder, line):
    command = [sys.executable, "-m", "leftover", *line.split(), "--json"]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def timed_commands(folder, *lines):
    """Wall and CPU seconds until all have ended, and what the first printed."""

    def clocks():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), usage.ru_utime + usage.ru_stime])

    before, processes = clocks(), [start(folder, line) for line in lines]
    printed = [json.loads(process.communicate()[0]) for process in processes]
    return clocks() - before, printed[0]


def commands(folder, rounds, adaptive, seed):
    """As users run them: start-up, reading and writing included."""
    options = f"--qber {QBER}" + " --adaptive" * adaptive
    for role, bits in zip(ROLES, simulate(rounds, QBER, seed), strict=True):
        np.save(folder / f"{role}.npy", bits)
    alone, local = timed_commands(folder, f"distil alice.npy bob.npy --out run {options}")
    port, options = free_port(), f"{options} --wait 600"
    linked, fields = timed_commands(
        folder,
        f"link alice alice.npy --store alice.db --connect {port} {options}",
        f"link bob bob.npy --store bob.db --listen {port} {options}",
    )
    return None if "error" in local or "error" in fields else (alone, linked, fields)


class Quiet:
    def listening(self, address):
        pass

    def notice(self, text):
        print(text)

    def working(self, block, blocks):
        pass


def timed(job):
    before = np.array([time.perf_counter(), time.process_time()])
    result = job()
    return np.array([time.perf_counter(), time.process_time()]) - before, result


def one_side(role, folder, bits, adaptive, port, barrier):
    work = Work({role: lambda: Record(bits)}, Settings(qber=QBER, adaptive=adaptive))
    barrier.wait()
    endpoint = Endpoint(role, folder / f"{role}.db", Address("127.0.0.1", port), 600, 600)
    return timed(lambda: run_link(endpoint, work, Quiet()))


def library(folder, rounds, adaptive, seed):
    """Only the work itself, in processes that have their modules loaded but nothing cached."""
    bits = simulate(rounds, QBER, seed)
    with multiprocessing.Manager() as manager, ProcessPoolExecutor(2) as pool:
        shared = adaptive, free_port(), manager.Barrier(2)
        jobs = [
            pool.submit(one_side, r, folder, b, *shared) for r, b in zip(ROLES, bits, strict=True)
        ]
        (hers, run), (his, _) = (job.result() for job in jobs)
    if not hasattr(run.blocks[0], "key_id"):
        return None
    with ProcessPoolExecutor(1) as pool:
        alone = pool.submit(distil_alone, bits, adaptive).result()
    linked = np.array([max(hers[0], his[0]), hers[1] + his[1]])
    return alone, linked, vars(run) | vars(run.blocks[0])


def distil_alone(bits, adaptive):
    return timed(lambda: leftover.distil(*bits, QBER, adaptive=adaptive))[0]


def speed(rounds=1e6):
    print(f"{int(float(rounds)):,} rounds at {QBER:.0%}; best of {REPEATS}, as wall (CPU) seconds")
    for measure in (commands, library):
        for adaptive in (False, True):
            results = []
            for seed in range(REPEATS):
                with tempfile.TemporaryDirectory() as folder:
                    new_stores(Path(folder))
                    results.append(measure(Path(folder), int(float(rounds)), adaptive, seed))
            alone, linked, fields = zip(*filter(None, results), strict=True)
            alone, linked, last = np.min(alone, axis=0), np.min(linked, axis=0), fields[-1]
            print(
                f"{measure.__name__:<9}{'adaptive' if adaptive else 'fixed':<9}"
                f"distil {alone[0]:.2f} ({alone[1]:.2f}), link {linked[0]:.2f} ({linked[1]:.2f}), "
                f"ratio {linked[0] / alone[0]:.2f} ({linked[1] / alone[1]:.2f}); Alice sent "
                f"{last['bytes_sent']:,} bytes and Bob {last['bytes_received']:,}, in "
                f"{last['round_trips']} round trips; net key {last['net_key_bits']:,}",
                flush=True,
            )


def net_key_bits(rounds, qber, analysis, linked):
    tag_bits = tag_length(rounds, 1e-10) if linked else 0
    left = Target(1e-10, tag_bits).eps_distil
    key_bits = leftover.plan(rounds, qber, eps_tot=left, analysis=analysis).key_bits
    return key_bits - 2 * tag_bits


def least(gives_key, patience=100):
    """Key length is not monotone in the size, so go on below a crossing until none turns up."""
    best = rounds = bisect.bisect_left(range(8192), True, lo=patience, key=gives_key)
    while (rounds := rounds - 1) >= best - patience:
        best = rounds if gives_key(rounds) else best
    return best


def smallest():
    print("| QBER | Analysis | Any key, unauthenticated | Net key above 0 | Pad bits |")
    print("|---|---|---|---|---|")
    for qber in (0.01, 0.025):
        for analysis in ("fixed", "adaptive", "joint"):
            plain, linked = (
                least(lambda m, case=(qber, analysis, tags): net_key_bits(m, *case) > 0)
                for tags in (False, True)
            )
            pads = 2 * tag_length(linked, 1e-10)
            print(f"| {qber:.1%} | {analysis} | {plain:,} | {linked:,} | {pads} |", flush=True)


if __name__ == "__main__":
    {"speed": speed, "smallest": smallest}[sys.argv[1] if sys.argv[1:] else "speed"](*sys.argv[2:])
