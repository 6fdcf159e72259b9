import pytest

import intervalobs as iob
from intervalobs.models.continuous import published


@pytest.mark.parametrize(("design", "least_effort"), [("lyapunov", 9.64105), ("riccati", 9.72925)])
def test_the_papers_start(design, least_effort):
    feedback = iob.design_feedback(published.el_mazoudi_stabilisation(), design)
    offset = [0, 0.5, -1, 1, -2]
    run = iob.simulate_feedback(feedback, feedback.equilibrium.mid + offset)
    assert run.outcome == "converged"
    assert (run.effort.min(), run.effort.max()) == pytest.approx((least_effort, 10), rel=1e-4)
    assert run.notes == ("stage_4 is negative at t = 0.",)


def test_blow_up_has_its_time():
    model = iob.ContinuousModel(lambda x, u: [x[0] ** 2 - x[0]], lambda x, u: x[0], [(-1, 1)])
    feedback = iob.design_feedback(model, guess=[0])
    run = iob.simulate_feedback(feedback, [2])
    # x = 1/(1 - exp(t)/2) has its pole at log 2.
    assert (run.outcome, run.end_time) == ("blow-up", pytest.approx(0.69314718))
    assert iob.simulate_feedback(feedback, [2], budget=10).outcome == "budget"
