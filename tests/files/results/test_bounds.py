import numpy as np

from intervalobs import Estimate, Status, write_results
from intervalobs.estimation.result import Statuses


def test_bounds_are_rounded_outward_and_empty_when_inconsistent(tmp_path):
    bounds = np.array([[[0.1, 0.1]], [[0, np.inf]], [[np.nan, np.nan]]])
    statuses = Statuses([Status.CONVERGED, Status.BUDGET, Status.INCONSISTENT])
    result = Estimate(np.arange(2000, 2003), ("age_1",), bounds, 1, statuses, "", 1, 0.01, (), "")
    write_results(result, tmp_path / "bounds.csv")
    assert (tmp_path / "bounds.csv").read_text().splitlines() == [
        "time,quantity,lower,upper,status",
        "2000,age_1,0.1,0.10000000000000001,converged",
        "2001,age_1,0,inf,budget",
        "2002,age_1,,,inconsistent",
    ]
