import bz2
import dataclasses
import gzip
import io
import lzma
import pickle
import re
import subprocess
import sys
import textwrap

import numpy as np
import pytest

from leftover.cli.reading_options import ReadingFlags
from leftover.files.reading import ReadOptions, block_paths, read_bits, read_pair, source
from tests.files.reading_samples import (
    BITS,
    DIGITS,
    OTHER_BITS,
    epoch,
    mat,
    npy,
    npz,
    refusal,
    savetxt,
    table,
    write,
    xlsx,
)

LINES = "\n".join(DIGITS) + "\n"
PACKED = np.packbits(BITS).tobytes()

ORDINARY = {
    "one line": DIGITS,
    "one per line": LINES,
    "spaces": " ".join(DIGITS),
    "commas": ", ".join(DIGITS) + ",\n",
    "semicolons": ";".join(DIGITS),
    "tabs": "\t".join(DIGITS),
    "wrapped": textwrap.fill(DIGITS, 64),
    "octets": textwrap.fill(" ".join(textwrap.wrap(DIGITS, 8)), 40),
    "savetxt": savetxt(BITS),
    "savetxt with header": savetxt(BITS, header="raw key"),
    "savetxt row": savetxt([BITS], delimiter=","),
    "savetxt rows": savetxt(BITS.reshape(10, 20), fmt="%d"),
    "decimal commas": savetxt(BITS).replace(".", ","),
    "decimal commas in a row": savetxt([BITS], fmt="%.1f", delimiter=";").replace(".", ","),
    "list": str(BITS.tolist()),
    "named list": f"key = {BITS.tolist()}\n",
    "tuple": str(tuple(BITS.tolist())),
    "list of strings": str(list(DIGITS)),
    "list of scalars": str(list(BITS)),
    "list of numpy truths": str(list(BITS == 1)),
    "printed array": str(BITS),
    "array repr": repr(BITS),
    "truths": str((BITS == 1).tolist()),
    "excel truths": table("", BITS == 1).upper(),
    "crlf": LINES.replace("\n", "\r\n"),
    "cr": LINES.replace("\n", "\r"),
    "bom": LINES.encode("utf-8-sig"),
    "utf-16": LINES.encode("utf-16"),
    "utf-16 unmarked": LINES.encode("utf-16-be"),
    "utf-32": DIGITS.encode("utf-32"),
    "legacy title": f"Schlüssel für Lauf 1\n\n{LINES}".encode("cp1252"),
    "heading": f"bit\n{LINES}",
    "code fence": f"```text\n{LINES}```\n",
    "title and date": f"Sifted key, Z basis\n2024-01-10\n-----\n{DIGITS}",
    "comments": f"# 0 1 1\n% 1\n{LINES[:20]}\n\n  // 0\n{LINES[20:-1]} # 1\n",
    "padded cells": "Raw key;;\n" + LINES.replace("\n", ";;\n"),
    "indexed": table(",bit", range(200), BITS),
    "hex": PACKED.hex(),
    "hex bytes": PACKED.hex(" ").upper(),
    "hex list": ", ".join(f"0x{octet:02x}" for octet in PACKED),
    "hex with prefix": f"# key\n0x{PACKED.hex()}\n",
    "byte per bit": BITS.tobytes(),
    "gzip": gzip.compress(LINES.encode()),
    "bzip2": bz2.compress(npy(BITS)),
    "xz": lzma.compress(DIGITS.encode()),
    "npy of truths": npy(BITS == 1),
    "npy column": npy(BITS.astype(">f4")[:, None]),
    "npy of characters": npy(list(DIGITS)),
    "npz": npz(arr_0=BITS),
    "mat": mat(x=BITS.astype(float), rate=0.02, remark="first run"),
    "mat characters": mat(key=DIGITS),
    "xlsx": xlsx(Notes=[["taken on Monday"]], Key=[["bits"], *BITS[:, None].tolist()]),
    "qcrypto": epoch(7, BITS, tag=0x103),
}

SETTLED = {
    "packed": (PACKED, "--bit-order", {"bit_order": "msb"}),
    "packed by format": (PACKED, "--bit-order", {"format": "packed"}),
    "packed seed": (PACKED, "--bit-order", {"assume_packed": True}),
    "lsb first, padded": (
        np.packbits([*BITS, 0], bitorder="little").tobytes(),
        "--bit-count",
        {"bit_order": "lsb", "bit_count": 200},
    ),
    "packed npy": (npy(np.packbits(BITS)), "--bit-order", {"bit_order": "msb"}),
    "two columns": (table("", OTHER_BITS, BITS), "--column", {"column": "2"}),
    "index column": (table("", range(200), BITS, delimiter=" "), "--column", {"column": "2"}),
    "four to a row": (savetxt(BITS.reshape(-1, 4)), "--format digits", {"format": "digits"}),
    "pairs": (" ".join(textwrap.wrap(DIGITS, 2)), "--format digits", {"format": "digits"}),
    "both parties": (table("alice,bob", BITS, OTHER_BITS), "--column", {"column": "Alice"}),
    "two variables": (mat(p=OTHER_BITS, q=BITS), "--column", {"column": "q"}),
    "missing outcome": (f"nan\n{LINES}", "--no-detection", {"no_detection": ("NaN",)}),
    "two sheets": (
        xlsx(One=OTHER_BITS[:, None].tolist(), Two=BITS[:, None].tolist()),
        "--sheet",
        {"sheet": "two"},
    ),
}

