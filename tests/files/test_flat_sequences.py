"""A second series is never read as key bits, and harmless layouts stay harmless."""

import json
import textwrap

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leftover.errors import InputError
from leftover.files.reading import (
    ReadOptions,
    block_paths,
    flatness,
    read_bits,
    read_pair,
    read_side,
)
from leftover.files.reading.series import Series
from tests.files.reading_samples import (
    BASES,
    BITS,
    DIGITS,
    OTHER_BITS,
    mat,
    npy,
    npz,
    refusal,
    savetxt,
    spelled,
    table,
    write,
    xlsx,
)

LINES = "\n".join(DIGITS) + "\n"
SPELLINGS = [("0", "1"), ("0", "1"), ("False", "True"), ("0.0", "1.0"), ("'0'", "'1'"), "HV"]
BRACKETS = ["", "[]", "()", "{}"]
WIDTHS = [0, 32, 50, 64, 75, 80]


def bracketed(text, brackets):
    return f"{brackets[:1]}{text}{brackets[1:]}"


def written(words, separator, width):
    """`width` values to a line, or all on one."""
    step = width or len(words)
    lines = [separator.join(words[start : start + step]) for start in range(0, len(words), step)]
    return (separator.rstrip(" \n") + "\n").join(lines)


@st.composite
def styles(draw):
    """A function that writes one series, in some notation."""
    notation = draw(st.sampled_from(["values"] * 4 + ["hex", "decimal"]))
    spelling = draw(st.sampled_from(SPELLINGS))
    can_touch = notation == "hex" or (notation == "values" and len(spelling[0]) == 1)
    separator = draw(st.sampled_from(["\n", " ", ",", ", ", ";", "\t", *[""] * 2 * can_touch]))
    width, brackets = draw(st.sampled_from(WIDTHS)), draw(st.sampled_from(["", *BRACKETS]))
    # A few lines of over 128 digits count as rows.
    width = min(width, 64) if notation == "hex" else width

    def words(bits):
        if notation == "values":
            return spelled(bits, spelling)
        return [f"{octet:02x}" if notation == "hex" else str(octet) for octet in np.packbits(bits)]

    def style(bits):
        return bracketed(written(words(bits), separator, width), brackets)

    style.words, style.separator, style.brackets = words, separator, brackets
    style.options = ReadOptions(bit_order=None if notation == "values" else "msb")
    return style


@st.composite
def series(draw):
    # No width divides these lengths: two series that run into each other leave nothing to see.
    length = draw(st.sampled_from([408, 1016, 1528]))
    return np.random.default_rng(draw(st.integers(0, 999))).integers(0, 2, (3, length), np.uint8)


