"""Bit strings stored eight to a byte, or one to a byte."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.source import Source, check_round_count
from leftover.files.reading.text import encoding_of

_MOST_PADDING = 63


def is_byte_per_bit(data: bytes) -> bool:
    return bool(np.frombuffer(data, np.uint8).max() <= 1)


def are_bytes(numbers: NDArray[Any]) -> bool:
    """Whether numbers are spread as random bytes are, unlike an index or the codes of states."""
    sample = numbers[:256]
    if len(np.unique(sample)) <= 8 or not 100 <= numbers.max() <= 255 or numbers.min() < 0:
        return False
    return bool((numbers == np.floor(numbers)).all() and (sample[1:] < sample[:-1]).mean() > 0.1)


def parse_packed(source: Source, options: ReadOptions) -> Bits:
    octets = np.frombuffer(source.data, np.uint8)
    # Random bytes of this length look like anything else less than once in 1e8.
    if len(octets) >= 32:
        if is_byte_per_bit(source.data) or encoding_of(source.data):
            content = "one byte per bit" if is_byte_per_bit(source.data) else "text"
            raise InputError(
                f"{source.name} holds {content}, not packed bits; leave out `format` packed "
                "(`bit_order` alone marks only the binary files as packed)"
            )
        if np.count_nonzero(octets) < len(octets) / 2:
            raise InputError(
                f"{source.name} is mostly zero bytes, so it is not packed random bits; "
                "save an array of numbers with numpy.save, or as one byte per bit"
            )
    return trimmed(unpacked(octets, source.name, options), source.name, options)


def parse_bytes(source: Source, options: ReadOptions) -> Bits:
    bits = np.frombuffer(source.data, np.uint8)
    check_round_count(len(bits), source.name)
    if bits.max() > 1:
        raise InputError(
            f"{source.name}: byte {int(np.argmax(bits > 1)) + 1:,} is neither 0 nor 1; "
            "for eight bits to a byte, pass `format` packed"
        )
    even, odd = np.count_nonzero(bits[0::2]), np.count_nonzero(bits[1::2])
    if options.format != "bytes" and len(bits) % 2 == 0 and min(even, odd) == 0 < 16 < even + odd:
        raise InputError(
            f"{source.name} has a zero in every other byte, as integers wider than a byte do; "
            "save them as uint8, or pass `format` bytes if each byte is a bit"
        )
    return bits.copy()


def unpacked(octets: NDArray[np.uint8], name: str, options: ReadOptions) -> Bits:
    check_round_count(8 * len(octets), name)
    return np.unpackbits(octets, bitorder="little" if options.bit_order == "lsb" else "big")


def trimmed(bits: Bits, name: str, options: ReadOptions) -> Bits:
    """`bits` without the padding that `bit_count` implies."""
    if options.bit_count is None:
        return bits
    if not 0 <= len(bits) - options.bit_count <= _MOST_PADDING:
        raise InputError(
            f"{name} holds {len(bits):,} bits, so `bit_count` {options.bit_count} cannot be right: "
            f"it may only leave out padding, of at most {_MOST_PADDING} bits"
        )
    return bits[: options.bit_count]
