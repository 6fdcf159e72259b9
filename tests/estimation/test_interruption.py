"""An update that is abandoned, as by Ctrl-C, must leave no trace in later bounds."""

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.estimation.estimator import METHODS
from tests.histories import paper_stock

EFFORT = np.random.default_rng(0).uniform(0.5, 3, 7)


@pytest.fixture
def abandon(monkeypatch):
    """Start an update, and interrupt it when the most work has been done."""

    def update(estimator, effort, catch):
        method = METHODS[estimator.method]
        advance = method.advance

        def interrupted(self, row, **options):
            advance(self, row, **options)
            raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(method, "advance", interrupted)
            with pytest.raises(KeyboardInterrupt):
                estimator.update(effort, catch)

    return update


@pytest.mark.parametrize(
    ("changes", "options", "typo"),
    [
        ({}, {"method": "least-squares", "horizon": 3}, 1),
        ({"mortality": {"min": 0.1, "max": 0.4}}, {}, 1.01),
        ({}, {"outliers": 1, "horizon": 7}, 100),
    ],
)
def test_a_row_can_be_given_again(abandon, changes, options, typo):
    run = iob.simulate(iob.AgeStructuredModel(**paper_stock()), [250, 550, 410], EFFORT)
    model = iob.AgeStructuredModel(**paper_stock() | changes, prior={"upper": [5000, 3000, 2000]})
    disturbed, undisturbed = (iob.Estimator(model, **options) for _ in range(2))
    for effort, row in zip(EFFORT, run.series, strict=True):
        catch = float(row.outputs[0].value)
        abandon(disturbed, effort, typo * catch)
        disturbed.update(effort, catch)
        undisturbed.update(effort, catch)
    result = disturbed.result()
    assert np.all((result.lower <= run.states) & (run.states <= result.upper))
    assert np.array_equal(result.bounds, undisturbed.result().bounds)
    assert result.wrong_catches == ()


def test_the_band_between_samples_follows_the_effort_that_was_kept(abandon):
    model = iob.ContinuousModel(
        lambda x, u: [-u * x[0]], domain=[(1, 2)], output=lambda x, u: [u * x[0]], effort=(0, 2)
    )
    estimator = iob.Estimator(model)
    abandon(estimator, 0, None)
    estimator.update(1, None)
    lower, upper = estimator.result().between[0, 0]
    assert 0.36 < lower <= np.exp(-1)
    assert 2 <= upper < 2.01