@st.composite
def together(draw):
    style, (bases, bits, third) = draw(styles()), draw(series())
    parts = draw(st.permutations([bases, bits, third][: draw(st.sampled_from([2, 2, 3]))]))
    if draw(st.booleans()):
        inner = draw(st.sampled_from([" ", ",", ", ", ";", "\t", ":", "-", "\n"]))
        outer = draw(st.sampled_from(["\n", " ", "  ", ",", ", ", ";", "\n\n"]))
        brackets = draw(st.sampled_from([*BRACKETS, '""']))
        if inner == outer and not brackets:
            brackets = "()"
        rounds = zip(*map(style.words, parts), strict=True)
        text = outer.join(bracketed(inner.join(fields), brackets) for fields in rounds)
    else:
        marks = ["\n\n", "\n\n\n", "\n# next\n", "\n% 2\n", "\n\n// bits\n", "\n---\n", "\nkey\n"]
        marks += ["\n"] * 3 * (style.separator != "\n") + [" ; ", " | ", "\n-\n"]
        marks += ["    ", '","'] * (style.separator != "\n")
        labels = draw(st.sampled_from(["", "", "{}: ", "{} = ", "{}\n", "# {}\n"]))
        names = [
            "bases" if part is bases else "bits" if part is bits else "flags" for part in parts
        ]
        # Bits may have been sifted, or have lost a test sample. A lone dash shows neither.
        mark = draw(st.sampled_from(marks))
        if len(parts) == 2 and mark != "\n-\n":
            kept = draw(st.sampled_from([1, 0.9, 0.5]))
            bits = bits[: int(kept * len(bits)) // 8 * 8]
            parts = [bits if name == "bits" else bases for name in names]
        sections = [labels.format(n) + style(part) for n, part in zip(names, parts, strict=True)]
        text = mark.join(sections)
    title = draw(st.sampled_from(["", "", "Run 7 of the experiment\n", "# data\n"]))
    return title + bracketed(text, draw(st.sampled_from(["", "", "[]"]))), style.options, bits


@settings(max_examples=200)
@given(together())
def test_bases_and_bits_written_together_are_read_rightly_or_refused(tmp_path, case):
    text, options, bits = case
    try:
        record = read_side(write(tmp_path, text), "alice", options)
    except InputError:
        return
    assert record.bits.tolist() == bits.tolist()


REMARKS = st.lists(st.sampled_from(["Run 3", "-----", "2024-01-10", "No Eve"]), max_size=2)


@settings(max_examples=150)
@given(
    styles(),
    series(),
    st.sampled_from(
        ["Alice bases", "bases then bits", "Bob bits", "Z/X basis choices of Alice in run 3"]
    ),
    st.sampled_from(["{}\n", "# {}\n", "% {}\n\n", "inline"]),
    REMARKS,
    REMARKS,
)
def test_a_heading_counts_wherever_it_stands(tmp_path, style, strings, words, form, above, below):
    text = style(strings[0]) + "\n"
    if form == "inline":
        text = text.replace("\n", f"  # {words}\n", 1)
    else:
        text = "".join(map(form.format, [*above, words, *below])) + text
    refusal(read_side, write(tmp_path, text), "alice", style.options)


@settings(max_examples=120)
@given(
    styles(),
    series(),
    st.sampled_from(["", "Raw key\n", "# run 7\n\n", "Sifted key: ", "key = ", "Alice,"])
    | st.sampled_from(["No Eve\n", "Untitled\n", "# sifted key, matching bases only\n# run 3\n"]),
    st.booleans(),
)
def test_one_series_is_read_however_it_is_wrapped(tmp_path, style, strings, opening, stray_line):
    lines = (opening + style(strings[0])).split("\n")
    if stray_line and len(lines) > 8:
        lines.insert(len(lines) // 4, "")
    record = read_side(write(tmp_path, "\n".join(lines)), "alice", style.options)
    assert record.bits.tolist() == strings[0].tolist()


LONG = np.tile(BITS, 4)
HARMLESS = {
    "double spaced": "\n\n".join(map(str, LONG)),
    "folded by characters": "\n".join(textwrap.wrap(", ".join(map(str, LONG)), 79)),
    "wrapped truths": textwrap.fill(str((LONG == 1).tolist()), 100),
    "printed truths": str(LONG == 1),
    "printed floats": str(LONG / 1),
    "printed column": str(LONG[:, None]),
    "printed row": str(LONG[None]),
    "pretty json": json.dumps(LONG.tolist(), indent=2),
    "one doubled space": " ".join(map(str, LONG)).replace(" ", "  ", 1),
    "wrapped with its label": textwrap.fill("Key: " + " ".join(map(str, LONG)), 70),
    "label above a column": "bits: " + table("", LONG),
    "a stray line off centre": table("", LONG[:230]) + "\n" + table("", LONG[230:]),
    "a stray line in wrapped text": textwrap.fill(DIGITS * 4, 64).replace("\n", "\n\n", 1),
    "mild words above wrapped bits": "QBER 2.1% (no eavesdropper)\n" + textwrap.fill(DIGITS * 4),
    "a program's name for a column": table("Var1", LONG),
    "a banner": table("#####\n# run 3\n#####", LONG),
    "an underlined title": table("Optics hall\n-----", LONG),
    "json beside a date and prose": json.dumps(
        {"run": {"bits": LONG.tolist()}, "at": "2024-01-10T12:00", "note": "the new laser " * 9}
    ),
    "title about sifting": f"Key from matching bases\n{table('', LONG)}",
}


@pytest.mark.parametrize("case", HARMLESS)
def test_harmless_layouts(tmp_path, case):
    assert read_bits(write(tmp_path, HARMLESS[case])).tolist() == LONG.tolist()


PAIRS = np.column_stack([BASES, BITS])
TWO_SERIES = {
    "sections with stray lines": table("", BASES).replace("\n", "\n\n", 1) + "\n" + LINES,
    "sections of nearly one length": table("", BASES[:197]) + "\n" + LINES,
    "bases, then a shorter key": table("", np.tile(BASES, 2)) + "# then\n" + LINES,
    "a dash between sections": table("", BASES) + "-\n" + LINES,
    "sections with a lost round": table("", BASES) + "\nnan\n" + LINES[2:],
    "pairs with a lost round": str([*map(tuple, PAIRS.tolist()), (1, None)]),
    "a semicolon between lists": ",".join(map(str, BASES)) + ";" + ",".join(DIGITS[:120]),
    "a dump with addresses": "".join(f"{16 * n:04x}{' a5f3 9c7e b21d' * 2}\n" for n in range(9)),
    "pairs of truths": "  ".join(f"{basis} {bit}" for basis, bit in (PAIRS == 1).tolist()),
    "indented bits": table("", BASES, BITS, delimiter="\n  "),
    "four fields in a word": " ".join(textwrap.wrap(DIGITS, 4)),
    "a byte of each in a row": table("", *[textwrap.wrap(DIGITS, 8)] * 2, delimiter=" "),
    "two short rows": savetxt([BASES[:100], BITS[:100]], fmt="%d"),
    "announced in a comment": "# basis, bit\n" + table("", PAIRS.ravel()),
    "bases under a comment": "# bases\n" + table("", BASES),
    "a row for each field": table("kind,value", ["basis", "bit"] * 200, PAIRS.ravel()),
    "a row for each party": table("party,bit", ["Alice"] * 100 + ["Bob"] * 100, BITS),
    "sections of a table": table("time,value", BITS, BASES) + table("# bits", BITS, BITS),
    "npy of pairs": npy(PAIRS),
    "npy of rows": npy(PAIRS.T),
    "npy with two fields of one name": npy(np.zeros(9, [(n, [("bit", "u1")]) for n in "pq"])),
    "npz": npz(arr_0=BASES, arr_1=BITS),
    "mat of pairs": mat(bits=PAIRS),
    "mat of bases": mat(basis_choices=BASES),
    "xlsx sections": xlsx(Run=[*BASES[:, None].tolist(), [], *BITS[:, None].tolist()]),
    "xlsx rows": xlsx(Run=PAIRS.T.tolist()),
    "xlsx sheet of bases": xlsx(Bases=BASES[:, None].tolist()),
    "json pairs": json.dumps({"key": PAIRS.tolist()}),
    "json lines of lists": "\n".join(json.dumps({"key": row}) for row in PAIRS.T.tolist()),
    "json key twice": f'{{"key": {BITS.tolist()}, "key": {BASES.tolist()}}}',
    "a gap before sifted bits": table("", np.tile(BASES, 2)) + "\n" + LINES[14:],
    "a gap after a short line": "\n\n".join(
        written(spelled(part, "01"), " ", 32) for part in (np.tile(BASES, 8)[:1599], BITS)
    ),
    "a comment before a few bits": table("", np.tile(BASES, 9)) + "# then\n" + LINES,
    "a title above a table": table("Alice bases\nround,value", range(200), BASES),
    "headings of both parties": table("# Alice\n# Bob", BITS),
    "json remark": json.dumps({"fields": "basis,bit", "data": PAIRS.ravel().tolist()}),
    "json beside a hex key": json.dumps({"key": "a5f3" * 20, "tested": BASES.tolist()}),
}


@pytest.mark.parametrize("case", TWO_SERIES)
def test_a_second_series_is_refused(tmp_path, case):
    refusal(read_side, write(tmp_path, TWO_SERIES[case]), "alice")


def test_pairs_are_settled_by_column_numbers(tmp_path):
    path = write(tmp_path, str(list(map(tuple, PAIRS.tolist()))))
    assert "pairs" in refusal(read_side, path, "alice")
    record = read_side(path, "alice", ReadOptions(column="2", alice_basis_column="1"))
    np.testing.assert_array_equal([record.bases, record.bits], PAIRS.T)


def test_files_that_are_named_as_another_series(tmp_path):
    paths = [write(tmp_path, table("", BASES), f"{party}_bases.txt") for party in ("alice", "bob")]
    assert "--alice-bases" in refusal(read_pair, paths)
    assert "a folder of its own" in refusal(block_paths, tmp_path)
    assert len(read_side(write(tmp_path, LINES, "key_z_basis.txt"), "bob")) == 200


@pytest.mark.parametrize(
    "first",
    [
        "timeout",
        "ERR",
        "no signal",
        "Detector timeout 3",
        "glitch",
        "Alice timeout",
        "device busy",
        "laser unlocked",
    ],
)
def test_a_first_line_that_could_be_a_round_is_no_title(tmp_path, first):
    path = write(tmp_path, f"{first}\n{LINES}")
    assert "line 1" in refusal(read_side, path, "bob")
    record = read_side(path, "bob", ReadOptions(no_detection=(first,)))
    assert record.detected.tolist() == [0] + [1] * 200
    assert "with #" in refusal(read_side, path, "bob")
    assert len(read_side(write(tmp_path, f"# {first}\n{LINES}"), "bob")) == 200


@pytest.mark.parametrize("first", ["glitch,1", "timeout,timeout"])
def test_a_first_row_that_could_be_a_round_is_no_header(tmp_path, first):
    paths = [write(tmp_path, table(first, BITS, OTHER_BITS))]
    assert "line 1" in refusal(read_pair, paths, ReadOptions(alice_column="1", bob_column="2"))


def test_the_shortcut_passes_only_what_the_whole_grammar_passes(monkeypatch):
    random, plain = np.random.default_rng(2), []
    for _ in range(600):
        gaps = random.choice(["\n", "\n\n", "\n\n\n", "", " ", ",", ", ", ",,", "\t"], 2)
        chosen = random.choice(gaps, random.integers(1, 40), p=[0.93, 0.07])
        shape = ("x".join(["", *chosen, ""])).encode()
        if flatness._is_plain(shape, flatness.SEPARATORS):
            plain.append(shape)
    assert len(plain) > 50
    monkeypatch.setattr(flatness, "_is_plain", lambda *_: False)
    for shape in plain:
        flatness.check_flat(Series("file", shape, 1, (), False), digit_bits=1)
