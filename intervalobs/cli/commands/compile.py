"""`intervalobs compile`."""

from collections.abc import Callable, Sequence
from contextlib import closing
from fractions import Fraction

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.progress import announcing_compilation, reporting_progress
from intervalobs.reports.terminal.console import show


def compile() -> ExitCode:
    """Compile every numerical kernel now, so that no later run has to wait.

    Use it when you build an image, or before you start jobs on a cluster.
    """
    from intervalobs.compilation.background import Background

    jobs = (
        _estimate,
        _minimize,
        _enclose_flow,
        _estimate_from_samples,
        _find_roots,
        _do_arithmetic,
    )
    # The second process starts from the other end. Each finds the other's kernels in the cache.
    with (
        closing(Background(_compile_for, jobs[:0:-1])),
        announcing_compilation(),
        reporting_progress("Compiling", len(jobs)) as progress,
    ):
        for done, job in enumerate(jobs, 1):
            _compile_for([job])
            progress(done, len(jobs))
    show("The kernels are compiled.")
    return ExitCode.DONE


def _compile_for(jobs: Sequence[Callable[[], None]]) -> None:
    from intervalobs.compilation.patience import compile_from_now_on

    compile_from_now_on()
    for job in jobs:
        job()


def _do_arithmetic() -> None:
    from intervalobs.arithmetic import functions
    from intervalobs.arithmetic.interval import Interval

    x = Interval([1, 2], [3, 4])
    for y in (x + x, x - x, x * x, x / x, x**2, x**x, x @ x):
        _ = y.mid
    for function in (functions.sqrt, functions.exp, functions.log, functions.sin, functions.tanh):
        function(x)
    functions.arctan2(functions.tan(x), x)


def _estimate() -> None:
    from intervalobs.data.gaussian import Normal
    from intervalobs.data.series import Series
    from intervalobs.estimation.estimator import estimate
    from intervalobs.models.discrete.model import DiscreteModel

    for noise in (0.1, Normal(0.1)):
        model = DiscreteModel(
            lambda x, _: [x[0] * x[0]], lambda x, _: [x[0]], [(0, 1)], measurement_noise=noise
        )
        estimate(model, Series(outputs=[0.5, 0.25]))


def _estimate_from_samples() -> None:
    from intervalobs.data.series import Series
    from intervalobs.estimation.estimator import estimate
    from intervalobs.models.continuous.model import ContinuousModel

    model = ContinuousModel(lambda x, _: -x * x, lambda x, _: x, [(1, 2)], measurement_noise=0.1)
    estimate(model, Series(outputs=[1.5]))


def _minimize() -> None:
    from intervalobs.arithmetic.interval import Interval
    from intervalobs.expression.function import trace
    from intervalobs.search.optimiser.minimize import minimize
    from intervalobs.search.optimiser.search import Search

    minimize(lambda z: (z[0] ** 2 - 1) ** 2 + z[0] / 10, [(-2, 2)])
    # Only a hard problem would reach the relaxation by itself.
    Search(trace(lambda z: z[0] ** 2, 1), Interval([-2], [2]), 1e-6, 1e-6).look_below(1.0, 10)


def _find_roots() -> None:
    from intervalobs.search.all_roots import find_roots

    find_roots(lambda z: z[0] ** 2 - 2, [(-2, 2)])


def _enclose_flow() -> None:
    import numpy as np

    from intervalobs.estimation.enclose_flow import enclose_flow
    from intervalobs.expression.function import trace
    from intervalobs.flow.faces import follow_faces

    enclose_flow(lambda x: [-x[0] * x[0]], [(1, 2)], [0, 0.25])
    # Only Taylor models are tight on a box that bends.
    enclose_flow(lambda x: [x[1], -np.sin(x[0])], [(0, 1), (0, 1)], [0, 1])
    box, limits = np.array([[1.0, 2.0]]), np.array([[0.0, 3.0]])
    follow_faces(trace(lambda x: [-x[0]], 1), box, Fraction(1, 4), 1, limits)
