"""Corrected estimates use each time's own readings, for every kind of model."""

import numpy as np
import pytest

import intervalobs as iob


def gauge():
    return iob.DiscreteModel(
        lambda x, u: [x[0] + u],
        lambda x, u: [x[0]],
        [(0, 100)],
        process_noise=1,
        measurement_noise=0.5,
    )


def test_each_row_uses_its_own_reading_and_the_last_is_predicted():
    series = iob.Series(inputs=[2, 2], outputs=[50, 53.25])
    result = iob.estimate(gauge(), series, corrected=True)
    expected = [[49.5, 50.5], [52.75, 53.5], [53.75, 56.5]]
    assert result["x_1"].to_pairs() == pytest.approx(np.array(expected))
    assert (list(result.times), result.kind) == ([0, 1, 2], "corrected")
    online = iob.Estimator(gauge(), corrected=True)
    assert online.update(2, 50).to_pairs()[0] == pytest.approx(expected[0])
    assert online.update(2, 53.25).to_pairs()[0] == pytest.approx(expected[1])
    assert np.array_equal(online.result().bounds, result.bounds)


def test_a_contradiction_takes_the_row_of_the_reading():
    result = iob.estimate(gauge(), iob.Series(inputs=[2] * 3, outputs=[50, 70, 72]), corrected=True)
    assert list(result.status) == ["converged", *["inconsistent"] * 3]
    assert result.contradiction.time == 1


def test_a_best_fit_is_corrected_too():
    series = iob.Series(inputs=[2, 2], outputs=[50.0, 53.0])
    result = iob.estimate(gauge(), series, method="least-squares", corrected=True)
    assert result["x_1"].mid == pytest.approx([50, 52.5, 54.5], abs=1e-3)


def test_a_continuous_model_is_corrected():
    model = iob.ContinuousModel(
        lambda x, u: [-x[0]], lambda x, u: [x[0]], [(0, 9)], measurement_noise=0.01
    )
    times = np.array([0, 0.5, 1])
    result = iob.estimate(
        model, iob.Series(outputs=5 * np.exp(-times), times=times), corrected=True
    )
    assert np.all(result["x_1"].contains(5 * np.exp(-result.times)))
    assert result["x_1"].width.max() < 0.0201


def test_the_kind_is_stored(tmp_path):
    result = iob.estimate(gauge(), iob.Series(inputs=[2], outputs=[50]), corrected=True)
    iob.write_results(result, tmp_path / "r.json")
    assert iob.read_results(tmp_path / "r.json").kind == "corrected"
