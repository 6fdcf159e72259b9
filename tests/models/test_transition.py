import numpy as np
import pytest

import intervalobs as iob


def _model():
    return iob.DiscreteModel(
        lambda x, _: [x[0] * x[1], x[0] + iob.sqrt(x[1])],
        lambda x, _: [x[0]],
        [(1, 2), (1, 2)],
        process_noise=0.1,
        measurement_noise=0.1,
        inputs=0,
    )


@pytest.mark.parametrize("steps", [0, 1, 14, 15, 16, 33])
def test_a_windows_plan_does_not_depend_on_the_windows_before_it(steps):
    fresh, used = (_model().transition(uncertain_inputs=False) for _ in range(2))
    for earlier in (3, 100, 1, 2, 7, 40):
        used.unrolled(earlier)
    first, second = fresh.unrolled(steps), used.unrolled(steps)
    assert len(first.code) == steps * len(fresh.ranges) + fresh.head
    for name in ("code", "role", "relations", "is_bounded"):
        assert np.array_equal(getattr(first, name), getattr(second, name))


def test_a_column_that_only_a_late_row_has_is_refused_before_any_window():
    series = iob.Series(outputs=[1.5, 2.0, 4.0], columns={"depth": [None, None, 3.0]})
    done = []
    with pytest.raises(iob.InputError, match="depth"):
        iob.estimate(_model(), series, progress=lambda count, _: done.append(count))
    assert not done
