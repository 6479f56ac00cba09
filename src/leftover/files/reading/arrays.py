"""NumPy and MATLAB arrays, as a bit string or as the columns of a table."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading.binary import are_bytes, trimmed, unpacked
from leftover.files.reading.content import BitString, Table, noted
from leftover.files.reading.labels import is_value
from leftover.files.reading.names import OUTCOME_ROLES, Role, meaning_of
from leftover.files.reading.options import PACKING, ReadOptions
from leftover.files.reading.remarks import is_basis_file, speaks_of_bases
from leftover.files.reading.source import Source, check_round_count
from leftover.files.reading.text import quoted

_MOST_COLUMNS = 16
# A date or a UUID is shorter than this.
_LONGEST_ID = 40
_WITH_BASES = (Role.BASIS, Role.UNCLEAR_BASIS, Role.STATE)
_NOT_BITS = re.compile("(?i)theta|phase|mask|flag")


def parse_npy(source: Source) -> NDArray[Any]:
    """The array, built on the file's own bytes: a header can neither unpickle nor allocate."""
    stream = io.BytesIO(source.data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy.read_magic(stream) == (1, 0)
            read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
            shape, by_column, dtype = read_header(stream)
        if not dtype.hasobject:
            array = np.frombuffer(source.data, dtype, offset=stream.tell())
            if array.size != math.prod(shape):
                raise ValueError
            return array.reshape(shape, order="F" if by_column else "C")
    except Exception:  # NumPy's header parser lets errors of many types through.
        raise InputError(
            f"{source.name} is a damaged .npy file, or holds several arrays; "
            "save one array again with numpy.save"
        ) from None
    raise InputError(
        f"{source.name} holds Python objects, which are never unpickled; "
        "save it again as numpy.asarray(bits, dtype='uint8')"
    )


def from_arrays(
    name: str, arrays: dict[str, NDArray[Any]], options: ReadOptions, *, by_name: bool = False
) -> BitString | Table:
    """With `by_name`, even the only vector is the key only if its name says so."""
    found = {label: list(_columns(name, label, array)) for label, array in arrays.items()}
    lengths = {len(values) for parts in found.values() for _, values in parts} - {1}
    rounds = max(lengths, default=0)
    for label, array in arrays.items():
        if not found[label] and _holds_bases(label, array, rounds):
            found[label] = [(label, entries := _entries(array))]
            if lengths and len(entries) not in lengths and not options.ignore_columns:
                raise InputError(
                    f"{name}: {quoted(label)} does not give one basis for each round; save it as "
                    "a list of Z and X, or pass `ignore_column` if the rounds are sifted"
                )
    columns = [column for parts in found.values() for column in parts]
    if len(columns) > 1:
        columns = [(label, values) for label, values in columns if len(values) > 1]
    if not columns:
        raise InputError(
            f"{name} holds no vector of numbers or characters; save the bits as a plain array"
        )
    check_round_count(max(len(values) for _, values in columns), name)
    skipped = [label for label, parts in found.items() if all(len(v) < 2 for _, v in parts)]
    if len(columns) == 1 and not options.named_columns and not is_basis_file(name, options):
        [(label, values)] = columns
        others = {other: arrays[other] for other in skipped if other != label}
        _refuse_doubtful_key(name, label, len(values), others, by_name)
    if not options.named_columns and not any(_role(n) in _WITH_BASES for n, _ in columns):
        for label in skipped:
            if speaks_of_bases((_text(arrays[label]) or "")[:2000]):
                raise InputError(
                    f"{name}: {quoted(label)} speaks of bases, but no vector is named so. Only "
                    "if a vector holds bits alone, name it with `column`, or with `alice_column` "
                    "and `bob_column`"
                )
    content = _content(name, columns, options)
    return noted(content, "", dropped=lambda: [f"{quoted(label)}: no series" for label in skipped])


def _refuse_doubtful_key(
    name: str, label: str, rounds: int, others: dict[str, NDArray[Any]], by_name: bool
) -> None:
    """The only vector need not be the key: that may be in a notation that is not read."""
    role = _role(label)
    if role is Role.BASIS:
        return  # It is refused by its heading, and `column` would be the wrong advice.
    remedy = f"if {quoted(label)} holds the bits, name it with `column`"
    for other, array in others.items():
        has_the_name = _role(other) in OUTCOME_ROLES and role not in OUTCOME_ROLES
        if has_the_name or _is_long(array, rounds):
            raise InputError(
                f"{name}: {quoted(other)} is not a vector of bits; save it as one, or, {remedy}"
            )
    is_unclear = by_name or role is Role.UNCLEAR_BASIS or _NOT_BITS.search(label)
    if label and is_unclear and role not in OUTCOME_ROLES:
        raise InputError(f"{name}: its only vector is not named as bits; {remedy}")


def _role(label: str) -> Role:
    """Of a name such as `run.bits`, the end may say more than the whole."""
    role = meaning_of(label.rpartition(".")[2]).role
    return meaning_of(label).role if role is Role.OTHER else role


def _text(array: NDArray[Any]) -> str | None:
    return str(_plain(array.ravel())[0]) if array.dtype.kind in "SU" and array.size == 1 else None


def _is_long(array: NDArray[Any], rounds: int) -> bool:
    """Whether it is no prose, and has room for half of the rounds at eight to an entry."""
    text = _text(array)
    if text and len(set(re.findall(r"\b[a-z]{3,} ", text[:1000]))) > 2:
        return False
    return (len(text) if text else array.size) >= min(max(rounds, 2), max(rounds / 16, _LONGEST_ID))


def _holds_bases(label: str, array: NDArray[Any], rounds: int) -> bool:
    """One word, as in `basis = "rectilinear"`, is a setting of the whole run."""
    text = _text(array)
    is_setting = not array.size or (text is not None and len(text) < 16 and is_value(text))
    if _role(label) is Role.BASIS and not is_setting:
        return True
    return _role(label) in (Role.BASIS, Role.UNCLEAR_BASIS) and _is_long(array, rounds)


def _entries(array: NDArray[Any]) -> NDArray[Any]:
    """The words or else the characters of a text. Anything else is an unknown entry or two."""
    words = re.findall(r"[^\s,;|\[\]()'\"]+", _text(array) or "")
    if not all(map(is_value, set(words))) or len(words) == 1:
        words = list("".join(words))
    return np.array(words if len(words) > 1 else ["unreadable"] * 2)


def _content(
    name: str, columns: list[tuple[str, NDArray[Any]]], options: ReadOptions
) -> BitString | Table:
    if len(columns) == 1 and not options.named_columns:
        [(label, values)] = columns
        if values.dtype.kind in "biuf":
            if ((values == 0) | (values == 1)).all():
                return BitString(name, values.astype(np.uint8), label)
            asked = options.format in ("packed", "decimal") or options.bit_order
            if asked and (values.dtype == np.uint8 or are_bytes(values)):
                if len(values) >= 64 and values.max() < 16:
                    raise InputError(f"{name} holds small numbers such as states, not packed bits")
                bits = trimmed(unpacked(values.astype(np.uint8), name, options), name, options)
                return noted(BitString(name, bits, label), "packed", "format", *PACKING)
    import pyarrow

    arrays = [pyarrow.array(_plain(values)) for _, values in columns]
    return Table(name, [label for label, _ in columns], arrays)


def _columns(name: str, label: str, array: NDArray[Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    if array.dtype.names:
        for field in array.dtype.names:
            yield from _columns(name, f"{label}.{field}" if label else field, array[field])
        return
    if array.dtype.kind not in "biufSU" or not array.size:
        return
    array = np.atleast_1d(array.squeeze())
    if (
        array.dtype.kind == "U"
        and np.ascontiguousarray(array).view(array.dtype.byteorder + "u4").max() > 0xD7FF
    ):
        raise InputError(f"{name} holds damaged text; save the bits as numbers")
    if array.dtype.kind in "SU" and array.size == 1:
        # A MATLAB character vector: one round to a character, unless it is a remark.
        text = str(_plain(array)[0])
        if text and not text.upper().strip("01HVDAZX+-") and text.isascii():
            yield label, np.frombuffer(text.encode("ascii", "replace"), "S1")
    elif array.ndim == 1:
        yield label, array
    elif array.ndim == 2 and min(array.shape) <= _MOST_COLUMNS:
        for number, column in enumerate(array.T if len(array) >= array.shape[1] else array, 1):
            yield f"{label} column {number}".strip(), column
    elif not label or array.dtype.kind == "b" or np.isin(array.flat[:64], (0, 1)).all():
        raise InputError(
            f"{name}: the array {quoted(label) + ' ' if label else ''}has shape {array.shape}, "
            "so the order of its bits is unclear; save it as a vector"
        )


def _plain(values: NDArray[Any]) -> NDArray[Any]:
    """`values` in a type that pyarrow takes."""
    if values.dtype.kind == "S":
        return np.strings.decode(values, "latin-1")
    if values.dtype.kind == "f":
        with np.errstate(all="ignore"):
            return values.astype(np.float64, copy=False)
    return values.astype(values.dtype.newbyteorder("="), copy=False)
