"""The bytes of a file or of standard input, decompressed and within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from leftover.core.record import MAX_ROUNDS
from leftover.errors import InputError

MAX_BYTES = 1 << 30
STANDARD_INPUT = "-"

_COMPRESSIONS = {
    ".gz": (rb"\x1f\x8b\x08", gzip.open),
    ".bz2": (rb"BZh[1-9]1AY&SY", bz2.open),
    ".xz": (rb"\xfd7zXZ\x00", lzma.open),
}


@dataclass(frozen=True)
class Source:
    name: str
    suffix: str
    data: bytes = field(repr=False)


def load(path: str | Path) -> Source:
    name = display_name(path)
    try:
        if str(path) == STANDARD_INPUT:
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped to standard input; name a file instead of -")
            data = _read_limited(sys.stdin.buffer, name)
        else:
            if Path(path).stat().st_size > MAX_BYTES:
                raise too_large(name)
            with Path(path).open("rb") as stream:
                data = _read_limited(stream, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    suffixes = [suffix.lower() for suffix in Path(path).suffixes]
    plain_suffixes = [suffix for suffix in suffixes if suffix not in _COMPRESSIONS]
    data = _decompressed(data, name)
    if not data:
        raise InputError(f"{name} is empty")
    return Source(name, plain_suffixes[-1] if plain_suffixes else "", data)


def chunks(path: str | Path, size: int) -> Iterator[bytes]:
    """A file of any length, decompressed. Only the last chunk is short."""
    try:
        with Path(path).open("rb") as file:
            start = file.peek(16)
            openers = (opener for magic, opener in _COMPRESSIONS.values() if re.match(magic, start))
            with next(openers, nullcontext)(file) as stream:  # type: ignore[operator]
                while chunk := stream.read(size):
                    yield chunk
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or "it is damaged or truncated"
        raise InputError(f"cannot read {path}: {cause}") from None


def display_name(path: str | Path) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def check_round_count(rounds: int, name: str) -> None:
    if rounds > MAX_ROUNDS:
        raise InputError(
            f"{name} holds {rounds:,} rounds, and the limit is {MAX_ROUNDS:,}; "
            "split it into smaller blocks"
        )
    if not rounds:
        raise InputError(f"{name} holds no bits")


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is larger than the limit of {MAX_BYTES:,} bytes; "
        "split it into smaller blocks, or store the bits packed"
    )


def _decompressed(data: bytes, name: str) -> bytes:
    for suffix, (magic, opener) in _COMPRESSIONS.items():
        if re.match(magic, data):
            try:
                with opener(io.BytesIO(data)) as stream:  # type: ignore[operator]
                    data = _read_limited(stream, f"{name}, once decompressed,")
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(
                    f"{name} is a damaged or truncated {suffix} file; copy it again"
                ) from None
            if any(re.match(magic, data) for magic, _ in _COMPRESSIONS.values()):
                raise InputError(f"{name} is compressed twice; decompress it first")
            break
    return data


def _read_limited(stream: IO[bytes], name: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(1 << 22):
        if content.tell() + len(chunk) > MAX_BYTES:
            raise too_large(name)
        content.write(chunk)
    return content.getvalue()
