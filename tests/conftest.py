import gc
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from leftover import _native

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

# A background job inherits an ignored Ctrl-C, and the tests of Ctrl-C would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    # What has been imported by now stays, so no later collection of garbage need walk it.
    gc.freeze()


@pytest.fixture(params=_native.simd_levels())
def simd_level(request):
    """Runs a test once at each SIMD level that this CPU has."""
    before = _native.simd_level()
    _native.set_simd_level(request.param)
    yield request.param
    _native.set_simd_level(before)


@pytest.fixture
def experiment_data():
    """Records of real experiments. They have no licence, so they live outside the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the unlicensed experimental records are not beside this checkout")
    return folder
