"""Stores filled with known keys, without a link."""

import random

import numpy as np

from leftover.store import uses
from leftover.store.lanes import opened_lanes
from leftover.store.pool import Secret
from leftover.store.store import Store
from tests.link.pair import ROLES, secret_bytes


def add_key(store, material, confirmed=True):
    key_id = f"{len(store.stored_keys()):06d}-00c0ffee"
    bits = np.unpackbits(np.frombuffer(material, np.uint8))
    store.add_key(key_id, bits, b"", {"note": "x" * 700}, confirmed)
    return key_id


def filled(folder, sizes, seed=0):
    """The paths of Alice's and Bob's stores, and their keys by id. Sizes are in bytes."""
    generator, paths = random.Random(seed), [folder / f"{role}.db" for role in ROLES]
    materials = [generator.randbytes(size) for size in sizes]
    for role, path in zip(ROLES, paths, strict=True):
        Store.create(path, Secret.parse(secret_bytes(seed=seed), "secret"))
        with Store.open(path) as store:
            store.connection.execute("PRAGMA synchronous = OFF")
            store.adopt_role(role)
            keys = {add_key(store, material): material for material in materials}
    return paths, keys


def served(store, job):
    """What a server does for one request."""
    uses.start_serving(store.connection)
    with opened_lanes(store.connection) as lanes:
        while uses.stock(lanes):
            pass
        return job(lanes)


def traces(path, keys):
    """Those keys of which 15 bytes in a row, or all of a shorter one, lie in a store's files."""
    content = b"".join(file.read_bytes() for file in path.parent.glob(f"{path.name}*"))
    words = {content[at : at + 8] for at in range(0, len(content), 8)}
    return [
        key
        for key in keys
        if any(key[at : at + 8] in words for at in range(len(key) - 7))
        or (8 <= len(key) < 15 and key in content)
    ]
