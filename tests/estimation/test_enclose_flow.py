import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, arb_series, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import intervalobs as iob
from benchmarks.flows import BENDING, sampled_spread
from intervalobs.models.continuous import published
from tests.oracles import ball, meets, precise
from tests.random_flows import check_solutions, random_flow
from tests.strategies import RANDOMS, examples


def stages(losses, eggs, eaten):
    def field(x):
        supply, brake = (sum(ball(c) * y for c, y in zip(w, x, strict=True)) for w in (eggs, eaten))
        later = [ball("0.8") * x[i - 1] - ball(losses[i]) * x[i] for i in range(1, len(x))]
        return [supply - x[0] * (ball(losses[0]) + brake), *later]

    return field


def zones(x):
    moved = ball("0.2") * x[0] - ball("0.1") * x[1]
    return [
        ball("0.7") * x[0] * (1 - x[0] / 10) - ball("0.225") * x[0] - moved,
        x[1] * (1 - x[1] / ball("2.2")) / 2 + moved,
    ]


def reference(field, start, duration, steps_per_unit=16, order=24):
    """Picard iteration on power series in 150 bits: good to about 20 digits."""
    x, cap = [arb(value) for value in start], ctx.cap
    ctx.cap = order
    for _ in range(duration * steps_per_unit):
        series = [arb_series([value], prec=1) for value in x]
        for _ in range(order - 1):
            series = [rate.integral() + value for rate, value in zip(field(series), x, strict=True)]
        x = [sum(c / steps_per_unit**k for k, c in enumerate(s.coeffs())).mid() for s in series]
    ctx.cap = cap
    return x


PREDATION = ["0.2", "0.1", "0.1"]


@pytest.mark.parametrize(
    ("model", "field", "start"),
    [
        (
            published.el_mazoudi_2008,
            stages(["1.3", 1, 1, 1, 1], [0, 0, 5, 10, "7.5"], ["0.2", 0, "0.1", "0.1", "0.1"]),
            [5, 8, 10, 10, 8],
        ),
        (published.guiro_2008, stages(["1.3", "0.9", 1], [0, "2.5", 5], PREDATION), [21, 20, 15]),
        (
            published.guiro_2009_stages,
            stages(["1.3", "0.935", "0.925"], [0, 5, 5], PREDATION),
            [21, 20, 15],
        ),
        (published.guiro_2009_zones, zones, [5, 3]),
    ],
)
def test_the_papers_examples_from_a_point(model, field, start):
    flow = iob.enclose_flow(model(), start, np.arange(21))
    assert (flow.status, flow.valid_until) == ("converged", 20)
    assert np.all(flow.upper - flow.lower < 1e-11 * flow.lower)
    with precise(150):
        assert all(map(meets, flow.lower[-1], flow.upper[-1], reference(field, start, 20)))


@pytest.mark.parametrize(
    ("field", "start", "solution"),
    [
        (lambda x: iob.exp(-x), 0, lambda t: (1 + t).log()),
        (lambda x: iob.sqrt(x), 1, lambda t: (1 + t / 2) ** 2),
        (lambda x: 1 / x, 1, lambda t: (1 + 2 * t).sqrt()),
        (lambda x: -(x**3), 1, lambda t: 1 / (1 + 2 * t).sqrt()),
        (lambda x: x**-2, 1, lambda t: (1 + 3 * t) ** (arb(1) / 3)),
        (lambda x: -(x**1.5), 1, lambda t: (1 + t / 2) ** -2),
        (lambda x: -x * iob.log(x), 2, lambda t: arb(2) ** (-t).exp()),
        (lambda x: iob.cos(x), 0, lambda t: t.sinh().atan()),
        (lambda x: iob.sin(x), 1, lambda t: 2 * (arb(0.5).tan() * t.exp()).atan()),
        (lambda x: iob.tanh(x), 1, lambda t: (arb(1).sinh() * t.exp()).asinh()),
        (lambda x: -iob.tan(x), 1, lambda t: (arb(1).sin() * (-t).exp()).asin()),
        (lambda x: 1 / iob.cosh(x), 0, lambda t: t.asinh()),
        (lambda x: -iob.expm1(x), 1, lambda t: -(1 + arb(-1).expm1() * (-t).exp()).log()),
        (lambda x: -abs(x) - 1, 1, lambda t: 1 - t.exp() / 2),
        (lambda x: iob.minimum(x, 2), 1, lambda t: 2 + 2 * (t - arb(2).log())),
        (lambda x: [1], 0, lambda t: t),
    ],
)
def test_closed_forms(field, start, solution):
    flow = iob.enclose_flow(field, [start], ["2.1"])
    assert flow.upper[0, 0] - flow.lower[0, 0] < 1e-9
    with precise():
        assert meets(flow.lower[0, 0], flow.upper[0, 0], solution(ball(Fraction(21, 10))))


