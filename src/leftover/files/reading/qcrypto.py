"""Type-3 epoch files of the qcrypto stack."""

import itertools
import struct
from collections.abc import Iterable

import numpy as np

from leftover.errors import InputError
from leftover.files.reading.content import BitString
from leftover.files.reading.source import Source, check_round_count

HEADER = struct.Struct("<4I")
_TAGS = (3, 0x103)
WARNING = (
    "these are qcrypto epochs. qcrypto drops double clicks or gives them a fixed value, and it "
    "sifts every half second while it measures. Each breaks an assumption of the proof, so no "
    "certificate shows that a key from these bits is secret."
)


def is_epoch_file(data: bytes) -> bool:
    return len(data) >= HEADER.size and HEADER.unpack_from(data)[0] in _TAGS


def parse_epochs(name: str, sources: Iterable[Source]) -> BitString:
    """The bits of the files, in the order of the epochs in their headers."""
    parts, total = [], 0
    for source in sources:
        parts.append(_parse_epoch(source))
        total += len(parts[-1].bits)
        check_round_count(max(total, 1), name)
    check_round_count(total, name)
    parts.sort(key=lambda part: part.epochs)
    for first, second in itertools.pairwise(parts):
        if first.epochs[0][0] == second.epochs[0][0]:
            raise InputError(
                f"{first.name} and {second.name} both hold epoch {first.epochs[0][0]:08x}; "
                "remove one, since no round may be used twice"
            )
    bits = np.concatenate([part.bits for part in parts])
    return BitString(name, bits, epochs=tuple(part.epochs[0] for part in parts))


def _parse_epoch(source: Source) -> BitString:
    if not is_epoch_file(source.data):
        raise InputError(
            f"{source.name} is not a qcrypto type-3 epoch file: it does not open with a header of "
            "tag 3 or 0x103. Keep other files out of a folder of epochs"
        )
    _, epoch, count, width = HEADER.unpack_from(source.data)
    if width != 1:
        raise InputError(
            f"{source.name} is a qcrypto file with {width:,} bits per entry; "
            "only sifted keys, with 1 bit per entry, can be read"
        )
    size = HEADER.size + 4 * -(-count // 32)
    # A writer may flush one more, empty word.
    if len(source.data) not in (size, HEADER.size + 4 * (count // 32 + 1)):
        raise InputError(
            f"{source.name} is a damaged qcrypto file: its {count:,} entries need {size:,} bytes, "
            f"but it has {len(source.data):,}; copy it again"
        )
    check_round_count(max(count, 1), source.name)
    words = np.frombuffer(source.data, "<u4", offset=HEADER.size)
    bits = np.unpackbits(words.astype(">u4").view(np.uint8))[:count]
    return BitString(source.name, bits, epochs=((epoch, count),))
