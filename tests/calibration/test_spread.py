import numpy as np
import pytest

from intervalobs.calibration.spread import UNKNOWN_SD, catchability_sd, stated_sds

ERRORS = np.random.default_rng(0).standard_normal((4, 4000))
# A fifth of the variance is taken to be hidden by the fit.
ROOM = 1 / np.sqrt(0.8)


def sds(*by_age, fitted=0):
    return stated_sds([dict(enumerate(logs)) for logs in by_age], fitted)


def test_long_independent_series_keep_their_own_sds():
    assert sds(0.3 * ERRORS[0], ERRORS[1]) == pytest.approx([0.3 * ROOM, ROOM], rel=0.05)


def test_residuals_of_0_leave_the_error_of_the_assessment():
    assert sds([0.0] * 20, [0.0] * 20) == pytest.approx([0.1, 0.1])


@pytest.mark.parametrize(
    ("by_age", "variance"),
    [
        pytest.param([0.3 * ERRORS[0] + 0.4], 0.3**2 + 4 * 0.4**2, id="a bias"),
        pytest.param([0.3 * (ERRORS[0, 1:] + ERRORS[0, :-1])], 0.09 * 14 / 4, id="spells"),
        pytest.param(0.3 * (ERRORS[:3] + ERRORS[3]), 0.09 * (1 + 3), id="year effects"),
    ],
)
def test_errors_that_add_up_get_the_variance_of_their_sum(by_age, variance):
    assert sds(*by_age)[0] == pytest.approx(np.sqrt(variance) * ROOM, rel=0.05)


def test_an_sd_from_four_years_holds_a_new_error_as_often_as_stated():
    past, new = 0.4 * ERRORS[:, :2000].T, 0.4 * ERRORS[0, 2000:]
    stated = np.array([sds(logs)[0] for logs in past])
    plain = np.sqrt((past**2).mean(axis=1))
    assert np.mean(abs(new) < 1.96 * plain) < 0.9
    assert 0.95 <= np.mean(abs(new) < 1.96 * stated) < 0.99


def test_an_age_with_no_readings_borrows_from_the_nearest():
    borrowed, near, _ = sds([], 0.3 * ERRORS[0], ERRORS[1])
    assert near < borrowed < 1.5 * near


def test_one_reading_gives_no_spread_and_none_gives_no_catchability():
    assert sds([0.0], fitted=1) == [UNKNOWN_SD] == [catchability_sd(0.3, readings=0, ages=1)]
