"""Bit strings written in hexadecimal."""

import re
from collections import Counter

import numpy as np

from leftover.core.bits import Bits
from leftover.errors import InputError
from leftover.files.reading.binary import trimmed, unpacked
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.source import check_round_count

_SEPARATORS = b"\t,;:[]{}\"'"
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


def parse_hex(text: bytes, name: str, first_line: int, options: ReadOptions) -> Bits:
    text = _PREFIX.sub(b"  ", text.translate(_TO_SPACES))
    if stray := re.search(rb"[^\da-fA-F \n]", text):
        line = first_line + text.count(b"\n", 0, stray.start())
        character = text[stray.start() : stray.start() + 4].decode(errors="replace")[0]
        raise InputError(f"{name}, line {line:,}: {character!r} is not a hex digit; correct it")
    digits = text.translate(None, b" \n")
    check_round_count(4 * len(digits), name)
    if len(digits) >= 16 and not digits.translate(None, b"01") and options.format != "hex":
        raise InputError(
            f"{name} is marked as hex but holds only 0 and 1; pass `format` text or `format` hex"
        )
    widths = Counter(map(len, text.split()[:-1]))
    if len(widths) > 1:
        raise InputError(
            f"{name} has groups of {min(widths)} and of {max(widths)} hex digits, so leading zeros "
            "may be missing or some groups may be addresses; write every group at one width"
        )
    if len(digits) % 2 and options.bit_order == "lsb":
        raise InputError(f"{name} has an odd number of hex digits, but `bit_order` lsb needs bytes")
    octets = np.frombuffer(bytes.fromhex((digits + b"0" * (len(digits) % 2)).decode()), np.uint8)
    return trimmed(unpacked(octets, name, options)[: 4 * len(digits)], name, options)
