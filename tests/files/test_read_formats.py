"""JSON, rows, files of bases, detectors, failed cells, and options without effect."""

import io
import json
import re
import struct
import zipfile

import numpy as np
import pytest
import xlwt

import leftover
from leftover.files.reading import ReadOptions, block_paths, read_bits, read_pair, read_side
from tests.files.reading_samples import (
    BASES,
    BITS,
    DIGITS,
    OTHER_BASES,
    OTHER_BITS,
    epoch,
    npy,
    refusal,
    spelled,
    table,
    write,
    xlsx,
)
from tests.files.test_read_tables import (
    CLEAN,
    COLUMNS,
    DETECTED,
    HEADER,
    OTHER_STATES,
    STATES,
    assert_rounds,
    lossy,
    with_states,
)

LISTS = {name: column.tolist() for name, column in zip(HEADER.split(","), COLUMNS, strict=True)}
RECORDS = [dict(zip(LISTS, row, strict=True)) for row in zip(*LISTS.values(), strict=True)]
NESTED = [
    {
        party: {part: row[f"{party}_{part}"] for part in ("bit", "basis")}
        for party in ("alice", "bob")
    }
    for row in RECORDS
]
ROWS = [["Alice state", *spelled(STATES, "HVDA")], ["Bob state", *spelled(OTHER_STATES, "HVDA")]]
ORDINARY = {
    "records": json.dumps(RECORDS, indent=1),
    "lines": "\n".join(map(json.dumps, RECORDS)) + "\n\n",
    "lists": json.dumps(LISTS | {"seed": 1, "note": "first run", "rates": [0.1, 0.2]}),
    "nested": json.dumps({"run": 3, "rounds": NESTED}),
    "strings": json.dumps({name: "".join(map(str, bits)) for name, bits in LISTS.items()}),
    "pandas": json.dumps({name: dict(enumerate(bits)) for name, bits in LISTS.items()}),
    "rows": "Run 3\n" + "\n".join(map(",".join, ROWS)),
    "rows with spaces and a last comma": f"{' , '.join(ROWS[0])},\n {','.join(ROWS[1])},\n",
    "rows in a sheet": xlsx(Run=ROWS),
    "labelled strings": "".join(f"{row[0]}: {''.join(row[1:])}\n" for row in ROWS),
    "assignments": "".join(f"{name} = {bits}\n" for name, bits in LISTS.items()),
}


@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_files_give_the_same_rounds(tmp_path, case):
    assert_rounds(leftover.read(write(tmp_path, ORDINARY[case])))


def test_json_without_a_detection(tmp_path):
    def file(lost):
        rows = [row if seen else lost(row) for row, seen in zip(RECORDS, DETECTED, strict=True)]
        return write(tmp_path, json.dumps(rows))

    def hers(row):
        return {name: row[name] for name in ("alice_bit", "alice_basis")}

    assert_rounds(leftover.read(file(lambda row: row | {"bob_bit": None})), DETECTED)
    assert_rounds(leftover.read(file(hers)), DETECTED)
    assert "entry 4" in refusal(leftover.read, file(lambda row: hers(row) | {"bob_bti": 1}))
    assert "line 1" in refusal(leftover.read, write(tmp_path, json.dumps(LISTS)[:-9]))
    assert "too deeply" in refusal(leftover.read, write(tmp_path, '{"a":' * 100_000))


def test_strings_of_states(tmp_path):
    alice = write(tmp_path, "".join(spelled(STATES, "HVDA")), "alice")
    states = spelled(OTHER_STATES, "hvda")
    bob = write(tmp_path, "".join(lossy(states, "?")), "bob")
    assert_rounds(leftover.read(alice, bob), DETECTED)


def test_decimal_bytes(tmp_path):
    octets = np.packbits(BITS, bitorder="little")
    for content in (table("", octets), str(octets.tolist()), npy(octets.astype(int))):
        path = write(tmp_path, content)
        message = refusal(read_bits, path)
        assert "--bit-order" in message
        assert f"'{octets[0]}'" not in message
        assert leftover.read_one(path, bit_order="lsb").bits.tolist() == BITS.tolist()
    for numbers in (range(200), STATES, [*octets, 256]):
        refusal(read_bits, write(tmp_path, table("", numbers)), ReadOptions(bit_order="msb"))


@pytest.mark.parametrize(
    "style",
    [
        lambda bases: "".join(spelled(bases, "ZX")),
        lambda bases: "".join(spelled(bases, "+x")),
        lambda bases: table("basis", bases),
        lambda bases: str(spelled(bases, ("rect", "diag"))),
        lambda bases: table("round,basis", range(200), bases),
        npy,
    ],
)
def test_bases_in_their_own_files(tmp_path, style):
    files = [write(tmp_path, DIGITS, "a"), write(tmp_path, table("", lossy(OTHER_BITS, "-")), "b")]
    hers, his = write(tmp_path, style(BASES), "p"), write(tmp_path, style(OTHER_BASES), "q")
    assert_rounds(leftover.read(*files, alice_bases=hers, bob_bases=his), DETECTED)