REFUSED = {
    "empty": (b"", "is empty"),
    "only comments": ("# nothing\n\n", "no bits"),
    "typo": (f"{DIGITS[:50]}a{DIGITS[50:]}", "line 1, character 51: 'a'"),
    "typo in the first line": (f"{DIGITS[:60]}error\n{DIGITS}", "line 1, character 61"),
    "stray number": (f"{LINES}2\n", "line 201: '2'"),
    "fraction": (savetxt([0, 1, 0.5]), "line 3"),
    "ten": (savetxt([0, 1, 10], fmt="%.1f"), "line 3"),
    "double click": (f"{LINES}01\n{LINES}", "line 201: a group of 2"),
    "two in a line": (f"{LINES}0 1\n{LINES}", "line 201: 2 values"),
    "lost zeros": (" ".join(f"{octet:b}" for octet in PACKED), "among groups"),
    "hex that lost zeros": (" ".join(map(hex, [*PACKED, 5, 77])), "leading zeros"),
    "hex typo": (f"{PACKED.hex() * 4}\ng", "line 2: 'g'"),
    "decimal digits": ("31415926535897932384626433832795", "--format hex"),
    "count above the bits": (f"1000\n{textwrap.fill(DIGITS, 32)}", "line 1: a group of 4"),
    "bits in the title": (f"key: 0110\n{DIGITS}", "line 1"),
    "empty entry": ("0,1,,1,0,1,1,0,1", "entry is empty"),
    "two long rows": (savetxt([BITS, OTHER_BITS], fmt="%d"), "different parties"),
    "list of pairs": (str(BITS.reshape(-1, 2).tolist()), "2 values in a row"),
    "shortened print": (str(np.tile(BITS, 10)), "cut short"),
    "signs": (table("", 2 * BITS.astype(int) - 1), "\\+1 and -1"),
    "states": ("H\nV\nD\n", "plain bits"),
    "bases": (f"basis\n{LINES}", "does not name bits"),
    "cut-off log": (LINES.encode() + bytes(500), "line 201"),
    "wide integers": (BITS.astype("<i4").tobytes(), "wider than a byte"),
    "pickle": (pickle.dumps(BITS.tolist(), protocol=4), "pickle"),
    "npy of objects": (npy(BITS.astype(object)), "never unpickled"),
    "npy cut short": (npy(BITS)[:-5], "damaged"),
    "npy of terabytes": (npy(BITS).replace(b",), }" + b" " * 10, b"0" * 10 + b",), }"), "damaged"),
    "npy square": (npy(np.eye(20)), "shape"),
    "gzip cut short": (gzip.compress(LINES.encode())[:-9], "truncated"),
    "mat cut short": (mat(x=BITS)[:-50], "damaged"),
    "mat 7.3": (b"MATLAB 7.3 MAT-file" + bytes(600), "-v7"),
    "xlsx failed formula": (xlsx(Key=[["bit"], ["#DIV/0!"], [1], [0]]), "line 2: .#DIV"),
    "spoilt first value": (f"bit\nabout 1\n{LINES}", "line 2"),
    "xlsx cut short": (xlsx(Key=[[0], [1]])[:-50], "damaged"),
    "qcrypto cut short": (epoch(1, BITS)[:-4], "damaged qcrypto"),
    "qcrypto with bases": (epoch(1, BITS, width=2), "2 bits per entry"),
}


@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_files_give_the_same_bits(tmp_path, case):
    bits = read_bits(write(tmp_path, ORDINARY[case]))
    assert bits.dtype == np.uint8
    assert bits.tolist() == BITS.tolist()


@pytest.mark.parametrize("case", SETTLED)
def test_an_ambiguous_file_names_the_option_that_settles_it(tmp_path, case):
    content, flag, options = SETTLED[case]
    path = write(tmp_path, content)
    assert flag in refusal(read_bits, path)
    assert read_bits(path, ReadOptions(**options)).tolist() == BITS.tolist()


@pytest.mark.parametrize("case", REFUSED)
def test_bad_files_are_refused_with_the_cause(tmp_path, case):
    content, cause = REFUSED[case]
    path = write(tmp_path, content)
    message = refusal(read_bits, path)
    assert str(path) in message
    assert re.search(cause, message.replace(str(path), ""))


