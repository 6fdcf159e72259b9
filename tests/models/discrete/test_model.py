import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import intervalobs as iob
from tests.oracles import ball, meets, precise
from tests.strategies import examples

TERMS = [
    lambda a, b: a * b / 2,
    lambda a, b: iob.sin(2 * a) + b / 2,
    lambda a, b: a / (1 + b * b),
    lambda a, b: iob.exp(-a * a) - b / 3,
    lambda a, b: abs(a - b) / 2,
    lambda a, b: iob.sqrt(1 + a * a) - iob.cos(b),
    lambda a, b: iob.log(2 + b * b) * a / 2,
    lambda a, b: (2 + a * a) ** (b / 4) - 1,
    lambda a, b: a / 2 - b / 4,
]


@settings(max_examples=examples(40))
@given(st.integers(0, 2**32))
def test_no_true_trajectory_of_a_random_model_escapes(seed):
    rng = random.Random(seed)
    first, second, seen = (rng.choice(TERMS) for _ in range(3))

    def step(x, u, p):
        return [iob.sin(first(x[0], x[1])) + u, p["gain"] * iob.cos(second(x[1], x[0]))]

    def output(x, u, p):
        return [seen(x[0], x[1]), x[0] + x[1]]

    def noise():
        return Fraction(rng.choice([-10, 10, rng.randint(-10, 10)]), 200)

    gain = Fraction(rng.randint(5, 10), 10)
    inputs, outputs = [noise() * 5 for _ in range(5)], []
    with precise():
        states = [[ball(noise() * 20), ball(noise() * 20)]]
        for u in inputs:
            arguments = states[-1], ball(u), {"gain": ball(gain)}
            exact = [y + ball(noise()) for y in output(*arguments)]
            outputs.append([None if rng.random() < 0.2 else float(y) for y in exact])
            states.append([x + ball(noise()) for x in step(*arguments)])
        parameters = {"gain": iob.Range("0.5", 1) if seed % 2 else gain}
        model = iob.DiscreteModel(
            step,
            output,
            [(-1, 1)] * 2,
            process_noise="0.05",
            measurement_noise="0.05",
            parameters=parameters,
        )
        result = iob.estimate(model, iob.Series(inputs=inputs, outputs=outputs), 3, budget=150)
        for t, state in enumerate(states):
            for i, x in enumerate([*state, ball(gain)][: len(result.quantities)]):
                assert meets(*result.bounds[t, i], arb(x))


def test_a_linear_model_gives_the_linear_programs_box():
    matrix = np.array([[1, 0.5], [-0.25, 0.75]])
    model = iob.DiscreteModel(
        lambda x, u: matrix @ x, lambda x, u: x[0], [(-5, 5)] * 2, measurement_noise=0.25, inputs=0
    )
    powers = [np.linalg.matrix_power(matrix, k) for k in range(6)]
    rows = np.array([power[0] for power in powers[:5]])
    readings = rows @ [1, 2] + [0.1, -0.2, 0.2, 0, -0.1]
    result = iob.estimate(model, iob.Series(outputs=readings))
    limits = {
        "A_ub": np.r_[rows, -rows],
        "b_ub": np.r_[readings, -readings] + 0.25,
        "bounds": (-5, 5),
    }
    for i, row in enumerate(powers[5]):
        assert result.lower[-1, i] == pytest.approx(linprog(row, **limits).fun, abs=1e-7)
        assert result.upper[-1, i] == pytest.approx(-linprog(-row, **limits).fun, abs=1e-7)


def test_an_unknown_constant_gets_its_exact_range():
    model = iob.DiscreteModel(
        lambda x, u, p: p["rate"] * x,
        lambda x, u, p: x,
        [(1, 1)],
        measurement_noise=1,
        parameters={"rate": iob.Range(0, 5)},
    )
    rate = iob.estimate(model, iob.Series(outputs=[1.0, 2.0, 4.0, 8.0]), tolerance=1e-4)["rate"][-1]
    assert iob.Interval(7, 9) in rate**3
    assert (rate**3).width < 2.001


def test_several_inputs_quantities_and_a_constant_state():
    model = iob.DiscreteModel(
        lambda x, u: [x[0] + u[0] * u[1], 3],
        lambda x, u: iob.maximum(x[0], x[1]),
        [(0, 10), (0, 1)],
        inputs=2,
        measurement_factor=("0.5", 2),
        quantities={"gap": lambda x: x[0] - x[1]},
    )
    result = iob.estimate(model, iob.Series(inputs=[[2, -1]], outputs=[4.0]))
    assert result.bounds[-1] == pytest.approx(np.array([[0, 6], [3, 3], [-3, 3]]), abs=0.07)
    assert result.status == "converged"


def test_least_squares_and_a_contradiction():
    model = iob.DiscreteModel(lambda x, u: x, lambda x, u: x, [(0, 10)], measurement_noise=0.5)
    series = iob.Series(outputs=[1.0, 2.0, 6.0])
    fit = iob.estimate(model, series, method="least-squares")["x_1"][-1]
    assert 3 in fit
    assert fit.width < 1e-6
    assert iob.estimate(model, series).contradiction.time == 3


@pytest.mark.parametrize(
    ("step", "advice"),
    [
        (lambda x, u: x[0] if x[0] > 0 else 0, "iob.minimum"),
        (lambda x, u: max(x[0], 0), "iob.maximum"),
        (lambda x, u: math.exp(x[0]), "iob.exp"),
        (lambda x, u: np.cbrt(x), "iob.exp"),
        (lambda x, u: x[0] % 2, "angles="),
        (lambda x, u: np.array(x, dtype=float), "in a list"),
    ],
)
def test_untraceable_code_is_told_what_to_write(step, advice):
    with pytest.raises(iob.TracingError, match=advice):
        iob.DiscreteModel(step, lambda x, u: x, [(0, 1)])


@pytest.mark.parametrize(
    ("step", "options", "message"),
    [
        (lambda x, u: [x[0], x[0]], {}, "returns 2 values"),
        (lambda x, u: x[1], {}, "more variables"),
        (lambda x, u: x + u[1], {}, "inputs=2"),
        (lambda x, u: x, {"process_noise": -1}, "negative"),
        (lambda x, u: x, {"measurement_noise": [1, 2, 3]}, "needs 1"),
        (lambda x, u: x, {"names": ["a", "b"]}, "1 names"),
    ],
)
def test_bad_models_are_refused(step, options, message):
    with pytest.raises(iob.InputError, match=message):
        iob.DiscreteModel(step, lambda x, u: x, [(0, 1)], **options)
