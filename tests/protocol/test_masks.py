import numpy as np
import pytest

from leftover.core import masks

pytestmark = pytest.mark.native


@pytest.mark.parametrize("share", [0, 0.03, 0.5, 1])
@pytest.mark.parametrize("length", [0, 1, 8, 15, 1001])
def test_pick_and_join_agree_with_numpy(length, share):
    rng = np.random.default_rng(length)
    values = rng.integers(0, 256, length, dtype=np.uint8)
    mask = (rng.random(length) < share).astype(np.uint8)
    parts = [masks.pick(values, mask, where) for where in (False, True)]
    assert np.array_equal(parts[0], values[mask == 0])
    assert np.array_equal(parts[1], values[mask == 1])
    assert np.array_equal(masks.join(*parts, mask), values)


def test_lengths_that_do_not_fit_are_refused():
    ones = np.ones(4, np.uint8)
    with pytest.raises(ValueError):
        masks.pick(ones, ones[1:], True)
    with pytest.raises(ValueError):
        masks.join(ones[:1], ones[1:], ones)


def test_every_pattern_of_eight_and_any_value_in_a_mask():
    patterns = np.unpackbits(np.arange(256, dtype=np.uint8))
    rng = np.random.default_rng(1)
    mask = np.tile(patterns, 2) * rng.choice(np.array([1, 2, 127, 128, 255], np.uint8), 4096)
    values = rng.integers(0, 256, len(mask), dtype=np.uint8)
    parts = [masks.pick(values, mask, where) for where in (False, True)]
    assert np.array_equal(parts[0], values[mask == 0])
    assert np.array_equal(parts[1], values[mask != 0])
    assert np.array_equal(masks.join(*parts, mask), values)


@pytest.mark.parametrize("shape", [(5,), (2, 3, 4), (16, 16)])
@pytest.mark.parametrize("length", [0, 5, 10_001])
def test_a_tally_agrees_with_counting_one_by_one(length, shape):
    rng = np.random.default_rng(length)
    columns = [rng.integers(0, size, length, dtype=np.uint8) for size in shape]
    expected = np.zeros(shape, int)
    np.add.at(expected, tuple(columns), 1)
    assert np.array_equal(masks.tally(columns, shape), expected)


@pytest.mark.parametrize(
    ("lengths", "shape"), [((4, 3), (3, 3)), ((4, 4), (3, 2)), ((4, 4), (17, 16)), ((4,), (3, 3))]
)
def test_columns_that_do_not_fit_a_tally_are_refused(lengths, shape):
    with pytest.raises(ValueError):
        masks.tally([np.full(length, 2, np.uint8) for length in lengths], shape)