def test_a_turning_box_does_not_wrap():
    flow = iob.enclose_flow(lambda x: [x[1], -x[0]], [(0.9, 1.1), (-0.1, 0.1)], [100])
    assert flow.upper - flow.lower == pytest.approx(
        0.2 * (abs(math.cos(100)) + abs(math.sin(100))), abs=1e-3
    )


def test_a_cooperative_box_is_that_of_its_two_corners():
    model = published.el_mazoudi_2008()
    box = iob.Interval(np.full(5, 0.1), model.domain.hull.hi)
    flow = iob.enclose_flow(model, box, [0, 1, 5])
    for corner, bounds in ((box.lo, flow.lower), (box.hi, flow.upper)):
        path = solve_ivp(
            lambda _, x: model.autonomous[0].at(x),
            (0, 5),
            corner,
            t_eval=[0, 1, 5],
            rtol=1e-10,
            atol=1e-12,
        )
        assert bounds == pytest.approx(path.y.T, abs=1e-4)


def test_extinction_stays_exactly_zero():
    flow = iob.enclose_flow(lambda x: x * (1 - x), [(0, 0.5)], [50])
    assert flow.lower[0, 0] == 0
    assert 1 - 1e-20 <= flow.upper[0, 0] < 1.0001


TERMS = [
    lambda a, b: a * b,
    lambda a, b: iob.sin(2 * a) - b,
    lambda a, b: a / (1 + b * b),
    lambda a, b: iob.exp(-a * a) * b,
    lambda a, b: -(b**3) + a,
    lambda a, b: abs(a) - b,
    lambda a, b: iob.cos(a + b),
]


@settings(max_examples=examples(30))
@given(
    st.lists(st.sampled_from(TERMS), min_size=2, max_size=2),
    st.sampled_from([0, 1e-6, 0.01, 0.3]),
    st.integers(0, 2**32),
)
def test_no_solution_escapes_at_or_between_the_times(terms, radius, seed):
    random = np.random.default_rng(seed)
    linear, centre = random.normal(size=(2, 2)) - np.eye(2), random.uniform(-1, 1, 2)

    def field(x):
        return linear @ x + np.array([terms[0](x[0], x[1]), terms[1](x[1], x[0])]) / 2

    times = np.r_[0, np.cumsum(random.uniform(0.01, 0.5, 4))]
    flow = iob.enclose_flow(field, np.c_[centre - radius, centre + radius], times, budget=600)
    assert flow.valid_until > 0
    for _ in range(4):
        start = centre + radius * np.clip(random.uniform(-2, 2, 2), -1, 1)
        path = solve_ivp(
            lambda _, x: field(x),
            (0, flow.valid_until),
            start,
            "DOP853",
            rtol=1e-12,
            atol=1e-13,
            dense_output=True,
        )
        for k in np.flatnonzero(times[1:] <= flow.valid_until):
            states = path.sol(np.linspace(times[k], times[k + 1], 9)).T
            assert np.all(
                (flow.between[k, :, 0] - 1e-8 <= states) & (states <= flow.between[k, :, 1] + 1e-8)
            )
            assert np.all(
                (flow.lower[k + 1] - 1e-8 <= states[-1]) & (states[-1] <= flow.upper[k + 1] + 1e-8)
            )


def test_blow_up_gives_the_time_up_to_which_the_result_holds():
    flow = iob.enclose_flow(lambda x: x**2, [1], [0.5, 2, 3])
    assert flow.status == "budget"
    assert 0.999 < flow.valid_until < 1
    assert flow.lower[0, 0] <= 2 <= flow.upper[0, 0] < 2.0001
    assert np.all(np.isinf(flow.lower[1:]) & np.isinf(flow.upper[1:]))
    assert np.isinf(flow.between).all()


def test_a_start_with_many_solutions_keeps_them_all():
    """Both 0 and t²/4 solve this from 0."""
    flow = iob.enclose_flow(lambda x: iob.sqrt(abs(x)), [0], [1], budget=2000)
    assert flow.lower[0, 0] <= 0
    assert flow.upper[0, 0] >= 0.25


def test_ranges_of_a_model_are_followed():
    model = iob.ContinuousModel(
        lambda x, u, p: p["gain"] - u * x,
        lambda x, u, p: x,
        [(0, 9)],
        effort=iob.Range(1, 2),
        parameters={"gain": iob.Range(2, 3)},
    )
    flow = iob.enclose_flow(model, [1], [30])
    assert (flow.lower[0, 0], flow.upper[0, 0]) == pytest.approx((1, 3), abs=1e-4)


