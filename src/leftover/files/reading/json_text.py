"""JSON and JSON Lines: a list of records, or an object of lists."""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leftover.errors import InputError
from leftover.files.reading.arrays import from_arrays
from leftover.files.reading.content import BitString, Table
from leftover.files.reading.options import ReadOptions
from leftover.files.reading.text import quoted, without_comments

# Parsed JSON takes about ten times its size in memory.
MAX_JSON_BYTES = 1 << 28
_OPENING = re.compile(rb"""\s*(?:\[\s*)?\{\s*(?:"[^"\n]*"|'[^'\n]*')\s*:""")
_SPACE = re.compile(r"\s*")
_LONGEST_CELL = 24


def looks_like_json(text: bytes) -> bool:
    """A list without objects is left to the grammar of plain text."""
    return bool(_OPENING.match(without_comments(text[:4096])))


def from_json(name: str, text: bytes, options: ReadOptions) -> BitString | Table:
    if len(text) > MAX_JSON_BYTES:
        raise InputError(
            f"{name} is larger than the limit for JSON of {MAX_JSON_BYTES:,} bytes; save it as CSV"
        )
    arrays: dict[str, NDArray[Any]] = {}
    try:
        documents = list(_documents(name, text))
        for label, array in _arrays("", documents if len(documents) > 1 else documents[0]):
            if arrays.setdefault(label, array) is not array:
                raise _repeated(name, label)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno:,}, character {error.colno:,} is not valid JSON "
            f"({error.msg}); write it with json.dump"
        ) from None
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name} is nested too deeply, or holds an endless number") from None
    return from_arrays(name, arrays, options)


def _documents(name: str, text: bytes) -> Iterator[Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            keys = sorted(key for key, _ in pairs)
            raise _repeated(name, next(a for a, b in itertools.pairwise(keys) if a == b))
        return members

    decoder = json.JSONDecoder(object_pairs_hook=unique)
    # Only whole lines are comments here: within a line, # belongs to a string.
    source = re.sub(rb"(?m)^[ \t]*(?:#|//|```).*", b"", text).decode(errors="replace").rstrip()
    position = 0
    while position < len(source):
        space = _SPACE.match(source, position)
        document, position = decoder.raw_decode(source, space.end() if space else position)
        yield document


def _repeated(name: str, key: str) -> InputError:
    return InputError(f"{name} has the key {quoted(key)} twice, and one would be lost; rename it")


def _arrays(label: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    # pandas writes a column as an object whose keys are the row numbers.
    if isinstance(value, dict) and len(value) > 1 and all(map(str.isdecimal, value)):
        value = list(value.values())
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _arrays(f"{label}.{key}" if label else key, member)
    elif not isinstance(value, list):
        yield label, np.array([str(value).encode("ascii", "replace")])
    elif value and all(isinstance(entry, dict) for entry in value):
        yield from _fields(label, [dict(_flattened("", entry)) for entry in value])
    elif value and all(isinstance(e, list) and len(e) == len(value[0]) for e in value):
        yield label, np.array([[_cell(cell) for cell in entry] for entry in value])
    else:
        yield label, _column(value)


def _fields(label: str, records: list[dict[str, Any]]) -> Iterator[tuple[str, NDArray[Any]]]:
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) > 256:
        raise ValueError
    # A field may be left out where nothing was detected, but not go by another name there.
    absent = None if max(map(len, records)) == len(keys) else "absent"
    for key in keys:
        values = [record.get(key, absent) for record in records]
        yield f"{label}.{key}" if label else key, _column(values)


def _flattened(label: str, record: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(f"{label}{key}.", value)
        # `"bob": null` stands for all of Bob's fields.
        elif value is not None or label or key.lower() not in ("alice", "bob"):
            yield label + key, value


def _column(values: list[Any]) -> NDArray[Any]:
    if set(map(type, values)) <= {int, bool} and max(map(abs, values), default=0) < 1 << 63:
        return np.array(values, np.int64)
    return np.array([_cell(value) for value in values])


def _cell(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list"
    text = "null" if value in (None, "") else str(value)
    return text if len(text) <= _LONGEST_CELL else "a long text"
