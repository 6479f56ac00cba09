"""Bit strings written as bytes, in hexadecimal or in decimal."""

import itertools
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.files.reading.binary import are_bytes, trimmed, unpacked
from leftover.files.reading.flatness import check_flat
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.series import SEPARATORS, Series
from leftover.files.reading.source import check_round_count

_SEPARATORS = SEPARATORS + b":"
_TO_SPACES = bytes.maketrans(_SEPARATORS, b" " * len(_SEPARATORS))
_PREFIX = re.compile(rb"0(?<!\w0)[xX](?=\w)")


def looks_like_hex(text: bytes) -> bool:
    """Whether the digits are spread as in hex, unlike in bits with a typo or in decimal numbers."""
    sample = text[:4096].translate(_TO_SPACES)
    digits = b"".join(_PREFIX.sub(b"", sample).split()).lower()
    if re.match(rb"\s*0[xX]\w\w", sample):
        return True
    hex_digits = re.sub(rb"[^\da-f]", b"", digits)
    letters = len(hex_digits.translate(None, b"0123456789"))
    return (
        len(hex_digits) >= max(16, 0.99 * len(digits))
        and len(set(hex_digits)) >= 7
        and 0.1 * len(digits) <= letters < len(digits)
        and digits.count(b"0") + digits.count(b"1") <= len(digits) / 2
    )


def parse_hex(series: Series, options: ReadOptions) -> Bits:
    series = replace(series, text=_PREFIX.sub(b"  ", series.text))
    name, text = series.name, series.text.translate(_TO_SPACES)
    if stray := re.search(rb"[^\da-fA-F \n]", text):
        line = series.first_line + series.line_at(stray.start())
        character = text[stray.start() : stray.start() + 4].decode(errors="replace")[0]
        raise InputError(f"{name}, line {line:,}: {character!r} is not a hex digit; correct it")
    digits = text.translate(None, b" \n")
    check_round_count(4 * len(digits), name)
    if len(digits) >= 16 and not digits.translate(None, b"01") and options.format != "hex":
        raise InputError(
            f"{name} is marked as hex but holds only 0 and 1; pass `format` text or `format` hex"
        )
    widths = Counter(map(len, text.split()[:-1]))
    # Whole lines of digits are left to the grammar, which allows for a label before the first.
    if len(widths) > 1 and min(widths) <= 16:
        raise InputError(
            f"{name} has groups of {min(widths)} and of {max(widths)} hex digits, so leading zeros "
            "may be missing or some groups may be addresses; write every group at one width"
        )
    _refuse_addresses(series, text, 16)
    check_flat(series, digit_bits=4, separators=_SEPARATORS)
    if len(digits) % 2 and options.bit_order == "lsb":
        raise InputError(f"{name} has an odd number of hex digits, but `bit_order` lsb needs bytes")
    octets = np.frombuffer(bytes.fromhex((digits + b"0" * (len(digits) % 2)).decode()), np.uint8)
    return trimmed(unpacked(octets, name, options)[: 4 * len(digits)], name, options)


def looks_like_decimal(text: bytes) -> bool:
    """Whether the numbers are spread as bytes are, unlike an index, states or hex."""
    words = text[:4096].translate(_TO_SPACES).split()[:256]
    if not all(re.fullmatch(rb"\d{1,3}(?:\.0*)?", word) for word in words):
        return False
    return are_bytes(np.array([float(word) for word in words]))


def parse_decimal(series: Series, options: ReadOptions) -> Bits:
    text = series.text.translate(_TO_SPACES)
    if stray := re.search(rb"(?<!\S)(?!(?:25[0-5]|2[0-4]\d|[01]?\d?\d)(?:\.0*)?(?!\S))\S", text):
        line = series.first_line + series.line_at(stray.start())
        raise InputError(f"{series.name}, line {line:,}: a value is not a byte from 0 to 255")
    _refuse_addresses(series, text, 10)
    check_flat(series, separators=_SEPARATORS)
    if not options.bit_order:
        raise InputError(
            f"{series.name} holds decimal bytes, which do not say which of their bits comes "
            "first; pass `bit_order` msb (as numpy.packbits writes) or `bit_order` lsb"
        )
    octets = np.fromstring(text.strip(), np.float32, sep=" ").astype(np.uint8)
    return trimmed(unpacked(octets, series.name, options), series.name, options)


def _refuse_addresses(series: Series, text: bytes, radix: int) -> None:
    """In a dump, the first words of the lines rise in equal steps."""
    words = re.findall(rb"(?m)^ *(\w{1,16})\b", text[:4096])[:5]
    steps = {int(b, radix) - int(a, radix) for a, b in itertools.pairwise(words)}
    if len(words) == 5 and len(steps) == 1 and min(steps) > 0:
        raise InputError(
            f"{series.name}: each line starts with an index or an address; "
            "write the bytes alone, as xxd -p does, or pick a table's column with `column`"
        )
