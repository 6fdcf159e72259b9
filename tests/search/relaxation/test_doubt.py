import numpy as np

import intervalobs as iob


def test_rounding_errors_do_not_keep_a_long_window_from_converging():
    model = iob.AgeStructuredModel(
        [5] * 10,
        np.linspace(0.24, 0.42, 10),
        "0.2",
        iob.Recruitment("ricker", 1, "0.0002"),
        deviations={"catch": (0.95, 1.05)},
    )
    effort = np.random.default_rng(1).uniform(0.8, 1.2, 20)
    run = iob.simulate(model, model.invariant_box(1).mid, effort)
    result = iob.estimate(model, run.series, horizon=20)
    assert set(result.status) == {"converged"}
    assert np.all((result.lower <= run.states) & (run.states <= result.upper))
    unread = iob.estimate(model, iob.Series(effort=effort, catch=[None] * 20), horizon=20)
    assert np.all((result.upper - result.lower)[-1] < 0.5 * (unread.upper - unread.lower)[-1])
