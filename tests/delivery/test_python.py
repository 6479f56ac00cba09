"""`leftover.KeyStore`."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np
import pytest

import leftover
from leftover.core.address import Address
from tests.blocks import block
from tests.delivery.sites import Client, context
from tests.link.pair import FIXED, PATIENCE, ROLES, eventually, secret_bytes
from tests.link.watchers import content


@pytest.fixture
def stores(tmp_path):
    (tmp_path / "secret").write_bytes(secret_bytes())
    secrets = secret_bytes(), tmp_path / "secret"
    return [
        leftover.KeyStore.create(tmp_path / f"{role}.db", secret)
        for role, secret in zip(ROLES, secrets, strict=True)
    ]


def link(stores, hers=None, his=None, **options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with ThreadPoolExecutor(1) as pool:
        pool.submit(stores[1].link, his, listen=port, wait=PATIENCE, **options)
        return stores[0].link(hers, connect=port, wait=PATIENCE, **options)


def test_lists_of_bits_and_files_give_keys_that_are_taken_once(stores, tmp_path):
    (tmp_path / "bob").mkdir()
    for seed, rounds in enumerate([1500, 100]):
        (tmp_path / "bob" / f"{seed}.txt").write_bytes(content("bob", seed, rounds))
    run = link(stores, [block(1500, 0, 0)[0], block(100, 0, 1)[0]], tmp_path / "bob", **FIXED)
    (key_id,) = run.keys
    assert run.failures["block 2"].step == "planning" and key_id in str(run)
    assert stores[1].inventory().ready_bits == run.net_key_bits and key_id in str(
        stores[1].inventory()
    )
    hers, his = (store.take(key_id) for store in stores)
    assert np.array_equal(hers, his) and len(hers) == run.net_key_bits
    assert stores[0].certificate(key_id) == run.keys[key_id].certificate
    with pytest.raises(leftover.InputError, match="already taken"):
        stores[0].take(key_id)
    assert str(link(stores)) == "The two stores are in step."
    with pytest.raises(leftover.Abort) as caught:
        link(stores, *block(1500, 0.25, 2), **FIXED)
    assert caught.value.spent


def test_a_notebook_can_watch_and_serve(stores, tmp_path, certificates):
    files = {"cert": "kme.crt", "key": "kme.key", "ca": "ca.crt"}
    files = {name: certificates / file for name, file in files.items()}
    with ExitStack() as stack:
        clients, enter = [], stack.enter_context
        for store, role, local, remote in zip(stores, ROLES, "AB", "BA", strict=True):
            address = enter(store.serve(listen=0, local_sae=local, remote_sae=[remote], **files))
            client = Client(Address.parse("", address), context(certificates, local))
            clients.append(enter(closing(client)))
            (tmp_path / role).mkdir()
            (tmp_path / role / "1.txt").write_bytes(content(role, 1))
        assert clients[0].issue("B").code == 503
        address = enter(stores[1].watch(tmp_path / "bob", listen=0, settle=0, **FIXED))
        enter(stores[0].watch(tmp_path / "alice", connect=address, settle=0, **FIXED))
        eventually(lambda: stores[0].inventory().unserved_bits)
        keys = clients[0].issue("B", size=64).keys
        assert keys and clients[1].fetch("A", keys).keys == keys


def test_bad_arguments_are_named(stores, tmp_path):
    store, bits = stores[0], block(1500, 0)[0]
    lone = leftover.KeyStore.create(tmp_path / "inside" / "keys.db", os.urandom(999))
    for call, cause in [
        (lambda: leftover.KeyStore(tmp_path / "none"), "no store"),
        (lambda: leftover.KeyStore(5), "path is needed"),
        (lambda: leftover.KeyStore.create(tmp_path / "new", b"short"), "`secret`"),
        (lambda: leftover.KeyStore.create(tmp_path / "new", "absent"), "No such file"),
        (lambda: leftover.KeyStore.create(store.path / "new", os.urandom(999)), "alice.db"),
        (lambda: store.take("x"), "no key"),
        (lambda: store.link(bits, **FIXED), "give `listen`"),
        (lambda: store.link(bits, connect=1, timeout="x", **FIXED), "`timeout`"),
        (lambda: store.link(bits, connect=1, qbr=0.1), "qbr"),
        (lambda: store.link([], connect=1, **FIXED), "`blocks`"),
        (lambda: store.link([0, 2], connect=1, **FIXED), "0 and 1"),
        (
            lambda: lone.watch(lone.path.parent, listen=0, **FIXED).__enter__(),
            "outside the watched",
        ),
    ]:
        with pytest.raises(leftover.InputError, match=cause):
            call()
