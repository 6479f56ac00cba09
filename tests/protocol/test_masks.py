import numpy as np
import pytest

from leftover.core import masks

pytestmark = pytest.mark.native


@pytest.mark.parametrize("share", [0, 0.03, 0.5, 1])
@pytest.mark.parametrize("length", [0, 1, 1001])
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


@pytest.mark.parametrize("length", [0, 5, 200_001])
def test_a_tally_agrees_with_counting_each_value(length):
    cells = np.random.default_rng(length).integers(0, 19, length, dtype=np.uint8)
    assert masks.tally(cells, 20).tolist() == [np.sum(cells == value) for value in range(20)]
