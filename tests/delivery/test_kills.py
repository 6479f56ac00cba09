"""A server is killed at every step of a delivery, and another takes over its store."""

import http.client
import itertools
import os
import signal
import sqlite3
from contextlib import closing, contextmanager

import pytest

from leftover.delivery import http as routes
from leftover.delivery import vault
from leftover.delivery.ids import KeyIds
from leftover.delivery.server import serving
from leftover.store import database
from leftover.store.lanes import Missing
from leftover.store.store import Store
from tests.delivery.sites import Client, context, service
from tests.store.filled import filled, served, traces


@contextmanager
def doomed_server(options, number):
    """Its steps are each statement, the journal's erasure, the release and the answer."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            arm(number)
            with serving(options, print) as server:
                os.write(writer, server.address.port.to_bytes(2))
                signal.pause()
        finally:
            os._exit(1)
    os.close(writer)
    try:
        yield "127.0.0.1", int.from_bytes(os.read(reader, 2))
    finally:
        os.close(reader)
        os.kill(child, signal.SIGKILL)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL


def arm(number):
    count, asked, connect = itertools.count(), [], sqlite3.connect

    def step(*_):
        if asked and next(count) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    def stepping(function):
        def stepped(*arguments):
            step()
            result = function(*arguments)
            step()
            return result

        return stepped

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA cache_size = 1")
        connection.set_trace_callback(step)
        return connection

    run = vault.Vault.run
    vault.Vault.run = lambda *arguments: asked.append(True) or run(*arguments)
    vault._UPKEEP_SECONDS, sqlite3.connect = 1e4, traced
    for module, name in [(database, "_overwrite"), (vault, "_release"), (routes, "_response")]:
        setattr(module, name, stepping(getattr(module, name)))


@pytest.mark.parametrize("side", [0, 1], ids=["master", "slave"])
def test_no_kill_gives_a_bit_twice(tmp_path, certificates, side):
    paths, keys = filled(tmp_path, [400_000])
    tls, lane, fates = context(certificates, "AB"[side]), next(iter(keys.values())), set()
    given = []

    def attempt(number, request):
        with doomed_server(service(paths[side], certificates, side), number) as address:
            try:
                with closing(Client(address, tls)) as client:
                    return request(client).keys
            except (OSError, http.client.HTTPException):
                return None

    for path in paths:
        with Store.open(path) as store:
            served(store, lambda lanes: None)
            ids = KeyIds(store.gate_key, "A", "B")

    def directly(side, job):
        with Store.open(paths[side]) as store:
            return served(store, job)

    for number in itertools.count():
        if side == 0:
            before = directly(0, lambda lanes: lanes.issued)
            got = attempt(number, lambda client: client.issue("B", 3, 12_000))
            ((span, key),) = directly(0, lambda lanes: lanes.issue(1, 32))
            assert span.start - before in (0, 4500)
            erased, issued = span.start > before, [lane[before : before + 4500]]
            given += [key, *(got or {}).values()]
            for key_id, key in (got or {}).items():
                assert directly(1, lambda lanes, i=key_id: lanes.fetch([ids.span(i)], 0)) == [key]
        else:
            spans, issued = zip(*directly(0, lambda lanes: lanes.issue(3, 1500)), strict=True)
            got = attempt(number, lambda client, s=spans: client.fetch("A", map(ids.name, s)))
            again = []
            for span in spans:
                try:
                    again += directly(1, lambda lanes, s=span: lanes.fetch([s], 0))
                except Missing:
                    continue
            assert again in ([], list(issued)) and (not got or (*got.values(),) == issued)
            erased = not again
            given += [*again, *(got or {}).values()]
        assert not erased or not traces(paths[side], issued)
        fates.add((erased, bool(got)))
        if got:
            break
    places = sorted((lane.index(key), len(key)) for key in given)
    assert all(start + size <= later for (start, size), (later, _) in itertools.pairwise(places))
    assert fates == {(False, False), (True, False), (True, True)} and number > 12