def test_digits_that_are_both_hex_and_binary(tmp_path):
    path = write(tmp_path, DIGITS, "key.hex")
    assert "--format text or --format hex" in refusal(read_bits, path)
    assert read_bits(path, ReadOptions(format="text")).tolist() == BITS.tolist()
    assert read_bits(path, ReadOptions(format="hex"))[3::4].tolist() == BITS.tolist()


@pytest.mark.parametrize(
    "content",
    [DIGITS, PACKED.hex(), BITS.tobytes(), (BITS / 1).tobytes()],
    ids=["text", "hex", "bytes", "floats"],
)
def test_other_formats_are_never_read_as_packed(tmp_path, content):
    options = ReadOptions(format="packed")
    assert "not packed" in refusal(read_bits, write(tmp_path, content), options)


def test_packed_bits_that_open_like_a_byte_order_mark(tmp_path):
    bits = read_bits(write(tmp_path, b"\xff\xfe" + PACKED * 2), ReadOptions(bit_order="msb"))
    assert bits[16:216].tolist() == BITS.tolist()


@pytest.mark.parametrize(("content", "count"), [(PACKED, 201), (PACKED, 100), (DIGITS, 199)])
def test_bit_count_only_removes_padding(tmp_path, content, count):
    options = ReadOptions(bit_order="msb", bit_count=count)
    assert "--bit-count" in refusal(read_bits, write(tmp_path, content), options)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ORDINARY["gzip"])))
    assert read_bits("-").tolist() == BITS.tolist()
    assert "same file" in refusal(read_pair, ["-", "-"])


def test_missing_file_and_plain_folder(tmp_path):
    assert "No such file" in refusal(read_bits, tmp_path / "absent")
    assert "no data files" in refusal(block_paths, tmp_path)
    write(tmp_path, DIGITS)
    assert "is a folder" in refusal(read_bits, tmp_path)


def test_size_limits(tmp_path, monkeypatch):
    with (tmp_path / "sparse").open("wb") as stream:
        stream.truncate(source.MAX_BYTES + 1)
    assert "larger than the limit" in refusal(read_bits, tmp_path / "sparse")
    monkeypatch.setattr(source, "MAX_BYTES", 10_000)
    for bomb in (gzip.compress(b"0" * 20_000), npz(x=np.zeros(20_000))):
        assert "once decompressed" in refusal(read_bits, write(tmp_path, bomb))
    monkeypatch.setattr(source, "MAX_ROUNDS", 199)
    for case in ("one line", "indexed", "hex", "byte per bit", "npy column", "qcrypto"):
        assert "limit is 199" in refusal(read_bits, write(tmp_path, ORDINARY[case]))


def test_a_sheet_with_one_far_cell_cannot_exhaust_memory(tmp_path):
    content = xlsx(Key=[[1], *[[]] * 100_000, {"XFD": 1}])
    assert "too large" in refusal(read_bits, write(tmp_path, content))


def test_epoch_folders(tmp_path):
    alice, bob = tmp_path / "alice", tmp_path / "bob"
    for folder in (alice, bob):
        folder.mkdir()
        write(folder, epoch(0x10, BITS[70:]), "first by name")
        write(folder, epoch(0x0F, BITS[:70]), "second by name")
        write(folder, epoch(0x11, []), "third")
        write(folder, "notes", "README.txt")
    assert block_paths(alice) == [alice]
    assert read_pair([alice, bob])[1].bits.tolist() == BITS.tolist()
    write(bob, epoch(0x0E, BITS[:70]), "second by name")
    assert "epoch 0000000e" in refusal(read_pair, [alice, bob])
    write(bob, epoch(0x0E, BITS[:70]), "copy")
    assert "both hold epoch" in refusal(read_bits, bob)
    write(alice, DIGITS, "stray")
    assert "stray is not a qcrypto" in refusal(read_bits, alice)


def test_blocks_come_in_natural_order(tmp_path):
    for name in ("b10.txt", "B2.txt", "b1.txt", ".hidden", "README"):
        write(tmp_path, DIGITS, name)
    assert [path.name for path in block_paths(tmp_path)] == ["b1.txt", "B2.txt", "b10.txt"]


def test_flags_become_options():
    assert ReadingFlags().options() == ReadOptions()
    names = [{field.name for field in dataclasses.fields(of)} for of in (ReadOptions, ReadingFlags)]
    assert names[0] - names[1] == {"assume_packed", "source"}
    flags = ReadingFlags(bit_count="1e3", no_detection=["-1"], states="0,2,1,3")
    assert flags.options() == ReadOptions(bit_count=1000, no_detection=("-1",), states=(*"0213",))
    assert "--format" in refusal(ReadingFlags(format="jpeg").options)
    assert "--bit-count" in refusal(ReadingFlags(bit_count="inf").options)
    assert "--basis-labels" in refusal(ReadingFlags(bases="a,A").options)


def test_bit_strings_need_no_table_library(tmp_path):
    code = "import sys, leftover.files.reading as r; r.read_bits(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, write(tmp_path, LINES)]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "pyarrow" not in modules
