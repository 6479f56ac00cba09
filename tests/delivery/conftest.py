from contextlib import ExitStack

import pytest

from leftover.delivery.tls import write_trial_certificates
from tests.cli.conftest import run  # noqa: F401
from tests.delivery.sites import Sites
from tests.store.filled import filled


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    write_trial_certificates(folder, ["kme", "A", "A2", "B", "B 2", "nobody"])
    return folder


@pytest.fixture
def sites(tmp_path, certificates):
    """Two running servers. Each lane holds 20,000 bytes."""
    paths, keys = filled(tmp_path, [15_000, 25_000])
    with ExitStack() as stack:
        yield Sites(stack, paths, certificates, keys).start()