@pytest.mark.parametrize(
    ("box", "times", "message"),
    [
        ([1], [1, 1], "must rise"),
        ([1], [-1], "negative"),
        ([1], 3, "list"),
        ([(0, math.inf)], [1], "unbounded"),
        ([1, 2], [1], "returns 1 values"),
    ],
)
def test_bad_input(box, times, message):
    with pytest.raises(iob.InputError, match=message):
        iob.enclose_flow(lambda x: x[0], box, times)


def test_a_small_constant_beside_a_large_state_is_not_blurred():
    model = iob.ContinuousModel(
        lambda x, effort, p: [x[0] * (1 - p["crowding"] * x[0])],
        lambda x, effort, p: x[0],
        [(0, 1e31)],
        parameters={"crowding": iob.Range("1e-30", "2e-30")},
    )
    flow = iob.enclose_flow(model, [(1e29, 2e29)], [1], budget=200)
    least, greatest = 1e30 / (2 + 8 / np.e), 1e30 / (1 + 4 / np.e)
    assert flow.status == "converged"
    assert 0.999 * least < flow.lower[0, 0] < least * (1 + 1e-14)
    assert greatest * (1 - 1e-14) < flow.upper[0, 0] < 1.001 * greatest


@pytest.mark.parametrize("name", ["Van der Pol", "Brusselator", "Laub-Loomis, 0.01"])
def test_standard_boxes_end_near_the_sampled_spread(name):
    field, box, end = BENDING[name]
    flow = iob.enclose_flow(field, box, [end / 2, end])
    least, greatest = sampled_spread(field, box, [end / 2, end], count=1000)
    assert flow.status == "converged"
    assert np.all((flow.lower <= least + 1e-9) & (greatest - 1e-9 <= flow.upper))
    assert np.all(flow.upper - flow.lower < 1.1 * (greatest - least))


def test_loose_bounds_are_not_converged():
    field, box, _ = BENDING["Laub-Loomis, 0.01"]
    flow = iob.enclose_flow(field, box, [10], budget=600)
    assert (flow.status, flow.valid_until) == ("budget", 10)


def test_a_box_that_winds_up_is_split():
    """Each point turns at the square of its radius, so the far end makes over a turn more."""

    def field(x):
        return [-x[1] * (x @ x), x[0] * (x @ x)]

    radii = np.linspace(0.5, 1.5, 20001)
    ends = radii * [np.cos(4 * radii**2), np.sin(4 * radii**2)]
    flow = iob.enclose_flow(field, [(0.5, 1.5), 0], [4])
    assert flow.status == "converged"
    assert np.all((flow.lower <= ends.min(axis=1)) & (ends.max(axis=1) <= flow.upper))
    assert np.all(flow.upper - flow.lower < 1.02 * np.ptp(ends, axis=1))


def test_an_interval_in_the_field_does_not_vary_with_time():
    """The solutions are c·(1 - cos t, sin t), which all return to 0."""
    flow = iob.enclose_flow(lambda x: [x[1], -x[0] + iob.Interval(-1, 1)], [0, 0], [1, 2 * np.pi])
    reach = np.array([[1 - math.cos(1), math.sin(1)], [0, 0]])
    assert np.c_[-flow.lower, flow.upper] == pytest.approx(np.c_[reach, reach], abs=1e-9)
    assert np.all(flow.upper > reach - 1e-15)


def test_an_unknown_frequency_is_tightest_inside_its_range():
    flow = iob.enclose_flow(lambda x: [x[1], -iob.Interval(0.25, 2.25) * x[0]], [1, 0], [3])
    assert flow.status == "converged"
    assert -1.01 < flow.lower[0, 0] <= -1
    assert math.cos(1.5) <= flow.upper[0, 0] < math.cos(1.5) + 0.01


def test_the_spread_that_an_interval_causes_excuses_no_width():
    """Each solution is cos(t·√k), but enclosed all together they seem to grow beyond 1e13."""
    flow = iob.enclose_flow(lambda x: [x[1], -iob.Interval(0.5, 1.5) * x[0]], [1, 0], [40])
    assert flow.status == "converged"
    assert -1.03 < flow.lower[0, 0] <= -1
    assert 1 <= flow.upper[0, 0] < 1.03


@pytest.mark.parametrize(
    "field", [lambda x, t: -(x**2) * iob.cos(t), lambda time, y: -(y**2) * iob.cos(time)]
)
def test_a_field_may_depend_on_time(field):
    flow = iob.enclose_flow(field, [(0.25, 0.5)], [1, 5])
    exact = 1 / (np.array([4, 2]) + np.sin([[1], [5]]))
    assert flow.status == "converged"
    assert np.c_[flow.lower, flow.upper] == pytest.approx(exact, rel=0.005)
    assert np.all((flow.lower < exact[:, :1] + 1e-15) & (exact[:, 1:] - 1e-15 < flow.upper))


