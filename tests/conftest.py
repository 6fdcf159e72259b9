import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.strategies import examples

# No deadline, because the first example may wait for the kernels to compile.
settings.register_profile(
    "repeatable",
    derandomize=True,
    max_examples=examples(100),
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of test vectors, solved windows and real stocks, which we may not redistribute."""
    folder = os.environ.get("INTERVALOBS_REFERENCE_DATA")
    if not folder:
        pytest.skip("INTERVALOBS_REFERENCE_DATA is unset, so there is no reference data to read")
    if not Path(folder).is_dir():
        pytest.fail(f"INTERVALOBS_REFERENCE_DATA is {folder}, which is not a folder")
    return Path(folder)
