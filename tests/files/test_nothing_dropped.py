"""No round, basis or round number is dropped, and each refusal's remedy works."""

import json

import numpy as np
import pytest

from leftover.files.reading import ReadOptions, read_pair, read_side
from tests.files.reading_samples import (
    BASES,
    BITS,
    OTHER_BITS,
    mat,
    refusal,
    savetxt,
    spelled,
    table,
    write,
)

HEX = np.packbits(OTHER_BITS).tobytes().hex()
CONTAINERS = {"json": lambda **named: json.dumps(named), "mat": mat}


def keyed(values, keys=range(200)):
    return {str(key): int(value) for key, value in zip(keys, values, strict=True)}


@pytest.mark.parametrize(
    "members",
    [
        {"raw_hex": HEX, "choices": BITS.tolist()},
        {"key_hex": HEX, "bits": BITS.tolist()},
        {"theta": BITS.tolist()},
        {"x": BITS.tolist()},
    ],
)
def test_a_doubtful_vector_must_be_named(tmp_path, members):
    path = write(tmp_path, json.dumps(members))
    assert "--column" in refusal(read_side, path, "alice")
    record = read_side(path, "alice", ReadOptions(column=list(members)[-1]))
    assert record.bits.tolist() == BITS.tolist()


@pytest.mark.parametrize("kind", CONTAINERS)
@pytest.mark.parametrize(("labels", "gap"), [("RD", ""), ("ZX", " "), (["rect", "diag"], ", ")])
def test_bases_in_a_text_are_read(tmp_path, kind, labels, gap):
    content = CONTAINERS[kind](bits=BITS.tolist(), bases=gap.join(spelled(BASES, labels)))
    assert read_side(write(tmp_path, content), "alice").bases.tolist() == BASES.tolist()


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"bits": BITS.tolist(), "bases": HEX}),
        mat(bits=BITS, bases=np.array([BASES[:90], BASES[90:]], object)),
    ],
    ids=["hex", "nested cells"],
)
def test_unreadable_bases_are_refused(tmp_path, content):
    path = write(tmp_path, content)
    assert "--ignore-column" in refusal(read_side, path, "alice")
    assert len(read_side(path, "alice", ReadOptions(ignore_columns=("bases",)))) == 200


@pytest.mark.parametrize(
    "content",
    [
        savetxt(BASES, header="The bases that Alice chose\nrun 3"),
        json.dumps({"choices": BASES.tolist()}),
        json.dumps(keyed(BASES)),
    ],
    ids=["titled", "json", "keyed"],
)
def test_a_file_of_bases_may_say_so(tmp_path, content):
    options = ReadOptions(alice_bases=str(write(tmp_path, content, "second")))
    record = read_side(write(tmp_path, table("", BITS)), "alice", options)
    assert record.bases.tolist() == BASES.tolist()


def test_a_word_of_bases_is_settled_by_vouching(tmp_path):
    path = write(tmp_path, savetxt(BITS, header="bases were drawn at random\nrun 3"))
    assert "--format digits" in refusal(read_side, path, "alice")
    assert len(read_side(path, "alice", ReadOptions(format="digits"))) == 200


def test_row_keys_are_round_numbers(tmp_path):
    def file(name="data", **columns):
        return write(tmp_path, json.dumps(columns), name)

    sparse = range(0, 400, 2)
    record = read_side(file(bit=keyed(BITS), basis=dict(sorted(keyed(BASES).items()))), "alice")
    np.testing.assert_array_equal([record.bits, record.bases], [BITS, BASES])
    assert "row keys" in refusal(
        read_side, file(bit=keyed(BITS), basis=keyed(BASES, sparse)), "bob"
    )
    paths = [file("first", bit=keyed(BITS)), file("second", bit=keyed(OTHER_BITS, sparse))]
    assert "do not line up" in refusal(read_pair, paths)
    assert len(read_pair(paths, ReadOptions(ignore_columns=("index",)))[1]) == 200


@pytest.mark.parametrize(
    ("header", "row", "hidden"),
    [
        ("bit", "1", "###"),
        ("bit", "H", "#V"),
        ("bit,basis", "1,Z", "###,Z"),
        ("time,bit", "12:00,1", '"#1501",0'),
        ("time bit", "0.5 1", "#a7 0"),
        ("time\tbit", "0.5\t1", "0.7\t###"),
    ],
)
@pytest.mark.parametrize("place", [0, 5, 9])
def test_a_row_is_never_taken_for_a_comment(tmp_path, header, row, hidden, place):
    def file(line):
        return write(tmp_path, "\n".join([header, *[row] * place, line, *[row] * (9 - place)]))

    assert f"line {place + 2}: a cell starts with #" in refusal(read_side, file(hidden), "bob")
    if place != 5:
        assert len(read_side(file("# run 3"), "bob")) == 9


def test_the_header_that_pandas_numbers_is_no_round(tmp_path):
    path = write(tmp_path, table(",0", range(200), BITS))
    assert read_side(path, "bob", ReadOptions(column="2")).bits.tolist() == BITS.tolist()
    path = write(tmp_path, table(",0", OTHER_BITS, BITS))
    assert len(read_side(path, "bob", ReadOptions(column="2"))) == 201
