"""`certify` from a table of counts, and the checker against false claims."""

import copy
import math

import numpy as np
import pytest
from flint import ctx

import leftover
from leftover import CertificateError, InputError
from leftover.analyses.decoy.designs import Designs
from leftover.certificates.kinds import decoy_witness
from tests.decoy.links import PLAIN, SOURCES, changed, count_rows

ROWS = count_rows(PLAIN, 1e6)


def certify(source=PLAIN, counts=ROWS, leak_bits=50_000, tag_bits=45, **options):
    return leftover.certify(
        source=source, counts=counts, leak_bits=leak_bits, tag_bits=tag_bits, **options
    )


@pytest.fixture(scope="module")
def issued():
    source = SOURCES["intervals"]
    return certify(source, count_rows(source, 1e6), (50_000, 10_000)).certificate


@pytest.fixture
def claim(issued):
    return copy.deepcopy(issued)


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize(("detections", "dropped"), [(1e6, False), (1e12, True)])
def test_the_checker_and_the_search_agree(name, detections, dropped):
    source = SOURCES[name]
    claim = certify(source, count_rows(source, detections, dropped), (0, 0)).certificate
    assert all(part["key_bits"] > detections / 500 for part in claim["parts"])
    claim["key_bits"] += 2
    claim["parts"][1]["key_bits"] += 2
    with pytest.raises(CertificateError, match="key length"):
        leftover.check(claim)


def test_a_thousand_detections_can_give_a_key():
    source = leftover.Source([0.35, 0.08], [0.2, 0.8], 0.5, 0.5)
    rows = count_rows(source, 1000, False, background=0, error=0)
    assert certify(source, rows, 0, 30, eps_tot=1e-6).key_bits > 0


def broken_rows(witness, source=PLAIN):
    fields = {name: np.array(v).tolist() for name, v in vars(source).items()}
    with ctx.workprec(256):
        rows = decoy_witness.rows(
            decoy_witness.Witness(design=0, design_bits=0, **witness),
            decoy_witness.Source(**fields),
            0,
            0.5,
        )
        return {name for name, total in rows if not total <= 0}


SAFE = {"gamma": 1e-4, "q": 0.02, "u": [0.0] * 3, "v": [0.0] * 3} | dict.fromkeys(
    "zxy", [-30.0] * 3
)
TWO_AND_MORE = {
    "z": "in the key's basis",
    "x": "without an error in the other basis",
    "y": "with an error in the other basis",
}


@pytest.mark.parametrize(
    ("changes", "row"),
    [
        ({"z": [-30.0, -30.0, 400.0]}, "no photon"),
        ({"x": [-500.0, 9000.0, -3e4], "y": [-3e3] * 3}, "one photon without an error"),
        ({"y": [-200.0, 3500.0, -1e4], "x": [-900.0] * 3}, "one photon with an error"),
        *(
            ({n: [-900.0] * 3 for n in "zxy"} | {kind: [-1.0, 60.0, 0.0]}, f"2 photons {name}")
            for kind, name in TWO_AND_MORE.items()
        ),
    ],
)
def test_a_witness_that_breaks_one_row_is_refused(changes, row):
    assert broken_rows(SAFE) == set()
    assert broken_rows(SAFE | changes) == {row}


@pytest.mark.parametrize("kind", TWO_AND_MORE)
@pytest.mark.parametrize(("weight", "first"), [(1e-39, 61), (1e-50, 65)])
def test_the_last_rows_and_the_tail_have_no_tolerance(kind, weight, first):
    rows = broken_rows(SAFE | {kind: [weight, -30.0, 0.0]})
    counts = [*range(first, 65), "more than 64"]
    assert rows == {f"{j} photons {TWO_AND_MORE[kind]}" for j in counts}


def test_a_row_in_the_middle_is_checked():
    source = changed(intensities=[0.8, 0.4, 0.2], probabilities=[1 / 3] * 3)
    # With r = 2^j, the row goes as -(r - 2^9.5) (r - 2^10.5), which is positive only at j = 10.
    terms = zip([-1, 2**9.5 + 2**10.5, -(2.0**20)], [0.8, 0.4, 0.2], strict=True)
    z = [1e-8 * term * math.exp(mu) for term, mu in terms]
    assert broken_rows(SAFE | {"z": z, "y": [-90.0] * 3}, source) == {
        "10 photons in the key's basis"
    }


@pytest.mark.parametrize(
    ("field", "wider"),
    [
        ("alice_z", [0.69, 0.705]),
        ("alice_z", [0.695, 0.71]),
        ("bob_z", [0.685, 0.71]),
        ("bob_z", [0.69, 0.715]),
        ("intensities", [[0.53, 0.56], [0.118, 0.122], [0.0, 0.001]]),
        ("intensities", [[0.54, 0.56], [0.118, 0.123], [0.0, 0.001]]),
    ],
)
def test_a_witness_fails_beyond_its_intervals(claim, field, wider):
    claim["source"][field] = wider
    with pytest.raises(CertificateError, match="the row for"):
        leftover.check(claim)


def test_a_passive_receiver_is_checked_at_one_half(claim):
    claim["source"]["receiver"] = "passive"
    with pytest.raises(CertificateError, match="the row for"):
        leftover.check(claim)


