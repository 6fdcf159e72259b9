from fractions import Fraction

import intervalobs as iob
from intervalobs.expression.graph import Graph
from tests.histories import paper_stock


def test_a_stock_keeps_its_released_members():
    columns = {f"mortality_{age}": [0.25, 0.5] for age in (1, 2, 3)}
    series = iob.Series([1, 1], [5, 5], columns=columns)
    model, rest = iob.AgeStructuredModel(**paper_stock()).absorb(series)
    assert rest.column_names == []
    assert model.yearly_bounds(Fraction(1)).tolist() == [[0.5, 0.5]] * 3
    assert model.catch_outputs == slice(4)
    assert model.with_catch_error(Fraction(1, 10)).deviation("catch") == iob.Range("0.9", "1.1")


def test_an_own_model_keeps_its_released_members():
    model = iob.DiscreteModel(lambda x, u: [x[0] / 2], lambda x, u: [3 * x[0]], [(0, 1)])
    series = iob.Series(outputs=[1])
    assert model.absorb(series) == (model, series)
    assert model.yearly_bounds(Fraction(0)).shape == (0, 2)
    assert model.catch_outputs == slice(None)
    (output,), (following,) = model.respond([Graph().lift(4)], [], series[0])
    assert (output.exact, following.exact) == (12, 2)