def test_files_of_bases_that_do_not_fit(tmp_path):
    def message(bits, bases):
        options = ReadOptions(bob_bases=str(write(tmp_path, bases, "q")))
        return refusal(read_side, write(tmp_path, bits), "bob", options)

    assert "199 bases" in message(DIGITS, table("", BASES[1:]))
    assert "leave out --bob-bases" in message(CLEAN, table("", BASES))
    assert "is headed" in message(DIGITS, table("alice_basis", BASES))
    numbered = table("round,bit", range(200), BITS), table("round,basis", range(1, 201), BASES)
    assert "do not line up" in message(*numbered)
    own = ReadOptions(bob_bases=str(write(tmp_path, DIGITS)))
    assert "both for the bits" in refusal(read_side, tmp_path / "data", "bob", own)
    assert "cannot serve" in refusal(block_paths, tmp_path, own)


CLICKS = [(state == OTHER_STATES) * DETECTED * 1 for state in range(4)]


@pytest.mark.parametrize("names", ["H,V,D,A", "bob_h,bob_v,bob_d,bob_a", "detZ0,detZ1,detX0,detX1"])
def test_a_column_for_each_detector(tmp_path, names):
    both = write(tmp_path, table(f"alice_bit,alice_basis,{names}", BITS, BASES, *CLICKS))
    assert_rounds(records := leftover.read(both), DETECTED)
    assert "50:50" in records[1].warnings[0]
    hers = write(tmp_path, table("bit,basis", BITS, BASES), "alice")
    assert_rounds(leftover.read(hers, write(tmp_path, table(names, *CLICKS))), DETECTED)


def test_numbered_detectors_must_be_named_unless_there_are_two(tmp_path):
    path = write(tmp_path, table("tx_state,d1,d2,d3,d4", spelled(STATES, "HVDA"), *CLICKS[::-1]))
    assert "--detector-columns" in refusal(leftover.read, path)
    assert_rounds(leftover.read(path, detector_columns="d4,d3,d2,d1"), DETECTED)
    two = (CLICKS[0] + CLICKS[2], CLICKS[1] + CLICKS[3])
    header = "alice_bit,alice_basis,bob_basis,det0,det1"
    records = leftover.read(write(tmp_path, table(header, BITS, BASES, OTHER_BASES, *two)))
    assert_rounds(records, DETECTED)
    assert not records[1].warnings


def test_multiple_clicks_get_fresh_random_outcomes(tmp_path):
    # A fair coin leaves 35% to 65% of 1,000 throws with probability under 1e-20.
    path = write(tmp_path, "H,V,D,A\n" + "1,1,0,0\n0,0,1,1\n1,0,1,0\n0,1,0,0\n" * 1000)
    first, second = read_side(path, "bob"), read_side(path, "bob")
    bits, bases = first.bits.reshape(-1, 4).mean(0), first.bases.reshape(-1, 4).mean(0)
    assert np.abs([*bits[:3], bases[2]] - np.float64(0.5)).max() < 0.15
    assert (bits[3], bases[0], bases[1], bases[3], first.detected) == (1, 0, 1, 0, None)
    assert 0.35 < (first.bits == first.bases)[2::4].mean() < 0.65
    assert not np.array_equal(first.bits, second.bits)
    part = first.select(slice(8))
    assert part.warnings == first.warnings
    assert part.recorded_bits.tolist() == second.recorded_bits[:8].tolist()


def test_a_spent_file_with_multiple_clicks_is_known_again(tmp_path):
    from leftover.link.blocks import Blocks

    class EmptyStore:
        def spent_marks(self, digests):
            return []

    path = write(tmp_path, table("H,V,D,A", *np.random.default_rng(1).integers(0, 2, (4, 3000))))
    [first], [second] = (
        Blocks({"run": lambda: read_side(path, "bob")}, None, EmptyStore()) for _ in range(2)
    )
    assert not np.array_equal(first.record.bits, second.record.bits)
    assert len(first.marks) > 1
    assert first.marks == second.marks


def test_detectors_show_a_dropped_double_click(tmp_path):
    path = write(tmp_path, "bob_bit,det0,det1\n0,1,0\n,1,1\n1,0,1\n")
    assert re.search("line 3.*random bit", refusal(read_side, path, "bob"))


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xls(last):
    workbook, stream = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet("Run")
    sheet.write(0, 0, 1)
    sheet.write(1, 0, 0)
    last(sheet.row(2))
    workbook.save(stream)
    return stream.getvalue()


def ods(last):
    cells = [f'office:value-type="float" office:value="{bit}"/>' for bit in "10"] + [last]
    rows = "".join(f"<table:table-row><table:table-cell {cell}</table:table-row>" for cell in cells)
    body = f'<office:spreadsheet><table:table table:name="Run">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{body}</office:spreadsheet>"
            "</office:document-content>",
        }
    )


