import numpy as np
import pytest

import intervalobs as iob
from tests.histories import paper_stock

EFFORT = np.random.default_rng(0).uniform(0.5, 3, 9)
PRIOR = {"upper": [5000, 3000, 2000]}


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
@pytest.mark.parametrize(
    ("changes", "curve", "truth"),
    [
        (
            {},
            {"alpha": iob.Range(0.5, 2), "beta": iob.Range(1e-4, 4e-4)},
            {"alpha": 1, "beta": "0.0002"},
        ),
        ({"mortality": {"min": 0.1, "max": 0.4}}, {}, {"mortality": "0.2"}),
        ({"catchability": [iob.Range(0.1, 0.4), "0.36", "0.42"]}, {}, {"catchability_1": "0.24"}),
    ],
)
def test_exact_catches_pin_the_constants_down(law, changes, curve, truth):
    run = iob.simulate(iob.AgeStructuredModel(**paper_stock(law)), [250, 550, 410], EFFORT)
    model = iob.AgeStructuredModel(**paper_stock(law, **curve) | changes, prior=PRIOR)
    result = iob.estimate(model, run.series)
    assert np.all((result.lower <= run.states) & (run.states <= result.upper))
    for name, value in truth.items():
        assert value in result[name]
        assert result[name][-1].width < 1e-5 * float(value)


def test_a_stock_that_dies_out_from_any_size_needs_a_prior():
    model = iob.AgeStructuredModel(**paper_stock("power", alpha="0.01", beta=0))
    with pytest.raises(iob.InputError, match=r"\[prior\]"):
        model.prior_box()
