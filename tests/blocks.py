"""Seeded blocks and runs for the tests."""

import numpy as np

import leftover
from leftover.core.record import Record
from leftover.protocol.distillation import make_party
from leftover.protocol.settings import Settings


def block(rounds, qber, seed=0):
    """`qber` may be an array with each round's rate."""
    rng = np.random.default_rng([seed, 1])
    alice = rng.integers(0, 2, rounds, dtype=np.uint8)
    return alice, alice ^ (rng.random(rounds) < qber)


def labelled_block(rounds, qber_z, qber_x, share_x=0.5, seed=0):
    """Unsifted bits and bases, as keyword arguments of `distil`."""
    rng = np.random.default_rng([seed, 2])
    alice_bases, bob_bases = (rng.random((2, rounds)) < share_x).astype(np.uint8)
    rates = np.where(alice_bases == bob_bases, np.where(alice_bases, qber_x, qber_z), 0.5)
    alice, bob = block(rounds, rates, seed)
    return {"alice": alice, "bob": bob, "alice_bases": alice_bases, "bob_bases": bob_bases}


def seeded(seed=0):
    return np.random.default_rng([seed, 3]).bytes


def distil(*arguments, seed=0, **options):
    return leftover.distil(*arguments, randomness=seeded(seed), **options)


def parties(alice, bob, **options):
    settings = Settings(**options)
    return (
        make_party("alice", Record(alice), settings, seeded()),
        make_party("bob", Record(bob), settings),
    )


def relay(alice, bob, change=lambda message: message):
    """Run two parties through a channel that may change messages."""
    queue = alice.start() + bob.start()
    while queue:
        message = change(queue.pop(0))
        queue += (bob if message.sender == "alice" else alice).receive(message)


def matrix_hash(bits, seed, out_bits):
    """The Toeplitz hash by its definition, a row at a time."""
    assert len(seed) == len(bits) + out_bits - 1
    ones = np.flatnonzero(bits)
    return np.array([seed[(i - ones) % len(seed)].sum() % 2 for i in range(out_bits)], np.uint8)
