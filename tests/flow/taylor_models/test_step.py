"""A step's bounds, against its own polynomial evaluated in Arb."""

import numpy as np
from flint import arb
from hypothesis import given, settings

from intervalobs.expression.function import trace
from intervalobs.flow.taylor_models import sets
from intervalobs.flow.taylor_models.basis import make_basis, pair_count
from intervalobs.flow.taylor_models.programme import Programme
from intervalobs.flow.taylor_models.step import Step
from tests.oracles import precise
from tests.strategies import RANDOMS, examples

RATES = [
    lambda x, y: x * y - x**3,
    lambda x, y: 3 * x - y / 7,
    lambda x, y: y / x,
    lambda x, y: (x * y).sqrt(),
    lambda x, y: (x - y).sin() * y,
    lambda x, y: (x * x + y).log(),
    lambda x, y: abs(x - y),
]


def monomials(basis, xi, eta):
    values = [arb(1)]
    for parent, side in zip(basis.parents[1:], basis.sides[1:], strict=True):
        values.append(values[parent] * xi[side])
    links = (len(basis.grades) - len(values)) // len(eta)
    return [*values, *(link * error for link in values[:links] for error in eta)]


@settings(max_examples=examples(60))
@given(RANDOMS)
def test_the_defect_is_within_its_bound(random):
    """Thin sets and short spans leave only rounding; wide and long ones, what is truncated."""
    rates = random.choices(RATES, k=2)
    basis = make_basis(2, 2, random.randint(1, 4))
    centre = np.array([random.uniform(1, 1.5), random.uniform(1, 1.5)])
    radius, error = random.choice([(1e-11, 1e-30), (0.2, 1e-30), (1e-3, 1e-3), (0.1, 0.05)])
    start = sets.from_box(np.c_[centre - radius, centre + radius], np.arange(2), basis)
    start = start._replace(radii=np.full(2, error))
    programme = Programme(trace(lambda x: [rate(*x) for rate in rates], 2))
    step = Step(programme, basis, start, 0.1, [random.choice([0, radius])] * len(programme.calls))
    fit = step.fit(random.choice([1e-3, 0.3, 0.6]))
    assert fit is not None
    with precise():
        for _ in range(4):
            point = [arb(random.choice([-1, 1])) for _ in range(4)]
            values, time = monomials(basis, point[:2], point[2:]), arb(fit.span)
            by_power = [
                [sum(arb(c) * v for c, v in zip(terms, values, strict=True)) for terms in state.T]
                for state in step._series[:2]
            ]
            states = [sum(c * time**k for k, c in enumerate(state)) for state in by_power]
            for state, rate, bound in zip(by_power, rates, fit.defect, strict=True):
                speed = sum(k * c * time ** (k - 1) for k, c in enumerate(state)) / step.unit
                assert abs(speed - rate(*states)) <= bound


def test_the_pairs_are_counted_without_being_made():
    for shape in [(1, 1, 1), (2, 3, 2), (3, 4, 3), (2, 2, 7)]:
        assert pair_count(*shape) == len(make_basis(*shape).left)


def test_the_distance_allows_for_a_defect_that_the_flow_magnifies():
    """With e' = d + A·e and A swapping the states, each error is d·(exp t - 1)."""
    basis = make_basis(1, 2, 1)
    start = sets.from_box(np.array([[1.0, 2.0], [1.0, 1.0]]), np.arange(1), basis)
    step = Step(Programme(trace(lambda x: [x[1], x[0]], 2)), basis, start, 0.9, [])
    distance = step.distance(step.fit(0.5)._replace(defect=np.full(2, 1e-3)))
    assert step.unit == 1
    assert np.all((1e-3 * np.expm1(0.5) <= distance) & (distance < 0.8e-3))
