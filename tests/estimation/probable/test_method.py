"""Bounds with a probability: the set holds what it should, and is chosen blind."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import intervalobs as iob
from intervalobs.estimation.probable import method
from intervalobs.estimation.probable.risk import MOST_STEPS, Risk
from intervalobs.estimation.summary import remarks
from tests.assessed_stocks import SmallErrors, random_assessed_stock
from tests.histories import often_extreme
from tests.oracles import ball, escapes, precise
from tests.random_models import FORMULAS
from tests.strategies import RANDOMS, examples

pytestmark = pytest.mark.filterwarnings("ignore::intervalobs.InputWarning")


@settings(max_examples=examples(16))
@given(RANDOMS)
def test_a_stock_whose_errors_are_in_every_set_is_always_inside(random):
    stock = random_assessed_stock(random, has_sds=True)
    options = {"corrected": random.random() < 0.5, "smooth": random.random() < 0.3}
    result = iob.estimate(stock.model, stock.series, random.randint(1, 3), budget=8, **options)
    assert result.confidence == 0.95
    assert escapes(result, stock.truth) == []


@settings(max_examples=examples(10))
@given(RANDOMS)
def test_its_future_is_inside_too(random):
    stock = random_assessed_stock(random, has_sds=True)
    known = random.randint(1, len(stock.series))
    efforts = [row.inputs[0] if row.inputs else 1 for row in stock.series.rows[known - 1 :]]
    series = stock.series if known == len(stock.series) else stock.series[:known]
    options = {"horizon": 2, "budget": 8, "corrected": random.random() < 0.5}
    result = iob.forecast(stock.model, series, efforts[1:] or efforts, **options)
    assert escapes(result, stock.truth[known:]) == []


@settings(max_examples=examples(25))
@given(RANDOMS)
def test_a_users_model_with_any_mixture_of_noise(random):
    first, second, seen = random.choices(FORMULAS, k=3)
    error, tenth = SmallErrors(random), Fraction(1, 10)
    factors = [
        (1, lambda: 1),
        (iob.LogNormal(tenth), lambda: ball(tenth * error()).exp()),
        (iob.Range("0.9", "1.1"), lambda: ball(often_extreme(random, "0.9", "1.1"))),
        (iob.Range(0, 1), lambda: ball(often_extreme(random, 0, 1))),
    ]
    offsets = [
        (0, lambda: 0),
        (iob.Normal(tenth), lambda: ball(tenth * error())),
        (tenth, lambda: ball(often_extreme(random, -tenth, tenth))),
    ]
    scale, added = random.choices(factors, k=4), [offsets[1], *random.choices(offsets, k=3)]

    def step(x, u, p):
        return [first(x[0], x[1]) + u, p["gain"] * second(x[1], x[0])]

    def output(x, u, p):
        return [seen(x[0], x[1]), x[0] - x[1]]

    model = iob.DiscreteModel(
        step,
        output,
        [(-1, 1)] * 2,
        process_factor=[law for law, _ in scale[:2]],
        process_noise=[law for law, _ in added[:2]],
        measurement_factor=[law for law, _ in scale[2:]],
        measurement_noise=[law for law, _ in added[2:]],
        parameters={"gain": random.choice([Fraction(3, 4), iob.Range("0.5", "0.75")])},
    )
    truth, readings, gain = [], [], {"gain": ball(Fraction(3, 4))}
    with precise():
        x = [ball(often_extreme(random, -1, 1)) for _ in range(2)]
        for _ in range(4):
            truth.append({"x_1": x[0], "x_2": x[1]} | {name: gain[name] for name in model.unknowns})
            values = [*step(x, ball(tenth), gain), *output(x, ball(tenth), gain)]
            noisy = [f() * v + w() for v, (_, f), (_, w) in zip(values, scale, added, strict=True)]
            is_clear = [random.random() < 0.8 and (y == 0 or abs(y) > 1e-50) for y in noisy[2:]]
            readings.append(
                [float(y) if ok else None for y, ok in zip(noisy[2:], is_clear, strict=True)]
            )
            x = noisy[:2]
    series = iob.Series(inputs=[tenth] * 3, outputs=readings[:3])
    result = iob.estimate(model, series, 2, budget=20, corrected=random.random() < 0.5)
    assert escapes(result, truth) == []


def random_walk(**noise):
    noise = {"process_noise": iob.Normal("0.5"), "measurement_noise": iob.Normal(1)} | noise
    return iob.DiscreteModel(
        lambda x, u: [x[0]], lambda x, u: [x[0]], [(-1e4, 1e4)], inputs=0, **noise
    )


@pytest.mark.parametrize("confidence", [0.5, 0.95])
def test_a_linear_model_gives_the_kalman_band_at_its_share_of_the_risk(confidence):
    readings = [3.1, 2.2, 4.0, 3.3]
    mean, variance = readings[0], 1.0
    for y in readings[1:]:
        gain = (variance + 0.25) / (variance + 1.25)
        mean, variance = mean + gain * (y - mean), gain
    series = iob.Series(outputs=readings)
    result = iob.estimate(random_walk(), series, corrected=True, confidence=confidence)
    reach = stats.norm.isf(0.82 * (1 - confidence) / 2) * math.sqrt(variance)
    assert result["x_1"][3].to_pairs() == pytest.approx([mean - reach, mean + reach], abs=0.01)
    assert result.confidence == confidence
    assert "not for all of them at once" in result.guarantee


@pytest.mark.parametrize("confidence", [0.01, 0.5, 0.95, 1 - 1e-9])
def test_the_risks_add_up_to_no_more_than_is_stated(confidence):
    risk = Risk(confidence)
    shared = [
        30 * (MOST_STEPS + 1) * 2 * stats.norm.sf(risk.series_box(30)),
        120 * 2 * stats.norm.sf(risk.window_box(120)),
        40 * 2 * stats.norm.sf(risk.shared_slabs(40)),
    ]
    allowed = float(1 - Fraction(confidence))
    both = sum(shared) + 2 * stats.norm.sf(risk.own_slab(one_sided=False))
    assert 0.999 * allowed < both <= allowed * (1 + 1e-11)
    assert sum(shared) + stats.norm.sf(risk.own_slab(one_sided=True)) <= allowed * (1 + 1e-11)


def surveyed_stock(catchability):
    survey = {"catchability": catchability, "deviation": {"sd": "0.2"}, "kind": "numbers"}
    return iob.AgeStructuredModel(
        [1, 4],
        "0.3",
        "0.2",
        {"law": "ricker", "alpha": 2, "beta": "0.001"},
        prior=[(100, 2000)] * 2,
        deviations={"recruitment": iob.LogNormal("0.3"), "catch": ("0.7", "1.3")},
        surveys={"s": survey},
    )


def sets_of(monkeypatch, work):
    """The first time and the slabs of each window that the work builds."""
    seen = []

    class Spy(method.ProbableWindow):
        def __init__(self, model, span, limits, directions, *more):
            seen.append((span.rows[0].time, directions.keys, directions.weights.tobytes()))
            super().__init__(model, span, limits, directions, *more)

    with monkeypatch.context() as patch:
        patch.setattr(method, "ProbableWindow", Spy)
        work()
    return seen


@pytest.mark.parametrize("options", [{}, {"corrected": True}, {"smooth": True}])
@pytest.mark.parametrize("is_random_constant", [False, True])
def test_no_set_depends_on_a_reading_that_it_is_used_with(monkeypatch, options, is_random_constant):
    model = surveyed_stock({"median": 1, "sd": "0.1"} if is_random_constant else 1)
    run = iob.simulate(model, [500, 400], 1, steps=5, seed=1, by_age=True).series

    def sets(changed_from):
        change = np.where(run.times >= changed_from, 1.1, 1)
        columns = {name: run.column(name) * change for name in ("survey_s_1", "survey_s_2")}
        series = iob.Series(run.effort, run.catch * change, columns=columns)
        return sets_of(monkeypatch, lambda: iob.estimate(model, series, 2, budget=0, **options))

    for before, after in zip(sets(9), sets(2), strict=True):
        # Earlier readings may guide a set, unless they share a random constant with its window.
        assert (before == after) == (is_random_constant or before[0] <= 2)


def test_no_set_depends_on_the_plan(monkeypatch):
    model = surveyed_stock(1)
    series = iob.simulate(model, [500, 400], 1, steps=2, seed=1).series
    light, heavy = (
        sets_of(monkeypatch, lambda e=effort: iob.forecast(model, series, e, 2, budget=0))
        for effort in (0, 3)
    )
    assert light == heavy


@pytest.mark.parametrize("options", [{}, {"corrected": True}, {"smooth": True}])
def test_one_bad_reading_marks_its_windows_and_the_series_goes_on(options):
    readings = [0.0] * 12
    readings[4] = 30.0
    result = iob.estimate(random_walk(), iob.Series(outputs=readings), 3, **options)
    marked = [time for time, status in enumerate(result.status) if status == "inconsistent"]
    assert set(marked) <= set(range(2, 8))
    assert len(marked) >= 3
    assert result.contradiction.time == marked[0]
    assert [(cell.time, cell.reported) for cell in result.contradiction.suspects] == [(4, 30)]
    assert 0 in result["x_1"][-1]
    assert result["x_1"][-1].width < 5


def test_a_bad_reading_does_not_shift_the_blame_through_the_start_of_its_window():
    model = iob.DiscreteModel(
        lambda x, u: [x[0]], lambda x, u: [x[0], x[0]], [(-5, 5)], measurement_noise=iob.Normal(1)
    )
    result = iob.estimate(model, iob.Series(outputs=[[11.0, 0.0]]), corrected=True)
    assert [cell.reported for cell in result.contradiction.suspects] == [11]


def test_a_forecast_names_the_reading_that_it_passes_over():
    series = iob.Series(outputs=[0.0, 30.0, *[0.0] * 5])
    future = iob.forecast(random_walk(), series, 0, 1, horizon=2)
    assert "output in 1 (reported 30)" in remarks(future)[0]


def test_the_series_goes_on_after_a_lasting_jump():
    result = iob.estimate(random_walk(), iob.Series(outputs=[0.0] * 4 + [500.0] * 9), 3)
    assert result.status == "inconsistent"
    assert 500 in result["x_1"][-1]
    assert result["x_1"][-1].width < 5


@pytest.mark.parametrize("corrected", [False, True])
def test_one_row_at_a_time_gives_the_same_bounds(corrected):
    readings = [1.0, 2.5, 1.5]
    online = iob.Estimator(random_walk(), 2, corrected=corrected, confidence=0.8)
    for reading in readings:
        online.update(None, reading)
    whole = iob.estimate(
        random_walk(), iob.Series(outputs=readings), 2, corrected=corrected, confidence=0.8
    )
    assert np.array_equal(online.result().bounds, whole.bounds)


def test_hard_limits_carry_no_probability():
    model = random_walk(process_noise=1, measurement_noise=1)
    assert iob.estimate(model, iob.Series(outputs=[1.0]), confidence=0.9).confidence is None


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda s: iob.estimate(random_walk(), s, confidence=95), "confidence is 95"),
        (lambda s: iob.estimate(random_walk(), s, outliers=1), "outliers cannot be combined"),
        (
            lambda s: iob.estimate(random_walk(), s, 2, "least-squares", confidence=0.9),
            "least-squares",
        ),
        (lambda s: random_walk().step([(0, 1)]), "standard deviations"),
        (lambda s: surveyed_stock(1).step([(0, 1)] * 2, 1), "standard deviations"),
        (lambda s: random_walk(process_noise=iob.LogNormal(1)), "added noise Normal"),
        (lambda s: iob.Normal(-1), "negative"),
        (lambda s: surveyed_stock({"median": 1}), "both median and sd"),
    ],
)
def test_what_cannot_be_proved_is_refused_by_name(work, message):
    with pytest.raises(iob.InputError, match=message):
        work(iob.Series(outputs=[1.0, 2.0]))


def test_a_total_with_no_law_of_its_own_is_refused_row_by_row_too():
    survey = {"catchability": 1, "deviation": iob.LogNormal(["0.05", "0.5"])}
    recruitment = {"law": "constant", "alpha": 1000}
    model = iob.AgeStructuredModel([1, 4], "0.3", "0.2", recruitment, surveys={"s": survey})
    estimator = iob.Estimator(model, budget=5)
    with pytest.raises(iob.InputError, match="different sds by age"):
        estimator.update(1, columns={"survey_s": 1600.0})
    estimator.update(1, columns={"survey_s_1": 1000.0})
    assert len(estimator.result().times) == 2
