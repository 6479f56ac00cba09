"""Small seeded records, and the files that hold them."""

import io
import struct

import numpy as np
import openpyxl
import pytest
import scipy.io

from leftover.cli.failures import as_flags
from leftover.errors import InputError

BITS, OTHER_BITS, BASES, OTHER_BASES = np.random.default_rng(6).integers(0, 2, (4, 200), np.uint8)
DIGITS = "".join(map(str, BITS))


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def mat(**variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables)
    return stream.getvalue()


def savetxt(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    workbook.save(stream)
    return stream.getvalue()


def epoch(number, bits, tag=3, width=1):
    words = [0] * -(-len(bits) // 32)
    for index, bit in enumerate(bits):
        words[index // 32] |= int(bit) << 31 - index % 32
    return struct.pack(f"<{4 + len(words)}I", tag, number, len(bits), width, *words)


def table(header, *columns, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def spelled(values, labels):
    return [labels[value] for value in values]


def write(folder, content, name="data"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    message = as_flags(str(caught.value))
    assert not any(DIGITS[start : start + 8] in message for start in range(len(DIGITS) - 8))
    return message
