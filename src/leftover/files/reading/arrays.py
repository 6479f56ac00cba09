"""NumPy and MATLAB arrays, as a bit string or as the columns of a table."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading.binary import are_bytes, trimmed, unpacked
from leftover.files.reading.content import BitString, Table, noted
from leftover.files.reading.names import OUTCOME_ROLES, meaning_of
from leftover.files.reading.options import PACKING, ReadOptions
from leftover.files.reading.source import Source, check_round_count
from leftover.files.reading.text import quoted

_MOST_COLUMNS = 16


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
    name: str, arrays: dict[str, NDArray[Any]], options: ReadOptions
) -> BitString | Table:
    found = {label: list(_columns(name, label, array)) for label, array in arrays.items()}
    columns = [column for parts in found.values() for column in parts]
    if len(columns) > 1:
        columns = [(label, values) for label, values in columns if len(values) > 1]
    if not columns:
        raise InputError(
            f"{name} holds no vector of numbers or characters; save the bits as a plain array"
        )
    check_round_count(max(len(values) for _, values in columns), name)
    skipped = [label for label, parts in found.items() if all(len(v) < 2 for _, v in parts)]
    content = _content(name, columns, skipped, options)
    return noted(content, "", dropped=lambda: [f"{quoted(label)}: no series" for label in skipped])


def _content(
    name: str, columns: list[tuple[str, NDArray[Any]]], skipped: list[str], options: ReadOptions
) -> BitString | Table:
    if len(columns) == 1 and not options.named_columns:
        [(label, values)] = columns
        # The only vector is the key by default, but not if something else has the key's name.
        rivals = [other for other in skipped if meaning_of(other).role in OUTCOME_ROLES]
        if rivals and rivals != [label] and meaning_of(label).role not in OUTCOME_ROLES:
            raise InputError(
                f"{name}: {quoted(rivals[0])} is not a vector of bits; "
                f"if {quoted(label)} is meant, name it with `column`"
            )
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
