import signal
import threading

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.search import interrupt
from intervalobs.search.optimiser import search
from intervalobs.search.relaxation import solver


def endless_minimum():
    return iob.minimize(
        lambda z: iob.sin(z @ z) - iob.sin(z @ z), [(0, 9)] * 6, 1e-14, budget=10**12
    )


def endless_estimate():
    model = iob.DiscreteModel(
        lambda x, u: iob.sin(40 * x.sum() * x),
        lambda x, u: x.sum(),
        [(0, 9)] * 8,
        measurement_noise=0.001,
    )
    return iob.estimate(
        model, iob.Series(outputs=[30.0, 1.0, 0.0, 2.0, 0.5]), tolerance=1e-9, budget=10**12
    )


@pytest.fixture
def ctrl_c_raises():
    """A shell starts its background commands with SIGINT ignored, and Python keeps that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_raises")
@pytest.mark.parametrize(
    ("module", "work"), [(search, endless_minimum), (solver, endless_estimate)]
)
def test_ctrl_c_ends_a_search_and_its_threads(module, work, monkeypatch):
    workers = []

    def interrupted(jobs, stop):
        def job():
            workers.append(threading.current_thread())
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            jobs[0]()

        interrupt.run_interruptibly([job], stop)

    monkeypatch.setattr(module, "run_interruptibly", interrupted)
    with pytest.raises(KeyboardInterrupt):
        work()
    workers[0].join(timeout=120)
    assert not workers[0].is_alive()


def test_a_full_store_of_boxes_gives_valid_bounds(monkeypatch):
    monkeypatch.setattr(search, "BOX_MEMORY", 400)
    best = iob.minimize(lambda z: np.sum(iob.sin(9 * z)) + z[0] - z[0], [(0, 9)] * 2)
    assert best.status == "budget"
    assert -2 in best.value
