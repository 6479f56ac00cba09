"""`serve` over loopback: keys a second, against an empty handler and against the store's size.

Run: python benchmarks/delivery.py [SECONDS [FOLDER]]
The stores go in FOLDER, whose disk should be the one that is to be measured.
"""

import asyncio
import json
import multiprocessing
import os
import ssl
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import aiohttp
import numpy as np
from aiohttp import web

from leftover.core.address import Address
from leftover.delivery.tls import server_context, write_trial_certificates
from leftover.store.pool import Secret
from leftover.store.store import Store

CLIENTS, REPEATS, KEY_BITS = 16, 5, 10**6
SINGLE, BATCH = "B/enc_keys", "B/enc_keys?number=100"


def fill(folder, name, bits, roles):
    secret = Secret.parse(os.urandom(1024), "secret")
    for role in roles:
        Store.create(folder / f"{name}-{role}.db", secret)
        with Store.open(folder / f"{name}-{role}.db") as store:
            store.adopt_role(role)
            for number in range(bits // KEY_BITS):
                key = np.random.default_rng(number).integers(0, 2, KEY_BITS, np.uint8)
                store.add_key(f"{number:06d}", key, b"", {}, confirmed=True)


@contextmanager
def server(folder, store, local="A", remote="B"):
    line = f"serve {store}.db --listen 0 --cert kme.crt --key kme.key --ca ca.crt"
    command = [sys.executable, "-m", "leftover", *line.split()]
    command += ["--local-sae", local, "--remote-sae", remote]
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=folder, **pipes, text=True) as process:
        try:
            yield int(process.stderr.readline().split(":")[1])
        finally:
            process.terminate()


@contextmanager
def empty_server(folder):
    """aiohttp at its barest, with the same TLS."""

    async def handle(request):
        return web.Response(body=b"{}", content_type="application/json")

    async def answer():
        tls = server_context(folder / "kme.crt", folder / "kme.key", folder / "ca.crt")
        factory = web.Server(handle, access_log=None)
        await asyncio.get_running_loop().create_server(factory, sock=listener, ssl=tls)
        await asyncio.Event().wait()

    with Address("127.0.0.1", 0).listen() as listener:
        process = multiprocessing.get_context("fork").Process(target=lambda: asyncio.run(answer()))
        process.start()
        try:
            yield listener.getsockname()[1]
        finally:
            process.terminate()


def client_context(folder, name):
    tls = ssl.create_default_context(cafile=folder / "ca.crt")
    tls.load_cert_chain(folder / f"{name}.crt", folder / f"{name}.key")
    return tls


class BareClient:
    """Writes HTTP by hand, so that the server and not the client is the limit."""

    async def open(self, port, tls):
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", port, ssl=tls)
        return self

    async def call(self, path, body=""):
        head = f"{'POST' if body else 'GET'} /api/v1/keys/{path} HTTP/1.1\r\nHost: kme\r\n"
        self.writer.write(f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode())
        head = await self.reader.readuntil(b"\r\n\r\n")
        size = int(head.split(b"Content-Length: ")[1].split(b"\r")[0])
        answer = await self.reader.readexactly(size)
        assert head.startswith(b"HTTP/1.1 200"), answer
        return answer

    async def close(self):
        self.writer.close()


class LibraryClient:
    """As an application would call."""

    async def open(self, port, tls):
        connector = aiohttp.TCPConnector(ssl=tls)
        self.session = aiohttp.ClientSession(f"https://127.0.0.1:{port}", connector=connector)
        await self.call("B/status")
        return self

    async def call(self, path):
        async with self.session.get(f"/api/v1/keys/{path}", raise_for_status=True) as response:
            return await response.read()

    async def close(self):
        await self.session.close()


async def rate(kind, port, tls, clients, seconds, work):
    """Requests a second, and their answers. `work` yields the arguments of each."""
    callers, answers = [await kind().open(port, tls) for _ in range(clients)], []

    async def keep_calling(caller):
        while time.perf_counter() < started + seconds and (arguments := next(work, None)):
            answers.append(await caller.call(*arguments))

    started = time.perf_counter()
    await asyncio.gather(*map(keep_calling, callers))
    elapsed = time.perf_counter() - started
    for caller in callers:
        await caller.close()
    return len(answers) / elapsed, answers


def measure(port, tls, clients, seconds, path, most=10**9, kind=BareClient):
    return asyncio.run(rate(kind, port, tls, clients, seconds, ((path,) for _ in range(most))))


def keys_in(answers):
    return sorted(tuple(key.values()) for answer in answers for key in json.loads(answer)["keys"])


def fetching_rate(port, tls, clients, answers):
    ids = ([{"key_ID": key_id} for key_id, _ in keys_in([answer])] for answer in answers)
    work = [("A/dec_keys", json.dumps({"key_IDs": each})) for each in ids]
    speed, fetched = asyncio.run(rate(BareClient, port, tls, clients, 1e9, iter(work)))
    assert keys_in(fetched) == keys_in(answers)
    return speed


def one_round(ports, a, b, seconds):
    small, hers, his, empty = ports
    for clients in (1, CLIENTS):
        batches, answers = measure(hers, a, clients, seconds, BATCH, 1000)
        yield f"batches of 100, {clients} at a time: enc_keys, keys a second", 100 * batches
        yield f"  dec_keys, {clients} at a time", 100 * fetching_rate(his, b, clients, answers)
    for kind in (BareClient, LibraryClient):
        baseline = measure(empty, a, CLIENTS, seconds, SINGLE, kind=kind)[0]
        singles, answers = measure(hers, a, CLIENTS, seconds, SINGLE, 30_000, kind)
        yield f"{CLIENTS} of {kind.__name__}: empty handler, requests a second", baseline
        yield f"  enc_keys, as a share ({kind.__name__})", singles / baseline
        if kind is BareClient:
            yield "  dec_keys, as a share", fetching_rate(his, b, CLIENTS, answers) / baseline
    for path in (SINGLE, "B/status"):
        few, many = (measure(port, a, 1, seconds, path, 300)[0] for port in (small, hers))
        yield f"{path}, one client: ms with 1e6 bits stored", 1000 / few
        yield f"  time with 1e9, as a multiple ({path})", few / many


def main(seconds=1.0, parent=None):
    with tempfile.TemporaryDirectory(dir=parent) as name, ExitStack() as stack:
        write_trial_certificates(folder := Path(name), ["kme", "A", "B"])
        fill(folder, "small", 10**6, ["alice"])
        fill(folder, "large", 10**9, ["alice", "bob"])
        small, started = stack.enter_context(server(folder, "small-alice")), time.perf_counter()
        hers = stack.enter_context(server(folder, "large-alice"))
        print(f"first start with 1e9 bits: {time.perf_counter() - started:.1f} s")
        his = stack.enter_context(server(folder, "large-bob", "B", "A"))
        ports = small, hers, his, stack.enter_context(empty_server(folder))
        tls = [client_context(folder, name) for name in "AB"]
        rounds = [dict(one_round(ports, *tls, float(seconds))) for _ in range(REPEATS)]
    print(f"median (least to most) of {REPEATS} rounds")
    for label in rounds[0]:
        values = sorted(each[label] for each in rounds)
        low, middle, high = (
            f"{value:,.{2 * (value < 100)}f}"
            for value in (values[0], statistics.median(values), values[-1])
        )
        print(f"{label:<58}{middle:>8} ({low} to {high})")


if __name__ == "__main__":
    main(*sys.argv[1:])
