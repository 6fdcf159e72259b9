from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import minimize

import intervalobs as iob
from intervalobs import Range

TIMES = np.array([0.75, 1.5, 2.25, 3, 6, 9, 13, 17, 21, 25])
VALUES = np.array([7.39, 4.09, 1.74, 0.097, -2.57, -2.71, -2.07, -1.44, -0.98, -0.66])
ERRORS = 0.05 * np.abs(VALUES) + 0.1
PRIOR = [(2, 60), (0, 1), (-30, -1), (0, 0.5)]


def constant(**noise):
    return iob.DiscreteModel(None, lambda x, u: x[0], [(-100, 100)], **noise)


def stock(**keys):
    recruitment = iob.Recruitment("beverton-holt", 1, "0.0002")
    return iob.AgeStructuredModel([5, 5, 5], [0.24, 0.36, 0.42], 0.2, recruitment, **keys)


def two_exponentials(p, t):
    return p[0] * np.exp(-p[1] * t) + p[2] * np.exp(-p[3] * t)


@pytest.mark.parametrize("as_states", [True, False])
def test_the_fit_of_jaulin_and_walter_is_as_tight_as_local_search(as_states):
    def room(p):
        residuals = two_exponentials(p, TIMES) - VALUES
        return np.concatenate([ERRORS - residuals, ERRORS + residuals])

    def extreme(i, sign):
        limits = {"type": "ineq", "fun": room}
        start = [20, 0.4, -8, 0.1]
        return minimize(lambda p: sign * p[i], start, bounds=PRIOR, constraints=limits).x[i]

    if as_states:
        model = iob.DiscreteModel(lambda p, t: p, two_exponentials, PRIOR)
    else:
        model = iob.DiscreteModel(
            None,
            lambda x, t, p: two_exponentials(list(p.values()), t),
            [],
            parameters={f"p{i}": Range(*side) for i, side in enumerate(PRIOR)},
        )
    readings = list(map(Range, VALUES - ERRORS, VALUES + ERRORS))
    lower, upper = iob.estimate(model, iob.Series(inputs=TIMES, outputs=readings)).bounds[-1].T
    least, greatest = np.array([[extreme(i, sign) for i in range(4)] for sign in (1, -1)])
    assert np.all((lower <= least + 1e-5) & (greatest - 1e-5 <= upper))
    assert np.all(upper - lower <= 1.021 * (greatest - least))


@pytest.mark.parametrize(
    ("noise", "exact"),
    [
        ({}, ("-0.1", "7.9")),
        ({"measurement_noise": 1}, ("-1.1", "8.9")),
        ({"measurement_factor": (0.5, 2)}, ("-0.2", "15.8")),
    ],
)
def test_noise_widens_the_limits(noise, exact):
    estimator = iob.Estimator(constant(**noise))
    (box,) = estimator.update(0, Range("-0.1", "7.9"))
    assert iob.Interval(*exact) in box
    assert box.width == pytest.approx(iob.Interval(*exact).width, rel=1e-14)
    assert any("given as a range" in line for line in estimator.result().assumptions)


def test_ranges_mix_with_plain_and_missing_readings():
    model = iob.DiscreteModel(None, lambda x, u: x, [(0, 9)] * 3)
    outputs = [[Range(1, 3), "2.5", None], None, [iob.Interval(2, 4), None, Range(8, 11)]]
    bounds = iob.estimate(model, iob.Series(outputs=outputs)).bounds[-1]
    assert bounds == pytest.approx(np.array([(2, 3), (2.45, 2.55), (8, 9)]))


@pytest.mark.parametrize("reading", [Range(-1, 1), Range(0, 2), Range(1, 2), Range(-2, -1)])
def test_a_standard_deviation_widens_the_limits_even_around_zero(reading):
    series = iob.Series(outputs=[reading])
    for noise in (
        {"measurement_factor": iob.LogNormal(0.1)},
        {"measurement_noise": iob.Normal(0.1)},
    ):
        found = iob.estimate(constant(**noise), series)["x_1"][-1]
        assert reading.interval * iob.Interval(0.95, 1.05) in found
        assert found in reading.interval + iob.Interval(-1, 1)


def test_a_model_with_no_state_takes_a_probability_and_explains_a_contradiction():
    def model(**noise):
        unknown = {"c": Range(-9, 9)}
        return iob.DiscreteModel(None, lambda x, u, p: p["c"], [], parameters=unknown, **noise)

    result = iob.estimate(model(measurement_noise=iob.Normal(0.1)), iob.Series(outputs=[1.0, 1.0]))
    assert iob.Interval(0.87, 1.13) in result["c"][-1] in iob.Interval(0.8, 1.2)
    result = iob.estimate(model(), iob.Series(outputs=[Range(1, 2), Range(3, 4)]))
    assert len(result.contradiction.conflicting) == 2


def test_least_squares_fits_the_middles():
    series = iob.Series(outputs=[Range(0, 4), Range(1, 5)])
    found = iob.estimate(constant(), series, method="least-squares")["x_1"][-1]
    assert 2.5 in found
    assert found.width < 1e-3


def test_blame_keeps_the_limits_in_a_file(tmp_path):
    result = iob.estimate(constant(), iob.Series(outputs=[Range(1, 2), None, Range(3, 5)]))
    assert "output in 2 (reported 3 to 5)" in result.contradiction.message
    iob.write_results(result, tmp_path / "result.json")
    assert iob.read_results(tmp_path / "result.json").contradiction == result.contradiction


def test_a_range_of_catch_is_as_good_as_the_same_deviation(tmp_path):
    catches = [round(y) for y in iob.simulate(stock(), [900, 400, 200], 2, steps=3).series.catch]
    noisy = stock(deviations={"catch": (Fraction(4, 5), Fraction(5, 4))})
    expected = iob.estimate(noisy, iob.Series(2, catches))
    series = iob.Series(2, [Range(Fraction(4, 5) * y, Fraction(5, 4) * y) for y in catches])
    result = iob.estimate(stock(), series)
    assert result.bounds == pytest.approx(expected.bounds, rel=1e-3, abs=1e-3)
    iob.write_report(result, tmp_path / "page.html", model=stock(), series=series)
    assert f"{0.8 * catches[0]:g} to {1.25 * catches[0]:g}" in (tmp_path / "page.html").read_text()


def test_what_could_be_misread_is_refused():
    with pytest.raises(iob.InputError, match="only a catch or a survey may be a range"):
        iob.Series(1, [5], columns={"mortality_1": [Range(0.1, 0.3)]})
    with pytest.raises(iob.InputError, match="and one catch"):
        iob.Estimator(stock()).update(2, (600, 700))
    with pytest.raises(iob.InputError, match="needs a parameter that is a Range"):
        iob.DiscreteModel(None, lambda x, u: u, [])
