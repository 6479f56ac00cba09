import numpy as np
import pytest

from leftover import InputError
from leftover.analyses.decoy.setting_names import setting_index
from leftover.analyses.decoy.source import Source, as_source, bob_z_range, setting_chances
from tests.decoy.links import FIELDS, PLAIN, SOURCES, changed


@pytest.mark.parametrize("source", [*SOURCES.values(), changed(labels=["weak decoy", "μ1", -2])])
def test_a_source_survives_its_file(source, tmp_path):
    (tmp_path / "source.toml").write_text(source.to_toml(), encoding="utf-8")
    assert Source.read(tmp_path / "source.toml") == source


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("intensities", [0.5]),
        ("intensities", [0.5, 0.4, 0.3, 0.2, 0.1]),
        ("intensities", [0.5, -0.1, 0]),
        ("intensities", [70, 0.1, 0]),
        ("intensities", [0.5, [0.2, 0.1], 0]),
        ("intensities", [0.5, [0.1, 0.2, 0.3], 0]),
        ("intensities", [[0.3, 0.5], [0.1, 0.3], 0]),
        ("intensities", [0, 0, 0]),
        ("intensities", [0.5, float("nan"), 0]),
        ("intensities", "0.5"),
        ("probabilities", [0.7, 0.2, 0.11]),
        ("probabilities", [0.7, 0.3]),
        ("probabilities", [0.7, 0.3, 0]),
        ("probabilities", [1.1, -0.2, 0.1]),
        ("probabilities", [[0.69, 0.71], 0.2, 0.1]),
        ("probabilities_x", [0.333, 0.333, 0.333]),
        ("labels", ["a", "A", "b"]),
        ("labels", ["a", "", "b"]),
        ("labels", ["a", "=1+1", "b"]),
        ("labels", ["a", ["b"], "c"]),
        ("alice_z", 1),
        ("alice_z", True),
        ("bob_z", [0.8, 0.7]),
        ("bob_z", "80%"),
        ("receiver", "splitter"),
    ],
)
def test_a_bad_field_is_named(field, value):
    with pytest.raises(InputError, match=f"the source's {field} "):
        changed(**{field: value})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.to_toml().replace("bob_z", "bobz").encode(), "no field 'bobz'"),
        (b"intensities = [0.5, 0.1]", "lacks probabilities and alice_z and bob_z"),
        (b"intensities = [", "not a TOML file"),
        (b"\xff\xfe", "not a TOML file"),
        (b" " * 100_000, "too large"),
        (None, "cannot read"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_named(content, message, tmp_path):
    if content:
        (tmp_path / "s.toml").write_bytes(content)
    with pytest.raises(InputError, match=message) as caught:
        as_source(tmp_path / "s.toml")
    assert "s.toml" in str(caught.value)


def test_probabilities_are_divided_by_their_sum():
    source = as_source(FIELDS | {"probabilities": np.full(3, 0.3333333333)})
    assert setting_chances(source) == pytest.approx(np.full((2, 3), 1 / 3), rel=1e-15)


@pytest.mark.parametrize(
    ("share", "expected"), [([0.8, 0.9], (0.5, 0.9)), (0.1, (0.1, 0.5)), ([0.4, 0.6], (0.4, 0.6))]
)
def test_a_passive_receiver_reaches_one_half(share, expected):
    assert bob_z_range(changed(bob_z=share, receiver="passive")) == expected


def test_settings_may_be_labels_indices_or_intensities():
    for written in (["Vacuum", "signal"], ["2", "0"], ["0", "0.55"], ["0.0", "5.5e-1"]):
        assert setting_index(PLAIN, written) == [2, 0]
    assert setting_index(changed(labels=[2, 1, 0]), ["0", "1", "2"]) == [2, 1, 0]
    with pytest.raises(InputError, match="two ways"):
        setting_index(Source([1, 0], [0.5, 0.5], 0.5, 0.5), ["0", "1"])
    with pytest.raises(InputError, match="are not those of"):
        setting_index(PLAIN, ["signal", "1"])
