"""Seeded states and hash families for the tests."""

import itertools

import numpy as np


def random_blocks(seed, inputs, d, *, trace=1.0, rank=None, real=False, skew=0.0):
    """Ginibre blocks; `skew` spreads their weights over that many orders of magnitude."""
    rng = np.random.default_rng(seed)
    shape = (inputs, d, rank or d)
    factors = rng.normal(size=shape) + (0 if real else 1j * rng.normal(size=shape))
    blocks = factors @ factors.conj().swapaxes(1, 2) * 10 ** (-skew * rng.random((inputs, 1, 1)))
    return trace * blocks / trace_of(blocks)


def random_unitary(seed, d):
    rng = np.random.default_rng(seed)
    return np.linalg.qr(rng.normal(size=(d, d)) + 1j * rng.normal(size=(d, d)))[0]


def classical(table, basis=None):
    """The blocks of a joint distribution table[x, e]."""
    table = np.asarray(table, dtype=float)
    basis = np.eye(table.shape[1]) if basis is None else basis
    return (basis * table[:, None, :]) @ basis.conj().T


def trace_of(blocks):
    return np.trace(blocks, axis1=-2, axis2=-1).real.sum()


def toeplitz_family(input_bits, key_bits):
    """Every Toeplitz hash, from its explicit matrix."""
    length = input_bits + key_bits - 1
    inputs = np.array(list(itertools.product((0, 1), repeat=input_bits)))
    seeds = np.array(list(itertools.product((0, 1), repeat=length)))
    matrices = seeds[:, (np.arange(key_bits)[:, None] - np.arange(input_bits)) % length]
    return 2 ** np.arange(key_bits) @ (matrices @ inputs.T % 2)


def collision_probabilities(family):
    """One for each pair of distinct inputs."""
    family = np.asarray(family)
    same = (family[:, :, None] == family[:, None, :]).mean(axis=0)
    return same[np.triu_indices(family.shape[1], 1)]


def probed_qubit(qber):
    """One BB84 round, whose Z value turns Eve's probe and so causes X errors at this rate."""
    probes = np.array([[(1 - qber) ** 0.5, sign * qber**0.5] for sign in (1, -1)])
    return probes[:, :, None] * probes[:, None, :] / 2