@pytest.mark.parametrize(
    ("path", "value", "condition"),
    [
        ("eps_tot", 9e-11, "budget"),
        ("eps_cor", 1e-15, "verification"),
        ("overlap", 0.51, "witness"),
        ("rounds", 5, "block"),
        ("assumptions", [], "assumptions"),
        ("source.probabilities", [0.7, 0.2, 0.2], "source"),
        ("source.probabilities_x", [0.8, 0.2, 0.0], "probability 0"),
        ("source.labels", ["a", "b"], "source"),
        ("source.bob_z", [0.71, 0.69], "source"),
        ("parts.0.dropped", None, "block"),
        ("parts.0.dropped", [1, 2], "block"),
        ("parts.0.errors", [0, 0, 10**6], "block"),
        ("parts.0.count_bits", 0, "charge"),
        ("parts.0.syndrome_bits", 60_000, "charge"),
        ("parts.0.eps_sec", 0.0, "key length"),
        ("parts.0.eps_sec", 1e-11, "key length"),
        ("parts.0.witness", None, "key length"),
        ("parts.0.witness.design_bits", 9, "key length"),
        ("parts.0.witness.design", 999, "witness"),
        ("parts.0.witness.gamma", 0.26, "invalid"),
        ("parts.1.witness.q", 0.3, "witness"),
        ("parts.1.witness.v", [0.0, 0.0], "witness"),
    ],
)
def test_a_false_claim_is_refused(claim, path, value, condition):
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    place = claim
    for step in steps:
        place = place[step]
    place[last] = value
    with pytest.raises(CertificateError, match=condition):
        leftover.check(claim)


@pytest.mark.parametrize("dropped", [None, [0, 0, 0]])
def test_missing_dropped_rounds_are_never_zeros(claim, dropped):
    for part in claim["parts"]:
        part["dropped"] = dropped
    with pytest.raises(CertificateError, match=r"not recorded|stated as zeros"):
        leftover.check(claim)


def test_the_certificate_names_its_design(issued):
    z = issued["parts"][0]
    detections = sum(sum(part["sifted"] + part["dropped"]) for part in issued["parts"])
    designs = Designs(SOURCES["intervals"], 0, detections, True, z["eps_sec"])
    assert designs.witness(z["witness"]["design"]).weights[0].tolist() == z["witness"]["z"]


def test_each_dialogue_pays_for_where_it_stopped():
    fixed = certify()
    z, x = fixed.certificate["parts"]
    assert x["key_bits"] == x["eps_sec"] == 0 and "Another system" in str(
        leftover.check(fixed.certificate)
    )
    size = math.log2(z["rounds"] + 1)
    assert fixed.key_bits - certify(dialogue="cascade").key_bits == math.ceil(size) + 50_000
    stops = math.ceil(size + math.log2(math.comb(50_007, 7)))
    assert fixed.key_bits - certify(dialogue="staged", frames=8).key_bits == stops


def test_no_key_is_explained():
    result = certify(leak_bits=400_000)
    assert (result.key_bits, result.certificate) == (0, None) and "No entropy" in str(result)
    with pytest.raises(InputError, match="tags alone"):
        certify(tag_bits=32)


TABLE = """basis,setting,sifted,errors
Z,0,9000,90
Z,1,600,6
Z,2,3,1
X,0,1700,17
X,1,110,1
X,2,0,0
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("X,2,0,0\n", "", "no row for basis X, setting 'vacuum'"),
        ("X,2", "X,1", "two rows"),
        ("X,2", "Y,2", "Z or X"),
        ("X,2", "X,3", "not those of"),
        ("600,6", "600,601", "more errors"),
        ("600,6", "600,0.01", "errors for basis Z, setting 'decoy' must be a whole number"),
        ("9000", "9.000", "whole number"),
        ("600,6", "600,", "whole number"),
        ("600,6", "600", "4 cells"),
        ("errors", "qber", "columns must be"),
        ("errors", "sifted", "same name"),
        (TABLE, "", "a few rows"),
        (TABLE, TABLE.replace("\n", ",0\n").replace("errors,0", "errors,dropped"), "leave it out"),
    ],
    ids=range(13),
)
def test_a_bad_table_is_explained(old, new, message, tmp_path):
    (tmp_path / "counts.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=f"counts.csv: .*{message}"):
        certify(counts=tmp_path / "counts.csv")


@pytest.mark.parametrize("separator", [";", "\t", ", ", " "])
def test_tables_of_any_separator_agree(separator, tmp_path):
    for name, text in (("a", TABLE), ("b", "\ufeff" + TABLE.upper().replace(",", separator))):
        (tmp_path / name).write_text(text, encoding="utf-8")
    first, second = (certify(counts=tmp_path / name, leak_bits=900) for name in "ab")
    assert first.certificate == second.certificate is not None


@pytest.mark.parametrize(("analysis", "own"), [("adaptive", {"sampling": "bases"}), ("joint", {})])
def test_a_table_without_settings_serves_single_photons(analysis, own):
    rows = [
        {"basis": "X", "sifted": 4950, "errors": 40},
        {"basis": "Z", "sifted": 5050, "errors": 60},
    ]
    run = {"analysis": analysis, "leak_bits": 1000, "tag_bits": 45}
    spelled = leftover.certify(rounds=(5050, 4950), errors=(60, 40), **run, **own)
    assert leftover.certify(counts=rows, **run).certificate == spelled.certificate is not None
    with pytest.raises(InputError, match="settings need `source`"):
        leftover.certify(counts=ROWS, **run)
