from fractions import Fraction

import pytest
from hypothesis import given, settings

import intervalobs as iob
from tests import oracles
from tests.histories import LAWS, PAPER_EFFORT, between, exact_history, paper_stock, random_law
from tests.strategies import RANDOMS, examples


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(8))
@given(random=RANDOMS)
def test_cost_is_enclosed_and_inclusion_monotone(law, random):
    stock = paper_stock(**random_law(random, law))
    efforts = [between(random, 0, 4) for _ in range(4)]
    catches = [random.choice([None, *[random.uniform(0, 2000)] * 3]) for _ in efforts]
    model = iob.AgeStructuredModel(**stock, deviations={"recruitment": (0.5, 2)})
    cost = iob.horizon_cost(model, iob.Series(effort=efforts, catch=catches))
    point = state = [random.uniform(1, 1000) for _ in range(3)]
    exact = oracles.ball(0)
    with oracles.precise():
        for effort, reported in zip(efforts, catches, strict=True):
            state, catch, _ = oracles.advance(stock, state, effort)
            exact += 0 if reported is None else (catch - reported) ** 2 / 2
        values = [cost(point * iob.Interval(1 - r, 1 + r)) for r in (0, 1e-9, 1e-3, 0.3, 1)]
        assert oracles.holds(values[0].lo, values[0].hi, exact)
    assert values[0].width <= 1e-9 * float(exact)
    assert all(values[k] in values[k + 1] for k in range(4))


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_minimising_the_cost_finds_the_start(law):
    stock, start = paper_stock(law), [1500, 600, Fraction(401, 2)]
    model = iob.AgeStructuredModel(**stock)
    cost = iob.horizon_cost(model, exact_history(stock, start, [PAPER_EFFORT] * 3)[1])
    best = iob.minimize(cost, model.invariant_box(PAPER_EFFORT), tolerance=1e-12)
    assert best.status == "converged"
    assert 0 in best.value
    (cluster,) = best.clusters
    assert start in cluster + iob.Interval(-1e-9, 1e-9)
    assert cluster.width.max() < 1e-3
