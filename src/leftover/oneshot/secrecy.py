"""The exact distance of a hashed key from an ideal one, by going through every seed."""

from collections.abc import Iterator
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from leftover.errors import InputError
from leftover.oneshot.inputs import as_state
from leftover.oneshot.matrices import Array

MAX_KEY_BITS = 20
MAX_WORK = 2**26
"""Matrix entries to go through, over all seeds."""

_BATCH_ENTRIES = 2**18
_MAX_OUTPUT_ENTRIES = 2**24


def secrecy_distance(blocks: ArrayLike, key_bits: int, *, family: ArrayLike | None = None) -> float:
    """The exact distance of a hashed key from an ideal one, by going through every seed.

    Args:
        blocks: Eve's operator for each x, in an array of shape (|X|, d, d).
        key_bits: The key's length, from 0 to 20.
        family: A table in which `family[s][x]` is the hash of x under seed s; seeds are equally
            likely. By default the hashes are all Toeplitz matrices, applied to x in binary, most
            significant bit first, and |X| must be a power of two.

    Returns:
        The trace distance of the key and Eve's system from ideal, averaged over the seed.

    Raises:
        InputError: If `blocks` is not a state, `key_bits` or `family` does not fit, or there is
            too much to go through.

    Example:
        >>> blocks = np.array([[[1, 0], [0, 0]], [[0.5, 0.5], [0.5, 0.5]]]) / 2
        >>> round(leftover.oneshot.secrecy_distance(blocks, key_bits=1), 4)
        0.4268
    """
    state = as_state("blocks", blocks)
    whole = isinstance(key_bits, Integral) and not isinstance(key_bits, bool)
    if not whole or not 0 <= key_bits <= MAX_KEY_BITS:
        raise InputError(
            f"`key_bits` must be an integer from 0 to {MAX_KEY_BITS}, not {key_bits!r}"
        )
    if family is None:
        batches = _toeplitz_deviations(state, int(key_bits))
    else:
        batches = _family_deviations(state, int(key_bits), family)
    total, seeds = 0.0, 0
    for deviations in batches:
        total += float(np.abs(np.linalg.eigvalsh(deviations)).sum())
        seeds += deviations.shape[1]
    return total / (2 * seeds)


def _toeplitz_deviations(state: Array, key_bits: int) -> Iterator[Array]:
    """Real less ideal operators, indexed by key and seed.

    The key's Walsh coefficient at u is the input's at T^t u, so a seed costs 2**key_bits steps
    however long the input is. The ideal key is the coefficient at u = 0.
    """
    size = len(state)
    if size & (size - 1):
        raise InputError(f"Toeplitz hashing needs |X| to be a power of two, not {size}")
    count = 2 ** max(size.bit_length() + key_bits - 2, 0)
    batches = _batches(count, 2**key_bits * state[0].size)
    coefficients = _walsh(state.copy()) / 2**key_bits
    for batch in batches:
        seeds = np.arange(batch.start, batch.stop)
        parities = np.zeros((1, len(seeds)), dtype=int)
        for row in range(key_bits):
            parities = np.concatenate([parities, parities ^ ((seeds >> row) & (size - 1))])
        picked = coefficients[parities]
        picked[0] = 0
        yield _walsh(picked)


def _family_deviations(state: Array, key_bits: int, family: ArrayLike) -> Iterator[Array]:
    keys = 2**key_bits
    table = _as_table(family, len(state), keys)
    for batch in _batches(len(table), max(keys, len(state)) * state[0].size):
        hashes = table[batch].astype(int)
        hashed = np.zeros((keys, len(hashes), *state.shape[1:]), dtype=state.dtype)
        np.add.at(hashed, (hashes, np.arange(len(hashes))[:, None]), state)
        yield hashed - state.sum(axis=0) / keys


def _as_table(family: ArrayLike, inputs: int, keys: int) -> Array:
    wanted = f"`family` must be a table of integers with a row for each seed and {inputs} columns"
    try:
        table = np.asarray(family)
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    if table.dtype.kind not in "biu" or table.shape[1:] != (inputs,) or not len(table):
        raise InputError(f"{wanted}, not {table.dtype} values of shape {table.shape}")
    if table.min() < 0 or table.max() >= keys:
        raise InputError(
            f"`family` holds hashes from {table.min()} to {table.max()}; "
            f"`key_bits` allows 0 to {keys - 1}"
        )
    return table


def _batches(seeds: int, entries: int) -> list[slice]:
    if seeds * entries > MAX_WORK or entries > _MAX_OUTPUT_ENTRIES:
        raise InputError(
            f"too large to enumerate: {seeds:,} seeds of {entries:,} matrix entries each (limits: "
            f"{MAX_WORK:,} in all, {_MAX_OUTPUT_ENTRIES:,} each); shorten the key or the state"
        )
    step = max(1, _BATCH_ENTRIES // entries)
    return [slice(start, min(start + step, seeds)) for start in range(0, seeds, step)]


def _walsh(values: Array) -> Array:
    """The Walsh-Hadamard transform along the first axis of a contiguous array, in place."""
    for level in range(len(values).bit_length() - 1):
        pairs = values.reshape(2**level, 2, -1)
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return values
