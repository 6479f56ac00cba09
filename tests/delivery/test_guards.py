"""Callers that are untrusted, slow or wrong, a failing store, and bad options."""

import http.client
import socket
import sqlite3
import ssl
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest

from leftover.delivery import http as routes
from leftover.delivery.tls import write_trial_certificates
from leftover.store.lanes import Lanes
from leftover.store.store import Store
from tests.delivery.sites import Sites, answer, context
from tests.link.pair import PATIENCE, eventually
from tests.store.filled import add_key, filled, traces

HEAD = b"POST /api/v1/keys/B/enc_keys HTTP/1.1\r\nHost: kme\r\n"


def reply(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return answer(response)


def hung_up(connection):
    try:
        return connection.recv(1) == b""
    except (ConnectionError, ssl.SSLError):
        return True


def test_a_caller_needs_a_trusted_certificate(sites, tmp_path):
    write_trial_certificates(tmp_path, ["A"])
    for tls in (context(sites.certificates, None), context(sites.certificates, "A", tmp_path)):
        with pytest.raises((ssl.SSLError, ConnectionError)):
            sites.client("A", tls=tls).issue("B")
    (plain := sites.socket(None)).sendall(HEAD + b"\r\n")
    assert hung_up(plain) and sites.client("nobody").issue("B").code == 401
    assert sites.left() == 20_000
    older = context(sites.certificates, "A")
    older.maximum_version = ssl.TLSVersion.TLSv1_2
    assert sites.client("A", tls=older).issue("B").code == 200


def test_oversized_and_malformed_requests_get_json(sites):
    chunked = HEAD + b"Transfer-Encoding: chunked\r\n\r\n"
    for request, cause in [
        (HEAD + b"Content-Length: 9999999999\r\n\r\n", "over 262144 bytes"),
        (chunked + b"50000\r\n" + b" " * 0x50000, "over 262144 bytes"),
        (HEAD + b"X: " + b"x" * 20_000 + b"\r\n\r\n", "not well-formed"),
        (chunked + b"zz\r\n", "not well-formed"),
        (b"hello\r\n\r\n", "not well-formed"),
    ]:
        (connection := sites.socket()).sendall(request)
        assert cause in reply(connection).text
    assert sites.left() == 20_000
    (connection := sites.socket()).sendall(chunked + b'c\r\n{"number":2}\r\n0\r\n\r\n')
    assert len(reply(connection).keys) == 2
    connection.sendall(HEAD + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n")
    assert b"100 Continue" in connection.recv(100)
    connection.sendall(b"{}")
    assert len(reply(connection).keys) == 1


def test_slow_callers_are_dropped_and_idle_ones_kept(tmp_path, certificates, monkeypatch):
    monkeypatch.setattr(routes, "REQUEST_SECONDS", 1.0)
    with ExitStack() as stack:
        sites = Sites(stack, filled(tmp_path, [640])[0], certificates).start()
        assert sites.a.call("B/status").code == 200
        mute, silent, body, trickle = sites.socket(None), *(sites.socket() for _ in range(3))
        body.sendall(HEAD + b"Content-Length: 9\r\n\r\n{}")
        trickle.sendall(b"GET /api/v1/keys/B/status HTTP/1.1\r\nHost: kme\r\n\r\n")
        assert reply(trickle).code == 200
        trickle.settimeout(0.05)
        for byte in HEAD + b"X: " + b"x" * 600:
            with suppress(TimeoutError):
                trickle.sendall(bytes([byte]))
                if hung_up(trickle):
                    break
        else:
            pytest.fail("a trickle held the line")
        assert hung_up(mute) and hung_up(silent) and "took over" in reply(body).text
        assert sites.a.call("B/status").fields["stored_key_count"] == 10


def test_a_caller_who_leaves_while_the_store_is_busy_costs_no_key(sites):
    with closing(sqlite3.connect(sites.paths[0], PATIENCE)) as other:
        other.execute("BEGIN IMMEDIATE")
        (connection := sites.socket()).sendall(HEAD + b"\r\n")
        assert sites.a.issue("nobody").code == 400
        connection.unwrap()
        assert sites.a.issue("nobody").code == 400
    assert sites.a.call("B/status").fields["stored_key_count"] == 625


def test_a_failing_store_gives_503_and_no_key(sites, monkeypatch):
    def full(lanes):
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(Lanes, "save", full)
        assert [sites.a.issue("B").code for _ in range(2)] == [503, 503]
    assert 1 <= len(sites.notices) <= 2 and "disk is full" in sites.notices[0]
    assert sites.left() == 20_000 and sites.a.issue("B").code == 200


def test_a_running_server_takes_up_new_keys_and_expires_old_ones(tmp_path, certificates):
    paths, _ = filled(tmp_path, [])
    with ExitStack() as stack:
        sites = Sites(stack, paths, certificates).start(expiry=0.01)
        alice, bob = (stack.enter_context(Store.open(path)) for path in paths)
        assert sites.a.issue("B").code == 503
        add_key(alice, material := bytes(range(256)))
        key_id, keys = add_key(bob, material, confirmed=False), sites.a.issue("B", 2).keys
        forgotten, wanted = keys
        started = time.monotonic()
        assert sites.b.fetch("A", [wanted]).code == 503 and time.monotonic() > started + 1
        bob.settle(key_id)
        assert sites.b.fetch("A", [wanted]).keys == {wanted: keys[wanted]}
        eventually(lambda: not bob.connection.execute("SELECT * FROM issued").fetchall())
        assert sites.b.fetch("A", [forgotten]).code == 400 and not traces(paths[1], keys.values())


def test_bad_options_leave_the_store_as_it_was(run, tmp_path, certificates):
    filled(tmp_path, [64])
    good = {"cert": "kme.crt", "key": "kme.key", "ca": "ca.crt"}
    line = " ".join(f"--{flag} {certificates / name}" for flag, name in good.items())
    line += " --local-sae A --remote-sae B --listen 0"
    Path("text").write_text("not PEM")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        for options, cause in [
            ("--cert absent", "cannot read --cert absent"),
            ("--cert text", "must be a PEM certificate"),
            (f"--key {certificates}/A.key", "mismatch"),
            ("--ca text", "--ca text holds no"),
            ("--expiry 0", "--expiry must be above 0"),
            (f"--local-sae {'x' * 65}", "--local-sae must be"),
            ("--listen port", "--listen must be"),
            (f"--listen {busy.getsockname()[1]}", "cannot listen"),
        ]:
            result = run(f"serve alice.db {line} {options}")
            assert result.code == 2 and cause in result.err
    assert "no store" in run(f"serve absent.db {line}").err
    assert run("keys take alice.db --id 000000-00c0ffee --out key").code == 0
