import re

import numpy as np
import pytest

from leftover.errors import Abort
from leftover.files.reading import ReadOptions, read_pair, read_side
from tests.files.reading_samples import (
    BASES,
    BITS,
    DIGITS,
    OTHER_BASES,
    OTHER_BITS,
    mat,
    npy,
    refusal,
    savetxt,
    spelled,
    table,
    write,
    xlsx,
)

COLUMNS = (BITS, BASES, OTHER_BITS, OTHER_BASES)
MATRIX = np.transpose(COLUMNS)
HEADER = "alice_bit,alice_basis,bob_bit,bob_basis"
CLEAN = table(HEADER, *COLUMNS)
STATES, OTHER_STATES = 2 * BASES + BITS, 2 * OTHER_BASES + OTHER_BITS
DETECTED = np.arange(200) % 7 != 3


def with_bases(labels):
    return table(HEADER, BITS, spelled(BASES, labels), OTHER_BITS, spelled(OTHER_BASES, labels))


def with_states(labels):
    return table("tx_state,rx_state", spelled(STATES, labels), spelled(OTHER_STATES, labels))


def lossy(values, marker=""):
    return [value if seen else marker for value, seen in zip(values, DETECTED, strict=True)]


def assert_rounds(records, detected=None):
    alice, bob = records
    seen = 1 if detected is None else detected
    found = (alice.bits, alice.bases, bob.bits, bob.bases)
    np.testing.assert_array_equal(found, (BITS, BASES, OTHER_BITS * seen, OTHER_BASES * seen))
    assert {array.dtype for array in found} == {np.dtype(np.uint8)}
    assert alice.detected is None
    np.testing.assert_array_equal(bob.detected, detected)