def xlsb(kind, value):
    def record(kind, content=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(content)]) + content

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    cells = [(5, struct.pack("<d", 1)), (5, struct.pack("<d", 0)), (kind, value)]
    rows = b"".join(
        record(0, struct.pack("<I13x", row)) + record(kind, bytes(8) + value)
        for row, (kind, value) in enumerate(cells)
    )
    sheet = record(156, bytes(8) + text("rId1") + text("Run"))
    link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "xl/workbook.bin": sheet + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": link,
            "xl/worksheets/sheet1.bin": record(148, struct.pack("<4I", 0, 2, 0, 0))
            + record(145)
            + rows
            + record(146),
        }
    )


FAILED_CELLS = {
    "xlsx formula": xlsx(Run=[[1], [0], ["=1-A2"]]),
    "xlsx #N/A": xlsx(Run=[["bit", "basis"], [0, "Z"], ["#N/A", "Z"]]),
    "xls error": xls(lambda row: row.set_cell_error(0, "#DIV/0!")),
    "xls formula": xls(lambda row: row.write(0, xlwt.Formula("1-A2"))),
    "ods formula": ods('table:formula="of:=1-[.A2]"/>'),
    "ods error": ods(
        'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    ),
    "xlsb error": xlsb(3, b"\x07"),
}


@pytest.mark.parametrize("case", FAILED_CELLS)
def test_a_failed_cell_is_never_a_lost_round(tmp_path, case):
    assert "cell A3" in refusal(read_side, write(tmp_path, FAILED_CELLS[case]), "bob")


@pytest.mark.parametrize(
    "content",
    [
        xls(lambda row: row.write(0, True)),
        ods('table:formula="of:=1" office:value-type="float" office:value="1"/>'),
        xlsb(5, struct.pack("<d", 1)),
        xlsx(Run=[["bit", "mean"], [1, "=AVERAGE(A2:A4)"], [0], [1]]),
    ],
    ids=["xls", "ods", "xlsb", "a formula that is not read"],
)
def test_sound_workbooks(tmp_path, content):
    assert read_bits(write(tmp_path, content)).tolist() == [1, 0, 1]


def test_the_order_of_signed_angles_is_never_assumed(tmp_path):
    angles = spelled(STATES, (0, 90, -45, 45))
    path = write(tmp_path, table("alice_pol,bob_bit,bob_basis", angles, *COLUMNS[2:]))
    assert "--state-labels" in refusal(read_pair, [path])
    assert_rounds(leftover.read(path, state_labels=[0, 90, -45, 45]))
    assert "--state-labels" in refusal(read_side, path, "alice")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (DIGITS, {"alice_basis_column": "bases.txt"}),
        (DIGITS, {"column": 2}),
        (DIGITS, {"bit_order": "lsb"}),
        (DIGITS, {"no_detection": 0}),
        (DIGITS, {"basis_labels": "1,2"}),
        (DIGITS, {"swap_bases": "bob"}),
        (npy(BITS), {"format": "hex"}),
        (CLEAN, {"sheet": "Run"}),
        (CLEAN, {"bit_count": 200}),
        (CLEAN, {"state_labels": "0,1,2,3"}),
        (CLEAN, {"ignore_column": "vaild"}),
        (CLEAN, {"detector_columns": "p,q"}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_an_option_without_effect_is_refused(tmp_path, content, options):
    paths = [write(tmp_path, content, name) for name in "pq"]
    message = refusal(read_pair, paths, ReadOptions.of(**options))
    assert re.match(f"--{next(iter(options)).replace('_', '-')} .*has no effect", message)


def test_messages_hold_no_states(tmp_path):
    rows = "\n".join(",".join(row[1:]) for row in ROWS)
    contradicted = table(HEADER, spelled(STATES, "HVDA"), 1 - BASES, *COLUMNS[2:])
    for content in (rows, f"x,{rows}", contradicted, with_states("0213"), with_states("HVRL")):
        assert not re.search(r"'[\dHVDARL]'", refusal(read_pair, [write(tmp_path, content)]))


def test_qcrypto_epochs_carry_a_warning(tmp_path):
    paths = [write(tmp_path, epoch(1, BITS), name) for name in "pq"]
    for record in (*leftover.read(*paths), leftover.read_one(paths[0])):
        assert "double clicks" in record.warnings[0]
    assert leftover.extract(record, 150, 1e-6).warnings == record.warnings


def test_options_from_python(tmp_path):
    path = write(tmp_path, table("", *COLUMNS[:3], 1 - OTHER_BASES))
    numbers = {"alice_column": 1, "alice_basis_column": 2, "bob_column": 3, "bob_basis_column": 4}
    assert_rounds(leftover.read(path, **numbers, swap_bases="bob", sheet=None))
    assert "did you mean --bit-order" in refusal(lambda: leftover.read(path, bitorder="msb"))
    assert "twice" in refusal(lambda: leftover.read(path, states="a,b,c,d", state_labels="a,b,c,d"))
    assert "leftover.Record" in refusal(leftover.read, BITS)
    assert "--party" in refusal(leftover.read_one, path, "eve")
