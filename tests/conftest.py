import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from intervalobs import Estimate, Status, enclose_flow, minimize
from intervalobs.estimation.result import Contradiction, Statuses
from tests.strategies import examples

# Small jobs would otherwise test the source, and not the machine code.
os.environ["INTERVALOBS_ALWAYS_COMPILE"] = "1"

# No deadline, because the first example may wait for the kernels to compile.
settings.register_profile(
    "repeatable",
    derandomize=True,
    max_examples=examples(60),
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def share_the_compiling():
    """The second worker would otherwise wait idle while the first compiles the estimator."""
    if os.environ.get("PYTEST_XDIST_WORKER") == "gw1":
        minimize(lambda z: z[0] ** 2, [(-1, 1)])
        enclose_flow(lambda x: [x[1], -np.sin(x[0])], [(0, 1), (0, 1)], [0, 1])


@pytest.fixture(scope="session")
def reference_data():
    """The folder of test vectors, solved windows and real stocks, which we may not redistribute."""
    folder = os.environ.get("INTERVALOBS_REFERENCE_DATA")
    if not folder:
        pytest.skip("INTERVALOBS_REFERENCE_DATA is unset, so there is no reference data to read")
    if not Path(folder).is_dir():
        pytest.fail(f"INTERVALOBS_REFERENCE_DATA is {folder}, which is not a folder")
    return Path(folder)


@pytest.fixture
def awkward_result():
    """Infinite, tiny and empty bounds, with names that a spreadsheet or a browser could run."""
    bounds = [[[0.1, 1 / 3], [-np.inf, np.inf]], [[5e-324, 1e300], [-2 / 3, 0]], [[np.nan] * 2] * 2]
    return Estimate(
        times=np.arange(2000, 2003),
        quantities=("=1+1", "<script>x</script>"),
        bounds=np.array(bounds),
        state_count=1,
        status=Statuses([Status.CONVERGED, Status.BUDGET, Status.INCONSISTENT]),
        method="bounded-error",
        horizon=3,
        tolerance=0.01,
        assumptions=("@SUM(A1) <script>é</script>",),
        guarantee="every <script>",
        contradiction=Contradiction(2002, ("prior",), "a <script> conflict", 0.25),
        wrong_catches=(2000,),
    )
