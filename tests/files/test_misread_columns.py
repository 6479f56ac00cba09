"""Columns that could be taken for bits, and are not."""

import numpy as np
import pytest

import leftover
from leftover import InputError
from tests.files.reading_samples import BASES, BITS, OTHER_BITS, spelled, table, write

TWO = 1 - BASES, BASES


@pytest.mark.parametrize("names", ["ch0,ch1", "det0,det1"])
@pytest.mark.parametrize("party", ["alice", "bob"])
def test_a_column_of_bits_outranks_detectors_that_were_not_named(tmp_path, names, party):
    path = write(tmp_path, table(f"bit,basis,{names}", BITS, BASES, *TWO))
    assert np.array_equal(leftover.read_one(path, party).bits, BITS)
    assert np.array_equal(leftover.read_one(path, party, detector_columns=names).bits, BASES)


@pytest.mark.parametrize(
    ("header", "columns", "options", "message"),
    [
        ("bit,bob_det0,bob_det1", [BITS, *TWO], {}, "or in the detectors"),
        ("channel,value", [spelled(BASES, ["EOM_basis", "EOM_bit"]), BITS], {}, "sorts the rows"),
        ("party,bit", [spelled(BASES, "AB"), BITS], {}, "sorts the rows"),
        ("det_H,det_V,det_plus,det_minus", [*TWO, BITS, OTHER_BITS], {}, "further detector"),
        ("det_H,det_V,det_45,det_135", [*TWO, BITS, OTHER_BITS], {}, "further detector"),
        ("det_H,det_V,det_+,det_-", [*TWO, BITS, OTHER_BITS], {}, "further detector"),
        ("bob_bit,bob_basis", [BITS, BASES], {"bob_column": 2}, "bases are public"),
        ("det0,det1", [spelled(BASES, [1, "NaN"]), BASES], {}, "could hide a click"),
    ],
)
def test_a_doubtful_column_is_refused(tmp_path, header, columns, options, message):
    with pytest.raises(InputError, match=message):
        leftover.read_one(write(tmp_path, table(header, *columns)), "bob", **options)


def test_a_column_that_only_looks_like_parties_can_be_set_aside(tmp_path):
    path = write(tmp_path, table("arm,bit", spelled(BASES, "AB"), BITS))
    assert np.array_equal(leftover.read_one(path, "bob", ignore_column="arm").bits, BITS)