ORDINARY = {
    "clean": CLEAN,
    **{
        header: table(header, *COLUMNS)
        for header in (
            "Alice Bit,Alice Basis,Bob Bit,Bob Basis",
            "tx_state,tx_basis,rx_state,rx_basis",
            "aliceBits,aliceBases,bobResults,bobBases",
            "Alice's bit (0/1),Alice's basis,Bob's measured bit,Bob's measurement basis",
            "bit_a,basis_a,bit_b,basis_b",
            "A,Basis (Alice),B,Basis (Bob)",
            "sent_bit,sender_basis,received_bit,receiver_basis",
        )
    },
    **{f"delimiter {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "  ", " | ", ", ")},
    **{
        f"bases {labels}": with_bases(labels)
        for labels in ("ZX", "zx", "+x", "+\xd7", ("Rectilinear", "diagonal"), ("H/V", "D/A"))
    },
    **{
        f"states {labels}": with_states(labels)
        for labels in ("HVDA", "hv+-", ("|0>", "|1>", "|+>", "|->"), (0, 90, 45, -45))
    },
    "utf-16": CLEAN.upper().replace("\n", "\r\n").encode("utf-16"),
    "quoted": re.sub(r"(\w+)", r'"\1"', CLEAN),
    "titles": f"sep=,\nRun 1,,,\nAlice, Bob\nQBER,0.01\n\n{CLEAN}",
    "comments and blank rows": f"# a, b\n{CLEAN[:120]}\n,,,\n  \n# 1,1\n{CLEAN[120:]},,,\n",
    "row of units": CLEAN.replace("\n", "\n-,,-,\n", 1),
    "aligned": table("Alice Bit  Alice Basis  Bob Bit  Bob Basis", *COLUMNS, delimiter=" " * 9),
    "trailing delimiters": HEADER + "\n" + table("", *COLUMNS).replace("\n", ",\n"),
    "savetxt": savetxt(MATRIX, header=HEADER.replace(",", " ")),
    "decimal commas": re.sub(r"(\d)", r"\1,0", CLEAN.replace(",", ";")),
    "numbered": table(f"#,{HEADER}", range(200), *COLUMNS),
    "index called bit": table(f"Bit,{HEADER}", range(200), *COLUMNS),
    "other columns": table(
        f"time,{HEADER},matching_basis,eve_basis,note",
        np.arange(200) / 8,
        *COLUMNS,
        BASES == OTHER_BASES,
        BITS,
        ['"fine, so\nfar"'] * 200,
    ),
    "states beside bits": table(
        "alice_bit,alice_state,bob_bit,bob_basis", BITS, spelled(STATES, "HVDA"), *COLUMNS[2:]
    ),
    "behind a wave plate": table(HEADER, *COLUMNS[:2], spelled(OTHER_BITS, "HV"), OTHER_BASES),
    "xlsx": xlsx(Notes=[["Run", 1]], Run=[["Run 1"], [], HEADER.split(","), *MATRIX.tolist()]),
    "mat": mat(alice={"bits": BITS, "bases": BASES}, bob_bit=OTHER_BITS, bob_basis=OTHER_BASES),
    "npy": npy(np.rec.fromarrays(COLUMNS, names=HEADER)),
}

NAMED = {"alice_column": "p", "alice_basis_column": "q", "bob_column": "r", "bob_basis_column": "s"}
NUMBERED = dict(zip(NAMED, "1234", strict=True))

SETTLED = {
    "unfamiliar names": (table("P,Q,R,S", *COLUMNS), "--alice-column", NAMED),
    "no header": (table("", *COLUMNS), "--alice-column", NUMBERED),
    "matrix": (npy(MATRIX), "--alice-column", NUMBERED),
    "numbered states": (with_states("0213"), "--state-labels", {"states": (*"0213",)}),
    "numbered bases": (with_bases("12"), "--basis-labels", {"bases": ("1", "2")}),
    "two candidates": (
        table(f"{HEADER},bob_key", *COLUMNS, BITS),
        "--bob-column",
        {"bob_column": "bob_bit"},
    ),
    "an unfamiliar basis column": (
        CLEAN.replace("bob_basis", "basis2"),
        "--bob-basis-column",
        {"bob_basis_column": "basis2"},
    ),
    "settings": (
        CLEAN.replace("basis", "setting"),
        "--alice-basis-column",
        {"alice_basis_column": "2", "bob_basis_column": "4"},
    ),
    "a wrong matching column": (
        table(f"{HEADER},basis_match", *COLUMNS, BASES != OTHER_BASES),
        "--ignore-column",
        {"ignore_columns": ("basis_match",)},
    ),
    "numbers that start again": (
        table(f"index,{HEADER}", np.arange(200) % 100, *COLUMNS),
        "--ignore-column",
        {"ignore_columns": ("index",)},
    ),
}

REFUSED = {
    "bad bit": (f"# run\n{HEADER}\n0,0,0,0\n\n1,1,7,1\n", "line 5, column 'bob_bit': '7'"),
    "short row": (f"{CLEAN}0,1\n", "line 202: 2 cells"),
    "long first row": ("alice,bob\n0,1,1\n1,1\n", "line 2: 3 cells"),
    "second header": (CLEAN + CLEAN, "line 202"),
    "header only": (HEADER, "no bits"),
    "open quote": ('alice,bob,note\n0,0,"a\n1,1,b\n0,1,c"\n1,1,d\n', "line 2: a cell does not end"),
    "failed formula": (f"{CLEAN}#VALUE!,0,0,0\n", "line 202"),
    "index as bits": (table("alice_bit,bob_bit", range(200), BITS), "looks like an index"),
    "double click": (f"{CLEAN}0,0,both,0\n", "random bit"),
    "two clicks": (table(f"{HEADER},clicks", *COLUMNS, BITS + 1), "random bit"),
    "dropped double click": (
        table("alice,bob,double_click", BITS, lossy(BITS), ~DETECTED),
        "line 5.*random bit",
    ),
    "third basis": (f"{with_bases('ZX')}0,Y,0,Z\n", "line 202, column 'alice_basis': 'Y'"),
    "mixed notations": (f"{CLEAN}0,x,0,0\n", "line 202, column 'alice_basis': 'x'"),
    "bit without basis": (f"{CLEAN}0,0,1,\n", "has a bit"),
    "state against basis": (
        table(HEADER, spelled(STATES, "HVDA"), 1 - BASES, *COLUMNS[2:]),
        "contradicts the state",
    ),
    "circular states": (with_states("HVRL"), "--state-labels"),
    "labels on one side": (table("a_bit,a_basis,b_bit", *COLUMNS[:3]), "no bases for Bob"),
    "unsifted without bases": (
        table("alice,bob,matching_basis", BITS, OTHER_BITS, BASES == OTHER_BASES),
        "bases differ",
    ),
    "one party": (table("bit,basis", BITS, BASES), "only one party"),
    "a bit string": (DIGITS, "only one party"),
    "no detections": (table("alice,bob", BITS, [""] * 200), "no round has a detection"),
    "unequal variables": (mat(alice=BITS, bob=BITS[1:]), "has 199"),
}


@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_tables_give_the_same_rounds(tmp_path, case):
    assert_rounds(read_pair([write(tmp_path, ORDINARY[case])]))


@pytest.mark.parametrize("case", SETTLED)
def test_an_ambiguous_table_names_the_option_that_settles_it(tmp_path, case):
    content, flag, options = SETTLED[case]
    paths = [write(tmp_path, content)]
    assert flag in refusal(read_pair, paths)
    assert_rounds(read_pair(paths, ReadOptions(**options)))


@pytest.mark.parametrize("case", REFUSED)
def test_bad_tables_are_refused_with_the_cause(tmp_path, case):
    content, cause = REFUSED[case]
    assert re.search(cause, refusal(read_pair, [write(tmp_path, content)]))


@pytest.mark.parametrize("marker", ["", "NaN", "-", "none", "#N/A", "no click"])
def test_rounds_without_a_detection(tmp_path, marker):
    content = table(HEADER, BITS, BASES, lossy(OTHER_BITS, marker), lossy(OTHER_BASES, marker))
    assert_rounds(read_pair([write(tmp_path, content)]), DETECTED)


def test_a_numeric_marker_must_be_declared(tmp_path):
    paths = [write(tmp_path, table(HEADER, BITS, BASES, lossy(OTHER_BITS, -1), OTHER_BASES))]
    assert "--no-detection" in refusal(read_pair, paths)
    assert_rounds(read_pair(paths, ReadOptions(no_detection=("-1",))), DETECTED)
    assert "random bit" in refusal(read_pair, paths, ReadOptions(no_detection=("double",)))


def test_columns_of_detections(tmp_path):
    for name, flags in (("detected", DETECTED), ("bob_lost", ~DETECTED)):
        path = write(tmp_path, table(f"{HEADER},{name}", *COLUMNS, flags))
        assert_rounds(read_pair([path]), DETECTED)
    paths = [write(tmp_path, table(f"{HEADER},valid", *COLUMNS, DETECTED))]
    assert "--detected-column" in refusal(read_pair, paths)
    assert_rounds(read_pair(paths, ReadOptions(detected_column="valid")), DETECTED)


def test_one_basis_column_serves_both_parties(tmp_path):
    alice, bob = read_pair([write(tmp_path, table("A,B,basis", BITS, OTHER_BITS, BASES))])
    assert alice.bases.tolist() == bob.bases.tolist() == BASES.tolist()


def test_a_side_reads_only_its_own_columns(tmp_path):
    path = write(tmp_path, table(HEADER, ["unreadable"] * 200, *COLUMNS[1:]))
    assert read_side(path, "bob").bits.tolist() == OTHER_BITS.tolist()


@pytest.mark.parametrize("delimiter", ["\n", " "])
def test_lists_of_states(tmp_path, delimiter):
    alice = write(tmp_path, delimiter.join(spelled(STATES, "HVDA")), "alice")
    bob = write(tmp_path, delimiter.join(lossy(spelled(OTHER_STATES, "HVDA"), "-")), "bob")
    assert_rounds(read_pair([alice, bob]), DETECTED)


def test_a_row_of_empty_cells_is_settled_by_the_other_side_or_an_option(tmp_path):
    alice = write(tmp_path, table("bit,basis", BITS, BASES), "alice")
    bob = write(tmp_path, table("bit,basis", lossy(OTHER_BITS), lossy(OTHER_BASES)), "bob")
    assert_rounds(read_pair([alice, bob]), DETECTED)
    assert re.search("line 5.*--blank-rows", refusal(read_side, bob, "bob"))
    assert len(read_side(bob, "bob", ReadOptions(blank_rows="undetected"))) == 200
    assert len(read_side(bob, "bob", ReadOptions(blank_rows="skip"))) == DETECTED.sum()
    rows = table("bit,basis", OTHER_BITS, OTHER_BASES)
    assert_rounds(read_pair([alice, write(tmp_path, f"{rows[:50]},\n{rows[50:]}", "bob")]))
    write(tmp_path, f"{rows[:90]},\n{rows[90:]}", "alice")
    assert "--blank-rows" in refusal(read_pair, [alice, bob])


def test_empty_lines_are_rounds_only_on_request(tmp_path):
    paths = [write(tmp_path, DIGITS, "alice"), write(tmp_path, table("# run", lossy(BITS)), "bob")]
    assert "--blank-rows undetected" in refusal(read_pair, paths)
    _, bob = read_pair(paths, ReadOptions(blank_rows="undetected"))
    assert bob.detected.tolist() == DETECTED.tolist()


def test_round_numbers_must_line_up(tmp_path):
    alice = write(tmp_path, table("round,bit,basis", range(200), BITS, BASES), "alice")
    bob = write(tmp_path, table("Round,bit,basis", [*range(9), *range(10, 201)], *COLUMNS[2:]), "b")
    assert "row 10 is round 9" in refusal(read_pair, [alice, bob])
    assert_rounds(read_pair([alice, bob], ReadOptions(ignore_columns=("round",))))


def test_swapped_files(tmp_path):
    for bob in (table("bob_bit", BITS), table("bob_bit,bob_basis", BITS, BASES)):
        paths = [write(tmp_path, bob, "bob"), write(tmp_path, DIGITS, "alice")]
        assert "first and Bob's second" in refusal(read_pair, paths)


def test_the_same_file_is_refused_but_an_equal_one_is_not(tmp_path):
    alice = write(tmp_path, DIGITS, "alice")
    (tmp_path / "soft").symlink_to(alice)
    (tmp_path / "hard").hardlink_to(alice)
    for name in ("alice", "soft", "hard"):
        assert "same file" in refusal(read_pair, [alice, tmp_path / name])
    records = read_pair([alice, write(tmp_path, DIGITS, "bob")])
    assert records[0].bits.tolist() == records[1].bits.tolist() == BITS.tolist()
    assert "has 199" in refusal(read_pair, [alice, write(tmp_path, DIGITS[1:], "bob")])


@pytest.mark.parametrize("name", ["decoy_level", "Intensity", "mu", "Mean photon number", "kind"])
def test_decoy_records_give_no_key(tmp_path, name):
    values = spelled(BITS, ("signal", "decoy")) if name == "kind" else BITS
    path = write(tmp_path, table(f"{HEADER},{name}", *COLUMNS, values))
    with pytest.raises(Abort, match="decoy-state") as caught:
        read_side(path, "bob", ReadOptions(ignore_columns=(name,)))
    assert caught.value.step == "input"


def test_real_experiments(experiment_data):
    folder = experiment_data / "quantum-dot"
    alice, bob = read_pair([folder / "alice.txt", folder / "bob.txt"])
    assert (len(alice), np.count_nonzero(alice.bits != bob.bits)) == (263_130, 6765)
    with pytest.raises(Abort, match="decoy_level"):
        read_pair([experiment_data / "weak-pulse" / "records.csv"])