@pytest.mark.parametrize(
    ("field", "exact"),
    [
        (lambda _, t: [2 * t], 2),
        (lambda t, _: [2 * t], 2),
        (lambda T, t: -T + t, 2 / math.e),  # noqa: N803
        (lambda T, _: -T, 1 / math.e),  # noqa: N803
        (lambda _, x: -x, 1 / math.e),
    ],
)
def test_the_state_is_not_taken_for_the_time(field, exact):
    flow = iob.enclose_flow(field, [1], [1])
    assert [flow.lower[0, 0], flow.upper[0, 0]] == pytest.approx([exact] * 2, abs=1e-12)


def test_time_0_alone_gives_the_box():
    flow = iob.enclose_flow(lambda x: [x[1], x[0] * x[1]], [(1, 2), (3, 4)], [0])
    assert (flow.lower.tolist(), flow.upper.tolist()) == ([[1, 3]], [[2, 4]])
    assert (flow.between.shape, flow.valid_until, flow.status) == ((0, 2, 2), 0, "converged")


@pytest.mark.filterwarnings("error")
def test_a_box_whose_width_overflows_gives_no_warning():
    flow = iob.enclose_flow(lambda x: -x, [(-1.7e308, 1.7e308)], [1], budget=20)
    assert flow.upper[0, 0] >= 1.7e308 / 2.72


def test_a_later_peak_does_not_excuse_a_loose_bound():
    box = [0, (0, 1), (1e-20, 2e-20)]
    flow = iob.enclose_flow(lambda x: [x[1] * (1 - x[1]) + x[2], 0, x[2]], box, [1, 100])
    assert flow.status == "converged"
    assert 0.25 <= flow.upper[0, 0] < 0.253


def test_an_argument_with_a_default_is_not_the_time():
    assert iob.enclose_flow(lambda x, t=2: [t], [0], [1]).upper[0, 0] == 2


@pytest.mark.parametrize("field", [lambda x, u: x, lambda x, t, p: x])
def test_other_arguments_are_refused(field):
    with pytest.raises(iob.InputError, match=r"takes the arguments x, .*field\(x, t\)"):
        iob.enclose_flow(field, [1], [1])


def test_a_box_of_which_a_part_blows_up_is_tight_until_then():
    flow = iob.enclose_flow(lambda x: [x[0] ** 2, x[0] - x[0] ** 2], [(0, 1), 0], [0.3, 2])
    starts = np.linspace(0, 1, 2001)
    ends = starts - starts / (1 - 0.3 * starts) - np.log(1 - 0.3 * starts)
    assert flow.status == "budget"
    assert 0.3 < flow.valid_until < 1
    assert [flow.lower[0, 1], flow.upper[0, 1]] == pytest.approx([min(ends), max(ends)], abs=0.002)


@settings(max_examples=examples(12))
@given(RANDOMS)
def test_no_solution_of_a_random_polynomial_field_escapes(random):
    case = random_flow(random)
    flow = iob.enclose_flow(case.with_intervals, case.box[: case.size], case.times, budget=1500)
    assert flow.valid_until > 0
    check_solutions(random, case, np.stack([flow.lower, flow.upper], axis=-1), flow.between)


@pytest.mark.parametrize(
    ("tolerance", "status"),
    [(0.3, "converged"), (1e-6, "converged"), (1e-12, "budget")],
)
def test_the_status_follows_the_tolerance(tolerance, status):
    def field(x):
        return [x[1], -iob.sin(x[0])]

    flow = iob.enclose_flow(field, [(0.99, 1.01), (0, 0)], [1], tolerance=tolerance, budget=1000)
    ends = [
        solve_ivp(lambda _, x: field(x), (0, 1), [angle, 0], rtol=1e-11, atol=1e-12).y[:, -1]
        for angle in np.linspace(0.99, 1.01, 5)
    ]
    gaps = np.maximum(np.min(ends, axis=0) - flow.lower, flow.upper - np.max(ends, axis=0))
    assert flow.status == status
    assert np.all(gaps <= tolerance * (flow.upper - flow.lower)) == (status == "converged")


def test_a_turning_box_is_checked_at_its_corners():
    flow = iob.enclose_flow(lambda x: [x[1], -x[0]], [(0.9, 1.1), (-0.1, 0.1)], [0, 1, 2, 4])
    assert flow.status == "converged"
