"""Any bytes give bits or a clear error, and the usual ways of writing bits give them back."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from leftover.errors import Abort, InputError
from leftover.files.reading import ReadOptions, read_bits, read_pair, read_side
from tests.files.reading_samples import BASES, BITS, epoch, mat, npy, table, write, xlsx

FRAGMENTS = [
    *'01,;\t \n\n\r"#[]()-.HVDAZx+\0\ufeff\xe9',
    *("0\n", "1\n", "0,1\n", "1.0e+00", "True", "nan", "0x", "ff", "1e999", "\xb2"),
    *("alice,bob\n", "bit,basis\n", "round,", "alice_basis,", "detected,", "matching_basis,"),
]
TEXTS = st.lists(st.sampled_from(FRAGMENTS), max_size=30).map(lambda parts: "".join(parts).encode())
OPTIONS = [
    *[ReadOptions()] * 6,
    *(ReadOptions(format=kind) for kind in ("digits", "hex", "packed", "bytes", "table")),
    *(ReadOptions(format=kind) for kind in ("npy", "qcrypto")),
    ReadOptions(blank_rows="undetected"),
    ReadOptions(alice_column="1", bob_column="2"),
    ReadOptions(column="2", bit_order="lsb", bit_count=5, no_detection=("1",)),
]
COLUMNS = (range(6), BITS[:6], BASES[:6], BITS[6:12], BASES[:6], [True] * 6)
NAMES = "round,alice_bit,alice_basis,bob_bit,bob_basis,matching_basis"
SAMPLES = [
    table(NAMES, *COLUMNS).encode(),
    table("bit,basis", *COLUMNS[1:3]).encode("utf-16"),
    npy(BITS[:20]),
    npy(["H", "V", "D"]),
    npy(np.rec.fromarrays(COLUMNS, names=NAMES)),
    epoch(1, BITS),
]


@st.composite
def damaged(draw, samples):
    content = bytearray(draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        patch = draw(st.binary(max_size=3) | st.sampled_from(FRAGMENTS).map(str.encode))
        content[at : at + draw(st.sampled_from([0, len(patch)]))] = patch
    return bytes(content)


def assert_bits_or_error(path, read):
    try:
        strings = read()
    except (InputError, Abort) as error:
        assert "\n" not in str(error)
        assert str(path) in str(error)
    else:
        assert len({len(bits) for bits in strings}) == 1
        assert all(bits.dtype == np.uint8 and bits.max() <= 1 for bits in strings)


def read_in_every_way(path, options):
    assert_bits_or_error(path, lambda: [read_bits(path, options)])
    assert_bits_or_error(path, lambda: [read_side(path, "bob", options).bits])
    assert_bits_or_error(path, lambda: [record.bits for record in read_pair([path], options)])


@settings(max_examples=300)
@given(st.binary(max_size=80) | TEXTS | damaged(SAMPLES), st.sampled_from(OPTIONS))
def test_any_bytes(tmp_path, content, options):
    read_in_every_way(write(tmp_path, content), options)


@settings(max_examples=3)
@given(damaged([mat(x=BITS), xlsx(Key=BITS[:, None].tolist())]))
def test_damaged_containers(tmp_path, content):
    path = write(tmp_path, content)
    assert_bits_or_error(path, lambda: [read_bits(path)])


@settings(max_examples=150)
@given(
    bits=st.lists(st.integers(0, 1), min_size=1, max_size=40),
    spelling=st.sampled_from([("0", "1"), ("False", "True"), ("0.0", "1.0"), ("0e+00", "1e+00")]),
    separator=st.sampled_from(["\n", "\r\n", "\n\n", " ", ",", ", ", ";", "\t", ",\n"]),
    opening=st.sampled_from(["", "\n", "# 1, 0\n", "Raw key of run 1\n", "bits\n"]),
    encoding=st.sampled_from(["ascii", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_written_bits_come_back(tmp_path, bits, spelling, separator, opening, encoding):
    text = opening + separator.join(spelling[bit] for bit in bits)
    assert read_bits(write(tmp_path, text.encode(encoding))).tolist() == bits
