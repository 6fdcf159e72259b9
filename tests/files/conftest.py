import numpy as np
import pytest

from intervalobs import Estimate, Status
from intervalobs.estimation.result import Contradiction, Statuses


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
